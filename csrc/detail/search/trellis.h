// The levels of least J for one plane of a block. Costs count in bits.
#ifndef SMOE_DETAIL_TRELLIS_H
#define SMOE_DETAIL_TRELLIS_H

#include "detail/search/routines.h"

// For each state that a path ends a ring in: what it made of that ring's coefficients.
typedef struct {
  int32_t levels[DETAIL_AREA], values[DETAIL_AREA + DETAIL_SPARE],
      sizes[DETAIL_AREA + DETAIL_SPARE];
  uint8_t origins[DETAIL_MAX_RINGS];  // the state that it began each ring in
} detail_history;

typedef struct {
  const detail_search_routine_table *routines;
  float prices[DETAIL_CHANCES];  // of a 1, by its logit
  // These are by the state at a ring's start, and the rest by that at its end.
  detail_forecast forecasts[DETAIL_STATES];
  detail_offers offers[DETAIL_STATES];
  detail_record records[DETAIL_RECORDS][DETAIL_STATES];
  detail_history histories[DETAIL_STATES];
} detail_trellis;

void smoe_detail_start_trellis(detail_trellis *trellis, const detail_tables *tables,
                               smoe_simd simd);

typedef struct {
  const float *spectrum;  // of what the prediction leaves, in ticks
  float weight;           // bits for a squared tick of error, at the lowest frequency
  float ceiling;          // a cost above this is of no use, and need not be exact
  float beam;             // a path that is so many bits behind the best is dropped
  int paths;              // and no more than so many go on from one ring to the next
} detail_aim;

// Keeps the rings in the open block, adds them to a plan, and returns their cost.
float smoe_detail_choose_levels(detail_trellis *trellis, detail_block *block,
                                const detail_memory *start, const detail_aim *aim, int32_t **plan);
#endif
