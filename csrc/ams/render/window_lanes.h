// A kernel's window and expert at a vector of samples, for *_lanes.c files. A decoder asks for them
// `exact`, with the same rounding on every machine.
#ifndef SMOE_REVISED_WINDOW_LANES_H
#define SMOE_REVISED_WINDOW_LANES_H

#include "ams/format/lattice.h"
#include "common/lanes.h"

#define HALF_LOG2_E 0.72134752f
#define GAUSSIAN_FOOT 0.0025f  // just above exp(-REVISED_GAUSSIAN_END / 2)

// An offset from a kernel's centre, in deviations along its axes.
typedef struct {
  vf u, v;
} whitened;

SPECIALISED whitened whiten(bool exact, const revised_expert *e, vf x, vf y) {
  const vf dx = x - e->x, dy = y - e->y;
  return (whitened){vmuladd(exact, dx, vset(e->ux), dy * e->uy),
                    vmuladd(exact, dx, vset(e->vx), dy * e->vy)};
}

SPECIALISED vf expert_at(bool exact, const revised_expert *e, whitened at) {
  return vmuladd(exact, at.v, vset(e->slope_v), vset(e->mean));
}

SPECIALISED vf base_at(bool exact, const revised_expert *e, vf x, vf y) {
  const whitened at = whiten(exact, e, x, y);
  return vmuladd(exact, at.u, vset(e->slope_u), expert_at(exact, e, at));
}

SPECIALISED vf weight_at(bool exact, bool gaussian, const revised_expert *e, whitened at) {
  const vf q = vmuladd(exact, at.u, at.u, at.v * at.v);
  if (gaussian) {
    const vf bell = vexp2(exact, vmin(q, vset(REVISED_GAUSSIAN_END)) * -HALF_LOG2_E);
    return vmax(bell - GAUSSIAN_FOOT, vset(0)) * e->amplitude;
  }
  const vf inside =
      vmax(vmuladd(exact, q, vset(-1.0f / REVISED_EPANECHNIKOV_END), vset(1)), vset(0));
  return inside * e->amplitude * vsqrt(inside);
}

#endif
