// The inner loops of the revised form's search.
#include "ams/render/window_lanes.h"
#include "ams/search/routines.h"

static inline int sample_count(const revised_canvas *c) {
  return c->across * c->down * REVISED_TILE_SAMPLES;
}

static void clear(const revised_canvas *canvas, const revised_expert *base) {
  const revised_canvas c = *canvas;
  const revised_expert e = *base;
  for (int n = 0; n < sample_count(&c); n += LANES) {
    const vf value = base_at(false, &e, vload(c.x + n), vload(c.y + n));
    vstore(c.total + n, vset(1));
    vstore(c.value + n, vset(0));
    vstore(c.residual + n, vfma(-value, vload(c.scale + n), vload(c.target + n)));
  }
}

static float error(const revised_canvas *c) {
  vf sum = vset(0);
  for (int n = 0; n < sample_count(c); n += LANES)
    sum = vfma(vload(c->residual + n), vload(c->residual + n), sum);
  return vsum(sum);
}

typedef struct {
  int from, to;
} span;

// The tiles that a window may touch, counted in tiles from the first sample.
typedef struct {
  span rows, columns;
  float middle, lean,
      half_row;  // of the first row of tiles, its change with the row, and its reach
} footprint;

#define TILE_EXTENT ((REVISED_TILE - 1.0f) / REVISED_TILE)  // from its first sample to its last

static inline span tiles_within(float middle, float reach, span limits) {
  return (span){(int)smoe_maxf(middle - reach + (1 - TILE_EXTENT), (float)limits.from),
                (int)smoe_minf(middle + reach + 1, (float)limits.to)};
}

static inline footprint footprint_of(const revised_canvas *c, const revised_window *w) {
  const float per_pixel = 1 / (REVISED_TILE * c->pitch);
  const float x = (w->expert.x - c->left) * per_pixel, y = (w->expert.y - c->top) * per_pixel;
  return (footprint){.rows = tiles_within(y, w->reach_y * per_pixel, (span){0, c->down}),
                     .columns = tiles_within(x, w->reach_x * per_pixel, (span){0, c->across}),
                     .middle = x + (TILE_EXTENT / 2 - y) * w->lean,
                     .lean = w->lean,
                     .half_row = w->half_row * per_pixel + TILE_EXTENT / 2 * fabsf(w->lean)};
}

// The samples, in one row of tiles.
static inline span span_in(const revised_canvas *c, const footprint *f, int row) {
  const span tiles = tiles_within(f->middle + (float)row * f->lean, f->half_row, f->columns);
  return (span){(row * c->across + tiles.from) * REVISED_TILE_SAMPLES,
                (row * c->across + tiles.to) * REVISED_TILE_SAMPLES};
}

SPECIALISED void draw_as(bool gaussian, revised_canvas c, const revised_window *w, float sign) {
  const footprint f = footprint_of(&c, w);
  const revised_expert e = w->expert;
  for (int row = f.rows.from; row < f.rows.to; row++) {
    const span s = span_in(&c, &f, row);
    for (int n = s.from; n < s.to; n += LANES) {
      const whitened at = whiten(false, &e, vload(c.x + n), vload(c.y + n));
      const vf weight = weight_at(false, gaussian, &e, at) * sign;
      const vf total = vload(c.total + n) + weight, value = vload(c.value + n);
      const vf change = (expert_at(false, &e, at) - value) * weight / total;
      vstore(c.total + n, total);
      vstore(c.value + n, value + change);
      vstore(c.residual + n, vfma(-change, vload(c.scale + n), vload(c.residual + n)));
    }
  }
}

static void draw(const revised_canvas *canvas, const revised_window *window, float sign) {
  if (window->gaussian)
    draw_as(true, *canvas, window, sign);
  else
    draw_as(false, *canvas, window, sign);
}

// Adds up the lanes of each vector. `count` is a power of two, and the vectors are used up.
SPECIALISED void sum_each(vf *vectors, int count, float *sums) {
  int left = count;
#pragma GCC unroll 4
  for (int lanes = LANES; lanes > 1; lanes /= 2) {
#pragma GCC unroll 8
    for (int i = 0; i < (left + 1) / 2; i++) {
      const vf a = vectors[2 * i], b = vectors[left > 1 ? 2 * i + 1 : 0];
      vectors[i] = valternate(a, b, 0) + valternate(a, b, 1);
    }
    left = (left + 1) / 2;
  }
  memcpy(sums, vectors, sizeof(float) * (size_t)count);
}

