// A video's backdrop, as one frame sees it. It takes the place of the background's colour.
#ifndef SMOE_SPARSE_BACKDROP_H
#define SMOE_SPARSE_BACKDROP_H

#include "common/source.h"
#include "sparse/render/routines.h"

// Sets the sums of a patch that has just been started.
void smoe_sparse_put_backdrop(const smoe_planes *backdrop, const sparse_view *view,
                              sparse_patch *patch);

// For an encoder. `warp` takes each pixel (x, y, 1) of `to` to a place among those of `from`, which
// is interpolated as a backdrop is. With `marks_outside`, a place beyond its edges gives NaN.
void smoe_sparse_warp_planes(const smoe_planes *from, const double warp[6], bool marks_outside,
                             const smoe_planes *to);

#endif
