// A kernel's gains on the reference: their prediction from the sketch, and their syntax.
#ifndef SMOE_SPARSE_GAINS_H
#define SMOE_SPARSE_GAINS_H

#include "sparse/format/attributes.h"

// Fills the part of a context that is about the reference. (x, y) is the kernel's centre.
void smoe_sparse_predict_gains(const sparse_sketch *sketch, const sparse_level *level, int x, int y,
                               sparse_context *context);

// `which` is 0 for the luma's gain and 1 for the chroma's. The value that they are for is the gain
// over its step.
void smoe_sparse_gain_odds_of(const sparse_model *model, const sparse_context *context,
                              const sparse_kernel *kernel, int which, sparse_colour_odds *odds);

void smoe_sparse_code_gains(sparse_channel *channel, const sparse_model *model,
                            const sparse_context *context, sparse_kernel *kernel);

#endif
