// The inner loops of rendering and of the annealer, and the memory that they work on.
#ifndef SMOE_SPARSE_ROUTINES_H
#define SMOE_SPARSE_ROUTINES_H

#include "sparse/format/lattice.h"

// Rendering goes patch by patch, so that the sums stay in the cache.
#define SPARSE_PATCH_COLUMNS 240  // no power of two, or the sums would share cache sets
#define SPARSE_PATCH_ROWS 16

enum { SPARSE_LUMA_WEIGHT = 3, SPARSE_CHROMA_WEIGHT, SPARSE_SUMS };  // after the three colours

typedef struct {
  _Alignas(64) float sums[SPARSE_SUMS][SPARSE_PATCH_ROWS][SPARSE_PATCH_COLUMNS];
  float x[SPARSE_PATCH_COLUMNS], y[SPARSE_PATCH_ROWS];
  smoe_box box;                // of the grid's samples
  float x_density, y_density;  // samples to a pixel
} sparse_patch;

// The annealer's picture is in tiles of 4 x 4 pixels, which suit thin kernels at any angle.
#define SPARSE_TILE 4
#define SPARSE_TILE_PIXELS 16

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
  void (*add_window)(sparse_patch *patch, const sparse_window *window);
  // Turns the colours' sums into colours.
  void (*normalise)(sparse_patch *patch, int channels);
  void (*try_window)(const sparse_canvas *canvas, const sparse_window *window, sparse_rows rows,
                     bool chroma, sparse_effect *effect);
  // With a sign of -1, takes the kernel away.
  void (*paint)(const sparse_canvas *canvas, const sparse_window *window, sparse_rows rows,
                float sign);
} sparse_routine_table;

SMOE_ROUTINE_TABLES(sparse_routine_table, sparse_routines)

#endif
