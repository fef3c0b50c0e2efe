// The noise that texture is drawn from: a field for each coarseness and direction.
#ifndef SMOE_SPARSE_NOISE_H
#define SMOE_SPARSE_NOISE_H

#include "sparse/format/texture_tree.h"

// A field is a ring of samples, wound in rows. So a step in any direction is one offset.
#define SPARSE_NOISE_ROW 64
#define SPARSE_NOISE_SAMPLES 4096
// The ring's start is repeated after its end, as far as any reader goes.
#define SPARSE_NOISE_OVERLAP (8 * SPARSE_NOISE_ROW + 16)
#define SPARSE_FIELDS_A_COARSENESS (SPARSE_STREAKS + 1)  // the last has no direction
#define SPARSE_NOISE_FIELDS (SPARSE_COARSENESSES * SPARSE_FIELDS_A_COARSENESS)

typedef struct {
  float samples[SPARSE_NOISE_SAMPLES + SPARSE_NOISE_OVERLAP];
} sparse_noise;

static inline uint32_t sparse_noise_hash(uint32_t key) {
  key = (key + 1) * 0x9e3779b1u;
  key = (key ^ key >> 15) * 0x85ebca6bu;
  return (key ^ key >> 13) * 0xc2b2ae35u;
}

// Makes the fields whose bits are set in `wanted`, with a deviation near 1. They live in `arena`.
// The others are unspecified.
smoe_status smoe_sparse_make_noise(sparse_noise *fields[SPARSE_NOISE_FIELDS], uint32_t wanted,
                                   smoe_arena *arena);

#endif
