// Drawing kernels into the sketch.
#include "sparse/format/sketch.h"

#define PROFILE_PEAK 4096
#define LOG_AMPLITUDE (5 * SPARSE_OCTAVE)  // of the coarsest level
#define ALONG_UNIT 64                      // the length of the doubled angle's vector for shape 1
#define WIDEST_VECTOR (SMOE_MAX_LANES / 2)

// The floor of the root: a double's is exact at these sizes.
static int hypotenuse(int64_t a, int64_t b) { return (int)sqrt((double)(a * a + b * b)); }

// Widened so that it can't fall between the samples, with its mass kept.
static sparse_blurred_shape blur(const sparse_sketch *s, int number, int shape) {
  const sparse_level *level = &s->lattice->levels[number];
  const int width = (1 << s->shift) * 3 / 2;
  const int major = hypotenuse(level->major[shape], width);
  const int minor = hypotenuse(level->minor[shape], width);
  const int64_t amplitude =
      1 + s->amplitudes[number] * level->major[shape] / major * level->minor[shape] / minor;
  return (sparse_blurred_shape){major, minor, (double)amplitude};
}

void smoe_sparse_sketch_alloc(sparse_sketch *s, const sparse_lattice *lattice, smoe_arena *arena) {
  const sparse_settings *settings = &lattice->settings;
  s->lattice = lattice;
  s->shift = SPARSE_UNIT_BITS + settings->sketch_shift;
  s->columns = smoe_ceil_div(settings->width, 1 << settings->sketch_shift);
  s->rows = smoe_ceil_div(settings->height, 1 << settings->sketch_shift);
  s->stride = (size_t)(smoe_ceil_div(s->columns, WIDEST_VECTOR) + 1) * WIDEST_VECTOR;
  s->sums = smoe_arena_take_unset(arena, sparse_sketch_size(s), sizeof *s->sums);
  if (s->sums && sparse_has_reference(settings)) s->gain_sums = s->sums + sparse_sketch_size(s) / 2;
  for (int level = 0; level <= settings->coarsest; level++) {
    s->amplitudes[level] = smoe_sparse_power(LOG_AMPLITUDE + lattice->levels[level].log_peak);
    for (int shape = 0; shape < SPARSE_SHAPES; shape++)
      s->shapes[level][shape] = blur(s, level, shape);
  }
}

static void fill(const sparse_sketch *s, double *sums, const int colour[3], int unit) {
  const double weight = (double)s->amplitudes[s->lattice->settings.coarsest] * PROFILE_PEAK / 4;
  const double background[SPARSE_SKETCH_SUMS] = {
      [SPARSE_SKETCH_WEIGHT] = weight,
      [SPARSE_SKETCH_LUMA] = weight * unit * colour[0],
      [SPARSE_SKETCH_CHROMA_WEIGHT] = weight,
      [SPARSE_SKETCH_CHROMA_1] = weight * unit * colour[1],
      [SPARSE_SKETCH_CHROMA_2] = weight * unit * colour[2]};
  const size_t rows = (size_t)sparse_slice_count(&s->lattice->settings) * (size_t)s->rows;
  for (size_t line = 0; line < rows * SPARSE_SKETCH_SUMS; line++) {
    const double value = background[line % SPARSE_SKETCH_SUMS];
    for (size_t i = 0; i < s->stride; i++) sums[line * s->stride + i] = value;
  }
}

void smoe_sparse_sketch_clear(sparse_sketch *s, smoe_simd simd) {
  // AVX-512 would slow the processor's clock for the scalar code in between, which is the most.
  s->routines = smoe_sparse_format_routines(simd > SMOE_SIMD_AVX2 ? SMOE_SIMD_AVX2 : simd);
  const sparse_settings *settings = &s->lattice->settings;
  fill(s, s->sums, settings->background, SPARSE_SKETCH_UNIT);
  if (sparse_has_reference(settings)) fill(s, s->gain_sums, (int[]){1, 1, 0}, SPARSE_WHOLE_GAIN);
}

int smoe_sparse_sketch_gain(const sparse_sketch *s, int x, int y, int which) {
  const double *sums =
      s->gain_sums + (sparse_sketch_row(s, y) - s->sums) + sparse_sketch_column(s, x);
  return sparse_quotient(
      sums[(which ? SPARSE_SKETCH_CHROMA_1 : SPARSE_SKETCH_LUMA) * s->stride],
      sums[(which ? SPARSE_SKETCH_CHROMA_WEIGHT : SPARSE_SKETCH_WEIGHT) * s->stride]);
}

int smoe_sparse_sketch_borrowed(const sparse_sketch *s, int x, int y, int plane) {
  const int16_t *pixel = smoe_reference_at(s->lattice->settings.reference, x >> SPARSE_UNIT_BITS,
                                           y >> SPARSE_UNIT_BITS);
  return smoe_sparse_sketch_gain(s, x, y, plane > 0) * pixel[plane] / SPARSE_WHOLE_GAIN;
}

