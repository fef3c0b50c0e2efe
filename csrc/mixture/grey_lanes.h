// The E-step's weights for grey pixels (x, y, z), where `ams` at effort 0 spends its time.
// They take one pass, not two, since they are not made relative to each sample's strongest kernel.
// The caller goes back to the general way for a sample that is far from all kernels.
#ifndef SMOE_GREY_LANES_H
#define SMOE_GREY_LANES_H

#include "common/lanes.h"
#include "mixture/routines.h"

#define GREY_LEAST_LOG2_WEIGHT -80.0f  // keeps the moments clear of denormals
#define GREY_LEAST_TOTAL 0x1p-50f      // of a sample that is not far

enum { GREY_Z = 2, GREY_DIMS };

// Over the kernels, for each sample of a chunk.
typedef struct {
  float gates[SMOE_CHUNK], gated_experts[SMOE_CHUNK], joint[SMOE_CHUNK];
} grey_totals;

// 2^x to a relative error of 1e-4.
static inline vf rough_exp2(vf x) {
  x = vmax(x, vset(GREY_LEAST_LOG2_WEIGHT));
  const vf shifted = x + 0x1.8p23f, f = x - (shifted - 0x1.8p23f);
  vf p = vfma(f, vset(0.05517167f), vset(0.24261113f));
  p = vfma(vfma(p, f, vset(0.69326099f)), f, vset(0.99992807f));
  return vscale_by_rounded(p, shifted);
}

// A prepared kernel by value, which lets the compiler keep it in registers.
typedef struct {
  float marginal, joint, x, y, z, ux, vx, vy, tx, ty, tz, slope_x, slope_y, variance;
} grey_kernel;

// Fills joint[count][SMOE_CHUNK] if `update`.
SPECIALISED void weigh_grey(bool gaussian, bool update, const smoe_prepared *m, const float *values,
                            size_t stride, int length, float *joint, grey_totals *totals) {
  const float *x = values, *y = x + stride, *z = y + stride;
  memset(totals, 0, sizeof *totals);
  for (int number = 0; number < m->count; number++, joint += SMOE_CHUNK) {
    const grey_kernel k = ((const grey_kernel *)m->kernels)[number];
    // A Gaussian's log2 or else 1 - q, of the gate; `joint` first holds the same.
    float gates[SMOE_CHUNK], experts[SMOE_CHUNK];
    for (int n = 0; n < length; n += LANES) {
      const vf dx = vload(x + n) - k.x, dy = vload(y + n) - k.y;
      const vf u = dx * k.ux, v = vfma(dx, vset(k.vx), dy * k.vy);
      const vf left = vfma(-v, v, vfma(-u, u, vset(gaussian ? k.marginal : 1)));
      vstore(gates + n, left);
      vstore(experts + n, vfma(dx, vset(k.slope_x), vfma(dy, vset(k.slope_y), vset(k.z))));
      if (!update) continue;
      const vf t = vfma(dx, vset(k.tx), vfma(dy, vset(k.ty), (vload(z + n) - k.z) * k.tz));
      vstore(joint + n, vfma(-t, t, gaussian ? left + (k.joint - k.marginal) : left));
    }
    for (int n = 0; n < length; n += LANES) {
      const vf left = vload(gates + n), inside = vmax(left, vset(0));
      const vf gate = gaussian ? rough_exp2(left) : inside * k.marginal * vsqrt(inside);
      vstore(totals->gates + n, vload(totals->gates + n) + gate);
      vstore(totals->gated_experts + n,
             vfma(gate, vload(experts + n), vload(totals->gated_experts + n)));
      if (!update) continue;
      const vf weight =
          gaussian ? rough_exp2(vload(joint + n)) : vmax(vload(joint + n), vset(0)) * k.joint;
      vstore(joint + n, weight);
      vstore(totals->joint + n, vload(totals->joint + n) + weight);
    }
  }
}

static inline bool are_near(const float *totals) {
  return !vany_less(vload(totals), vset(GREY_LEAST_TOTAL));
}

static inline vf grey_error(const grey_totals *totals, int n, const float *z) {
  const vf residual = vload(totals->gated_experts + n) / vload(totals->gates + n) - vload(z);
  return residual * residual;
}

#endif
