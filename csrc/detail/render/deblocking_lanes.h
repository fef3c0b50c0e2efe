// Deblocking spreads the step at a block's border over the samples beside it. For routines_lanes.c.
#include "common/integer_lanes.h"
#include "detail/render/routines.h"

#define REACH DETAIL_DEBLOCKING_REACH
#define HALF_WEIGHT (1 << (DETAIL_FILTER_BITS - 1))

// One side of a border.
typedef struct {
  int tight, loose;  // the limits, which are 0 if it is not deblocked
  int reach;
  // From the furthest sample before a border to the furthest after it.
  const int16_t (*weights)[DETAIL_CLIPS];
} side;

SPECIALISED side side_of(const detail_finishing *f, int x, int y, int axis) {
  const detail_patch_cell *cell = detail_finished_cell(f, x, y);
  const int step = cell->finish == DETAIL_BARE ? 0 : detail_filter_step(f, cell);
  const int log_side = cell->log_sides[axis];
  return (side){5 * step >> 5, 13 * step >> 4, smoe_min(1 << log_side >> 1, REACH),
                f->filters->deblocking[log_side - DETAIL_LOG_CELL]};
}

// The step up to the sample `at`, less what the slopes on both sides would explain.
SPECIALISED int rise_at(const int16_t *at, ptrdiff_t across) {
  return (3 * (at[0] - at[-across]) - (at[across] - at[-2 * across])) / 2;
}

// A vertical border, one cell long. The weights beyond a small block's reach are 0.
SPECIALISED void soften_across(int16_t *first, side before, side after) {
  const vs limits[2] = {vspair(viset(before.tight), viset(before.loose)),
                        vspair(viset(after.tight), viset(after.loose))};
  for (int row = 0; row < DETAIL_CELL; row++, first += DETAIL_PIECE_STRIDE) {
    const vs rise = vsset((int16_t)smoe_clamp(rise_at(first, 1), -INT16_MAX, INT16_MAX));
    const vs jumps[2] = {vsclip(rise, limits[0]), vsclip(-rise, limits[1])};
    for (int at = 0; at < 2 * REACH; at += SHORT_LANES) {
      vi changes[2];
      for (int half = 0; half < 2; half++) {
        const int place = at + half * INT_LANES;
        const vs weights = vsload((place < REACH ? before : after).weights[place]);
        changes[half] = (vsdot(jumps[place >= REACH], weights) + HALF_WEIGHT) >> DETAIL_FILTER_BITS;
      }
      vsstore(first - REACH + at, vsload(first - REACH + at) + vsnarrow(changes[0], changes[1]));
    }
  }
}

// A horizontal border, one cell long.
SPECIALISED void soften_down(int16_t *first, side before, side after) {
  int rises[DETAIL_CELL];
  for (int i = 0; i < DETAIL_CELL; i++) rises[i] = rise_at(first + i, DETAIL_PIECE_STRIDE);
  for (int is_after = 0; is_after < 2; is_after++) {
    typedef int16_t four_shorts __attribute__((vector_size(8)));
    typedef int32_t four __attribute__((vector_size(16)));
    const side s = is_after ? after : before;
    four tight, loose;
    for (int i = 0; i < DETAIL_CELL; i++) {
      tight[i] = smoe_clamp(is_after ? -rises[i] : rises[i], -s.tight, s.tight);
      loose[i] = smoe_clamp(is_after ? -rises[i] : rises[i], -s.loose, s.loose);
    }
    for (int row = is_after ? 0 : -s.reach; row < (is_after ? s.reach : 0); row++) {
      const int16_t *weights = s.weights[REACH + row];
      const four change = tight * weights[DETAIL_TIGHT] + loose * weights[DETAIL_LOOSE];
      four_shorts samples;
      memcpy(&samples, first + row * DETAIL_PIECE_STRIDE, sizeof samples);
      samples += __builtin_convertvector((change + HALF_WEIGHT) >> DETAIL_FILTER_BITS, four_shorts);
      memcpy(first + row * DETAIL_PIECE_STRIDE, &samples, sizeof samples);
    }
  }
}

// The borders at the starts of the cells in this box. Axis 0 has the vertical ones.
SPECIALISED void deblock(const detail_finishing *f, smoe_box box, int axis) {
  for (int y = box.top; y < box.bottom; y += DETAIL_CELL)
    for (int x = box.left; x < box.right;) {
      const detail_patch_cell *cell = detail_finished_cell(f, x, y);
      const int position = axis ? f->box.top + y : f->box.left + x;
      const bool is_border = !(position & ((1 << cell->log_sides[axis]) - 1));
      if (is_border) {
        const side before = side_of(f, x - !axis, y - axis, axis), after = side_of(f, x, y, axis);
        if (before.loose | after.loose)
          (axis ? soften_down : soften_across)(detail_finished_sample(f, x, y), before, after);
      }
      // Otherwise, the rest of this row of the block has no border.
      const int width = 1 << cell->log_sides[0];
      x += axis && is_border ? DETAIL_CELL : width - ((f->box.left + x) & (width - 1));
    }
}
