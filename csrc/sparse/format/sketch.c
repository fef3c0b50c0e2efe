// Drawing kernels into the sketch.
#include "sparse/format/sketch.h"

#define PROFILE_PEAK 4096
#define PROFILE_END 0.76                   // the profile rounds to 0 before this squared distance
#define LOG_AMPLITUDE (5 * SPARSE_OCTAVE)  // of the coarsest level
#define AXIS_BITS 30  // a distance along an axis is a fraction of the axis, with this many bits

void sparse_sketch_alloc(sparse_sketch *s, const sparse_lattice *lattice, smoe_arena *arena) {
  const sparse_settings *settings = &lattice->settings;
  s->lattice = lattice;
  s->shift = 8 + settings->sketch_shift;
  s->columns = smoe_ceil_div(settings->width, 1 << settings->sketch_shift);
  s->rows = smoe_ceil_div(settings->height, 1 << settings->sketch_shift);
  s->samples = SMOE_NEW(arena, sparse_sample, (size_t)s->columns * (size_t)s->rows);
  for (int64_t i = 0; i < SPARSE_PROFILE_STEPS; i++) {
    const int64_t t = SPARSE_PROFILE_STEPS - i, cube = t * t * t;
    s->profile[i] = (int)(cube * cube >> 36);
  }
  for (int level = 0; level <= settings->coarsest; level++)
    s->amplitudes[level] = sparse_power(LOG_AMPLITUDE + lattice->levels[level].log_peak);
}

void sparse_sketch_clear(sparse_sketch *s) {
  const int *colour = s->lattice->settings.background;
  const int64_t w = s->amplitudes[s->lattice->settings.coarsest] * PROFILE_PEAK / 4;
  const int64_t unit = w * SPARSE_SKETCH_UNIT;
  const sparse_sample background = {.weight = w,
                                    .luma = unit * colour[0],
                                    .chroma_weight = w,
                                    .chroma = {unit * colour[1], unit * colour[2]}};
  for (size_t i = 0; i < (size_t)s->columns * (size_t)s->rows; i++) s->samples[i] = background;
}

// The floor of the root: a double's is exact at these sizes.
static int64_t hypotenuse(int64_t a, int64_t b) { return (int64_t)sqrt((double)(a * a + b * b)); }

int64_t sparse_sketch_add(sparse_sketch *s, const sparse_kernel *k, int surprise) {
  const sparse_lattice *lattice = s->lattice;
  const sparse_level *level = sparse_level_of(lattice, k);
  const int64_t pitch = 1 << s->shift;
  // Widened so that it can't fall between the samples, with its mass kept.
  const int64_t blur = pitch * 3 / 2;
  const int64_t major = hypotenuse(level->major[k->shape], blur);
  const int64_t minor = hypotenuse(level->minor[k->shape], blur);
  const int64_t amplitude =
      1 + s->amplitudes[k->level] * level->major[k->shape] / major * level->minor[k->shape] / minor;
  const int direction = sparse_direction(k);
  const int64_t cosine = sparse_cosine(lattice, direction), sine = sparse_sine(lattice, direction);
  const int64_t scale = (1 << AXIS_BITS) / SPARSE_COSINE;
  const int64_t ux = cosine * scale / major, uy = sine * scale / major;
  const int64_t vx = -sine * scale / minor, vy = cosine * scale / minor;

  const int x = sparse_centre(level, k->x, k->y), y = sparse_centre(level, k->y, k->x);
  const int reach_x = (int)hypotenuse(major * cosine / SPARSE_COSINE, minor * sine / SPARSE_COSINE);
  const int reach_y = (int)hypotenuse(major * sine / SPARSE_COSINE, minor * cosine / SPARSE_COSINE);
  const smoe_box box = {smoe_max((x - reach_x) >> s->shift, 0),
                        smoe_max((y - reach_y) >> s->shift, 0),
                        smoe_min(((x + reach_x) >> s->shift) + 1, s->columns),
                        smoe_min(((y + reach_y) >> s->shift) + 1, s->rows)};
  int64_t colour[3];
  for (int i = 0; i < 3; i++)
    colour[i] = k->colour[i] * level->step / (SPARSE_UNIT / SPARSE_SKETCH_UNIT);
  const int64_t along[2] = {k->shape * sparse_cosine(lattice, 2 * direction) / 256,
                            k->shape * sparse_sine(lattice, 2 * direction) / 256};
  const bool chroma = k->chroma;

  // Along a row, the squared distance is a parabola. Its roots only bound the exact test below.
  const double du = (double)(pitch * ux), dv = (double)(pitch * vx),
               per_square = 1 / (du * du + dv * dv);
  const int length = box.right - box.left;
  for (int row = box.top; row < box.bottom; row++) {
    const int64_t dx = box.left * pitch + pitch / 2 - x, dy = row * pitch + pitch / 2 - y;
    int64_t u = dx * ux + dy * uy, v = dx * vx + dy * vy;
    const double middle = -((double)u * du + (double)v * dv) * per_square;
    const double spread =
        middle * middle + (PROFILE_END * 0x1p60 - (double)u * u - (double)v * v) * per_square;
    if (spread < 0) continue;
    const int from = smoe_max((int)(middle - sqrt(spread) + 1), 0),
              to = smoe_min((int)(middle + sqrt(spread) + 1), length);
    sparse_sample *sample = s->samples + (size_t)row * s->columns + box.left + from;
    u += from * pitch * ux, v += from * pitch * vx;
    for (int column = from; column < to; column++, sample++, u += pitch * ux, v += pitch * vx) {
      const int64_t q = ((u >> 16) * (u >> 16) + (v >> 16) * (v >> 16)) >> 20;
      if (q >= SPARSE_PROFILE_STEPS) continue;
      const int64_t w = amplitude * s->profile[q];
      sample->weight += w;
      sample->luma += w * colour[0];
      sample->along[0] += w * along[0];
      sample->along[1] += w * along[1];
      sample->surprise += w * surprise;
      if (!chroma) continue;
      sample->chroma_weight += w;
      sample->chroma[0] += w * colour[1];
      sample->chroma[1] += w * colour[2];
    }
  }
  return (int64_t)smoe_max(box.right - box.left, 0) * smoe_max(box.bottom - box.top, 0);
}
