// Counting Haar coefficients, a strip of the picture at a time.
#include "common/estimate.h"

// The size is near this many bytes for each coefficient whose square is above THRESHOLD * lam.
// training/sparse_estimate.py fits these two, and no others. The first is set a sixth below the
// fit, since an anneal sheds kernels more easily than it finds them.
#define BYTES_PER_COEFFICIENT 0.3
#define THRESHOLD 3.0
// The error is near this part of the coefficients' squares, if each counts up to ERROR_CAP * lam.
#define ERROR_SHARE 0.5
#define ERROR_CAP 2.3
#define FIRST_OCTAVE (-10)
#define STRIP_ROWS (1 << SMOE_FINE_SCALES)
// The fine scales are counted on strips with about so many pixels in all.
#define SAMPLED_PIXELS (1 << 17)
#define ROOT_HALF 0.70710678f

typedef struct {
  const smoe_weighting *weighting;
  int width, height;
  int top;             // of the strip, in the picture
  int side_x, side_y;  // in pixels, of a sample of the plane in hand
  double *counts;      // by octave; NULL if they are not wanted
  float discount;
} counting;

static inline void count(const counting *c, int x, int y, const float *coefficients, int n) {
  const smoe_weighting *w = c->weighting;
  float weight = 1;
  if (w->map.samples)
    weight = smoe_sample(
        w->map, (int)((2 * x + 1) * c->side_x * ((float)w->map.width / (float)c->width)),
        (int)((c->top + (2 * y + 1) * c->side_y) * ((float)w->map.height / (float)c->height)));
  weight *= (w->is_root ? weight : 1) * w->factor * (1 - c->discount);
  for (int i = 0; i < n; i++) {
    const float square = coefficients[i] * coefficients[i] * weight;
    int32_t bits;
    memcpy(&bits, &square, sizeof bits);
    const int octave = (bits >> 23) - 127 - FIRST_OCTAVE;
    if (octave >= 0) c->counts[smoe_min(octave, SMOE_OCTAVES - 1)]++;
  }
}

// One step of the transform, in place. Returns the plane of sums. A side of one sample stays so.
static smoe_plane haar_step(counting *c, smoe_plane p) {
  const smoe_plane sums = {p.samples, smoe_ceil_div(p.width, 2), smoe_ceil_div(p.height, 2)};
  // A lone row or column is repeated below, which would count its energy twice.
  const float norm = (p.width > 1 ? 1 : ROOT_HALF) * (p.height > 1 ? 1 : ROOT_HALF) / 2;
  for (int y = 0; y < sums.height; y++) {
    const float *upper = smoe_line(p, 2 * y), *lower = smoe_line(p, 2 * y + 1);
    for (int x = 0; x < sums.width; x++) {
      const int right = smoe_min(2 * x + 1, p.width - 1);
      const float a = norm * upper[2 * x], b = norm * upper[right], d = norm * lower[2 * x],
                  e = norm * lower[right];
      if (c->counts) count(c, x, y, (float[]){a + b - d - e, a - b + d - e, a - b - d + e}, 3);
      smoe_line(sums, y)[x] = a + b + d + e;
    }
  }
  c->side_x *= 2;
  c->side_y *= 2;
  return sums;
}

// Leaves the strip's sums in a row of `coarse`. `estimate` is NULL for a strip that isn't counted.
static void add_strip(counting c, smoe_plane strip, float *coarse, smoe_estimate *estimate) {
  for (int scale = 0; scale < SMOE_FINE_SCALES; scale++) {
    c.counts = estimate ? estimate->above[scale] : NULL;
    c.discount = scale < 2 ? c.weighting->discounts[scale] : 0;
    strip = haar_step(&c, strip);
  }
  memcpy(coarse, strip.samples, sizeof(float) * (size_t)strip.width);
}

