// A snapshot is taken only when another way is about to overwrite the best.
#include "detail/search/contest.h"

static void copy_rows(void *tile, size_t stride, void *kept, size_t size, int rows, bool back) {
  for (int y = 0; y < rows; y++) {
    char *there = (char *)tile + y * stride, *here = (char *)kept + y * size;
    memcpy(back ? there : here, back ? here : there, size);
  }
}

// Takes a snapshot, or puts it back.
static void copy_place(const detail_contest *c, bool back) {
  const detail_tile *t = c->search->tile;
  const detail_place *p = c->place;
  detail_snapshot *kept = c->snapshot;
  const size_t width = (size_t)1 << p->log_width, columns = width / DETAIL_CELL;
  const int height = 1 << p->log_height, rows = height / DETAIL_CELL;
  const int kind = c->search->kind, corner = detail_cell_index(t, p->x, p->y);
  copy_rows(c->start, 0, kept->plan, sizeof *c->start * (size_t)(c->end - c->start), 1, back);
  copy_rows(t->cells[kind] + corner, t->cell_stride * sizeof(detail_cell), kept->cells,
            columns * sizeof(detail_cell), rows, back);
  for (int i = 0; i <= kind; i++) {
    copy_rows(t->samples[kind + i] + detail_offset_of(t, p), t->stride * sizeof(int32_t),
              kept->samples[i], width * sizeof(int32_t), height, back);
    copy_rows(t->spectra[kind + i] + corner, t->cell_stride * sizeof(detail_spectrum),
              kept->spectra[i], columns * sizeof(detail_spectrum), rows, back);
  }
}

int32_t *smoe_detail_next_way(detail_contest *c) {
  if (c->best_is_last) copy_place(c, false);
  c->best_is_last = false;
  return c->start;
}

float smoe_detail_end_contest(detail_contest *c, int32_t **plan) {
  if (!c->best_is_last) copy_place(c, true);
  *plan = c->end;
  return c->cost;
}
