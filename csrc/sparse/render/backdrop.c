// Fetching a backdrop's pixels through the camera's warp, in the frame's light.
#include "sparse/render/backdrop.h"

#include "sparse/render/cubic.h"

#define MID_GREY 128

// The planes at a point of the backdrop, whose pixel n lies at n.
static void fetch(const smoe_planes *b, float x, float y, float values[restrict 3]) {
  const int column = (int)smoe_clampf(x, 0, (float)(b->columns - 1)),
            row = (int)smoe_clampf(y, 0, (float)(b->rows - 1));
  if (x == (float)column && y == (float)row) {  // as it is if the camera stands still
    for (int plane = 0; plane < b->count; plane++)
      values[plane] = smoe_row_of(b, plane, row)[column];
    return;
  }
  // Further out, every tap would fall on the edge anyway.
  const sparse_cubic across = sparse_cubic_at(smoe_clampf(x, -1, (float)b->columns)),
                     down = sparse_cubic_at(smoe_clampf(y, -1, (float)b->rows));
  int columns[SPARSE_CUBIC_TAPS];
  for (int i = 0; i < SPARSE_CUBIC_TAPS; i++)
    columns[i] = smoe_clamp(across.first + i, 0, b->columns - 1);
  const size_t plane_size = (size_t)b->rows * (size_t)b->columns;
  for (int tap = 0; tap < SPARSE_CUBIC_TAPS; tap++) {
    const float *first_line = smoe_row_of(b, 0, smoe_clamp(down.first + tap, 0, b->rows - 1));
    for (int plane = 0; plane < b->count; plane++) {
      const float *line = first_line + plane * plane_size;
      float sum = 0;
      for (int i = 0; i < SPARSE_CUBIC_TAPS; i++) sum += across.weights[i] * line[columns[i]];
      values[plane] += down.weights[tap] * sum;
    }
  }
}

void smoe_sparse_put_backdrop(const smoe_planes *backdrop, const sparse_view *view,
                              sparse_patch *p) {
  // The middle of the backdrop lies on that of a frame whose path is all zeros.
  const float left = (float)(backdrop->columns - 1) / 2 - view->middle[0],
              top = (float)(backdrop->rows - 1) / 2 - view->middle[1];
  const float lift = view->lift + MID_GREY * view->brightening;
  for (int row = 0; row < p->rows; row++)
    for (int column = 0; column < p->columns; column++)
      for (int i = 0; i < SPARSE_TILE_PIXELS; i++) {
        float x = p->x[column][i], y = p->y[row][i], values[3] = {0};
        sparse_unwarp(view, &x, &y);
        fetch(backdrop, x + left, y + top, values);
        for (int c = 0; c < 3; c++)
          sparse_tile_at(p, row, column)->colours[c][i] =
              SPARSE_BACKGROUND_WEIGHT * (values[c] * (1 + view->brightening) + (c ? 0 : lift));
      }
}

void smoe_sparse_warp_planes(const smoe_planes *from, const double warp[6], bool marks_outside,
                             const smoe_planes *to) {
  for (int row = 0; row < to->rows; row++)
    for (int column = 0; column < to->columns; column++) {
      const float x = (float)(warp[0] * column + warp[1] * row + warp[2]),
                  y = (float)(warp[3] * column + warp[4] * row + warp[5]);
      const bool is_inside = x >= -0.5f && x <= (float)from->columns - 0.5f && y >= -0.5f &&
                             y <= (float)from->rows - 0.5f;
      const bool is_known = is_inside || !marks_outside;
      float values[3] = {0};
      if (is_known) fetch(from, x, y, values);
      for (int plane = 0; plane < to->count; plane++)
        smoe_row_of(to, plane, row)[column] = is_known ? values[plane] : NAN;
    }
}
