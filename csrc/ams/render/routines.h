// The inner loop of the revised form's rendering.
#ifndef SMOE_REVISED_RENDER_ROUTINES_H
#define SMOE_REVISED_RENDER_ROUTINES_H

#include "ams/format/lattice.h"

// A block along one axis, in pixels of its plane.
typedef struct {
  float start, end;
  float ramp;                // the width over which its share fades at a border
  bool fades_in, fades_out;  // it doesn't at the plane's own edges
  float least, greatest;     // how far from `start` its experts are evaluated at most
} revised_extent;

// The rows of one block that lie in a band of samples.
typedef struct {
  revised_expert base;
  const revised_window *windows;
  int window_count;
  revised_extent across;
  int from, to;    // the columns that it has a share in
  const float *x;  // of all columns, padded to whole vectors
  int rows;
  const float *y, *shares;  // of each row; y counts from the block's corner
  size_t stride;            // of the sums, a multiple of any vector's width
} revised_strip;

typedef struct {
  // Adds the block times its shares to `sums`, and the shares to `totals`. Both start at column 0.
  void (*add_strip)(const revised_strip *strip, float *sums, float *totals);
  // sums /= totals, for whole vectors.
  void (*normalise)(float *sums, const float *totals, size_t count);
} revised_render_routine_table;

SMOE_ROUTINE_TABLES(revised_render_routine_table, smoe_revised_render_routines)

#endif
