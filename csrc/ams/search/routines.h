// The inner loops of the revised form's search.
#ifndef SMOE_REVISED_ROUTINES_H
#define SMOE_REVISED_ROUTINES_H

#include "ams/format/lattice.h"

#define REVISED_TILE 4  // samples lie in square tiles of this side, so small windows touch few
#define REVISED_TILE_SAMPLES (REVISED_TILE * REVISED_TILE)
#define REVISED_MAX_TILES ((REVISED_TREE + REVISED_MAX_RAMP) / REVISED_TILE)
#define REVISED_MAX_SAMPLES (REVISED_MAX_TILES * REVISED_MAX_TILES * REVISED_TILE_SAMPLES)
#define REVISED_FIRST_UNKNOWN(kernel) (REVISED_TERMS + REVISED_KERNEL_TERMS * (kernel))
#define REVISED_UNKNOWNS REVISED_FIRST_UNKNOWN(REVISED_MAX_KERNELS)

// One block at its samples. Its squared error is the sum of the squares of the residuals.
typedef struct {
  int across, down;        // tiles
  float left, top, pitch;  // the first sample's position, and the distance to the next
  float *x, *y;
  float *scale;     // what the block's value counts for; 0 in padding
  float *target;    // what is left with the block at 0
  float *total;     // of the weights, with the base's 1
  float *value;     // what the kernels add to the base
  float *residual;  // target - scale * (base + value)
} revised_canvas;

// A change of error, as a function of a kernel's terms t: constant - 2 linear . t + t . square . t
typedef struct {
  float constant, linear[REVISED_KERNEL_TERMS], square[REVISED_KERNEL_TERMS][REVISED_KERNEL_TERMS];
} revised_trial;

// For each of the base's terms, in pixels from the block's middle: the sum of its products with the
// residuals, and with itself.
typedef struct {
  float x, y;  // the middle, by the samples' weights, about which the terms are orthogonal
  float linear[REVISED_TERMS], square[REVISED_TERMS];
} revised_base_sums;

// How the base would give way to a new kernel. Least squares would have an `ease` of the inverse of
// a term's square, and 0 holds the term as it is.
typedef struct {
  revised_base_sums sums;
  float ease[REVISED_TERMS];
} revised_slack;

// The same, of a change to all terms: the base's, and then each kernel's. The lower triangle is
// set.
typedef struct {
  float linear[REVISED_UNKNOWNS], square[REVISED_UNKNOWNS][REVISED_UNKNOWNS];
} revised_equations;

typedef struct {
  // Leaves the base alone on the canvas.
  void (*clear)(const revised_canvas *canvas, const revised_expert *base);
  // A sign of -1 takes the kernel away again.
  void (*draw)(const revised_canvas *canvas, const revised_window *window, float sign);
  float (*error)(const revised_canvas *canvas);
  void (*sum_base)(const revised_canvas *canvas, revised_base_sums *sums);
  // For one more kernel, whatever its terms. The base follows it, as far as it has slack.
  void (*try_window)(const revised_canvas *canvas, const revised_window *window,
                     const revised_slack *slack, revised_trial *trial);
  // For the windows that are on the canvas.
  void (*equations)(const revised_canvas *canvas, const revised_expert *base,
                    const revised_window *windows, int count, revised_equations *equations);
} revised_routine_table;

SMOE_ROUTINE_TABLES(revised_routine_table, smoe_revised_routines)

#endif
