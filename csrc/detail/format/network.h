// The two small networks, each with one hidden layer. One foretells a coefficient, and the other
// whether a ring of them is coded at all.
#ifndef SMOE_DETAIL_NETWORK_H
#define SMOE_DETAIL_NETWORK_H

#include <stdint.h>

// Inputs hold for a whole block, for a ring, or for one coefficient. Both networks have the first
// two kinds.
#define DETAIL_BLOCK_INPUTS 16
#define DETAIL_RING_INPUTS 8
#define DETAIL_OWN_INPUTS 16
#define DETAIL_LEVEL_UNITS 24
#define DETAIL_RING_UNITS 32

// What the levels' network gives. A logit counts in bits.
enum {
  DETAIL_ABOVE_0,                       // three logits, by the class of the quantiser's state
  DETAIL_ABOVE_1 = DETAIL_ABOVE_0 + 3,  // two, by the quantiser
  DETAIL_ABOVE_2 = DETAIL_ABOVE_1 + 2,  // likewise
  DETAIL_TAIL = DETAIL_ABOVE_2 + 2,     // the logarithm of how far a level goes beyond that
  DETAIL_ODDS,
  DETAIL_GUESSES = 8,  // at the coefficient's value. A weight for each follows the odds.
  DETAIL_OUTPUTS = DETAIL_ODDS + DETAIL_GUESSES
};

// Inputs count in 32nds, weights in 64ths and the hidden units in 128ths.
#define DETAIL_INPUT_BITS 5
#define DETAIL_WEIGHT_BITS 6
#define DETAIL_UNIT_BITS 7

// A layer is its biases, and then for each pair of inputs and each unit that pair's two weights.
#define DETAIL_LAYER_SIZE(inputs, units) ((1 + (inputs)) * (units))
#define DETAIL_SHARED_INPUTS (DETAIL_BLOCK_INPUTS + DETAIL_RING_INPUTS)

typedef struct {
  int16_t first[DETAIL_LAYER_SIZE(DETAIL_SHARED_INPUTS + DETAIL_OWN_INPUTS, DETAIL_LEVEL_UNITS)];
  int16_t last[DETAIL_LAYER_SIZE(DETAIL_LEVEL_UNITS, DETAIL_OUTPUTS)];
} detail_level_network;

typedef struct {
  int16_t first[DETAIL_LAYER_SIZE(DETAIL_SHARED_INPUTS, DETAIL_RING_UNITS)];
  int16_t last[DETAIL_LAYER_SIZE(DETAIL_RING_UNITS, 1)];
} detail_ring_network;

#endif
