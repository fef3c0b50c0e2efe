// Keeping bands for the filters, and taking a piece through them.
#include "detail/render/window.h"

#include "detail/render/routines.h"

#define ROWS (DETAIL_KEPT_ROWS + DETAIL_TREE)

static int cells_in(int length) { return smoe_ceil_div(length, DETAIL_CELL); }

detail_window smoe_detail_new_window(const detail_header *header, const detail_tables *tables,
                                     int columns, smoe_arena *arena) {
  detail_window w = {header, tables, .is_filtered = detail_has_filters(header),
                     .stride = smoe_padded((size_t)columns)};
  for (int plane = 0; plane < header->planes; plane++) {
    w.samples[plane] = SMOE_NEW(arena, int32_t, ROWS *w.stride);
    w.cells[plane] =
        SMOE_NEW(arena, detail_patch_cell, ROWS / DETAIL_CELL * w.stride / DETAIL_CELL);
  }
  return w;
}

void smoe_detail_slide_window(detail_window *w, int top) {
  const size_t cell_stride = w->stride / DETAIL_CELL;
  for (int plane = 0; plane < w->header->planes; plane++) {
    memcpy(w->samples[plane], w->samples[plane] + DETAIL_TREE * w->stride,
           sizeof(int32_t) * DETAIL_KEPT_ROWS * w->stride);
    memcpy(w->cells[plane], w->cells[plane] + DETAIL_TREE_CELLS * cell_stride,
           sizeof(detail_patch_cell) * DETAIL_KEPT_ROWS / DETAIL_CELL * cell_stride);
  }
  w->box.top = top - DETAIL_KEPT_ROWS;
  w->box.bottom = smoe_min(top + DETAIL_TREE, w->header->height);
}

void smoe_detail_fill_window(const detail_window *w, const detail_tile *t) {
  const int left = t->box.left - w->box.left, rows = detail_band_end(t) - t->top;
  for (int plane = 0; plane < w->header->planes; plane++) {
    for (int y = 0; y < rows; y++)
      memcpy(w->samples[plane] + (DETAIL_KEPT_ROWS + y) * w->stride + left,
             t->samples[plane] + y * t->stride, sizeof(int32_t) * (size_t)t->width);
    for (int y = 0; y < rows; y += DETAIL_CELL) {
      const detail_cell *from = detail_cell_at(t, detail_kind_of(plane), 0, t->top + y);
      detail_patch_cell *to =
          w->cells[plane] + ((DETAIL_KEPT_ROWS + y) / DETAIL_CELL * w->stride + left) / DETAIL_CELL;
      for (int i = 0, count = cells_in(t->width); i < count; i++)
        to[i] = (detail_patch_cell){{from[i].log_width, from[i].log_height},
                                    from[i].step,
                                    t->finishes[i / DETAIL_TREE_CELLS][plane]};
    }
  }
}

void smoe_detail_finish(const detail_window *w, int plane, smoe_box box, detail_piece *piece,
                        float *out, smoe_simd simd) {
  const int precision = detail_precision(w->header);
  const int x = box.left - w->box.left, y = box.top - w->box.top;
  detail_finishing f = {&w->tables->filters[detail_kind_of(plane)],
                        w->tables->steps,
                        precision,
                        box,
                        {w->box.left - box.left, smoe_max(w->box.top, 0) - box.top,
                         w->box.right - box.left, w->box.bottom - box.top},
                        w->samples[plane] + y * w->stride + x,
                        w->cells[plane] + (y / DETAIL_CELL * w->stride + x) / DETAIL_CELL,
                        (ptrdiff_t)w->stride,
                        piece};
  const detail_render_routine_table *routines = smoe_detail_render_routines(simd);
  if (w->is_filtered)
    routines->filter(&f, out);
  else
    routines->to_grey_levels(&f, out);
}
