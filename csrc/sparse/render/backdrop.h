// A video's backdrop, as one frame sees it. It takes the place of the background's colour.
#ifndef SMOE_SPARSE_BACKDROP_H
#define SMOE_SPARSE_BACKDROP_H

#include "common/source.h"
#include "sparse/render/routines.h"

// Sets the sums of a patch that has just been started.
void smoe_sparse_put_backdrop(const smoe_planes *backdrop, const sparse_view *view,
                              sparse_patch *patch);

#endif
