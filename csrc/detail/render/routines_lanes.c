// The two filters. Deblocking spreads the step at a block's border over the samples beside it. The
// steered filter then gives each cell the taps of its class, which smooth along its contours.
#include <stdlib.h>

#include "common/integer_lanes.h"
#include "detail/render/routines.h"

#define STRIDE DETAIL_PIECE_STRIDE
#define REACH DETAIL_DEBLOCKING_REACH
#define TAP_REACH 2
#define GREATEST_STEP 2047  // in ticks. It keeps every sum within 16 bits.
#define HALF_WEIGHT (1 << (DETAIL_FILTER_BITS - 1))

static inline int width_of(const detail_finishing *f) { return f->box.right - f->box.left; }
static inline int height_of(const detail_finishing *f) { return f->box.bottom - f->box.top; }

static inline int16_t *sample_at(const detail_finishing *f, int x, int y) {
  return &f->piece->samples[DETAIL_PIECE_RIM + y][DETAIL_PIECE_RIM + x];
}

static inline const detail_patch_cell *cell_at(const detail_finishing *f, int x, int y) {
  return f->cells + (y >> DETAIL_LOG_CELL) * (f->stride >> DETAIL_LOG_CELL) +
         (x >> DETAIL_LOG_CELL);
}

static inline int step_of(const detail_finishing *f, const detail_patch_cell *cell) {
  return smoe_min(f->steps[cell->step], GREATEST_STEP);
}

static void to_levels(const detail_finishing *f, float *restrict out) {
  const float tick = 1.0f / (float)(1 << f->precision);
  for (int y = 0; y < height_of(f); y++)
    for (int x = 0, width = width_of(f); x < width; x++)
      out[y * DETAIL_PIECE_WIDTH + x] = (float)f->samples[y * f->stride + x] * tick;
}

// The piece with its margin, in whole cells. Beyond the known samples, the nearest is repeated.
static void gather(const detail_finishing *f, smoe_box all) {
  const int left = smoe_max(all.left, f->known.left), right = smoe_min(all.right, f->known.right);
  for (int y = all.top; y < all.bottom; y++) {
    const int32_t *from = f->samples + smoe_clamp(y, f->known.top, f->known.bottom - 1) * f->stride;
    int16_t *to = sample_at(f, 0, y);
    for (int x = all.left; x < left; x++) to[x] = (int16_t)from[left];
    for (int x = left; x < right; x++) to[x] = (int16_t)from[x];
    for (int x = right; x < all.right; x++) to[x] = (int16_t)from[right - 1];
  }
}

typedef int16_t four_shorts __attribute__((vector_size(8)));
typedef int32_t four __attribute__((vector_size(16)));

// One side of a border that is a cell long. `first` is its sample at the border, `away` leads from
// there, and `jumps` are towards the other side.
SPECIALISED void soften_side(const detail_finishing *f, const detail_patch_cell *cell, int axis,
                             const int32_t *jumps, int16_t *first, ptrdiff_t away) {
  if (cell->finish == DETAIL_BARE) return;
  const int step = step_of(f, cell), tight_limit = 5 * step >> 5, loose_limit = 13 * step >> 4;
  const int16_t (*weights)[REACH] = f->filters->deblocking[cell->log_sides[axis] - DETAIL_LOG_CELL];
  int32_t tight[DETAIL_CELL], loose[DETAIL_CELL];
  for (int i = 0; i < DETAIL_CELL; i++) {
    tight[i] = smoe_clamp(jumps[i], -tight_limit, tight_limit);
    loose[i] = smoe_clamp(jumps[i], -loose_limit, loose_limit);
  }
  const int reach = smoe_min(1 << cell->log_sides[axis] >> 1, REACH);
  if (axis) {
    four tights, looses;
    memcpy(&tights, tight, sizeof tights);
    memcpy(&looses, loose, sizeof looses);
    for (int distance = 0; distance < reach; distance++, first += away) {
      const four change =
          tights * weights[DETAIL_TIGHT][distance] + looses * weights[DETAIL_LOOSE][distance];
      four_shorts samples;
      memcpy(&samples, first, sizeof samples);
      samples += __builtin_convertvector((change + HALF_WEIGHT) >> DETAIL_FILTER_BITS, four_shorts);
      memcpy(first, &samples, sizeof samples);
    }
    return;
  }
  // Along a row, all the weights are taken at once. Those beyond a small block's reach are 0.
  for (int i = 0; i < DETAIL_CELL; i++, first += STRIDE) {
    int16_t changes[REACH];
    for (int k = 0; k < REACH; k++) {
      const int distance = away > 0 ? k : REACH - 1 - k;
      changes[k] = (int16_t)((tight[i] * weights[DETAIL_TIGHT][distance] +
                              loose[i] * weights[DETAIL_LOOSE][distance] + HALF_WEIGHT) >>
                             DETAIL_FILTER_BITS);
    }
    int16_t *lowest = away > 0 ? first : first - (REACH - 1);
    for (int k = 0; k < REACH; k++) lowest[k] = (int16_t)(lowest[k] + changes[k]);
  }
}

