// The inner loops of rendering.
#include "sparse/render/extent_lanes.h"
#include "sparse/render/render.h"
#include "sparse/render/soft_lanes.h"

static void start(sparse_patch *p, const smoe_grid *grid, const float background[3]) {
  p->columns = smoe_ceil_div(p->box.right - p->box.left, SPARSE_TILE);
  p->rows = smoe_ceil_div(p->box.bottom - p->box.top, SPARSE_TILE);
  p->x_step = (float)grid->x.step;
  p->y_step = (float)grid->y.step;
  for (int tile = 0; tile < p->columns; tile++)
    for (int i = 0; i < SPARSE_TILE_PIXELS; i++)
      p->x[tile][i] = smoe_axis_at(&grid->x, p->box.left + tile * SPARSE_TILE + i % SPARSE_TILE);
  for (int tile = 0; tile < p->rows; tile++)
    for (int i = 0; i < SPARSE_TILE_PIXELS; i++)
      p->y[tile][i] = smoe_axis_at(&grid->y, p->box.top + tile * SPARSE_TILE + i / SPARSE_TILE);
  const vf weight = vset(SPARSE_BACKGROUND_WEIGHT);
  const vf colours[3] = {weight * background[0], weight * background[1], weight * background[2]};
  for (sparse_sums *tile = p->tiles, *end = sparse_tile_at(p, p->rows, 0); tile < end; tile++)
    for (int lane = 0; lane < SPARSE_TILE_PIXELS; lane += LANES) {
      vstore(tile->luma_weight + lane, weight);
      vstore(tile->chroma_weight + lane, weight);
      for (int c = 0; c < 3; c++) vstore(tile->colours[c] + lane, colours[c]);
    }
}

static inline void add_to(float *sums, vf more) { vstore(sums, vload(sums) + more); }

// The extents are only bounds: a sample's weight does not depend on them, or on the patch.
SPECIALISED void add_window(bool chroma, sparse_patch *p, const sparse_window w) {
  enum { ROWS = SPARSE_PATCH_ROWS / SPARSE_TILE };
  _Static_assert(ROWS <= EXTENT_ROWS, "one call finds a patch's extents");
  const float left = p->x[0][0], top = p->y[0][0];
  const float across = 1 / (SPARSE_TILE * p->x_step), down = 1 / (SPARSE_TILE * p->y_step);
  const float one_sample = 1.0f / SPARSE_TILE;  // in tiles
  float lefts[EXTENT_ROWS], rights[EXTENT_ROWS];
  find_extents(&w, top, SPARSE_TILE * p->y_step, (SPARSE_TILE - 1) * p->y_step, lefts, rights);
  int froms[ROWS], tos[ROWS];
  for (int row = 0; row < ROWS; row++) {
    froms[row] = clamped_index((lefts[row] - left) * across + one_sample, p->columns);
    tos[row] = clamped_index((rights[row] - left) * across + 1, p->columns);
  }
  const int first = clamped_index((w.y - w.half_height - top) * down + one_sample, p->rows);
  const int last = clamped_index((w.y + w.half_height - top) * down + 1, p->rows);
  for (int row = first; row < last; row++)
    for (int lane = 0; lane < SPARSE_TILE_PIXELS; lane += LANES) {
      const vf dy = vload(p->y[row] + lane) - w.y;
      const vf height = w.peak - w.fall * (dy * dy), shift = w.shear * dy;
      sparse_sums *tile = sparse_tile_at(p, row, froms[row]);
      for (int column = froms[row]; column < tos[row]; column++, tile++) {
        const vf z = (vload(p->x[column] + lane) - w.x - shift) * w.scale, t = height - z * z;
        const vf inside = vif_less(t, vset(w.peak * SPARSE_LEAST_HEIGHT), vset(0), t);
        const vf cube = inside * inside * inside, weight = cube * cube;
        add_to(tile->luma_weight + lane, weight);
        for (int c = 0; c < (chroma ? 3 : 1); c++)
          add_to(tile->colours[c] + lane, weight * w.colour[c]);
        if (chroma) add_to(tile->chroma_weight + lane, weight);
      }
    }
}

static void add_windows(sparse_patch *patch, const sparse_window *windows, const int *chosen,
                        int count) {
  for (int i = 0; i < count; i++)
    if (windows[chosen[i]].chroma)
      add_window(true, patch, windows[chosen[i]]);
    else
      add_window(false, patch, windows[chosen[i]]);
}

static void normalise(sparse_patch *p, int channels) {
  const int stride = sparse_room_of(p).columns, columns = p->columns;
  for (int c = 0; c < channels; c++)
    for (int row = 0; row < p->rows; row++) {
      sparse_sums *tile = sparse_tile_at(p, row, 0);
      float *corner = sparse_patch_row(p, c, row * SPARSE_TILE);
      for (int column = 0; column < columns; column++, tile++, corner += SPARSE_TILE) {
        const float *weights = c ? tile->chroma_weight : tile->luma_weight;
        for (int lane = 0; lane < SPARSE_TILE_PIXELS; lane += LANES)
          vstore(tile->colours[c] + lane, vload(tile->colours[c] + lane) / vload(weights + lane));
        for (int y = 0; y < SPARSE_TILE; y++)
          memcpy(corner + y * stride, tile->colours[c] + y * SPARSE_TILE,
                 sizeof(float) * SPARSE_TILE);
      }
    }
}

const sparse_render_routine_table AT_LEVEL(smoe_sparse_render_routines) = {
    start, add_windows, normalise, SPARSE_FINISHES ? enlarge : NULL};
