// The inner loops of the annealer, and the memory that they work on.
#ifndef SMOE_SPARSE_SEARCH_ROUTINES_H
#define SMOE_SPARSE_SEARCH_ROUTINES_H

#include "sparse/render/routines.h"

typedef struct {
  float weight[SPARSE_TILE_PIXELS], value[SPARSE_TILE_PIXELS], error[SPARSE_TILE_PIXELS];
} sparse_luma_tile;

typedef struct {
  float weight[SPARSE_TILE_PIXELS], value[2][SPARSE_TILE_PIXELS], error[2][SPARSE_TILE_PIXELS];
} sparse_chroma_tile;

typedef struct {
  int columns, rows;
  sparse_luma_tile *luma;
  sparse_chroma_tile *chroma;
  // The root of each pixel's importance, by tile; NULL if all count alike. Errors include it.
  float (*emphasis)[SPARSE_TILE_PIXELS];
} sparse_canvas;

// Of tiles.
typedef struct {
  int top, bottom;
} sparse_rows;

// Adding a kernel changes the squared error by `change`. Moving its colour by d then changes it
// by a further 2 d slope + d^2 curvature.
typedef struct {
  float change, slope[2], curvature;
} sparse_effect;

typedef struct {
  void (*try_window)(const sparse_canvas *canvas, const sparse_window *window, sparse_rows rows,
                     bool chroma, sparse_effect *effect);
  // With a sign of -1, takes the kernel away.
  void (*paint)(const sparse_canvas *canvas, const sparse_window *window, sparse_rows rows,
                float sign);
} sparse_search_routine_table;

SMOE_ROUTINE_TABLES(sparse_search_routine_table, sparse_search_routines)

#endif
