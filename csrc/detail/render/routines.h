// The inner loops of finishing decoded samples.
#ifndef SMOE_DETAIL_RENDER_ROUTINES_H
#define SMOE_DETAIL_RENDER_ROUTINES_H

#include "detail/render/window.h"

typedef struct {
  const detail_spread_filters *filters;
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

// In ticks. It keeps the filters' sums within 16 bits.
#define DETAIL_GREATEST_FILTER_STEP 2047

static inline int detail_filter_step(const detail_finishing *f, const detail_patch_cell *cell) {
  return smoe_min(f->steps[cell->step], DETAIL_GREATEST_FILTER_STEP);
}

// These two count from the box's corner.
static inline int16_t *detail_finished_sample(const detail_finishing *f, int x, int y) {
  return f->piece->samples + (DETAIL_PIECE_RIM + y) * DETAIL_PIECE_STRIDE + DETAIL_PIECE_RIM + x;
}

static inline const detail_patch_cell *detail_finished_cell(const detail_finishing *f, int x,
                                                            int y) {
  return f->cells + (y >> DETAIL_LOG_CELL) * (f->stride >> DETAIL_LOG_CELL) +
         (x >> DETAIL_LOG_CELL);
}

// Both fill out[][DETAIL_PIECE_WIDTH] with grey levels.
typedef struct {
  void (*to_grey_levels)(const detail_finishing *finishing, float *out);
  // Deblocks, and then steers.
  void (*filter)(const detail_finishing *finishing, float *out);
} detail_render_routine_table;

SMOE_NARROW_ROUTINE_TABLES(detail_render_routine_table, smoe_detail_render_routines)

#endif
