// The levels of the lattice, and a kernel's window.
#include "sparse/format/lattice.h"

#define LOG_UNIT (SPARSE_UNIT_BITS * SPARSE_OCTAVE)
#define LOG_16 (4 * SPARSE_OCTAVE)
#define LEAST_PITCH SPARSE_UNIT
#define LEAST_MINOR (SPARSE_UNIT * 6 / 5)  // thinner kernels would hide between the pixels
#define LEAST_STEP (SPARSE_UNIT / 4)
#define LEAST_SITE (SPARSE_UNIT * 15 / 16)  // for each pixel between the sketch's samples
#define SLOPE_UNIT 32
#define MANTISSA_BITS 15
#define LOG_GREATEST_MOTION_STEP 12

// A step of a gain is worth about a step of the colour where the reference has this contrast, in
// grey levels: that of luma, and that of chroma.
static const int usual_contrasts[2] = {20, 5};

// A briefer kernel has coarser colours and motion, and a higher peak.
#define STEP_PER_SPAN 12
#define PEAK_PER_SPAN 16
#define MOTION_PER_SPAN 1
#define TIMES_TO_AN_END 2.0f

int64_t smoe_sparse_power(int log) {
  const int64_t mantissa =
      (int64_t)(smoe_exact_exp2(MANTISSA_BITS +
                                (double)(log & (SPARSE_OCTAVE - 1)) / SPARSE_OCTAVE) +
                0.5);
  return log < 0
             ? 0
             : ((mantissa << log / SPARSE_OCTAVE) + (1 << (MANTISSA_BITS - 1))) >> MANTISSA_BITS;
}

static sparse_level make_level(const sparse_lattice *lattice, int number, int span) {
  const sparse_settings *s = &lattice->settings;
  sparse_level l = {.log_radius = s->radius + number * s->growth};
  const int log = LOG_UNIT + l.log_radius;
  l.radius = (int)smoe_sparse_power(log);
  l.pitch = smoe_max((int)smoe_sparse_power(log - s->fineness), LEAST_PITCH);
  l.columns = smoe_ceil_div(s->width * SPARSE_UNIT, l.pitch);
  l.rows = smoe_ceil_div(s->height * SPARSE_UNIT, l.pitch);
  l.site = smoe_ceil_div(LEAST_SITE << s->sketch_shift, l.pitch);
  l.site_columns = smoe_ceil_div(l.columns, l.site);
  l.site_rows = smoe_ceil_div(l.rows, l.site);
  const int64_t step = smoe_sparse_power(
      s->step - (l.log_radius - LOG_16) * s->step_slope / SLOPE_UNIT + span * STEP_PER_SPAN);
  l.step = step > SPARSE_MAX_COLOUR ? SPARSE_MAX_COLOUR : smoe_max((int)step, LEAST_STEP);
  l.max_colour = SPARSE_MAX_COLOUR / l.step;
  for (int i = 0; SMOE_HAS_REFERENCE && i < 2; i++) {
    const int fitting = l.step * SPARSE_WHOLE_GAIN / (SPARSE_UNIT * usual_contrasts[i]);
    for (l.gain_steps[i] = SPARSE_WHOLE_GAIN; l.gain_steps[i] > smoe_max(fitting, 1);)
      l.gain_steps[i] /= 2;
  }
  for (int shape = 0; shape < SPARSE_SHAPES; shape++) {
    l.major[shape] = (int)smoe_sparse_power(log + shape * s->stretch);
    l.minor[shape] = (int)smoe_sparse_power(log - shape * s->stretch);
    if (!shape || l.minor[shape] >= LEAST_MINOR) l.shapes = shape + 1;
  }
  l.log_peak = (s->coarsest - number) * s->growth * s->peak_slope / SLOPE_UNIT;
  l.peak_root = (float)smoe_exact_exp2((l.log_peak + span * PEAK_PER_SPAN) / (6.0 * SPARSE_OCTAVE));
  l.motion_step = 1 << smoe_min((s->motion_step + number + span * MOTION_PER_SPAN) / 2,
                                LOG_GREATEST_MOTION_STEP);
  l.time_step = (float)(s->frames - 1) / (float)(1 << span);
  l.fade_rate = span ? 1 / (TIMES_TO_AN_END * l.time_step) : 0;
  l.times = span ? (1 << span) + 1 : 1;
  l.max_motion = SPARSE_MAX_MOTION / l.motion_step;
  if (sparse_is_single(lattice, span)) {
    l.time_step = l.fade_rate = 1;
    l.times = s->frames;
    l.max_motion = 0;
  }
  return l;
}

void smoe_sparse_lattice_init(sparse_lattice *lattice, const sparse_settings *settings) {
  lattice->settings = *settings;
  for (lattice->spans = 1;
       lattice->spans < SPARSE_SPANS && 1 << lattice->spans < 2 * settings->frames - 2;)
    lattice->spans++;
  if (sparse_is_revised_video(settings) && settings->frames > 1) lattice->spans++;
  for (int span = 0; span < lattice->spans; span++)
    for (int level = 0; level <= settings->coarsest; level++)
      lattice->levels[span * SPARSE_MAX_LEVELS + level] = make_level(lattice, level, span);
  for (int i = 0; i <= SPARSE_ANGLES; i++) {
    double sine, cosine;
    smoe_exact_sincos((double)i / SPARSE_ANGLES, &sine, &cosine);
    lattice->cosines[i] = lattice->cosines[-i & (2 * SPARSE_ANGLES - 1)] =
        (int)floor(cosine * SPARSE_COSINE + 0.5);
  }
}

sparse_window smoe_sparse_window_of(const sparse_lattice *lattice, const sparse_kernel *k) {
  const sparse_level *level = sparse_level_of(lattice, k);
  const float unit = 1.0f / SPARSE_UNIT;
  const float c = (float)sparse_cosine(lattice, sparse_direction(k)) / SPARSE_COSINE;
  const float s = (float)sparse_sine(lattice, sparse_direction(k)) / SPARSE_COSINE;
  const float a = (float)level->major[k->shape] * unit, b = (float)level->minor[k->shape] * unit;
  const float xx = (a * c) * (a * c) + (b * s) * (b * s),
              yy = (a * s) * (a * s) + (b * c) * (b * c);
  const float root = level->peak_root;
  sparse_window w = {
      .x = (float)sparse_centre(level, k->x, k->y) * unit,
      .y = (float)sparse_centre(level, k->y, k->x) * unit,
      .peak = root,
      .fall = root / yy,
      .scale = sqrtf(root * yy) / (a * b),
      .shear = (a * a - b * b) * (c * s) / yy,
      .half_width = sqrtf(xx),
      .half_height = sqrtf(yy),
      .motion = {k->motion[0] * unit, k->motion[lattice->settings.kind == SMOE_VIDEO] * unit},
      .time = level->time_step * (k->span ? k->time : 0.5f),
      .fade_rate = level->fade_rate,
      .chroma = k->chroma,
  };
  for (int i = 0; i < 3; i++) w.colour[i] = (float)(k->colour[i] * level->step) * unit;
  for (int i = 0; i < 2; i++) w.gain[i] = (float)k->gain[i] / SPARSE_WHOLE_GAIN;
  return w;
}

void smoe_sparse_windows_of(const sparse_settings *settings, const sparse_kernel *kernels,
                            int count, sparse_window *windows) {
  sparse_lattice lattice;
  smoe_sparse_lattice_init(&lattice, settings);
  for (int i = 0; i < count; i++) windows[i] = smoe_sparse_window_of(&lattice, &kernels[i]);
}
