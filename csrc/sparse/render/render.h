// The gated sum of the kernels on any grid.
#ifndef SMOE_SPARSE_RENDER_H
#define SMOE_SPARSE_RENDER_H

#include "common/source.h"
#include "sparse/format/payload.h"
#include "sparse/render/routines.h"

// The browser's encoder draws sharp kernels alone, and is spared the code for softness and texture.
#if !defined(SPARSE_FINISHES)
#define SPARSE_FINISHES true
#endif

typedef struct sparse_texture sparse_texture;

typedef struct {
  const sparse_window *windows;
  int count, channels;
  float background[3];
  sparse_view view;
  const sparse_texture *texture;  // may be NULL
  smoe_grid coarse;               // that a soft picture is enlarged from; zeros in a sharp one
  // May be NULL. A sample takes its nearest pixel, and a scene with one is never soft.
  const smoe_reference *reference;
  bool shows_reliance;          // its luma is then the size of the gain on the reference
  const smoe_planes *backdrop;  // may be NULL. With one, the background's colour is not drawn.
} sparse_scene;

// Without a view or texture. It keeps `windows`.
sparse_scene smoe_sparse_scene_of(const sparse_settings *settings, const sparse_window *windows,
                                  int count);

// Samples that lie `pitch` pixels apart, and cover the picture.
static inline smoe_grid sparse_grid_at(const sparse_settings *s, double pitch) {
  return (smoe_grid){{(int)ceil((s->width - s->margins[0]) / pitch), 0, pitch},
                     {(int)ceil((s->height - s->margins[1]) / pitch), 0, pitch}};
}

// The scene must last as long as the source.
smoe_source smoe_sparse_source_of(const sparse_scene *scene);

// Takes a finished patch: colours, and the sums of weights. Patches may come from any thread.
typedef void (*sparse_patch_sink)(void *shared, const sparse_patch *patch);
// One that hands the colours to a smoe_sink, which `shared` points to.
void smoe_sparse_pass_on(void *shared, const sparse_patch *patch);

smoe_status smoe_sparse_render_patches(const sparse_scene *scene, const smoe_grid *grid,
                                       sparse_patch_sink sink, void *shared, smoe_job *job);

// The samples that a window may weigh on.
static inline smoe_box sparse_box_of(const sparse_window *w, const smoe_grid *grid) {
  return (smoe_box){smoe_axis_first(&grid->x, w->x - w->half_width),
                    smoe_axis_first(&grid->y, w->y - w->half_height),
                    smoe_axis_first(&grid->x, w->x + w->half_width),
                    smoe_axis_first(&grid->y, w->y + w->half_height)};
}

#endif
