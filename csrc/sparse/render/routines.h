// The inner loops of rendering.
#ifndef SMOE_SPARSE_RENDER_ROUTINES_H
#define SMOE_SPARSE_RENDER_ROUTINES_H

#include "common/cpu.h"
#include "sparse/format/window.h"
#include "sparse/render/patch.h"

typedef struct {
  // Puts the background on the grid's samples in patch->box.
  void (*start)(sparse_patch *patch, const smoe_grid *grid, const float background[3]);
  void (*add_windows)(sparse_patch *patch, const sparse_window *windows, const int *chosen,
                      int count);
  // Turns the colours' sums into colours, and fills the planes.
  void (*normalise)(sparse_patch *patch, int channels);
  // For a soft picture: fills the planes of `out`, which has its box already, from a patch of
  // coarse samples. That patch's planes are used up.
  void (*enlarge)(const smoe_grid *coarse, const smoe_grid *grid, sparse_patch *samples,
                  int channels, sparse_patch *out);
} sparse_render_routine_table;

SMOE_ROUTINE_TABLES(sparse_render_routine_table, smoe_sparse_render_routines)

#endif