// The border at the start of the cell at (x, y). Axis 0 crosses a vertical one.
SPECIALISED void soften_border(const detail_finishing *f, int x, int y, int axis) {
  const ptrdiff_t across = axis ? STRIDE : 1, along = axis ? 1 : STRIDE;
  int16_t *after = sample_at(f, x, y);
  int32_t rises[DETAIL_CELL], falls[DETAIL_CELL], any = 0;
  // The step, less what the slopes on both sides would explain.
  for (int i = 0; i < DETAIL_CELL; i++) {
    const int16_t *at = after + i * along;
    rises[i] = (3 * (at[0] - at[-across]) - (at[across] - at[-2 * across])) / 2;
    falls[i] = -rises[i];
    any |= rises[i] / 2;
  }
  if (!any) return;
  soften_side(f, cell_at(f, x - !axis, y - axis), axis, rises, after - across, -across);
  soften_side(f, cell_at(f, x, y), axis, falls, after, across);
}

// The borders at the starts of the cells in this box.
SPECIALISED void deblock(const detail_finishing *f, smoe_box box, int axis) {
  for (int y = box.top; y < box.bottom; y += DETAIL_CELL) {
    const detail_patch_cell *cells = cell_at(f, 0, y);
    for (int x = box.left; x < box.right;) {
      const detail_patch_cell *cell = &cells[x >> DETAIL_LOG_CELL];
      const int position = axis ? f->box.top + y : f->box.left + x;
      const int within = position & ((1 << cell->log_sides[axis]) - 1);
      if (!within) soften_border(f, x, y, axis);
      // All but the first cell of a block's row lie within it.
      const int width = 1 << cell->log_sides[0];
      x += axis && !within ? DETAIL_CELL : width - ((f->box.left + x) & (width - 1));
    }
  }
}

// A column of cells, with each cell's rows one after another, so that a vector takes several rows.
// It is there once for each shift across.
typedef int16_t column[2 * TAP_REACH + 1][DETAIL_PIECE_HEIGHT + 2 * TAP_REACH][DETAIL_CELL];
#define CELL_VECTORS (DETAIL_CELL * DETAIL_CELL / SHORT_LANES)

SPECIALISED vs shifted(const column c, int y, int vector, int across, int down) {
  return vsload((const int16_t *)c[TAP_REACH + across] + (TAP_REACH + y + down) * DETAIL_CELL +
                vector * SHORT_LANES);
}

SPECIALISED vs clipped(vs a, vs limit) { return vsmin(vsmax(a, -limit), limit); }

// -1 for a cell that is too flat to be filtered.
SPECIALISED int class_of(const column c, int y, int step) {
  vi xx = viset(0), yy = viset(0), xy = viset(0);
  for (int i = 0; i < CELL_VECTORS; i++) {
    const vs across =
        clipped(shifted(c, y, i, 1, 0) - shifted(c, y, i, -1, 0), vsset(GREATEST_STEP));
    const vs down = clipped(shifted(c, y, i, 0, 1) - shifted(c, y, i, 0, -1), vsset(GREATEST_STEP));
    xx += vsdot(across, across);
    yy += vsdot(down, down);
    xy += vsdot(across, down);
  }
  const int32_t energy = visum(xx + yy), square = step * step;
  if (8 * energy < square) return -1;
  const int contrast =
      (8 * energy >= 5 * square) + (energy >= 3 * square) + (energy >= 19 * square);
  const int32_t upright = visum(xx - yy), slanted = 2 * visum(xy);
  const int direction = abs(upright) >= abs(slanted) ? upright < 0 : 2 + (slanted < 0);
  // Nearly the length of that pair.
  const int32_t length =
      smoe_max(abs(upright), abs(slanted)) + 3 * smoe_min(abs(upright), abs(slanted)) / 8;
  const int coherence = (length >= 7 * energy / 16) + (length >= 3 * energy / 4);
  return (contrast * 4 + direction) * 3 + coherence;
}

