// The models of the revised form's symbols.
#ifndef SMOE_REVISED_SYNTAX_H
#define SMOE_REVISED_SYNTAX_H

#include <stdlib.h>

#include "ams/format/borders.h"

#define REVISED_UNARY 6  // magnitudes with a model of their own, before the escape
#define REVISED_MIXED_LEVELS (REVISED_LEVELS - REVISED_LEAST_MIXED)
#define REVISED_CROWDS 4

typedef struct {
  smoe_bit_model nonzero, against, larger[REVISED_UNARY];
} revised_index_models;

// The released priors are in this order.
typedef struct {
  smoe_bit_model split[REVISED_LEVELS][3];  // by the count of smaller neighbours
  // By the crowds of this size, and of the larger ones.
  smoe_bit_model another[REVISED_MIXED_LEVELS][REVISED_SIZES][REVISED_CROWDS][REVISED_CROWDS];
  smoe_bit_model kind[REVISED_SIZES];
  smoe_bit_model longer[REVISED_SIZES][REVISED_KINDS][REVISED_SHAPES - 1];
  // By whether the block has kernels, and by mean or slope.
  revised_index_models base[REVISED_LEVELS][2][2][REVISED_HINTS];
  revised_index_models means[REVISED_SIZES][REVISED_HINTS];
  revised_index_models slopes[REVISED_SIZES];
} revised_models;

_Static_assert(sizeof(revised_models) == REVISED_MODELS * sizeof(smoe_bit_model),
               "the priors have a number for each model");

static inline int revised_crowd(int count) { return (count > 0) + (count > 1) + (count > 3); }

// The search prices its choices by running these two with a coder that only counts.
int16_t smoe_revised_code_index(smoe_coder *coder, revised_index_models *models,
                                revised_prediction prediction, int index);
// A kernel's kind, shape and angle.
void smoe_revised_code_window(smoe_coder *coder, revised_models *models, revised_kernel *kernel);

#endif
