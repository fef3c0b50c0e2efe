// The mixture's inner loops: densities, gates, conditional means and the E-step.
#include "common/lanes.h"
#include "mixture/routines.h"

#define LEAST_LOG2_WEIGHT -60.0f  // relative to the strongest kernel; keeps clear of denormals
#define NEAREST_WEIGHT 0x1p-80f   // gives a point outside every support to the nearest kernel
#define REGISTER_DIMS 7           // up to here, a kernel's moments are summed in registers

// Passed by value, with constants in it, to specialise the loops.
typedef struct {
  bool exact, gaussian;
  int dims, inputs;
} form;

// The points under one vector.
typedef struct {
  const float *values;
  size_t stride;
} points;

SPECIALISED vf offset(const float *kernel, points at, int dim) {
  return vload(at.values + dim * at.stride) - kernel[SMOE_MEANS_AT + dim];
}

// Adds rows `from` to `to` of the whitened squared distance to q.
SPECIALISED vf add_distance(form f, const float *kernel, points at, int from, int to, vf q) {
  const float *row = kernel + smoe_whitening_at(f.dims) + smoe_triangle(from);
#pragma GCC unroll 7
  for (int i = from; i < to; row += ++i) {
    vf u = offset(kernel, at, 0) * row[0];
#pragma GCC unroll 7
    for (int j = 1; j <= i; j++) u = vmuladd(f.exact, offset(kernel, at, j), vset(row[j]), u);
    q = vmuladd(f.exact, u, u, q);
  }
  return q;
}

SPECIALISED vf expert(form f, const float *kernel, points at, int output) {
  const float *slopes = kernel + smoe_slopes_at(f.dims) + output * f.inputs;
  vf value = vset(kernel[SMOE_MEANS_AT + f.inputs + output]);
#pragma GCC unroll 7
  for (int j = 0; j < f.inputs; j++)
    value = vmuladd(f.exact, offset(kernel, at, j), vset(slopes[j]), value);
  return value;
}

// Weights take two passes, since they depend on the kernel that is least remote.
SPECIALISED vf remoteness(form f, vf q, float amplitude) { return f.gaussian ? q - amplitude : q; }

// `hidden` is the number of dimensions that were integrated out.
SPECIALISED vf weight(form f, vf remote, vf least, float amplitude, int hidden) {
  if (f.gaussian) {
    const vf w = vexp2(f.exact, vmax(least - remote, vset(LEAST_LOG2_WEIGHT)));
    return f.exact ? vif_less(least - remote, vset(-SMOE_GATE_OCTAVES), vset(0), w) : w;
  }
  const vf inside = vmax(1.0f - remote, vset(0));
  vf w = inside * amplitude;
  for (int i = 0; i < hidden / 2; i++) w *= inside;
  if (hidden % 2) w *= vsqrt(inside);
  return vif_less(least, remote, w, vmax(w, vset(NEAREST_WEIGHT)));
}

// Fills gates[count][LANES] and joint[count][SMOE_CHUNK] with remoteness, where not NULL.
SPECIALISED void measure(form f, const smoe_prepared *m, points at, float *gates, float *joint,
                         vf least[2]) {
  const float *kernel = m->kernels;
  least[SMOE_MARGINAL] = least[SMOE_JOINT] = vset(INFINITY);
  for (int k = 0, count = m->count; k < count; k++) {
    const vf q = add_distance(f, kernel, at, 0, f.inputs, vset(0));
    const vf of_inputs = remoteness(f, q, kernel[SMOE_MARGINAL]);
    if (joint) {
      const vf of_all =
          remoteness(f, add_distance(f, kernel, at, f.inputs, f.dims, q), kernel[SMOE_JOINT]);
      least[SMOE_JOINT] = vmin(least[SMOE_JOINT], of_all);
      vstore(joint + (size_t)k * SMOE_CHUNK, of_all);
    }
    if (gates) {
      least[SMOE_MARGINAL] = vmin(least[SMOE_MARGINAL], of_inputs);
      vstore(gates + (size_t)k * LANES, of_inputs);
    }
    kernel += smoe_kernel_floats(f.dims, f.inputs);
  }
}

