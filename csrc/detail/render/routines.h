// The inner loops of finishing decoded samples.
#ifndef SMOE_DETAIL_RENDER_ROUTINES_H
#define SMOE_DETAIL_RENDER_ROUTINES_H

#include "detail/render/window.h"

typedef struct {
  const detail_filters *filters;
  const int32_t *steps;  // in ticks, by index
  int precision;
  smoe_box box;    // in the picture
  smoe_box known;  // the samples that there are, counted from the box's corner
  // Both start at the box's corner. The cells' rows have a quarter of the stride.
  const int32_t *samples;
  const detail_patch_cell *cells;
  ptrdiff_t stride;
  detail_piece *piece;
} detail_finishing;

// Both fill out[][DETAIL_PIECE_WIDTH] with grey levels.
typedef struct {
  void (*to_levels)(const detail_finishing *finishing, float *out);
  // Deblocks, and then steers.
  void (*filter)(const detail_finishing *finishing, float *out);
} detail_render_routine_table;

SMOE_NARROW_ROUTINE_TABLES(detail_render_routine_table, smoe_detail_render_routines)

#endif
