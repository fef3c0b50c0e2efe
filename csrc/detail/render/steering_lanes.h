// The steered filter gives each cell the taps of its class, which smooth along its contours. For
// routines_lanes.c.
#include "common/integer_lanes.h"
#include "detail/render/routines.h"

#define STRIDE DETAIL_PIECE_STRIDE
#define RUN_CELLS (DETAIL_TREE / DETAIL_CELL)

// For each cell of a run, the sums of the products of its slopes across and down.
typedef struct {
  int32_t xx[RUN_CELLS], yy[RUN_CELLS], xy[RUN_CELLS];
} tensors;

SPECIALISED void measure_cells(const int16_t *first, tensors *out) {
  int32_t halves[3][2 * RUN_CELLS];
  const vs limit = vsset(DETAIL_GREATEST_FILTER_STEP);
  for (int x = 0; x < DETAIL_TREE; x += SHORT_LANES) {
    vi xx = viset(0), yy = viset(0), xy = viset(0);
    for (const int16_t *at = first + x; at < first + x + DETAIL_CELL * STRIDE; at += STRIDE) {
      const vs across = vsclip(vsload(at + 1) - vsload(at - 1), limit);
      const vs down = vsclip(vsload(at + STRIDE) - vsload(at - STRIDE), limit);
      xx += vsdot(across, across);
      yy += vsdot(down, down);
      xy += vsdot(across, down);
    }
    vistore(halves[0] + x / 2, xx);
    vistore(halves[1] + x / 2, yy);
    vistore(halves[2] + x / 2, xy);
  }
  for (int i = 0; i < RUN_CELLS; i++) {
    out->xx[i] = halves[0][2 * i] + halves[0][2 * i + 1];
    out->yy[i] = halves[1][2 * i] + halves[1][2 * i + 1];
    out->xy[i] = halves[2][2 * i] + halves[2][2 * i + 1];
  }
}

// 1 where a is at least b, and else 0.
SPECIALISED vi reaches(vi a, vi b) { return 1 + (a < b); }

// A cell that is too flat to be filtered, or whose step is 0, gets DETAIL_CLASSES.
SPECIALISED vi classes_of(const tensors *t, int cell, vi step) {
  const vi xx = viload(t->xx + cell), yy = viload(t->yy + cell);
  const vi energy = xx + yy, upright = xx - yy, slanted = 2 * viload(t->xy + cell),
           square = step * step;
  const vi contrast =
      reaches(8 * energy, 5 * square) + reaches(energy, 3 * square) + reaches(energy, 19 * square);
  const vi is_slanted = viabs(upright) < viabs(slanted);
  const vi direction =
      (2 & is_slanted) + 1 - reaches((slanted & is_slanted) | (upright & ~is_slanted), viset(0));
  // Nearly the length of that pair.
  const vi length =
      vimax(viabs(upright), viabs(slanted)) + (3 * vimin(viabs(upright), viabs(slanted)) >> 3);
  const vi coherence = reaches(length, 7 * energy >> 4) + reaches(length, 3 * energy >> 2);
  const vi is_flat = (8 * energy < square) | (step == 0);
  return (((contrast * 4 + direction) * 3 + coherence) & ~is_flat) | (DETAIL_CLASSES & is_flat);
}

// Filters a row of cells, no wider than a tree, into the piece's `steered`.
SPECIALISED void steer_run(const detail_finishing *f, int left, int y, int width) {
  static const int8_t taps[DETAIL_TAPS][2] = {{1, 0}, {2, 0}, {-1, 1}, {0, 1}, {1, 1}, {0, 2}};
  const int16_t *first = detail_finished_sample(f, left, y);
  const int cells = smoe_ceil_div(width, DETAIL_CELL);
  int32_t steps[RUN_CELLS] = {0}, classes[RUN_CELLS], any = 0;
  for (int i = 0; i < cells; i++) {
    const detail_patch_cell *cell = detail_finished_cell(f, left, y) + i;
    any |= steps[i] = cell->finish == DETAIL_STEERED ? detail_filter_step(f, cell) : 0;
  }
  for (int row = 0; row < DETAIL_CELL; row++)
    memcpy(&f->piece->steered[row][left], first + row * STRIDE, sizeof *first * DETAIL_TREE);
  if (!any) return;
  tensors t;
  measure_cells(first, &t);
  for (int i = 0; i < RUN_CELLS; i += INT_LANES)
    vistore(classes + i, classes_of(&t, i, viload(steps + i)));

  // Each sample gets its cell's step and weights.
  int16_t own_steps[DETAIL_TREE], weights[DETAIL_TAPS * DETAIL_CLIPS][DETAIL_TREE];
  uint64_t filtered = 0;
  for (int i = 0; i < RUN_CELLS; i++) {
    for (int k = 0; k < DETAIL_CELL; k++) own_steps[i * DETAIL_CELL + k] = (int16_t)steps[i];
    for (int k = 0; k < DETAIL_TAPS * DETAIL_CLIPS; k++)
      memcpy(&weights[k][i * DETAIL_CELL], f->filters->steering[classes[i]][k],
             sizeof(int16_t[DETAIL_CELL]));
    filtered |= (uint64_t)(classes[i] < DETAIL_CLASSES ? 15 : 0) << i * DETAIL_CELL;
  }
  for (int x = 0; x < width; x += SHORT_LANES) {
    if (!(filtered >> x & ((1 << SHORT_LANES) - 1))) continue;
    const vs loose = vsload(own_steps + x) * 2, tight = vsload(own_steps + x) >> 1;
    for (int row = 0; row < DETAIL_CELL; row++) {
      const int16_t *at = first + row * STRIDE + x;
      const vs centre = vsload(at);
      vs sum = centre;
      for (int i = 0; i < DETAIL_TAPS; i++) {
        const int offset = taps[i][1] * STRIDE + taps[i][0];
        const vs one = vsclip(vsload(at + offset) - centre, loose);
        const vs other = vsclip(vsload(at - offset) - centre, loose);
        sum += vsscale(vsclip(one, tight) + vsclip(other, tight),
                       vsload(weights[2 * i + DETAIL_TIGHT] + x)) +
               vsscale(one + other, vsload(weights[2 * i + DETAIL_LOOSE] + x));
      }
      vsstore(&f->piece->steered[row][left + x], sum);
    }
  }
}
