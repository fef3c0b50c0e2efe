// What a caller needs to make an importance map that suits its budget, or to share one out.
#ifndef SMOE_SUBJECTS_H
#define SMOE_SUBJECTS_H

#include "common/estimate.h"
#include "encoder/raster.h"
#include "encoder/tunes/lettering.h"

smoe_status smoe_estimate_picture(const smoe_raster *picture, smoe_estimate *estimate,
                                  smoe_job *job);

// As smoe_weigh_lettering, from the picture's pixels.
smoe_status smoe_find_lettering(const smoe_raster *picture, double size, float most,
                                smoe_plane weights, smoe_job *job);

#endif
