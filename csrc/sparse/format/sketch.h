// The sketch: a small picture of the kernels coded so far. All contexts come from it.
//
// Its sums are integers, held in doubles because vectors multiply those sooner. No stream can take
// one to 2^53: a weight is below 2^29, a value below 2^14, and the kernels over a sample weigh less
// than 2^38 together. So nothing is ever rounded. Only in a video's other slices could forged
// kernels all move onto one sample. The products are still exact, so all machines round alike.
#ifndef SMOE_SPARSE_SKETCH_H
#define SMOE_SPARSE_SKETCH_H

#include <string.h>

#include "sparse/format/routines.h"
#include "sparse/format/slices.h"

#define SPARSE_SKETCH_UNIT 16  // its colours count in 1 / SPARSE_SKETCH_UNIT
#define SPARSE_SKETCH_MAX_VALUE (640 * SPARSE_SKETCH_UNIT)  // twice the greatest colour
_Static_assert(SPARSE_SKETCH_UNIT == SMOE_REFERENCE_UNIT,
               "the reference's samples are added to them");

typedef struct {
  int major, minor;
  double amplitude;
} sparse_blurred_shape;

typedef struct {
  const sparse_lattice *lattice;
  const sparse_format_routine_table *routines;
  int columns, rows, shift;  // shift is log2 of the distance between samples, in 1 / SPARSE_UNIT
  size_t stride;             // the columns, with room for a vector that runs over
  double *sums;              // [slices][rows][SPARSE_SKETCH_SUMS][stride]
  // Over a reference, the rows of a second sketch follow, whose colours are the kernels' gains.
  double *gain_sums;
  int64_t amplitudes[SPARSE_MAX_LEVELS];
  sparse_blurred_shape shapes[SPARSE_MAX_LEVELS][SPARSE_SHAPES];
} sparse_sketch;

void smoe_sparse_sketch_alloc(sparse_sketch *sketch, const sparse_lattice *lattice,
                              smoe_arena *arena);
// Leaves the background alone in it.
void smoe_sparse_sketch_clear(sparse_sketch *sketch, smoe_simd simd);
// Returns the number of samples that the kernel counts for, towards the limit on work.
int64_t smoe_sparse_sketch_add(sparse_sketch *sketch, const sparse_kernel *kernel, int residual);

// The gain on the reference's luma (0) or chroma (1) at a point, in 1 / SPARSE_UNIT.
int smoe_sparse_sketch_gain(const sparse_sketch *sketch, int x, int y, int which);
// What the reference adds to a plane there.
int smoe_sparse_sketch_borrowed(const sparse_sketch *sketch, int x, int y, int plane);

// From a sum of slice 0 to the same one of another.
static inline size_t sparse_slice_offset(const sparse_sketch *s, int slice) {
  return (size_t)slice * (size_t)s->rows * SPARSE_SKETCH_SUMS * s->stride;
}

// Of all sums, with those of any gains.
static inline size_t sparse_sketch_size(const sparse_sketch *s) {
  const sparse_settings *settings = &s->lattice->settings;
  return sparse_slice_offset(s, sparse_slice_count(settings) + sparse_has_reference(settings));
}

// The nearest column and row to a point in 1 / SPARSE_UNIT. A row starts with its first sum.
static inline int sparse_sketch_column(const sparse_sketch *s, int x) {
  return smoe_clamp(x >> s->shift, 0, s->columns - 1);
}

static inline const double *sparse_sketch_row(const sparse_sketch *s, int y) {
  return s->sums + smoe_clamp(y >> s->shift, 0, s->rows - 1) * SPARSE_SKETCH_SUMS * s->stride;
}

// Integer division, for numbers below 2^53.
static inline int sparse_quotient(double sum, double weight) { return (int)(sum / weight); }

// floor(2 log2(x)), nearly, for an integer x from 1 to 2^53: its exponent and the next bit. Far
// below 0 for 0. Counting leading zeros is several times slower on AMD's processors.
static inline int sparse_half_octaves(double x) {
  uint64_t bits;
  memcpy(&bits, &x, sizeof bits);
  return (int)(bits >> 51) - 2 * 1023;
}

#endif
