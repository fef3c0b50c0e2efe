// The inner loops of rendering, and the memory that they work on.
#ifndef SMOE_SPARSE_RENDER_ROUTINES_H
#define SMOE_SPARSE_RENDER_ROUTINES_H

#include "common/cpu.h"
#include "common/grid.h"
#include "sparse/format/window.h"

// Samples go in tiles of 4 x 4, which suit thin kernels at any angle.
#define SPARSE_TILE 4
#define SPARSE_TILE_PIXELS (SPARSE_TILE * SPARSE_TILE)

// Rendering goes patch by patch. A larger one meets fewer windows for its area, and fits the cache
// worse.
#define SPARSE_PATCH_COLUMNS 256
#define SPARSE_PATCH_ROWS 64

// Sums of the weights, and of the weights times the colours.
typedef struct {
  float luma_weight[SPARSE_TILE_PIXELS], colours[3][SPARSE_TILE_PIXELS];
  float chroma_weight[SPARSE_TILE_PIXELS];
} sparse_sums;

typedef struct sparse_patch {
  _Alignas(64)
      sparse_sums tiles[SPARSE_PATCH_ROWS / SPARSE_TILE][SPARSE_PATCH_COLUMNS / SPARSE_TILE];
  // Where the samples of each column and row of tiles lie.
  float x[SPARSE_PATCH_COLUMNS / SPARSE_TILE][SPARSE_TILE_PIXELS];
  float y[SPARSE_PATCH_ROWS / SPARSE_TILE][SPARSE_TILE_PIXELS];
  float planes[3][SPARSE_PATCH_ROWS][SPARSE_PATCH_COLUMNS];  // the result
  smoe_box box;                                              // of the grid's samples
  int columns, rows;                                         // of tiles
  float x_step, y_step;                                      // between samples, in pixels
  // Over a reference: a patch whose colours are the gains. The tiles then lack the reference's
  // part.
  const struct sparse_patch *gains;
} sparse_patch;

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
