// The sketch: a small picture, in integers, of the kernels coded so far. All contexts come from it.
#ifndef SMOE_SPARSE_SKETCH_H
#define SMOE_SPARSE_SKETCH_H

#include "sparse/format/lattice.h"

#define SPARSE_SKETCH_UNIT 16  // its colours count in 1 / SPARSE_SKETCH_UNIT
#define SPARSE_PROFILE_STEPS 256

// Sums over the kernels of their weight, and of their weight times something.
typedef struct {
  int64_t weight, luma;
  int64_t along[2];  // the doubled angle as a vector, as long as the kernel's shape number
  int64_t chroma_weight, chroma[2];
  int64_t surprise;  // how far the luma was from its prediction
} sparse_sample;

typedef struct {
  const sparse_lattice *lattice;
  int columns, rows, shift;  // shift is log2 of the distance between samples, in 1 / SPARSE_UNIT
  sparse_sample *samples;
  int profile[SPARSE_PROFILE_STEPS];
  int64_t amplitudes[SPARSE_MAX_LEVELS];
} sparse_sketch;

void sparse_sketch_alloc(sparse_sketch *sketch, const sparse_lattice *lattice, smoe_arena *arena);
// Leaves the background alone in it.
void sparse_sketch_clear(sparse_sketch *sketch);
// Returns the number of samples that it had to look at.
int64_t sparse_sketch_add(sparse_sketch *sketch, const sparse_kernel *kernel, int surprise);

// The nearest sample to a point in 1 / SPARSE_UNIT.
static inline const sparse_sample *sparse_sample_at(const sparse_sketch *s, int x, int y) {
  return &s->samples[(size_t)smoe_clamp(y >> s->shift, 0, s->rows - 1) * s->columns +
                     smoe_clamp(x >> s->shift, 0, s->columns - 1)];
}

// Integer division. Sums stay below 2^53, where a double gives the same quotient much sooner.
static inline int sparse_quotient(int64_t sum, int64_t weight) {
  return (int)((double)sum / (double)weight);
}

// floor(2 log2(x)), nearly, for x from 1 to 2^53: a double's exponent and the next bit.
// Counting leading zeros is several times slower on AMD's processors.
static inline int sparse_half_octaves(int64_t x) {
  const union {
    double value;
    uint64_t bits;
  } number = {(double)x};
  return (int)(number.bits >> 51) - 2 * 1023;
}

#endif