// Turns remoteness into weights in place, and returns their sum.
SPECIALISED vf weigh(form f, const smoe_prepared *m, int which, float *values, vf least) {
  const size_t stride = which == SMOE_JOINT ? SMOE_CHUNK : LANES;
  const int hidden = which == SMOE_JOINT ? 0 : f.dims - f.inputs;
  const float *amplitude = m->kernels + which;
  vf total = vset(0);
  for (int k = 0, count = m->count; k < count; k++, values += stride) {
    const vf w = weight(f, vload(values), least, *amplitude, hidden);
    vstore(values, w);
    total += w;
    amplitude += smoe_kernel_floats(f.dims, f.inputs);
  }
  return total;
}

SPECIALISED vf weighted_experts(form f, const smoe_prepared *m, points at, const float *gates,
                                int output) {
  const float *kernel = m->kernels;
  vf sum = vset(0);
  for (int k = 0; k < m->count; k++, kernel += smoe_kernel_floats(f.dims, f.inputs))
    sum = vmuladd(f.exact, vload(gates + (size_t)k * LANES), expert(f, kernel, at, output), sum);
  return sum;
}

SPECIALISED void add_moments(form f, const float *kernel, points at, int count, const float *joint,
                             const float *scale, vf *sums) {
  const int moments = smoe_moment_count(f.dims);
  vf registers[1 + REGISTER_DIMS + REGISTER_DIMS * (REGISTER_DIMS + 1) / 2];
  const bool small = __builtin_constant_p(f.dims) && f.dims <= REGISTER_DIMS;
  vf *sum = small ? registers : sums;
#pragma GCC unroll 36
  for (int i = 0; small && i < moments; i++) registers[i] = sums[i];
  for (int n = 0; n < count; n += LANES, at.values += LANES) {
    const vf responsibility = vload(joint + n) * vload(scale + n);
    sum[0] += responsibility;
#pragma GCC unroll 7
    for (int i = 0; i < f.dims; i++) {
      const vf first = responsibility * offset(kernel, at, i);
      vf *second = sum + 1 + f.dims + smoe_triangle(i);
      sum[1 + i] += first;
#pragma GCC unroll 7
      for (int j = 0; j <= i; j++) second[j] = vfma(first, offset(kernel, at, j), second[j]);
    }
  }
#pragma GCC unroll 36
  for (int i = 0; small && i < moments; i++) sums[i] = registers[i];
}

SPECIALISED double expect_as(form f, const smoe_prepared *m, const smoe_samples *samples,
                             size_t start, size_t end, bool score, double *moments,
                             float *scratch) {
  const size_t count = (size_t)m->count, each = (size_t)smoe_moment_count(f.dims);
  float *joint = scratch, *gates = joint + count * SMOE_CHUNK;
  vf *sums = (vf *)(gates + count * SMOE_MAX_LANES), error = vset(0);
  memset(sums, 0, count * each * sizeof(vf));

  for (; start < end; start += SMOE_CHUNK) {
    const int length = end - start < SMOE_CHUNK ? (int)(end - start) : SMOE_CHUNK;
    float scale[SMOE_CHUNK];
    for (int n = 0; n < length; n += LANES) {
      const points at = {samples->values + start + n, samples->stride};
      vf least[2];
      measure(f, m, at, score ? gates : NULL, moments ? joint + n : NULL, least);
      if (moments) {
        const vf total = weigh(f, m, SMOE_JOINT, joint + n, least[SMOE_JOINT]);
        vstore(scale + n, vload(samples->weights + start + n) / total);
      }
      if (!score) continue;
      const vf total = weigh(f, m, SMOE_MARGINAL, gates, least[SMOE_MARGINAL]);
      for (int output = 0; output < f.dims - f.inputs; output++) {
        const vf miss = weighted_experts(f, m, at, gates, output) / total -
                        vload(at.values + (f.inputs + output) * at.stride);
        error = vfma(miss * vload(samples->error_weights + start + n), miss, error);
      }
    }
    for (size_t k = 0; moments && k < count; k++)
      add_moments(f, m->kernels + k * smoe_kernel_floats(f.dims, f.inputs),
                  (points){samples->values + start, samples->stride}, length,
                  joint + k * SMOE_CHUNK, scale, sums + k * each);
  }
  for (size_t i = 0; moments && i < count * each; i++) moments[i] = vsum(sums[i]);
  return vsum(error);
}

// The shapes that the methods use, as (dims, inputs). Any other takes the general loops.
#define FOR_USUAL_SHAPES(X) X(3, 2) X(5, 2) X(5, 3) X(5, 4) X(6, 3) X(7, 4)

