// How strong, how coarse and which way the texture is, in each cell of a picture.
#ifndef SMOE_TEXTURE_MEASURE_H
#define SMOE_TEXTURE_MEASURE_H

#include "common/filters.h"
#include "sparse/format/texture_tree.h"

// Fills `strengths` with those of the picture's own texture, as if the kernels showed none of it.
// They are in the format's unit, twice the root of a deviation in grey levels. *blank gets the
// share of the picture's contrast that lies beside blank paper, as a drawing's does.
smoe_status smoe_measure_grain(smoe_plane luma, smoe_plane strengths, float *blank, smoe_job *job);

// The planes of what the kernels miss, each with a sample for each cell.
enum {
  SMOE_GRAIN_STRENGTH,
  SMOE_GRAIN_COARSE_SHARE,  // of the energy
  SMOE_GRAIN_ALONG_X,  // the streaks' angle doubled, as a vector whose length is 1 if all agree
  SMOE_GRAIN_ALONG_Y,
  SMOE_GRAIN_HIDDEN,  // the greatest strength that would not look like sand on a blur
  SMOE_GRAIN_PLANES
};

// Fills the plane SMOE_GRAIN_HIDDEN, from the luma that is drawn without any texture.
smoe_status smoe_measure_drawn_contrast(smoe_plane drawn, smoe_plane hidden, smoe_job *job);

// `missing` is the luma less what is drawn. It is used up.
smoe_status smoe_measure_missing_grain(smoe_plane missing, const smoe_planes *grain, smoe_job *job);

#endif
