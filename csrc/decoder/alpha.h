// Alpha: an exact stencil of clear, translucent and opaque, and lossy translucent values.
#ifndef SMOE_ALPHA_H
#define SMOE_ALPHA_H

#include "common/job.h"
#include "decoder/bytes.h"

// Fills alpha[height][width] from the front of an image's payload, and leaves the colour's there.
smoe_status smoe_read_alpha(smoe_bytes *payload, const smoe_info *info, uint8_t *alpha,
                            smoe_job *job);

#endif