smoe_status smoe_make_estimate(const smoe_source *picture, int width, int height,
                               const smoe_weighting *weighting, smoe_estimate *estimate,
                               smoe_job *job) {
  *estimate = (smoe_estimate){0};
  const int planes = picture->colours.planes, strips = smoe_ceil_div(height, STRIP_ROWS);
  const int every =
      smoe_max(smoe_min((int)((int64_t)width * height / SAMPLED_PIXELS), strips / 4), 1);
  smoe_arena arena = smoe_job_arena(job);
  smoe_planes strip = smoe_new_planes(&arena, planes, smoe_min(height, STRIP_ROWS), width);
  const smoe_planes coarse =
      smoe_new_planes(&arena, planes, strips, smoe_ceil_div(width, STRIP_ROWS));
  smoe_status status = arena.failed ? SMOE_OUT_OF_MEMORY : SMOE_OK;
  int counted = 0;
  for (int n = 0; n < strips && status == SMOE_OK; n++) {
    // The last strip overlaps the one before, so that it is whole.
    const int top = smoe_min(n * STRIP_ROWS, height - strip.rows);
    status = smoe_render_planes(picture, &(smoe_grid){{width, 0, 1}, {strip.rows, top, 1}},
                                strip.samples, job);
    const bool counts = n % every == every / 2;
    counted += counts;
    for (int plane = 0; plane < planes; plane++)
      add_strip((counting){weighting, width, height, top, 1, 1, NULL, 0},
                smoe_plane_of(&strip, plane), smoe_row_of(&coarse, plane, n),
                counts ? estimate : NULL);
  }
  for (int plane = 0; plane < planes && status == SMOE_OK; plane++) {
    counting c = {
        weighting, width, height, 0, STRIP_ROWS, STRIP_ROWS, estimate->above[SMOE_FINE_SCALES], 0};
    for (smoe_plane p = smoe_plane_of(&coarse, plane); smoe_area(p) > 1;) p = haar_step(&c, p);
  }
  for (int scale = 0; scale <= SMOE_FINE_SCALES && status == SMOE_OK; scale++) {
    const double factor = scale < SMOE_FINE_SCALES ? (double)strips / counted : 1;
    double above = 0;
    for (int octave = SMOE_OCTAVES - 1; octave >= 0; octave--)
      estimate->above[scale][octave] = above += factor * estimate->above[scale][octave];
  }
  smoe_arena_free(&arena);
  return status;
}

smoe_estimate smoe_joint_estimate(const smoe_estimate *a, const smoe_estimate *b) {
  smoe_estimate sum = *a;
  for (int scale = 0; scale <= SMOE_FINE_SCALES; scale++)
    for (int octave = 0; octave < SMOE_OCTAVES; octave++)
      sum.above[scale][octave] += b->above[scale][octave];
  return sum;
}

// The logarithm of one more than the count in so many scales, between whole octaves too.
static float log_count(const smoe_estimate *e, double lam, int scales) {
  const double at = fmin(fmax(log2f((float)(THRESHOLD * lam)) - FIRST_OCTAVE, 0), SMOE_OCTAVES - 2);
  double counts[2] = {1, 1};
  for (int scale = 0; scale < scales; scale++)
    for (int i = 0; i < 2; i++) counts[i] += e->above[scale][(int)at + i];
  return logf((float)counts[0]) + (float)(at - floor(at)) * logf((float)(counts[1] / counts[0]));
}

double smoe_size_at(const smoe_estimate *e, double lam) {
  return BYTES_PER_COEFFICIENT * expf(log_count(e, lam, SMOE_FINE_SCALES + 1));
}

double smoe_lam_for(const smoe_estimate *e, double size) {
  double low = SMOE_LEAST_LAM, high = SMOE_GREATEST_LAM;
  for (int i = 0; i < 16; i++) {
    const double middle = sqrt(low * high);
    *(smoe_size_at(e, middle) > fmax(size, 2 * BYTES_PER_COEFFICIENT) ? &low : &high) = middle;
  }
  return low;
}

// What the error gains for each unit that the cap rises within an octave. A sum of capped squares
// is the integral, up to the cap, of the count above each value.
static double error_slope(const smoe_estimate *e, int octave) {
  double count = 0;
  for (int scale = 0; scale <= SMOE_FINE_SCALES; scale++)
    count += ERROR_SHARE * (e->above[scale][octave] + e->above[scale][octave + 1]) / 2;
  return count;
}

double smoe_error_at(const smoe_estimate *e, double lam) {
  double sum = 0, cap = exp2(FIRST_OCTAVE);
  for (int octave = 0; octave + 1 < SMOE_OCTAVES && cap < ERROR_CAP * lam; octave++, cap *= 2)
    sum += error_slope(e, octave) * fmin(cap, ERROR_CAP * lam - cap);
  return sum;
}

double smoe_lam_for_error(const smoe_estimate *e, double error) {
  double sum = 0, cap = exp2(FIRST_OCTAVE);
  for (int octave = 0; octave + 1 < SMOE_OCTAVES; octave++, cap *= 2) {
    const double count = error_slope(e, octave);
    if (sum + count * cap > error)
      return fmin(fmax((cap + (error - sum) / count) / ERROR_CAP, SMOE_LEAST_LAM),
                  SMOE_GREATEST_LAM);
    sum += count * cap;
  }
  return SMOE_GREATEST_LAM;
}

double smoe_fine_share(const smoe_estimate *e, double lam, int scales) {
  return (expf(log_count(e, lam, scales)) - 1) /
         fmax(expf(log_count(e, lam, SMOE_FINE_SCALES + 1)) - 1, 1);
}
