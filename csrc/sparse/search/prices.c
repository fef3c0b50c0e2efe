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

// In 16 bits. `part` is 0 for the form, or a plane's number plus 1.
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
  if (!sparse_is_still(&a->lattice->settings))
    smoe_sparse_code_motion(&channel, &a->walk->model, p->context, k);
  const uint8_t site = a->walk->site_prices[k->level][sparse_site_of(a->lattice, k)];
  return channel.bits + smoe_minf((float)site / SPARSE_PRICE_UNIT, MAX_SITE_BITS);
}

const float *smoe_sparse_price_colours(sparse_prices *p, const sparse_kernel *k, int plane,
                                       int index) {
  uint64_t key = (uint16_t)index;
  for (int earlier = 0; earlier < plane; earlier++) key = key << 16 | (uint16_t)k->colour[earlier];
  float *bits;
  if (recall(p, key << 16 | key_of(k, 1 + plane), &bits)) return bits;
  sparse_colour_odds odds;
  smoe_sparse_colour_odds_of(&p->annealer->walk->model, p->context, k, plane, &odds);
  for (int i = 0; i < 2; i++) {
    sparse_channel channel = pricing(p);
    smoe_sparse_code_colour(&channel, &odds, index + i);
    bits[i] = channel.bits;
  }
  return bits;
}
