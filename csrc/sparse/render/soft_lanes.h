// Enlarging a soft picture by Catmull and Rom's cubic, along x and then along y. The compiler finds
// the vectors by itself, as wide as the instruction set has them.
#ifndef SMOE_SPARSE_SOFT_LANES_H
#define SMOE_SPARSE_SOFT_LANES_H

#include "sparse/render/soft.h"

// Four rows are widened at once, so that each tap is one vector: a column of those rows.
enum { ROWS = SPARSE_TILE, MARGIN = SPARSE_CUBIC_TAPS };
typedef float row_lanes __attribute__((vector_size(ROWS * sizeof(float))));

// In place. `across` counts its taps from the margin before the first of the `count` samples.
static void widen_rows(float *rows, int stride, int count, const sparse_cubic *across, int width) {
  row_lanes columns[SPARSE_PATCH_COLUMNS + 2 * MARGIN];
  for (int x = -MARGIN; x < count + MARGIN; x++) {
    const int at = smoe_clamp(x, 0, count - 1);
    columns[MARGIN + x] =
        (row_lanes){rows[at], rows[stride + at], rows[2 * stride + at], rows[3 * stride + at]};
  }
  for (int x = 0; x < width; x++) {
    const float *w = across[x].weights;
    const row_lanes *s = columns + across[x].first;
    const row_lanes sum = w[0] * s[0] + w[1] * s[1] + w[2] * s[2] + w[3] * s[3];
    for (int row = 0; row < ROWS; row++) rows[row * stride + x] = sum[row];
  }
}

static void enlarge(const smoe_grid *coarse, const smoe_grid *grid, sparse_patch *samples,
                    int channels, sparse_patch *out) {
  const smoe_box from = samples->box, to = out->box;
  const int width = to.right - to.left, count = from.right - from.left;
  sparse_cubic across[SPARSE_PATCH_COLUMNS];
  for (int x = 0; x < width; x++) {
    across[x] = sparse_soft_taps(&coarse->x, &grid->x, to.left + x);
    across[x].first = MARGIN + smoe_clamp(across[x].first - from.left, -MARGIN, count);
  }
  for (int plane = 0; plane < channels; plane++)
    for (int row = 0; row < samples->rows; row++)
      widen_rows(sparse_patch_row(samples, plane, ROWS * row), sparse_room_of(samples).columns,
                 count, across, width);
  for (int y = to.top; y < to.bottom; y++) {
    const sparse_cubic down = sparse_soft_taps(&coarse->y, &grid->y, y);
    for (int plane = 0; plane < channels; plane++) {
      const float *w = down.weights, *s[SPARSE_CUBIC_TAPS];
      for (int i = 0; i < SPARSE_CUBIC_TAPS; i++)
        s[i] = sparse_patch_row(samples, plane,
                                smoe_clamp(down.first + i, from.top, from.bottom - 1) - from.top);
      float *restrict row = sparse_patch_row(out, plane, y - to.top);
      for (int x = 0; x < width; x++)
        row[x] = w[0] * s[0][x] + w[1] * s[1][x] + w[2] * s[2][x] + w[3] * s[3][x];
    }
  }
}

#endif
