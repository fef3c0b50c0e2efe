// The texture at its own samples, blended from four cells each, and between them by a cubic.
#include "sparse/render/cubic.h"
#include "sparse/render/texture.h"

enum {
  CELL = SPARSE_TEXTURE_CELL,
  TAPS = SPARSE_CUBIC_TAPS,
  LINE = SPARSE_PATCH_COLUMNS + TAPS + 3 * CELL
};

// Adds a cell's noise, for CELL samples from `place` on the ring.
SPECIALISED void add_cell(const sparse_texture *t, sparse_cell cell, uint32_t place, float share,
                          float sums[CELL]) {
  if (!cell.gain) return;
  const float *noise =
      t->fields[cell.field]->samples + (place + cell.offset) % SPARSE_NOISE_SAMPLES;
  const float gain = cell.gain * share;
  for (int i = 0; i < CELL; i++) sums[i] += gain * noise[i];
}

// The samples of one row, from the cell in column `first` up to that in `last`.
static void draw_line(const sparse_texture *t, int row, int first, int last, float *restrict line) {
  static const float to_right[CELL] = {0, 0.25f, 0.5f, 0.75f},
                     to_left[CELL] = {1, 0.75f, 0.5f, 0.25f};
  const sparse_cell *above = t->cells + (size_t)(row / CELL) * t->columns,
                    *below = above + t->columns;
  const float up = to_left[row % CELL], down = to_right[row % CELL];
  for (int column = first; column < last; column++, line += CELL) {
    const uint32_t place = (uint32_t)(row * SPARSE_NOISE_ROW + column * CELL);
    float left[CELL] = {0}, right[CELL] = {0};
    add_cell(t, above[column], place, up, left);
    add_cell(t, below[column], place, down, left);
    add_cell(t, above[column + 1], place, up, right);
    add_cell(t, below[column + 1], place, down, right);
    for (int i = 0; i < CELL; i++) line[i] = left[i] * to_left[i] + right[i] * to_right[i];
  }
}

static sparse_cubic taps_at(const sparse_texture *t, const smoe_axis *axis, int index, int cells) {
  const float unclamped = smoe_axis_at(axis, index) / (float)(1 << t->shift) + (CELL - 0.5f);
  const float at = smoe_clampf(unclamped, 1, (float)((cells - 1) * CELL - TAPS + 1));
  return sparse_cubic_at(at);
}

static bool is_on_samples(const smoe_axis *axis, int cells) {
  return axis->step == 1 && axis->start == floor(axis->start) && axis->start >= 0 &&
         axis->start + axis->count <= (cells - 2) * CELL;
}

// What interpolating would give, sooner.
static void add_samples(const sparse_texture *t, int left, int top, sparse_patch *p) {
  const int width = p->box.right - p->box.left;
  float line[LINE];
  for (int y = 0; y < p->box.bottom - p->box.top; y++) {
    draw_line(t, top + y, left / CELL, smoe_ceil_div(left + width, CELL), line);
    float *luma = sparse_patch_row(p, 0, y);
    for (int x = 0; x < width; x++) luma[x] += line[left % CELL + x];
  }
}

static void add_interpolated(const sparse_texture *t, const smoe_grid *grid, sparse_patch *p) {
  const int width = p->box.right - p->box.left;
  sparse_cubic across[SPARSE_PATCH_COLUMNS];
  for (int x = 0; x < width; x++) across[x] = taps_at(t, &grid->x, p->box.left + x, t->columns);
  const int first = taps_at(t, &grid->x, p->box.left, t->columns).first / CELL;
  const int last =
      smoe_ceil_div(taps_at(t, &grid->x, p->box.right - 1, t->columns).first + TAPS, CELL);
  float line[LINE], recent[TAPS][SPARSE_PATCH_COLUMNS];  // round and round
  for (int y = 0, next = 0; y < p->box.bottom - p->box.top; y++) {
    const sparse_cubic down = taps_at(t, &grid->y, p->box.top + y, t->rows);
    for (next = smoe_max(next, down.first); next < down.first + TAPS; next++) {
      draw_line(t, next, first, last, line);
      for (int x = 0; x < width; x++) {
        const float *w = across[x].weights, *s = line + (across[x].first - first * CELL);
        recent[next % TAPS][x] = w[0] * s[0] + w[1] * s[1] + w[2] * s[2] + w[3] * s[3];
      }
    }
    const float *w = down.weights, *s[TAPS];
    for (int i = 0; i < TAPS; i++) s[i] = recent[(down.first + i) % TAPS];
    float *restrict luma = sparse_patch_row(p, 0, y);
    for (int x = 0; x < width; x++)
      luma[x] += w[0] * s[0][x] + w[1] * s[1][x] + w[2] * s[2][x] + w[3] * s[3][x];
  }
}

void smoe_sparse_add_texture(const sparse_texture *t, const smoe_grid *grid, sparse_patch *patch) {
  if (grid->x.step > 1 << t->shift || grid->y.step > 1 << t->shift) return;
  if (!t->shift && is_on_samples(&grid->x, t->columns) && is_on_samples(&grid->y, t->rows))
    add_samples(t, (int)grid->x.start + patch->box.left + CELL,
                (int)grid->y.start + patch->box.top + CELL, patch);
  else
    add_interpolated(t, grid, patch);
}
