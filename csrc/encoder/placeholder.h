// Fitting a placeholder. Its few kernels are annealed like any picture's, on a small canvas.
#ifndef SMOE_ENCODER_PLACEHOLDER_H
#define SMOE_ENCODER_PLACEHOLDER_H

#include "common/writer.h"
#include "encoder/raster.h"
#include "smoe_encoder.h"

// The input and the options have been checked, but for the budget.
smoe_status smoe_write_placeholder(const smoe_raster *picture, const smoe_options *options,
                                   smoe_writer *code, smoe_job *job);

#endif
