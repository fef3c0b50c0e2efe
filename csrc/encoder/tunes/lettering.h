// Where a picture has lettering, and how much more it should count there.
#ifndef SMOE_LETTERING_H
#define SMOE_LETTERING_H

#include "common/filters.h"

#define SMOE_LETTERING_CELL 4  // samples a side for each weight

// Fills `weights`, which has a sample for each cell of the luma, with 1 where there is none, and
// with up to `most` on small letters. Large letters get less, since their error is large enough to
// draw kernels anyway. So does more text than `size` bytes could make legible.
smoe_status smoe_weigh_lettering(smoe_plane luma, double size, float most, smoe_plane weights,
                                 smoe_job *job);

#endif
