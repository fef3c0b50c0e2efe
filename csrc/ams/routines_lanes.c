// The inner loops of reconstruction and of the closed-loop search.
#include "ams/routines.h"
#include "common/lanes.h"

#define HALF_LOG2_E 0.72134752f
#define EPANECHNIKOV_SCALE (1.0f / 7)  // Liu 2021, eq. 22
#define LOG2_WEIGHT_RANGE 30.0f        // weights stay this near the strongest, clear of denormals
#define NEAREST_WEIGHT 0x1p-40f        // gives a pixel outside every support to the nearest kernel
#define NEARER_WEIGHT 0x1p-32f         // outweighs that, for a trial kernel that is nearer still
// Samples whose basis functions are held at once. More take fewer sums across lanes, and more
// cache.
#define BASIS_CHUNK 128

// Passed by value, with constants in it, to specialise the loops.
typedef struct {
  bool exact, gaussian;
} variant;

// An offset from a kernel's centre, in deviations along its axes.
typedef struct {
  vf u, v;
} whitened;

SPECIALISED whitened whiten(variant f, const ams_kernel *k, vf x, vf y) {
  const vf dx = x - k->x, dy = y - k->y;
  return (whitened){vmuladd(f.exact, dx, vset(k->ux), dy * k->uy),
                    vmuladd(f.exact, dx, vset(k->vx), dy * k->vy)};
}

// For a Gaussian, minus log2 of its weight. An Epanechnikov kernel ends at 1.
SPECIALISED vf distance_of(variant f, const ams_kernel *k, whitened at) {
  const vf q = vmuladd(f.exact, at.u, at.u, at.v * at.v);
  return f.gaussian ? vmuladd(f.exact, q, vset(HALF_LOG2_E), vset(-k->amplitude))
                    : q * EPANECHNIKOV_SCALE;
}

SPECIALISED vf epanechnikov_weight(const ams_kernel *k, vf distance) {
  const vf inside = vmax(1.0f - distance, vset(0));
  return inside * k->amplitude * vsqrt(inside);
}

typedef struct {
  vf weights[AMS_MAX_KERNELS];
  vf least;  // distance
  vf total;  // of the weights
  vf sum;    // of the experts, times their weights
} gating;

SPECIALISED void evaluate_gates(variant f, const ams_mixture *m, vf x, vf y, gating *g) {
  vf experts[AMS_MAX_KERNELS], least = vset(INFINITY), total = vset(0), sum = vset(0);
  const int count = m->count;
  for (int i = 0; i < count; i++) {
    const ams_kernel *k = &m->kernels[i];
    const whitened at = whiten(f, k, x, y);
    g->weights[i] = distance_of(f, k, at);
    least = vmin(least, g->weights[i]);
    experts[i] = vmuladd(f.exact, at.v, vset(k->slope_v),
                         vmuladd(f.exact, at.u, vset(k->slope_u), vset(k->mean)));
  }
  for (int i = 0; i < count; i++) {
    const vf distance = g->weights[i];
    vf w = f.gaussian ? vexp2(f.exact, vmax(least - distance, vset(-LOG2_WEIGHT_RANGE)))
                      : epanechnikov_weight(&m->kernels[i], distance);
    if (!f.gaussian) w = vif_less(least, distance, w, vmax(w, vset(NEAREST_WEIGHT)));
    g->weights[i] = w;
    total += w;
    sum = vmuladd(f.exact, w, experts[i], sum);
  }
  g->least = least;
  g->total = total;
  g->sum = sum;
}

SPECIALISED void add_row_as(variant f, const ams_mixture *m, const float *x, float left, float y,
                            const float *shares, float share, int count, float *out) {
  for (int n = 0; n < count; n += LANES) {
    gating g;
    evaluate_gates(f, m, vload(x + n) - left, vset(y), &g);
    const vf value = g.sum / g.total * (vload(shares + n) * share);
    if (n + LANES <= count)
      vstore(out + n, vload(out + n) + value);
    else
      vstore_first(out + n, vload_first(out + n, count - n) + value, count - n);
  }
}

static void add_row(const ams_mixture *m, const float *x, float left, float y, const float *shares,
                    float share, int count, float *out) {
  if (m->kind == SMOE_GAUSSIAN)
    add_row_as((variant){.exact = true, .gaussian = true}, m, x, left, y, shares, share, count,
               out);
  else
    add_row_as((variant){.exact = true, .gaussian = false}, m, x, left, y, shares, share, count,
               out);
}

SPECIALISED float survey_as(variant f, const ams_mixture *m, ams_samples s, ams_background b) {
  vf error = vset(0);
  for (int n = 0; n < s.count; n += LANES) {
    gating g;
    evaluate_gates(f, m, vload(s.x + n), vload(s.y + n), &g);
    const vf value = g.sum / g.total;
    const vf residual = (vload(s.target + n) - value) * vload(s.scale + n);
    vstore(b.least_distance + n, g.least);
    vstore(b.total + n, g.total);
    vstore(b.value + n, value);
    error = vfma(residual, residual, error);
  }
  return vsum(error);
}

static float survey(const ams_mixture *m, const ams_samples *s, const ams_background *b) {
  return m->kind == SMOE_GAUSSIAN ? survey_as((variant){.gaussian = true}, m, *s, *b)
                                  : survey_as((variant){.gaussian = false}, m, *s, *b);
}

