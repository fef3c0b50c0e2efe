// The memory that rendering works on: a box of a grid's samples at a time.
#ifndef SMOE_SPARSE_PATCH_H
#define SMOE_SPARSE_PATCH_H

#include "common/grid.h"
#include "common/memory.h"

// Samples go in tiles of 4 x 4, which suit thin kernels at any angle.
#define SPARSE_TILE 4
#define SPARSE_TILE_PIXELS (SPARSE_TILE * SPARSE_TILE)

// A patch has so many samples at most. A larger one meets fewer windows for its area, and fits the
// cache worse.
#define SPARSE_PATCH_COLUMNS 256
#define SPARSE_PATCH_ROWS 64

// Sums of the weights, and of the weights times the colours.
typedef struct {
  float luma_weight[SPARSE_TILE_PIXELS], colours[3][SPARSE_TILE_PIXELS];
  float chroma_weight[SPARSE_TILE_PIXELS];
} sparse_sums;

// In samples. Both are multiples of SPARSE_TILE.
typedef struct {
  int columns, rows;
} sparse_patch_size;

typedef struct sparse_patch {
  // Where the samples of each column and row of tiles lie.
  _Alignas(64) float x[SPARSE_PATCH_COLUMNS / SPARSE_TILE][SPARSE_TILE_PIXELS];
  float y[SPARSE_PATCH_ROWS / SPARSE_TILE][SPARSE_TILE_PIXELS];
  sparse_sums *tiles;  // [rows][columns]
  float *planes;       // the result: [3][room.rows][room.columns]
  sparse_patch_size room;
  smoe_box box;          // of the grid's samples
  int columns, rows;     // of tiles
  float x_step, y_step;  // between samples, in pixels
  // Over a reference: a patch whose colours are the gains. The tiles then lack the reference's
  // part.
  const struct sparse_patch *gains;
} sparse_patch;

// A browser has memory to spare. Its patches all have the largest size, which takes less code.
static inline sparse_patch_size sparse_room_of(const sparse_patch *p) {
  return SMOE_SAVES_MEMORY ? p->room : (sparse_patch_size){SPARSE_PATCH_COLUMNS, SPARSE_PATCH_ROWS};
}

static inline sparse_sums *sparse_tile_at(const sparse_patch *p, int row, int column) {
  return p->tiles + row * p->columns + column;
}

// A row of the result, counted from the top of the patch's box.
static inline float *sparse_patch_row(const sparse_patch *p, int plane, int row) {
  const sparse_patch_size room = sparse_room_of(p);
  return p->planes + (plane * room.rows + row) * room.columns;
}

// The size for `count` patches on a grid. It is smaller if the grid is, or if the arena is short of
// memory. No pixel depends on it.
sparse_patch_size smoe_sparse_patch_size(const smoe_grid *grid, int count, const smoe_arena *arena);

// Each has room for a box of that size, and for the coarse samples that a soft picture makes such a
// box of. The caller checks the arena.
sparse_patch *smoe_sparse_new_patches(sparse_patch_size size, int count, smoe_arena *arena);

#endif
