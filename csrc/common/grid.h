// Where a model is evaluated. Coordinates count pixel edges: pixel i has its centre at i + 0.5.
#ifndef SMOE_GRID_H
#define SMOE_GRID_H

#include "common/numbers.h"

#define SMOE_MAX_SAMPLES_A_SIDE (1 << 24)  // floats count exactly up to here

typedef struct {
  int count;
  double start, step;
} smoe_axis;

typedef struct {
  smoe_axis x, y;
} smoe_grid;

static inline float smoe_axis_at(const smoe_axis *axis, int index) {
  return (float)(axis->start + (index + 0.5) * axis->step);
}

// The index of the first sample at or after `position`, from 0 to count.
static inline int smoe_axis_first(const smoe_axis *axis, double position) {
  const double index = (position - axis->start) / axis->step - 0.5;
  if (!(index > 0)) return 0;
  return index >= axis->count ? axis->count : (int)index + ((int)index < index);
}

static inline bool smoe_is_on_pixels(const smoe_axis *axis, int length) {
  return axis->step == 1 && axis->start >= 0 && axis->start + axis->count <= length &&
         axis->start == (int)axis->start;
}

// Whether the samples are pixels of a picture of this size.
static inline bool smoe_is_crop(const smoe_grid *grid, int width, int height) {
  return smoe_is_on_pixels(&grid->x, width) && smoe_is_on_pixels(&grid->y, height);
}

// Of pixels, samples or tiles. `right` and `bottom` are left out.
typedef struct {
  int left, top, right, bottom;
} smoe_box;

static inline bool smoe_boxes_meet(smoe_box a, smoe_box b) {
  return (a.left < b.right) & (b.left < a.right) & (a.top < b.bottom) & (b.top < a.bottom);
}

static inline smoe_box smoe_box_union(smoe_box a, smoe_box b) {
  return (smoe_box){smoe_min(a.left, b.left), smoe_min(a.top, b.top), smoe_max(a.right, b.right),
                    smoe_max(a.bottom, b.bottom)};
}

#endif
