// The filter of Pillow's resize, on a source whose edge is repeated once, as the package has it.
#include "decoder/scaler.h"

#include <string.h>

static double sinc(double x) {
  if (x == 0) return 1;
  double sine, cosine;
  smoe_exact_sincos(x - 2 * floor(x / 2 + 0.5), &sine, &cosine);
  return sine / (SMOE_PI * x);
}

static double lanczos(double x) {
  return fabs(x) < SMOE_LANCZOS_REACH ? sinc(x) * sinc(x / SMOE_LANCZOS_REACH) : 0;
}

static void make_filter(smoe_filter *f, const smoe_axis *axis, int length, smoe_arena *arena) {
  const double scale = axis->step > 1 ? axis->step : 1, reach = SMOE_LANCZOS_REACH * scale;
  f->count = axis->count;
  f->taps = smoe_min(2 * (int)ceil(reach) + 1, length);
  f->firsts = SMOE_NEW(arena, int, (size_t)f->count);
  f->weights = smoe_arena_take(arena, (size_t)f->count, sizeof(float) * (size_t)f->taps);
  for (int i = 0; i < f->count && !arena->failed; i++) {
    const double centre = axis->start + (i + 0.5) * axis->step;
    const int from = smoe_max((int)floor(centre - reach + 0.5), -1);
    const int to = smoe_min((int)floor(centre + reach + 0.5), length + 1);
    f->firsts[i] = smoe_clamp(from, 0, length - f->taps);
    float *weights = f->weights + (size_t)i * f->taps;
    double total = 0;
    for (int at = from; at < to; at++) {
      const double weight = lanczos((at + 0.5 - centre) / scale);
      weights[smoe_clamp(at, 0, length - 1) - f->firsts[i]] += (float)weight;
      total += weight;
    }
    for (int tap = 0; tap < f->taps; tap++) weights[tap] /= (float)total;
  }
}

static size_t row_length(const smoe_scaler *s) { return (size_t)s->planes * s->across.count; }

void smoe_scaler_alloc(smoe_scaler *s, const smoe_grid *grid, int source_width, int source_height,
                       int planes, smoe_arena *arena) {
  *s = (smoe_scaler){.planes = planes, .source_width = source_width};
  make_filter(&s->across, &grid->x, source_width, arena);
  make_filter(&s->down, &grid->y, source_height, arena);
  s->source = smoe_arena_take(arena, (size_t)source_width, sizeof(float) * (size_t)planes);
  s->result = smoe_arena_take(arena, (size_t)grid->x.count, sizeof(float) * (size_t)planes);
  if (arena->failed) return;
  s->recent = smoe_arena_take(arena, (size_t)s->down.taps, sizeof(float) * row_length(s));
  s->taken = s->down.firsts[0];
}

void smoe_scaler_take_row(smoe_scaler *s) {
  const smoe_filter *f = &s->across;
  float *out = s->recent + s->taken++ % s->down.taps * row_length(s);
  for (int plane = 0; plane < s->planes; plane++)
    for (int i = 0; i < f->count; i++) {
      const float *source = s->source + (size_t)plane * s->source_width + f->firsts[i];
      const float *weights = f->weights + (size_t)i * f->taps;
      float sum = 0;
      for (int tap = 0; tap < f->taps; tap++) sum += weights[tap] * source[tap];
      *out++ = sum;
    }
}

void smoe_scaler_give_row(smoe_scaler *s) {
  const size_t length = row_length(s);
  memset(s->result, 0, sizeof(float) * length);
  for (int tap = 0; tap < s->down.taps; tap++) {
    const float *row = s->recent + (s->down.firsts[s->given] + tap) % s->down.taps * length;
    const float weight = s->down.weights[(size_t)s->given * s->down.taps + tap];
    for (size_t i = 0; i < length; i++) s->result[i] += weight * row[i];
  }
  s->given++;
}
