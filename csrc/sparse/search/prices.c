// Prices come from the format's own syntax, run without a coder.
#include "sparse/search/prices.h"

#define MAX_SITE_BITS 16  // keeps a level that is still empty within reach

static sparse_channel pricing(const sparse_prices *p) {
  return (sparse_channel){.prices = p->annealer->bit_prices + SPARSE_ODDS_LIMIT};
}

// The key's entry, and whether it is filled already. Keys are not 0.
static bool recall(sparse_prices *p, uint64_t key, float **bits) {
  const size_t slot = sparse_hash(key, SPARSE_MEMO_BITS);
  const bool known = p->memo[slot].key == key;
  p->memo[slot].key = key;
  *bits = p->memo[slot].bits;
  return known;
}

// In 16 bits. `part` is 0 for the form, a plane's number plus 1, or 4 or 5 for a gain.
static uint64_t key_of(const sparse_kernel *k, int part) {
  return (uint64_t)(1 << 15 | part << 12 | k->span << 9 | k->level << 4 | k->shape << 1 |
                    k->chroma);
}

float smoe_sparse_price_window(sparse_prices *p, sparse_kernel *k) {
  const sparse_annealer *a = p->annealer;
  sparse_channel channel = pricing(p);
  float *form;
  if (!recall(p, key_of(k, 0) | (uint64_t)k->angle << 16, &form)) {
    smoe_sparse_code_form(&channel, &a->walk->model, p->context, k);
    *form = channel.bits;
  }
  channel.bits = *form;
  if (!sparse_is_still(&a->lattice->settings)) {
    smoe_sparse_code_timing(&channel, &a->walk->model, p->context, k);
    smoe_sparse_code_motion(&channel, &a->walk->model, p->context, k);
  }
  const uint8_t site = a->walk->site_prices[k->level][sparse_site_of(a->lattice, k)];
  return channel.bits + smoe_minf((float)site / SPARSE_PRICE_UNIT, MAX_SITE_BITS);
}

// Scatters the gains up to `which` over a key, which may have no bits to spare for them.
static uint64_t key_of_gains(const sparse_kernel *k, int which) {
  const uint64_t gains = (uint16_t)k->gain[0] + ((uint64_t)(uint16_t)(which * k->gain[1]) << 16);
  return gains * 0xd1342543de82ef95u << 16;
}

float smoe_sparse_price_gain(sparse_prices *p, const sparse_kernel *k, int which) {
  float *bits;
  if (recall(p, key_of(k, 4 + which) ^ key_of_gains(k, which), &bits)) return *bits;
  const int step = sparse_level_of(p->annealer->lattice, k)->gain_steps[which];
  sparse_colour_odds odds;
  smoe_sparse_gain_odds_of(&p->annealer->walk->model, p->context, k, which, &odds);
  sparse_channel channel = pricing(p);
  smoe_sparse_code_colour(&channel, &odds, k->gain[which] / step);
  return *bits = channel.bits;
}

const float *smoe_sparse_price_colours(sparse_prices *p, const sparse_kernel *k, int plane,
                                       int index) {
  uint64_t key = (uint16_t)index;
  for (int earlier = 0; earlier < plane; earlier++) key = key << 16 | (uint16_t)k->colour[earlier];
  key = (key << 16 | key_of(k, 1 + plane)) ^ key_of_gains(k, plane > 0);
  float *bits;
  if (recall(p, key, &bits)) return bits;
  sparse_colour_odds odds;
  smoe_sparse_colour_odds_of(&p->annealer->walk->model, p->context, k, plane, &odds);
  for (int i = 0; i < 2; i++) {
    sparse_channel channel = pricing(p);
    smoe_sparse_code_colour(&channel, &odds, index + i);
    bits[i] = channel.bits;
  }
  return bits;
}
