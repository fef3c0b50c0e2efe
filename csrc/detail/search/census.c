// Counting a picture's colours, and how often the pattern around each pixel has come before.
#include "detail/search/palette.h"

#define MOST_BINS 4096  // more colours than this are put into coarser bins
#define LOG_SLOTS 14
#define LOG_PATTERN_SLOTS 20
// The n-th time that a pattern comes costs this over n of what the first did.
#define REPEAT_COST 0.45f
#define IS_EXACT (1u << 24)
#define MOST_EXACT_SHIFT 2

typedef struct {
  const uint32_t *colours;
  detail_census *census;
  uint16_t *slots;  // of a hash table, with the bins' numbers
} counting;

static uint32_t colour_at(const counting *c, int x, int y) {
  const detail_census *census = c->census;
  return c->colours[(size_t)smoe_clamp(y, 0, census->height - 1) * census->width +
                    smoe_clamp(x, 0, census->width - 1)];
}

static bool is_even(const counting *c, int x, int y) {
  const uint32_t own = colour_at(c, x, y);
  return own == colour_at(c, x + 1, y) && own == colour_at(c, x, y + 1) &&
         own == colour_at(c, x + 1, y + 1);
}

// Counted from 1. It is 0 if there is no room for a new one.
static int bin_for(const counting *c, uint32_t key) {
  detail_census *census = c->census;
  uint32_t at = key * 0x9e3779b1u >> (32 - LOG_SLOTS);
  while (c->slots[at] && census->bins[c->slots[at] - 1].key != key)
    at = (at + 1) % (1 << LOG_SLOTS);
  if (!c->slots[at] && census->count < MOST_BINS) {
    census->bins[census->count] = (detail_bin){.key = key};
    c->slots[at] = (uint16_t)++census->count;
  }
  return c->slots[at];
}

// Drops so many low bits of each channel. Even pixels keep theirs for as long as there is room,
// since one of their colours may be the paper's.
static bool sort_into_bins(const counting *c, int shift) {
  detail_census *census = c->census;
  const uint32_t kept = (uint32_t)(UINT8_MAX >> shift << shift) * 0x010101u;
  memset(c->slots, 0, sizeof *c->slots << LOG_SLOTS);
  census->count = 0;
  uint16_t *bin = census->bin_of;
  for (int y = 0; y < census->height; y++)
    for (int x = 0; x < census->width; x++, bin++) {
      const uint32_t colour = colour_at(c, x, y);
      if (colour == DETAIL_NOT_INKED) continue;
      const bool is_exact = shift && shift <= MOST_EXACT_SHIFT && is_even(c, x, y);
      *bin = (uint16_t)bin_for(c, is_exact ? colour | IS_EXACT : colour & kept);
      if (!*bin) return false;
    }
  return true;
}

// How much of the full price the coder pays for a pixel, given its four neighbours.
static float novelty_of(const counting *c, int x, int y, uint8_t *seen) {
  const uint32_t around[] = {colour_at(c, x - 1, y), colour_at(c, x + 1, y), colour_at(c, x, y - 1),
                             colour_at(c, x, y + 1)};
  uint32_t hash = colour_at(c, x, y);
  for (int i = 0; i < 4; i++) hash = (hash ^ hash >> 15) * 0x85ebca6bu + around[i];
  uint8_t *times = &seen[hash * 0x9e3779b1u >> (32 - LOG_PATTERN_SLOTS)];
  if (*times == UINT8_MAX) return 0;
  c->census->patterns += !*times;
  return ++*times == 1 ? 1 : REPEAT_COST / *times;
}

// Floats would lose count in a large picture.
typedef struct {
  double colour[3], weight, even;
} sums;

static void fill_bins(const counting *c, smoe_plane weights, sums *all, uint8_t *seen) {
  const detail_census *census = c->census;
  const uint16_t *bin = census->bin_of;
  for (int y = 0; y < census->height; y++)
    for (int x = 0; x < census->width; x++, bin++) {
      if (!*bin) continue;
      sums *own = &all[*bin - 1];
      const double weight =
          weights.samples ? smoe_sample(weights, (int)((int64_t)x * weights.width / census->width),
                                        (int)((int64_t)y * weights.height / census->height))
                          : 1;
      own->weight += weight;
      for (int i = 0; i < census->channels; i++)
        own->colour[i] +=
            weight * (colour_at(c, x, y) >> 8 * (census->channels - 1 - i) & UINT8_MAX);
      if (is_even(c, x, y))
        own->even++;
      else
        census->bins[*bin - 1].novelty += novelty_of(c, x, y, seen);
    }
  for (int number = 0; number < census->count; number++) {
    detail_bin *b = &census->bins[number];
    for (int i = 0; i < 3; i++) b->colour[i] = (float)(all[number].colour[i] / all[number].weight);
    b->weight = (float)all[number].weight;
    b->even = (float)all[number].even;
  }
}

smoe_status smoe_detail_take_census(const uint32_t *colours, smoe_plane weights,
                                    detail_census *census, smoe_arena *arena) {
  smoe_arena scratch = {.allowance = arena->allowance};
  census->bin_of = SMOE_NEW(arena, uint16_t, (size_t)census->width *(size_t)census->height);
  census->bins = SMOE_NEW(arena, detail_bin, MOST_BINS);
  const counting c = {colours, census, SMOE_NEW(&scratch, uint16_t, 1 << LOG_SLOTS)};
  sums *all = SMOE_NEW(&scratch, sums, MOST_BINS);
  uint8_t *seen = SMOE_NEW(&scratch, uint8_t, 1 << LOG_PATTERN_SLOTS);
  const bool failed = arena->failed || scratch.failed;
  // With four bits a channel, any picture fits.
  for (int shift = 0; !failed && !sort_into_bins(&c, shift);) shift++;
  if (!failed) fill_bins(&c, weights, all, seen);
  smoe_arena_free(&scratch);
  return failed ? SMOE_OUT_OF_MEMORY : SMOE_OK;
}