// Adds a value's products with the base's terms.
SPECIALISED void add_moments(vf *sums, vf value, vf dx, vf dy) {
  sums[REVISED_MEAN] += value;
  sums[REVISED_SLOPE_V] = vfma(value, dy, sums[REVISED_SLOPE_V]);
  sums[REVISED_SLOPE_U] = vfma(value, dx, sums[REVISED_SLOPE_U]);
}

static void sum_base(const revised_canvas *c, revised_base_sums *base) {
  enum { RESIDUAL = 0, WEIGHT = REVISED_TERMS, YY = 2 * REVISED_TERMS, XX, COUNT };
  vf sums[COUNT] = {0};
  for (int n = 0; n < sample_count(c); n += LANES) {
    const vf scale = vload(c->scale + n), weight = scale * scale;
    const vf x = vload(c->x + n), y = vload(c->y + n);
    add_moments(sums + RESIDUAL, scale * vload(c->residual + n), x, y);
    add_moments(sums + WEIGHT, weight, x, y);
    sums[YY] = vfma(weight * y, y, sums[YY]);
    sums[XX] = vfma(weight * x, x, sums[XX]);
  }
  float t[COUNT];
  sum_each(sums, COUNT, t);
  const float *residual = t + RESIDUAL, *weight = t + WEIGHT;
  const float x = weight[REVISED_SLOPE_U] / *weight, y = weight[REVISED_SLOPE_V] / *weight;
  *base = (revised_base_sums){x,
                              y,
                              {*residual, residual[REVISED_SLOPE_V] - y * *residual,
                               residual[REVISED_SLOPE_U] - x * *residual},
                              {*weight, t[YY] - y * y * *weight, t[XX] - x * x * *weight}};
}

// As weight_at, to within a few parts in 10,000, which is enough to compare windows.
SPECIALISED vf rough_weight_at(bool gaussian, const revised_expert *e, whitened at) {
  const vf q = vfma(at.u, at.u, at.v * at.v);
  if (!gaussian) {
    const vf inside = vmax(vfma(q, vset(-1.0f / REVISED_EPANECHNIKOV_END), vset(1)), vset(1e-9f));
    return inside * e->amplitude * (inside * vrsqrt(inside));
  }
  const vf x = vmin(q, vset(REVISED_GAUSSIAN_END)) * -HALF_LOG2_E;
  const vf shifted = x + 0x1.8p23f, f = x - (shifted - 0x1.8p23f);
  const vf power =
      vfma(vfma(f, vset(0.05517f), vset(0.24261f)), f * f, vfma(f, vset(0.69326f), vset(0.99993f)));
  return vmax(vscale_by_rounded(power, shifted) - GAUSSIAN_FOOT, vset(0)) * e->amplitude;
}

// Each sum is named for its two factors: the residual E with terms of 0, the scaled gate G, that
// times the offset V, what the kernel Hides of the others, and each term of the Base.
enum { EE, EG, EV, GG, GV, VV, HB, GB = HB + REVISED_TERMS, VB = GB + REVISED_TERMS, SUMS = 16 };

// Takes out of a trial what the base's terms can make up for. They are all but orthogonal.
SPECIALISED void let_base_follow(const revised_slack *slack, float *sums) {
  for (int term = 0; term < REVISED_TERMS; term++) {
    const float ease = slack->ease[term], hidden = sums[HB + term];
    const float before = slack->sums.linear[term], e = before + hidden;
    const float g = sums[GB + term], v = sums[VB + term];
    sums[EE] -= ease * hidden * (e + before);
    sums[EG] -= ease * e * g;
    sums[EV] -= ease * e * v;
    sums[GG] -= ease * g * g;
    sums[GV] -= ease * g * v;
    sums[VV] -= ease * v * v;
  }
}