SPECIALISED void steer_cell(const column c, int y, int step, const int16_t (*weights)[DETAIL_CLIPS],
                            int16_t *out) {
  static const int8_t taps[DETAIL_TAPS][2] = {{1, 0}, {2, 0}, {-1, 1}, {0, 1}, {1, 1}, {0, 2}};
  const vs loose = vsset((int16_t)(2 * step)), tight = vsset((int16_t)(step / 2));
  for (int i = 0; i < CELL_VECTORS; i++) {
    const vs centre = shifted(c, y, i, 0, 0);
    vs sum = centre;
    for (int t = 0; t < DETAIL_TAPS; t++) {
      const vs one = clipped(shifted(c, y, i, taps[t][0], taps[t][1]) - centre, loose);
      const vs other = clipped(shifted(c, y, i, -taps[t][0], -taps[t][1]) - centre, loose);
      const int unit = 1 << (15 - DETAIL_FILTER_BITS);
      sum += vsscale(clipped(one, tight) + clipped(other, tight),
                     vsset(weights[t][DETAIL_TIGHT]) * (int16_t)unit) +
             vsscale(one + other, vsset(weights[t][DETAIL_LOOSE]) * (int16_t)unit);
    }
    vsstore(out + i * SHORT_LANES, sum);
  }
}

static void steer(const detail_finishing *f, int x) {
  const int height = smoe_ceil_div(height_of(f), DETAIL_CELL) * DETAIL_CELL;
  // A piece lies in two bands at most.
  if (cell_at(f, x, 0)->finish != DETAIL_STEERED &&
      cell_at(f, x, height - 1)->finish != DETAIL_STEERED)
    return;
  column c;
  for (int y = -TAP_REACH; y < height + TAP_REACH; y++)
    for (int shift = -TAP_REACH; shift <= TAP_REACH; shift++)
      memcpy(c[TAP_REACH + shift][TAP_REACH + y], sample_at(f, x + shift, y), sizeof **c);
  for (int y = 0; y < height; y += DETAIL_CELL) {
    const detail_patch_cell *cell = cell_at(f, x, y);
    const int step = step_of(f, cell),
              class = cell->finish == DETAIL_STEERED ? class_of(c, y, step) : -1;
    if (class < 0) continue;
    int16_t rows[DETAIL_CELL][DETAIL_CELL];
    steer_cell(c, y, step, f->filters->steering[class], *rows);
    for (int i = 0; i < DETAIL_CELL; i++)
      memcpy(&f->piece->steered[y + i][x], rows[i], sizeof *rows);
  }
}

static void filter(const detail_finishing *f, float *restrict out) {
  const int width = width_of(f), height = height_of(f);
  const int right = smoe_ceil_div(width, DETAIL_CELL) * DETAIL_CELL;
  const int bottom = smoe_ceil_div(height, DETAIL_CELL) * DETAIL_CELL;
  const smoe_box known = f->known;
  const smoe_box all = {-DETAIL_MARGIN, -DETAIL_MARGIN, right + DETAIL_MARGIN,
                        bottom + DETAIL_MARGIN};
  gather(f, all);
  // A border counts if it has known samples on both sides, and reaches the piece's taps.
  const smoe_box cells = {smoe_max(all.left, known.left), smoe_max(all.top, known.top),
                          smoe_min(all.right, known.right), smoe_min(all.bottom, known.bottom)};
  deblock(f, (smoe_box){cells.left + DETAIL_CELL, cells.top, cells.right, cells.bottom}, 0);
  deblock(f, (smoe_box){cells.left, cells.top + DETAIL_CELL, cells.right, cells.bottom}, 1);

  for (int y = 0; y < height; y++)
    memcpy(f->piece->steered[y], sample_at(f, 0, y), sizeof(int16_t) * (size_t)width);
  for (int x = 0; x < width; x += DETAIL_CELL) steer(f, x);
  const float tick = 1.0f / (float)(1 << f->precision);
  for (int y = 0; y < height; y++)
    for (int x = 0; x < width; x++)
      out[y * DETAIL_PIECE_WIDTH + x] = (float)f->piece->steered[y][x] * tick;
}

const detail_render_routine_table AT_LEVEL(smoe_detail_render_routines) = {to_levels, filter};