static double expect(const smoe_prepared *m, const smoe_samples *samples, size_t start, size_t end,
                     bool score, double *moments, float *scratch) {
  const bool gaussian = m->kind == SMOE_GAUSSIAN;
#define EXPECT(gaussian, dims, inputs) \
  expect_as((form){false, gaussian, dims, inputs}, m, samples, start, end, score, moments, scratch)
#define TRY(d, i) \
  if (gaussian && m->dims == d && m->inputs == i) return EXPECT(true, d, i);
  FOR_USUAL_SHAPES(TRY)
#undef TRY
  if (m->dims == 3 && m->inputs == 2) return EXPECT(false, 3, 2);
  return EXPECT(gaussian, m->dims, m->inputs);
#undef EXPECT
}

static void store_densities(const smoe_prepared *m, vf total, vf least, float *densities) {
  float totals[LANES], leasts[LANES];
  vstore(totals, total);
  vstore(leasts, least);
  for (int i = 0; i < LANES; i++) {
    const bool gaussian = m->kind == SMOE_GAUSSIAN;
    const double scale = exp2(m->log2_density_scale - (gaussian ? leasts[i] : 0));
    densities[i] = gaussian || leasts[i] < 1 ? (float)(totals[i] * scale) : 0;
  }
}

// Within the kernels and between them.
static vf variance_of(form f, const smoe_prepared *m, points at, const float *gates, vf total,
                      int output) {
  const vf mean = weighted_experts(f, m, at, gates, output) / total;
  const float *kernel = m->kernels;
  vf sum = vset(0);
  for (int k = 0; k < m->count; k++, kernel += smoe_kernel_floats(f.dims, f.inputs)) {
    const vf apart = expert(f, kernel, at, output) - mean;
    const vf room = f.gaussian
                        ? vset(1)
                        : vmax(1.0f - add_distance(f, kernel, at, 0, f.inputs, vset(0)), vset(0));
    sum += vload(gates + (size_t)k * LANES) *
           (apart * apart + room * kernel[smoe_variances_at(f.dims, f.inputs) + output]);
  }
  return sum / total;
}

static void describe(form f, const smoe_prepared *m, points at, const float *gates, vf total,
                     const smoe_prediction *out, size_t n) {
  vf largest = vset(-1), strongest = vset(0);
  for (int k = 0; k < m->count; k++) {
    const vf w = vload(gates + (size_t)k * LANES);
    if (out->gates) vstore(out->gates + smoe_index_of(m, k) * at.stride + n, w / total);
    strongest = vif_less(largest, w, vset((float)smoe_index_of(m, k)), strongest);
    largest = vmax(largest, w);
  }
  if (out->strongest) vstore(out->strongest + n, strongest);
  for (int output = 0; out->variances && output < f.dims - f.inputs; output++)
    vstore(out->variances + output * at.stride + n, variance_of(f, m, at, gates, total, output));
}

SPECIALISED void predict_as(form f, const smoe_prepared *m, const smoe_samples *samples,
                            size_t start, size_t end, const smoe_prediction *out, float *gates) {
  for (size_t n = start; n < end; n += LANES) {
    const points at = {samples->values + n, samples->stride};
    vf least[2];
    measure(f, m, at, gates, NULL, least);
    const vf total = weigh(f, m, SMOE_MARGINAL, gates, least[SMOE_MARGINAL]);
    for (int output = 0; out->means && output < f.dims - f.inputs; output++)
      vstore(out->means + output * at.stride + n,
             weighted_experts(f, m, at, gates, output) / total);
    if (out->gates || out->strongest || out->variances) describe(f, m, at, gates, total, out, n);
    if (out->densities) store_densities(m, total, least[SMOE_MARGINAL], out->densities + n);
  }
}

static void predict(const smoe_prepared *m, const smoe_samples *samples, size_t start, size_t end,
                    const smoe_prediction *out, float *gates) {
  const bool gaussian = m->kind == SMOE_GAUSSIAN;
#define TRY(d, i)                                                             \
  if (gaussian && m->dims == d && m->inputs == i) {                           \
    predict_as((form){true, true, d, i}, m, samples, start, end, out, gates); \
    return;                                                                   \
  }
  FOR_USUAL_SHAPES(TRY)
#undef TRY
  predict_as((form){true, gaussian, m->dims, m->inputs}, m, samples, start, end, out, gates);
}

const smoe_mixture_routine_table AT_LEVEL(smoe_mixture_routines) = {expect, predict};
