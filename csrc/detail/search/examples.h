// For training: what the networks saw as a picture was written, and what then came.
#ifndef SMOE_DETAIL_EXAMPLES_H
#define SMOE_DETAIL_EXAMPLES_H

#include "common/random.h"
#include "detail/search/encode.h"
#include "detail/search/search.h"

// Guesses and the wanted value count in the ring's steps.
typedef struct {
  int16_t inputs[DETAIL_SHARED_INPUTS + DETAIL_OWN_INPUTS];
  int16_t state, level;  // the level's magnitude
  float guesses[DETAIL_GUESSES], wanted;
} detail_level_example;

typedef struct {
  int16_t inputs[DETAIL_SHARED_INPUTS];
  int16_t is_coded;
} detail_ring_example;

struct detail_examples {
  detail_watcher watcher;
  detail_search *search;
  smoe_random random;

  // The caller gives the room, and says what share of the examples to keep.
  float share;
  int room, level_count, ring_count;
  detail_level_example *levels;
  detail_ring_example *rings;
  // For each plane and cell, the logarithms of its block's width and height.
  uint8_t *log_sides;
  // Over all tiles, for each adaptive model, nearly: its bits that were 1, and all its bits.
  double ones[DETAIL_MODELS], bits[DETAIL_MODELS];
};

detail_watcher *smoe_detail_watcher_for(detail_examples *examples, detail_search *search);
// Once a tile is written.
void smoe_detail_see_models(detail_examples *examples, const detail_tile *tile);

#endif
