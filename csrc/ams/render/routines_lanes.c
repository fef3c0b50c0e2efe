// The inner loop of the revised form's rendering.
#include "ams/render/routines.h"
#include "ams/render/window_lanes.h"

// The rounding of a window's axes can make it this much larger than its ellipse.
#define REACH_MARGIN 1.125f

static inline vf rise(vf distance, float ramp) {
  return vmin(vmax(distance / ramp + 0.5f, vset(0)), vset(1));
}

// Lists the windows that may weigh anything between two values of x, and returns their count.
static inline int find_windows(const revised_strip *s, float left, float right,
                               const revised_window **found) {
  int count = 0;
  for (const revised_window *w = s->windows; w < s->windows + s->window_count; w++) {
    const float reach = REACH_MARGIN * w->reach_x;
    found[count] = w;
    count += (w->expert.x + reach > left) & (w->expert.x - reach < right);
  }
  return count;
}

// What the kernels add to the base.
static inline vf kernels_at(const revised_window *const *windows, int count, vf x, float y) {
  vf total = vset(1), sum = vset(0);
  for (int k = 0; k < count; k++) {
    const revised_window *w = windows[k];
    if (fabsf(y - w->expert.y) >= REACH_MARGIN * w->reach_y) continue;
    const whitened at = whiten(true, &w->expert, x, vset(y));
    const vf weight = weight_at(true, w->gaussian, &w->expert, at);
    total += weight;
    sum += weight * expert_at(true, &w->expert, at);
  }
  return sum / total;
}

// Vectors start at whole multiples of their width, so that a small block loads just what its
// neighbour stored. Lanes beyond the block have a share of 0.
static void add_strip(const revised_strip *s, float *restrict sums, float *restrict totals) {
  const revised_extent e = s->across;
  const revised_expert base = s->base;
  for (int column = s->from / LANES * LANES; column < s->to; column += LANES) {
    const vf from_start = vload(s->x + column) - e.start;
    const vf across = (e.fades_in ? rise(from_start, e.ramp) : vset(1)) -
                      (e.fades_out ? rise(vload(s->x + column) - e.end, e.ramp) : vset(0));
    const vf x = vmin(vmax(from_start, vset(e.least)), vset(e.greatest));
    const revised_window *windows[REVISED_MAX_KERNELS];
    const int count = find_windows(s, smoe_minf(s->x[column] - e.start, e.greatest),
                                   smoe_maxf(s->x[column + LANES - 1] - e.start, e.least), windows);
    const vf base_across = (x - base.x) * base.ux * base.slope_u;
    for (int row = 0; row < s->rows; row++) {
      vf value = base_across + ((s->y[row] - base.y) * base.vy * base.slope_v + base.mean);
      if (count) value += kernels_at(windows, count, x, s->y[row]);
      const vf share = across * s->shares[row];
      const size_t at = row * s->stride + column;
      vstore(sums + at, vload(sums + at) + value * share);
      vstore(totals + at, vload(totals + at) + share);
    }
  }
}

static void normalise(float *sums, const float *totals, size_t count) {
  for (size_t i = 0; i < count; i += LANES) vstore(sums + i, vload(sums + i) / vload(totals + i));
}

const revised_render_routine_table AT_LEVEL(smoe_revised_render_routines) = {add_strip, normalise};
