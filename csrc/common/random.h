// SplitMix64. Each task seeds its own, so results don't depend on which thread runs it.
#ifndef SMOE_RANDOM_H
#define SMOE_RANDOM_H

#include <stdint.h>

typedef struct {
  uint64_t state;
} smoe_random;

static inline uint64_t smoe_random_bits(smoe_random *random) {
  uint64_t z = random->state += 0x9e3779b97f4a7c15u;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
  return z ^ (z >> 31);
}

static inline smoe_random smoe_random_stream(uint64_t seed, uint64_t stream) {
  smoe_random mixer = {seed};
  mixer.state = smoe_random_bits(&mixer) ^ stream;
  return (smoe_random){smoe_random_bits(&mixer)};
}

static inline int smoe_random_below(smoe_random *random, int limit) {
  return (int)((smoe_random_bits(random) >> 32) * (uint64_t)limit >> 32);
}

static inline int smoe_random_sign(smoe_random *random) {
  return smoe_random_below(random, 2) * 2 - 1;
}

// Strictly between 0 and 1.
static inline float smoe_random_unit(smoe_random *random) {
  return ((float)(smoe_random_bits(random) >> 41) + 0.5f) * 0x1p-23f;
}

// Strictly between -1 and 1.
static inline float smoe_random_centred(smoe_random *random) {
  return 2 * smoe_random_unit(random) - 1;
}

#endif
