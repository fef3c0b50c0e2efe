// What the public functions of smoe_encoder.h share. The Python package calls it with a job of its
// own.
#ifndef SMOE_ENCODER_ENCODER_H
#define SMOE_ENCODER_ENCODER_H

#include "encoder/packets.h"

typedef enum { SMOE_MAKE_FILE, SMOE_MAKE_PLACEHOLDER, SMOE_MAKE_PACKETS } smoe_product;

// The method's entry in libsmoe's table, or NULL if only the Python package has one.
const smoe_method_writer *smoe_writer_of(smoe_method method);

// Shrinks the order's picture, and writes the product. The job takes the place of the options'
// threads, memory and progress. The plan is for packets alone, and the outcome for a file. After
// SMOE_SMALL_BUDGET, the writer's size is the smallest that would do.
smoe_status smoe_make(smoe_product product, smoe_order order, smoe_packet_plan plan,
                      smoe_writer *out, smoe_outcome *outcome, smoe_job *job);

#endif