static void set_values(sparse_footprint *f, const sparse_lattice *lattice, const sparse_kernel *k,
                       int residual, double amplitude) {
  const int step = sparse_level_of(lattice, k)->step, doubled = 2 * sparse_direction(k);
  const int coarser = SPARSE_UNIT / SPARSE_SKETCH_UNIT, shorter = SPARSE_COSINE / ALONG_UNIT;
  const int values[SPARSE_SKETCH_SUMS] = {
      [SPARSE_SKETCH_WEIGHT] = 1,
      [SPARSE_SKETCH_LUMA] = k->colour[0] * step / coarser,
      [SPARSE_SKETCH_ALONG_X] = k->shape * sparse_cosine(lattice, doubled) / shorter,
      [SPARSE_SKETCH_ALONG_Y] = k->shape * sparse_sine(lattice, doubled) / shorter,
      [SPARSE_SKETCH_RESIDUAL] = residual,
      [SPARSE_SKETCH_CHROMA_WEIGHT] = 1,
      [SPARSE_SKETCH_CHROMA_1] = k->colour[1] * step / coarser,
      [SPARSE_SKETCH_CHROMA_2] = k->colour[2] * step / coarser};
  for (int i = 0; i < SPARSE_SKETCH_SUMS; i++) f->values[i] = amplitude * values[i];
  f->chroma = k->chroma;
}

static int64_t add_to_slice(sparse_sketch *s, const sparse_kernel *k, int residual, int slice) {
  const sparse_lattice *lattice = s->lattice;
  const sparse_sighting seen = smoe_sparse_sight(lattice, k, k->motion, slice);
  if (!seen.share) return 0;
  const int pitch = 1 << s->shift;
  const sparse_blurred_shape *blurred = &s->shapes[k->level][k->shape];
  const int major = blurred->major, minor = blurred->minor;

  const int64_t cosine = sparse_cosine(lattice, sparse_direction(k));
  const int64_t sine = sparse_sine(lattice, sparse_direction(k));
  const int x = seen.x, y = seen.y;
  const int reach_x = hypotenuse(major * cosine / SPARSE_COSINE, minor * sine / SPARSE_COSINE);
  const int reach_y = hypotenuse(major * sine / SPARSE_COSINE, minor * cosine / SPARSE_COSINE);
  const smoe_box box = {smoe_max((x - reach_x) >> s->shift, 0),
                        smoe_max((y - reach_y) >> s->shift, 0),
                        smoe_min(((x + reach_x) >> s->shift) + 1, s->columns),
                        smoe_min(((y + reach_y) >> s->shift) + 1, s->rows)};
  // A camera can turn to the part of a kernel that lies off the stage, so that part counts too.
  const int64_t seen_by_camera = (int64_t)smoe_min((2 * reach_x >> s->shift) + 1, s->columns) *
                                 smoe_min((2 * reach_y >> s->shift) + 1, s->rows) *
                                 lattice->settings.has_camera;
  if (box.left >= box.right || box.top >= box.bottom) return seen_by_camera;

  const int scale = (1 << SPARSE_AXIS_BITS) / SPARSE_COSINE;
  const double ux = (int)cosine * scale / major, uy = (int)sine * scale / major;
  const double vx = (int)-sine * scale / minor, vy = (int)cosine * scale / minor;
  const int dx = box.left * pitch + pitch / 2 - x, dy = box.top * pitch + pitch / 2 - y;
  sparse_footprint footprint = {.first = s->sums + sparse_slice_offset(s, slice) +
                                         (size_t)box.top * SPARSE_SKETCH_SUMS * s->stride +
                                         box.left,
                                .stride = s->stride,
                                .columns = box.right - box.left,
                                .rows = box.bottom - box.top,
                                .u = dx * ux + dy * uy,
                                .v = dx * vx + dy * vy,
                                .u_across = pitch * ux,
                                .v_across = pitch * vx,
                                .u_down = pitch * uy,
                                .v_down = pitch * vy};
  set_values(&footprint, lattice, k, residual,
             (int)blurred->amplitude * seen.share / SPARSE_WHOLE_SHARE);
  s->routines->draw(&footprint);
  if (sparse_has_reference(&lattice->settings)) {
    footprint.first += s->gain_sums - s->sums;
    footprint.values[SPARSE_SKETCH_LUMA] = blurred->amplitude * k->gain[0];
    footprint.values[SPARSE_SKETCH_CHROMA_1] = blurred->amplitude * k->gain[1];
    s->routines->draw(&footprint);
  }
  return seen_by_camera ? seen_by_camera : (int64_t)footprint.columns * footprint.rows;
}

int64_t smoe_sparse_sketch_add(sparse_sketch *s, const sparse_kernel *k, int residual) {
  for (int slice = sparse_slice_count(&s->lattice->settings) - 1; slice; slice--)
    add_to_slice(s, k, residual, slice);
  return add_to_slice(s, k, residual, 0);
}
