// A kernel's motion and its window in time: their prediction from the kernels so far, and syntax.
#ifndef SMOE_SPARSE_MOTION_H
#define SMOE_SPARSE_MOTION_H

#include "sparse/format/attributes.h"

// Sums as in the sketch. Motion is smooth, so here each kernel spreads far beyond its window.
typedef struct {
  int64_t weight, motion[2], span;
  int64_t residual;  // how far the motion was from its prediction
} sparse_motion_sample;

typedef struct {
  const sparse_sketch *sketch;
  int columns, rows, shift;
  sparse_motion_sample *samples;  // [slices][rows][columns]
  int64_t *weights;               // [level][squared distance]
} sparse_motion_field;

void smoe_sparse_motion_field_alloc(sparse_motion_field *field, const sparse_sketch *sketch,
                                    smoe_arena *arena);
void smoe_sparse_motion_field_clear(sparse_motion_field *field);
// Returns the number of samples that it had to look at.
int64_t smoe_sparse_motion_field_add(sparse_motion_field *field, const sparse_context *context,
                                     const sparse_kernel *kernel);

// Fills the part of a context that the span and the time are coded by.
void smoe_sparse_predict_timing(const sparse_motion_field *field, const sparse_kernel *kernel,
                                sparse_context *context);
// Fills the part of a context that is about motion.
void smoe_sparse_predict_motion(const sparse_motion_field *field, const sparse_kernel *kernel,
                                int slice, sparse_context *context);

// The span and the time; and the motion. Both do nothing in a still picture.
void smoe_sparse_code_timing(sparse_channel *channel, const sparse_model *model,
                             const sparse_context *context, sparse_kernel *kernel);
void smoe_sparse_code_motion(sparse_channel *channel, const sparse_model *model,
                             const sparse_context *context, sparse_kernel *kernel);

#endif
