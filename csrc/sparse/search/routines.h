// The inner loops of the annealer, and the memory that they work on.
#ifndef SMOE_SPARSE_SEARCH_ROUTINES_H
#define SMOE_SPARSE_SEARCH_ROUTINES_H

#include "sparse/render/routines.h"

typedef float sparse_tile[SPARSE_TILE_PIXELS];

typedef struct {
  sparse_tile weight, value, error;
} sparse_luma_tile;

typedef struct {
  sparse_tile weight, value[2], error[2];
} sparse_chroma_tile;

// What a sample of a reduced canvas hides: how far the luma varies within it, and how much of the
// error goes along with that. A kernel that covers it fades both, as if its colour there were 0.
typedef struct {
  sparse_tile value, error;
} sparse_detail_tile;

// The reference's luma, or both planes of its chroma. What a sample hides of it acts like one more
// plane, in which a kernel's expert is its gain times the contrast.
typedef struct {
  sparse_tile mean[2];
  sparse_tile contrast, value, error;
} sparse_reference_tile;

// One view or frame, as the kernels now draw it, and its error.
typedef struct {
  int columns, rows;  // of tiles
  float pitch;        // pixels from one sample to the next
  sparse_luma_tile *luma;
  sparse_chroma_tile *chroma;  // NULL in grey
  // The root of each sample's importance; NULL if all count alike. Errors include it.
  sparse_tile *luma_emphasis, *chroma_emphasis;
  // How much less the error counts that varies within 2 x 2 samples, and that which varies between
  // the four such squares of a tile. They need an emphasis. Trials on a reduced canvas leave them
  // out: its kernels are too broad to notice.
  float discounts[2];
  // NULL, unless it is reduced from another, or its target hides contrast of a reference.
  sparse_detail_tile *detail;
  sparse_reference_tile *reference[2];  // for luma and for chroma, or NULL
} sparse_canvas;

// Of tiles.
typedef struct {
  int top, bottom;
} sparse_rows;

// Adding a kernel changes the squared error by `change`. Moving its colour by d then changes it
// by a further 2 d slope + d^2 curvature. Moving its gain by h as well adds
// 2 h gain_slope + h^2 gain_curvature + 2 d h cross.
typedef struct {
  float change, slope[2], curvature;
  float gain_slope, gain_curvature, cross[2];
} sparse_effect;

typedef struct {
  // The effect counts each sample once.
  void (*try_window)(const sparse_canvas *canvas, const sparse_window *window, sparse_rows rows,
                     bool chroma, sparse_effect *effect);
  // With a sign of -1, takes the kernel away.
  void (*paint)(const sparse_canvas *canvas, const sparse_window *window, sparse_rows rows,
                float sign);
  // Fills a row of tiles from a canvas with twice the samples each way.
  void (*reduce)(const sparse_canvas *fine, const sparse_canvas *coarse, int row);
} sparse_search_routine_table;

SMOE_ROUTINE_TABLES(sparse_search_routine_table, smoe_sparse_search_routines)

// Gives no kernel a gate on the samples that pad the tiles.
#define SPARSE_OUTSIDE_WEIGHT 1e14f

#endif
