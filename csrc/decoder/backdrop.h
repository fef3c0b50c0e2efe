// A still picture that lies behind the kernels of several groups of frames.
#ifndef SMOE_DECODER_BACKDROP_H
#define SMOE_DECODER_BACKDROP_H

#include "decoder/model.h"

// It starts zeroed, but for its arena's allowance.
typedef struct {
  const uint8_t *coded;  // the bytes that the planes were drawn from, or NULL
  smoe_planes planes;
  smoe_arena arena;
} smoe_backdrop;

// Draws the backdrop of a group, unless it holds that one already. `group` is the group's payload.
smoe_status smoe_draw_backdrop(const smoe_method_reader *reader, smoe_bytes coded,
                               const smoe_payload *group, uint64_t max_pixels,
                               smoe_backdrop *backdrop, smoe_job *job);

#endif