// The terms are offsets from the kernel's present mean, which keeps the sums small. Each sum is
// named for its two factors: the residual e, the gate g, and the gate times each offset, u and v.
SPECIALISED void try_as(variant f, bool sloped, ams_kernel k, ams_samples s, ams_background b,
                        ams_trial *trial) {
  const vf zero = vset(0);
  vf ee = zero, eg = zero, eu = zero, ev = zero;
  vf gg = zero, gu = zero, gv = zero, uu = zero, uv = zero, vv = zero;
  for (int n = 0; n < s.count; n += LANES) {
    const whitened at = whiten(f, &k, vload(s.x + n), vload(s.y + n));
    const vf distance = distance_of(f, &k, at);
    const vf least = vload(b.least_distance + n);
    const vf range = vset(LOG2_WEIGHT_RANGE);
    const vf w = f.gaussian ? vexp2(false, vmin(vmax(least - distance, -range), range))
                            : vmax(epanechnikov_weight(&k, distance),
                                   vif_less(distance, least, vset(NEARER_WEIGHT), zero));
    const vf scale = vload(s.scale + n), value = vload(b.value + n);
    const vf g = w * scale / (w + vload(b.total + n));
    const vf e = vfma(g, value - k.mean, (vload(s.target + n) - value) * scale);
    ee = vfma(e, e, ee);
    eg = vfma(e, g, eg);
    gg = vfma(g, g, gg);
    if (!sloped) continue;
    const vf u = g * at.u, v = g * at.v;
    eu = vfma(e, u, eu);
    ev = vfma(e, v, ev);
    gu = vfma(g, u, gu);
    gv = vfma(g, v, gv);
    uu = vfma(u, u, uu);
    uv = vfma(u, v, uv);
    vv = vfma(v, v, vv);
  }
  *trial = (ams_trial){vsum(ee),
                       {vsum(eg), vsum(eu), vsum(ev)},
                       {{vsum(gg), vsum(gu), vsum(gv)}, {0, vsum(uu), vsum(uv)}, {0, 0, vsum(vv)}}};
}

static void try_kernel(const ams_mixture *m, const ams_samples *s, const ams_background *b,
                       ams_trial *trial) {
  const variant gaussian = {.gaussian = true}, epanechnikov = {.gaussian = false};
  if (m->kind == SMOE_GAUSSIAN && m->sloped)
    try_as(gaussian, true, *m->kernels, *s, *b, trial);
  else if (m->kind == SMOE_GAUSSIAN)
    try_as(gaussian, false, *m->kernels, *s, *b, trial);
  else if (m->sloped)
    try_as(epanechnikov, true, *m->kernels, *s, *b, trial);
  else
    try_as(epanechnikov, false, *m->kernels, *s, *b, trial);
}

static inline float dot(const vf *a, const vf *b, int count) {
  vf even = vset(0), odd = vset(0);
  for (int i = 0; i + 1 < count; i += 2) {
    even = vfma(a[i], b[i], even);
    odd = vfma(a[i + 1], b[i + 1], odd);
  }
  return vsum(count % 2 ? vfma(a[count - 1], b[count - 1], even + odd) : even + odd);
}

// The right side is the present residual, so the solution is a change to the experts.
static void normal_equations(const ams_mixture *m, const ams_samples *s, ams_normal_equations *e) {
  const variant f = {.gaussian = m->kind == SMOE_GAUSSIAN};
  const int terms = m->sloped ? AMS_TERMS : 1, unknowns = terms * m->count;
  for (int i = 0; i < unknowns; i++) {
    e->linear[i] = 0;
    memset(e->square[i], 0, sizeof(double) * (size_t)unknowns);
  }
  vf basis[AMS_UNKNOWNS][BASIS_CHUNK / LANES], residual[BASIS_CHUNK / LANES];
  for (int start = 0; start < s->count; start += BASIS_CHUNK) {
    const int vectors = smoe_ceil_div(smoe_min(s->count - start, BASIS_CHUNK), LANES);
    for (int i = 0; i < vectors; i++) {
      const int n = start + i * LANES;
      const vf x = vload(s->x + n), y = vload(s->y + n), scale = vload(s->scale + n);
      gating g;
      evaluate_gates(f, m, x, y, &g);
      const vf share = 1.0f / g.total;
      residual[i] = (vload(s->target + n) - g.sum * share) * scale;
      for (int k = 0; k < m->count; k++) {
        const vf gate = g.weights[k] * share * scale;
        basis[terms * k][i] = gate;
        if (!m->sloped) continue;
        const whitened at = whiten(f, &m->kernels[k], x, y);
        basis[terms * k + 1][i] = gate * at.u;
        basis[terms * k + 2][i] = gate * at.v;
      }
    }
    for (int i = 0; i < unknowns; i++) {
      e->linear[i] += dot(basis[i], residual, vectors);
      for (int j = 0; j <= i; j++) {
        e->square[i][j] += dot(basis[i], basis[j], vectors);
        e->square[j][i] = e->square[i][j];
      }
    }
  }
}

const ams_routine_table AT_LEVEL(ams_routines) = {add_row, survey, try_kernel, normal_equations};
