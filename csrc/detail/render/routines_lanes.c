// From a window's samples to grey levels, through both filters or as they are.
#include "detail/render/deblocking_lanes.h"
#include "detail/render/steering_lanes.h"

static void to_grey_levels(const detail_finishing *f, float *restrict out) {
  const int width = f->box.right - f->box.left, height = f->box.bottom - f->box.top;
  const float tick = 1.0f / (float)(1 << f->precision);
  for (int y = 0; y < height; y++)
    for (int x = 0; x < width; x++)
      out[y * DETAIL_PIECE_WIDTH + x] = (float)f->samples[y * f->stride + x] * tick;
}

// Beyond the known samples, the nearest is repeated.
static void gather(const detail_finishing *f, smoe_box all) {
  const int left = smoe_max(all.left, f->known.left), right = smoe_min(all.right, f->known.right);
  for (int y = all.top; y < all.bottom; y++) {
    const int32_t *from = f->samples + smoe_clamp(y, f->known.top, f->known.bottom - 1) * f->stride;
    int16_t *to = detail_finished_sample(f, 0, y);
    int x = all.left;
    for (; x < left; x++) to[x] = (int16_t)from[left];
    for (; x + SHORT_LANES <= right; x += SHORT_LANES)
      vsstore(to + x, vsnarrow(viload(from + x), viload(from + x + INT_LANES)));
    for (; x < all.right; x++) to[x] = (int16_t)from[smoe_min(x, right - 1)];
  }
}

static void filter(const detail_finishing *f, float *restrict out) {
  const int width = f->box.right - f->box.left, height = f->box.bottom - f->box.top;
  const smoe_box known = f->known;
  const smoe_box all = {-DETAIL_MARGIN, -DETAIL_MARGIN,
                        smoe_ceil_div(width, DETAIL_CELL) * DETAIL_CELL + DETAIL_MARGIN,
                        smoe_ceil_div(height, DETAIL_CELL) * DETAIL_CELL + DETAIL_MARGIN};
  gather(f, all);
  // A border counts if it has known samples on both sides.
  const smoe_box cells = {smoe_max(all.left, known.left), smoe_max(all.top, known.top),
                          smoe_min(all.right, known.right), smoe_min(all.bottom, known.bottom)};
  deblock(f, (smoe_box){cells.left + DETAIL_CELL, cells.top, cells.right, cells.bottom}, 0);
  deblock(f, (smoe_box){cells.left, cells.top + DETAIL_CELL, cells.right, cells.bottom}, 1);

  const float tick = 1.0f / (float)(1 << f->precision);
  for (int y = 0; y < height; y += DETAIL_CELL) {
    for (int x = 0; x < width; x += DETAIL_TREE)
      steer_run(f, x, y, smoe_min(DETAIL_TREE, width - x));
    for (int row = 0; row < DETAIL_CELL; row++)
      for (int x = 0; x < width; x++)
        out[(y + row) * DETAIL_PIECE_WIDTH + x] = (float)f->piece->steered[row][x] * tick;
  }
}

const detail_render_routine_table AT_LEVEL(smoe_detail_render_routines) = {to_grey_levels, filter};
