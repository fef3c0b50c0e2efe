// Predicts a block's experts from the pixels just above it and just left of it, in integers.
#include "ams/format/borders.h"

#include <stdlib.h>

#define KEPT_ROWS (2 * REVISED_TREE)
#define FINER (REVISED_UNIT / REVISED_BORDER_UNIT)
#define LARGEST_VALUE (256 * REVISED_BORDER_UNIT)
// One window stands for both kinds: (1 - q / ROUGH_END)^2.
#define ROUGH_END 8
#define HINT_END 6  // the q of the farthest border that gives a kernel a hint

revised_borders smoe_revised_new_borders(const revised_plane *plane, bool whole,
                                         smoe_arena *arena) {
  const size_t rows = (size_t)(whole ? plane->height : smoe_min(plane->height, KEPT_ROWS));
  return (revised_borders){SMOE_NEW(arena, int16_t, rows *(size_t)plane->width), plane->width,
                           whole ? -1 : KEPT_ROWS - 1};
}

static int16_t *at(const revised_borders *borders, int x, int y) {
  return borders->values + (size_t)(y & borders->row_mask) * (size_t)borders->width + x;
}

// A block's base in integers. The rise from its middle is counted more finely than the mean.
typedef struct {
  int64_t mean, first_rise, rise_across, rise_down;
} flat_base;

static inline flat_base flat_base_of(const revised_lattice *lattice, const revised_block *block) {
  const int64_t step = lattice->base_steps[block->level];
  const int64_t across = block->terms[REVISED_SLOPE_U] * step * revised_base_axis(block->level);
  const int64_t down = block->terms[REVISED_SLOPE_V] * step * revised_base_axis(block->level);
  return (flat_base){block->terms[REVISED_MEAN] * step,
                     (1 - revised_width(&lattice->plane, block)) * across +
                         (1 - revised_height(&lattice->plane, block)) * down,
                     2 * across, 2 * down};
}

// Of the pixel (x, y) of the block, in 1 / REVISED_UNIT.
static inline int64_t base_at(const flat_base *base, int x, int y) {
  const int64_t rise = base->first_rise + x * base->rise_across + y * base->rise_down;
  return base->mean + rise / (2 * REVISED_AXIS_UNIT);
}

// A run of a block's pixels, along x or along y.
typedef struct {
  int x, y, step_x, step_y, count;
} side;

static void add_kernel(const revised_lattice *lattice, int level, const revised_kernel *k, side s,
                       int64_t *totals, int64_t *sums) {
  const revised_axes *axes = revised_axes_of(lattice, k);
  const int64_t step = lattice->kernel_steps[k->size];
  const int centre_x = revised_position(lattice, level, k->size, k->column, k->row);
  const int centre_y = revised_position(lattice, level, k->size, k->row, k->column);
  for (int i = 0; i < s.count; i++) {
    const int dx = (s.x + i * s.step_x) * REVISED_SUBPIXELS + REVISED_SUBPIXELS / 2 - centre_x;
    const int dy = (s.y + i * s.step_y) * REVISED_SUBPIXELS + REVISED_SUBPIXELS / 2 - centre_y;
    const int64_t u = (dx * axes->ux + dy * axes->uy) / REVISED_AXIS_UNIT;
    const int64_t v = (dx * axes->vx + dy * axes->vy) / REVISED_AXIS_UNIT;
    const int64_t inside = 256 - (u * u + v * v) / ROUGH_END;
    if (inside <= 0) continue;
    const int64_t weight = smoe_revised_amplitudes[k->kind][k->size] * inside * inside >> 12;
    const int64_t rise = v * k->terms[REVISED_SLOPE_V] * step / REVISED_SUBPIXELS;
    totals[i] += weight;
    sums[i] += weight * (k->terms[REVISED_MEAN] * step + rise);
  }
}

// `value` is in 1 / REVISED_UNIT.
static int16_t as_border(int64_t value) {
  value /= FINER;
  return (int16_t)(value > LARGEST_VALUE    ? LARGEST_VALUE
                   : value < -LARGEST_VALUE ? -LARGEST_VALUE
                                            : value);
}

// Most blocks have no kernels, and are specialised for that.
SPECIALISED void add_side(bool mixed, const revised_borders *borders,
                          const revised_lattice *lattice, const revised_block *block,
                          const revised_kernel *kernels, side s) {
  int64_t totals[REVISED_TREE], sums[REVISED_TREE];
  for (int i = 0; mixed && i < s.count; i++) {
    totals[i] = 256;
    sums[i] = 0;
  }
  for (int k = 0; mixed && k < block->count; k++)
    add_kernel(lattice, block->level, &kernels[k], s, totals, sums);
  const flat_base base = flat_base_of(lattice, block);
  for (int i = 0; i < s.count; i++) {
    const int x = s.x + i * s.step_x, y = s.y + i * s.step_y;
    const int64_t above_base = mixed && sums[i] ? sums[i] / totals[i] : 0;
    *at(borders, block->x + x, block->y + y) = as_border(base_at(&base, x, y) + above_base);
  }
}

