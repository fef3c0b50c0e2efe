// A picture's alpha: an exact stencil of clear, translucent and opaque, and lossy translucent
// values.
#ifndef SMOE_ENCODER_ALPHA_H
#define SMOE_ENCODER_ALPHA_H

#include "encoder/part.h"

typedef struct {
  smoe_raster raster;
  uint8_t *stencil;
  bool has_clear, has_translucent;
  smoe_bytes coded_stencil;
  smoe_part values;  // it is studied if some pixel is translucent
} smoe_studied_alpha;

// The values get the colour's method, options and importance. What is made lives in `arena`.
smoe_status smoe_study_alpha(smoe_raster raster, const smoe_part *colour, smoe_studied_alpha *alpha,
                             smoe_arena *arena, smoe_job *job);

// The bytes that the stencil takes.
size_t smoe_stencil_size(const smoe_studied_alpha *alpha);

// Adds the one layer of the translucent values to `coded`, which comes with the file's revision.
smoe_status smoe_code_values(smoe_part *values, smoe_wish wish, smoe_coded *coded,
                             smoe_arena *arena, smoe_job *job);

// Both replace what `out` holds. `values` has no layer if no pixel is translucent.
smoe_status smoe_write_alpha(smoe_bytes coded_stencil, const smoe_coded *values, smoe_writer *out);
// A stand-in for when the stencil is too dear, in which every pixel is translucent. It leaves `out`
// empty if not even that fits the budget, or if it would hide too much of the subject: over half
// in an early layer, or nearly all in the last.
smoe_status smoe_write_rough_alpha(const smoe_studied_alpha *alpha, int revision, int64_t budget,
                                   bool is_last, smoe_writer *out, smoe_job *job);

#endif
