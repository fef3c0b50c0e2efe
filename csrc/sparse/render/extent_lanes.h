// Where a window starts and ends along each row, for *_lanes.c files.
#ifndef SMOE_SPARSE_EXTENT_LANES_H
#define SMOE_SPARSE_EXTENT_LANES_H

#include "common/lanes.h"
#include "sparse/format/window.h"

#define EXTENT_ROWS 16  // rows whose extents are worked out at once

// The window's extent in x, over each band of `thickness` from top + i * pitch down.
// Each end is reached at the y nearest to that of the ellipse's own extreme.
static inline void find_extents(const sparse_window *w, float top, float pitch, float thickness,
                                float *lefts, float *rights) {
  const float extreme = w->shear * w->half_height * w->half_height / w->half_width;
  const float widen = 1 / w->scale;
  for (int i = 0; i < EXTENT_ROWS; i += LANES) {
    const vf from = (vramp() + (float)i) * pitch + (top - w->y), to = from + thickness;
    const vf left = vmin(vmax(vset(-extreme), from), to),
             right = vmin(vmax(vset(extreme), from), to);
    vstore(lefts + i,
           w->x + left * w->shear - vsqrt(vmax(w->peak - left * left * w->fall, vset(0))) * widen);
    vstore(rights + i, w->x + right * w->shear +
                           vsqrt(vmax(w->peak - right * right * w->fall, vset(0))) * widen);
  }
}

static inline int clamped_index(float index, int count) {
  return (int)smoe_clampf(index, 0, (float)count);
}

#endif
