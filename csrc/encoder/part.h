// Studying a part, and coding it to a wish by any method.
#ifndef SMOE_ENCODER_PART_H
#define SMOE_ENCODER_PART_H

#include "encoder/method.h"

#define SMOE_ALPHA_TIME 0.2  // of the progress, where there are translucent values

// Fills in the pixels that don't show, and makes the estimate. What is made lives in `arena`.
smoe_status smoe_study_part(smoe_part *part, smoe_arena *arena, smoe_job *job);

// A wish without a budget: for this mean squared error, or else for the options' lam.
smoe_wish smoe_wish_for(const smoe_part *part, double error);

// Calls the method's `start`, unless that has been done. Raises the revision to what it needs.
smoe_status smoe_start_part(smoe_part *part, double size, int *revision, smoe_arena *arena,
                            const smoe_job *job);

// Adds a layer to `coded`, with a search where the method can't meet the wish by itself. A search
// for an error is given up once it passes the options' `max_bytes`. The part has been started.
smoe_status smoe_code_part(const smoe_part *part, smoe_wish wish, smoe_coded *coded,
                           smoe_arena *arena, smoe_job *job);

// Searches for the one lam at which the values, with their size before them, and the colour fill a
// budget together. If no lam makes them fit, both are left as they were, with no layer.
smoe_status smoe_code_together(const smoe_part *values, const smoe_part *colour, int64_t budget,
                               smoe_coded *coded_values, smoe_coded *coded_colour,
                               smoe_arena *arena, smoe_job *job);

#endif