SPECIALISED void try_as(bool gaussian, revised_canvas c, const revised_window *w,
                        const revised_slack *slack, revised_trial *trial) {
  const footprint f = footprint_of(&c, w);
  const revised_expert k = w->expert;
  vf sums[SUMS];
#pragma GCC unroll 16
  for (int i = 0; i < SUMS; i++) sums[i] = vset(0);
  for (int row = f.rows.from; row < f.rows.to; row++) {
    const span s = span_in(&c, &f, row);
    for (int n = s.from; n < s.to; n += LANES) {
      const vf x = vload(c.x + n), y = vload(c.y + n), scale = vload(c.scale + n);
      const whitened at = whiten(false, &k, x, y);
      const vf weight = rough_weight_at(gaussian, &k, at), residual = vload(c.residual + n);
      const vf g = weight * scale * vrecip(weight + vload(c.total + n));
      const vf hidden = g * vload(c.value + n), e = residual + hidden;
      const vf v = g * at.v;
      sums[EE] = vfma(hidden, e + residual, sums[EE]);
      sums[EG] = vfma(e, g, sums[EG]);
      sums[GG] = vfma(g, g, sums[GG]);
      sums[EV] = vfma(e, v, sums[EV]);
      sums[GV] = vfma(g, v, sums[GV]);
      sums[VV] = vfma(v, v, sums[VV]);
      const vf dx = x - slack->sums.x, dy = y - slack->sums.y;
      add_moments(sums + HB, hidden * scale, dx, dy);
      add_moments(sums + GB, g * scale, dx, dy);
      add_moments(sums + VB, v * scale, dx, dy);
    }
  }
  float t[SUMS];
  sum_each(sums, SUMS, t);
  let_base_follow(slack, t);
  *trial = (revised_trial){t[EE], {t[EG], t[EV]}, {{t[GG], t[GV]}, {0, t[VV]}}};
}

static void try_window(const revised_canvas *canvas, const revised_window *window,
                       const revised_slack *slack, revised_trial *trial) {
  if (window->gaussian)
    try_as(true, *canvas, window, slack, trial);
  else
    try_as(false, *canvas, window, slack, trial);
}

#define ROW_SAMPLES (REVISED_MAX_TILES * REVISED_TILE_SAMPLES)

// One unknown's effect on a row of tiles.
typedef struct {
  int unknown;
  span samples;
  float values[ROW_SAMPLES];
} basis;

static inline float dot(const float *a, const float *b, span s) {
  vf sum = vset(0);
  for (int n = s.from; n < s.to; n += LANES) sum = vfma(vload(a + n), vload(b + n), sum);
  return vsum(sum);
}

// Fills one basis for each term. Without a window, they are the base's.
SPECIALISED void set_bases(const revised_canvas *c, const revised_expert *e,
                           const revised_window *w, int start, span s, int unknown, basis *bases) {
  for (int term = 0; term < (w ? REVISED_KERNEL_TERMS : REVISED_TERMS); term++) {
    bases[term].unknown = unknown + term;
    bases[term].samples = (span){s.from - start, s.to - start};
  }
  for (int n = s.from; n < s.to; n += LANES) {
    const whitened at = whiten(false, e, vload(c->x + n), vload(c->y + n));
    vf g = vload(c->scale + n);
    if (w) g *= weight_at(false, w->gaussian, e, at) / vload(c->total + n);
    vstore(bases[REVISED_MEAN].values + (n - start), g);
    vstore(bases[REVISED_SLOPE_V].values + (n - start), g * at.v);
    if (!w) vstore(bases[REVISED_SLOPE_U].values + (n - start), g * at.u);
  }
}

static void equations(const revised_canvas *c, const revised_expert *base,
                      const revised_window *windows, int count, revised_equations *e) {
  footprint footprints[REVISED_MAX_KERNELS];
  basis bases[REVISED_UNKNOWNS];
  for (int k = 0; k < count; k++) footprints[k] = footprint_of(c, &windows[k]);
  for (int i = 0; i < REVISED_FIRST_UNKNOWN(count); i++) {
    e->linear[i] = 0;
    memset(e->square[i], 0, sizeof(float) * (size_t)(i + 1));
  }
  for (int row = 0; row < c->down; row++) {
    const int length = c->across * REVISED_TILE_SAMPLES, start = row * length;
    int used = REVISED_TERMS;
    set_bases(c, base, NULL, start, (span){start, start + length}, 0, bases);
    for (int k = 0; k < count; k++) {
      if (row < footprints[k].rows.from || row >= footprints[k].rows.to) continue;
      set_bases(c, &windows[k].expert, &windows[k], start, span_in(c, &footprints[k], row),
                REVISED_FIRST_UNKNOWN(k), bases + used);
      used += REVISED_KERNEL_TERMS;
    }
    for (const basis *a = bases; a < bases + used; a++) {
      e->linear[a->unknown] += dot(a->values, c->residual + start, a->samples);
      for (const basis *b = bases; b <= a; b++) {
        const span both = {smoe_max(a->samples.from, b->samples.from),
                           smoe_min(a->samples.to, b->samples.to)};
        if (both.from < both.to)
          e->square[a->unknown][b->unknown] += dot(a->values, b->values, both);
      }
    }
  }
}

const revised_routine_table AT_LEVEL(smoe_revised_routines) = {clear,    draw,       error,
                                                               sum_base, try_window, equations};
