// The levels of least J for one plane of a block. Costs count in bits.
#ifndef SMOE_DETAIL_TRELLIS_H
#define SMOE_DETAIL_TRELLIS_H

#include "detail/format/levels.h"

// How a path reached a state at one coefficient.
typedef struct {
  int32_t level, mean;
  int from;  // the state before
} detail_move;

typedef struct {
  float prices[2 * DETAIL_MAX_LOGIT + 1];  // of a 1, by its logit
  detail_record records[DETAIL_RECORDS][DETAIL_STATES];
  detail_forecast forecasts[DETAIL_STATES];
  detail_outcome outcome;
  detail_move moves[DETAIL_AREA][DETAIL_STATES];
} detail_trellis;

void smoe_detail_start_trellis(detail_trellis *trellis, const detail_tables *tables);

typedef struct {
  const float *spectrum;  // of what the prediction leaves, in ticks
  float weight;           // bits for a squared tick of error, at the lowest frequency
  float ceiling;          // a cost above this is of no use, and need not be exact
  float beam;             // a path that is so many bits behind the best is dropped
} detail_aim;

// Keeps the rings in the open block, adds them to a plan, and returns their cost.
float smoe_detail_choose_levels(detail_trellis *trellis, detail_block *block,
                                const detail_memory *start, const detail_aim *aim, int32_t **plan);

#endif
