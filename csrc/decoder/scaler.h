// Lanczos resampling, a row at a time, so that the source is never in memory at once.
#ifndef SMOE_SCALER_H
#define SMOE_SCALER_H

#include "common/grid.h"
#include "common/memory.h"

#define SMOE_LANCZOS_REACH 3  // in samples of the coarser side

typedef struct {
  int count, taps;
  int *firsts;     // of each result, its first source sample
  float *weights;  // [count][taps]
} smoe_filter;

typedef struct {
  smoe_filter across, down;
  int planes, source_width;
  int taken, given;  // the source's next row, and the result's
  float *source;     // [planes][source_width]: the caller puts row `taken` here
  float *recent;     // [down.taps][planes][across.count], round and round
  float *result;     // [planes][across.count]
} smoe_scaler;

// `grid` counts in the source's samples. The caller checks the arena.
void smoe_scaler_alloc(smoe_scaler *scaler, const smoe_grid *grid, int source_width,
                       int source_height, int planes, smoe_arena *arena);

// Whether the next row of the result needs another of the source first.
static inline bool smoe_scaler_needs_row(const smoe_scaler *s) {
  return s->taken < s->down.firsts[s->given] + s->down.taps;
}

void smoe_scaler_take_row(smoe_scaler *scaler);
// Leaves the next row in `result`.
void smoe_scaler_give_row(smoe_scaler *scaler);

#endif
