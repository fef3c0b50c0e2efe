// Rendering patch by patch, for the decoder and for the annealer's canvas.
#ifndef SMOE_SPARSE_RENDER_H
#define SMOE_SPARSE_RENDER_H

#include "sparse/render/routines.h"

// Takes a finished patch: colours, and the sums of weights. Patches may come from any thread.
typedef void (*sparse_patch_sink)(void *shared, const sparse_patch *patch);

smoe_status sparse_render_patches(const sparse_scene *scene, const smoe_grid *grid,
                                  sparse_patch_sink sink, void *shared, smoe_job *job);

#endif