void smoe_revised_add_borders(const revised_borders *borders, const revised_lattice *lattice,
                              const revised_block *block, const revised_kernel *kernels) {
  if (!block->level) {  // most blocks of a detailed picture are single pixels
    *at(borders, block->x, block->y) =
        as_border((int64_t)block->terms[REVISED_MEAN] * lattice->base_steps[0]);
    return;
  }
  const int width = revised_width(&lattice->plane, block);
  const int height = revised_height(&lattice->plane, block);
  const side sides[] = {{0, height - 1, 1, 0, width}, {width - 1, 0, 0, 1, height - 1}};
  for (int i = 0; i < 2; i++)
    if (block->count)
      add_side(true, borders, lattice, block, kernels, sides[i]);
    else
      add_side(false, borders, lattice, block, kernels, sides[i]);
}

// The means of the two halves of a border. They share the middle pixel of an odd count.
static void halves_of(const int16_t *first, size_t stride, int count, int *halves) {
  const int half = (count + 1) / 2;
  int early = 0, late = 0;
  for (int i = 0; i < half; i++) {
    early += first[(size_t)i * stride];
    late += first[(size_t)(count - 1 - i) * stride];
  }
  halves[0] = early * FINER / half;
  halves[1] = late * FINER / half;
}

// The median of the two neighbours and the plane through them and the corner, as in JPEG-LS.
static revised_outlook look_from_pixel(int above, int left, int corner) {
  return (revised_outlook){
      .mean = smoe_clamp(above + left - corner, smoe_min(above, left), smoe_max(above, left)),
      .disagreement = abs(above - corner) + abs(left - corner)};
}

revised_outlook smoe_revised_look(const revised_borders *borders, const revised_lattice *lattice,
                                  const revised_block *block) {
  const int x = block->x, y = block->y;
  if (!block->level && x && y)
    return look_from_pixel(*at(borders, x, y - 1) * FINER, *at(borders, x - 1, y) * FINER,
                           *at(borders, x - 1, y - 1) * FINER);
  int above[2] = {0}, left[2] = {0};
  if (y) halves_of(at(borders, x, y - 1), 1, revised_width(&lattice->plane, block), above);
  if (x)
    halves_of(at(borders, x - 1, y), (size_t)borders->width, revised_height(&lattice->plane, block),
              left);
  if (!y) above[0] = above[1] = left[0];
  if (!x) left[0] = left[1] = above[0];
  const int across = above[1] - above[0], down = left[1] - left[0];
  return (revised_outlook){.mean = (above[0] + above[1] + left[0] + left[1]) / 4,
                           .slope_u = across * 4 / 7,
                           .slope_v = down * 4 / 7,
                           .disagreement = abs(across) + abs(down) + abs(above[0] - left[0])};
}

// No guess, but the likely sign, and how strongly it is expected.
static revised_prediction hint_from(int64_t expected, int step) {
  const int64_t size = llabs(expected);
  return (revised_prediction){.sign = expected < 0 ? -1 : 1,
                              .hint = (3 * size >= step) + (size >= step) + (size >= 3 * step)};
}

revised_prediction smoe_revised_predict_base(const revised_lattice *lattice,
                                             const revised_outlook *outlook,
                                             const revised_block *block, int term) {
  const int step = lattice->base_steps[block->level];
  if (term == REVISED_SLOPE_U) return hint_from(outlook->slope_u, step);
  if (term == REVISED_SLOPE_V) return hint_from(outlook->slope_v, step);
  const int64_t slopes = block->terms[REVISED_SLOPE_U] + block->terms[REVISED_SLOPE_V];
  const int64_t scaled = slopes * step * 3 * ((1 << block->level) + 1);
  // A shift that rounds towards zero, as the division that it stands for would.
  const int shift = block->level + 2;
  const int64_t rise = (scaled + (scaled < 0) * ((1 << shift) - 1)) >> shift;
  const int64_t expected = outlook->mean + rise, steps = (llabs(expected) + step / 2) / step;
  const int guess =
      (int)(steps < REVISED_MAX_INDEX ? steps : REVISED_MAX_INDEX) * (expected < 0 ? -1 : 1);
  return (revised_prediction){.guess = guess,
                              .sign = expected < (int64_t)guess * step ? -1 : 1,
                              .hint = hint_from(outlook->disagreement / 3, step).hint};
}

revised_prediction smoe_revised_predict_kernel(const revised_borders *borders,
                                               const revised_lattice *lattice,
                                               const revised_block *block,
                                               const revised_kernel *k) {
  const int column = revised_position(lattice, block->level, k->size, k->column, k->row);
  const int row = revised_position(lattice, block->level, k->size, k->row, k->column);
  const int x = smoe_min(column / REVISED_SUBPIXELS, revised_width(&lattice->plane, block) - 1);
  const int y = smoe_min(row / REVISED_SUBPIXELS, revised_height(&lattice->plane, block) - 1);
  const bool above = block->y && (y <= x || !block->x);
  const revised_axes *axes = revised_axes_of(lattice, k);
  const int u = (above ? row * axes->uy : column * axes->ux) / REVISED_AXIS_UNIT;
  const int v = (above ? row * axes->vy : column * axes->vx) / REVISED_AXIS_UNIT;
  if ((!above && !block->x) || u * u + v * v >= HINT_END * 256)
    return (revised_prediction){.sign = 1};
  const int border_x = above ? x : -1, border_y = above ? -1 : y;
  const int border = *at(borders, block->x + border_x, block->y + border_y) * FINER;
  const flat_base base = flat_base_of(lattice, block);
  return hint_from(border - base_at(&base, border_x, border_y), lattice->kernel_steps[k->size]);
}
