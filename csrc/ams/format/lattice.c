// Dequantisation: from indices to windows and experts.
#include "ams/format/lattice.h"

#define STRETCH \
  0.75  // in octaves: what each shape adds to the major axis, and takes from the minor
#define SIZES_IN_A_LEVEL 4
#define LEAST_STEP (REVISED_UNIT / 16)

const int smoe_revised_angles[REVISED_SHAPES] = {1, 10, 18, REVISED_MAX_ANGLES};
// Small kernels are the stronger, so that they show on broad ones.
const int smoe_revised_amplitudes[REVISED_KINDS][REVISED_SIZES] = {
    [SMOE_GAUSSIAN] = {201, 124, 76, 47, 29}, [SMOE_EPANECHNIKOV] = {284, 175, 108, 66, 41}};

static const int POSITIONS_IN_A_TREE[REVISED_SIZES] = {72, 38, 20, 11, 6};
// In 1024ths of the plane's step. An expert that covers more pixels needs a finer one.
static const int BASE_STEPS[REVISED_LEVELS] = {1024, 558, 304, 166, 91, 49, 27};
static const int KERNEL_STEPS[REVISED_SIZES] = {437, 242, 134, 75, 41};

static int nearest(double value) { return (int)floor(value + 0.5); }

static int step_at(const revised_plane *plane, int parts) {
  return smoe_max((int)((int64_t)plane->step * parts / 1024), LEAST_STEP);
}

static revised_axes axes_at(double major, double minor, double sine, double cosine) {
  const double reach_x = sqrt(major * major * cosine * cosine + minor * minor * sine * sine);
  const double reach_y = sqrt(major * major * sine * sine + minor * minor * cosine * cosine);
  return (revised_axes){
      .ux = nearest(REVISED_AXIS_UNIT * cosine / major),
      .uy = nearest(REVISED_AXIS_UNIT * sine / major),
      .vx = nearest(REVISED_AXIS_UNIT * -sine / minor),
      .vy = nearest(REVISED_AXIS_UNIT * cosine / minor),
      .reach_x = (float)reach_x,
      .reach_y = (float)reach_y,
      .half_row = (float)(major * minor / reach_y),
      .lean = (float)((major * major - minor * minor) * sine * cosine / (reach_y * reach_y))};
}

static void set_shape(revised_lattice *lattice, int shape) {
  const double stretch = smoe_exact_exp2(STRETCH * shape);
  for (int angle = 0; angle < smoe_revised_angles[shape]; angle++) {
    double sine, cosine;
    smoe_exact_sincos((double)angle / smoe_revised_angles[shape], &sine, &cosine);
    for (int size = 0; size < REVISED_SIZES; size++)
      lattice->axes[size][shape][angle] =
          axes_at((1 << size) * stretch, (1 << size) / stretch, sine, cosine);
  }
}

// The broadest kernel's deviation is a quarter of its block.
static void set_level(revised_lattice *lattice, int level) {
  lattice->base_steps[level] = step_at(&lattice->plane, BASE_STEPS[level]);
  if (level < REVISED_LEAST_MIXED) return;
  lattice->sizes[level] = level - 1;
  lattice->least_size[level] = smoe_max(lattice->sizes[level] - SIZES_IN_A_LEVEL, 0);
  for (int size = 0; size < REVISED_SIZES; size++)
    lattice->positions[level][size] =
        smoe_ceil_div(POSITIONS_IN_A_TREE[size] << level, REVISED_TREE);
}

const revised_lattice *smoe_revised_new_lattice(const revised_plane *plane, smoe_arena *arena) {
  revised_lattice *lattice = SMOE_NEW(arena, revised_lattice, 1);
  if (!lattice) return NULL;
  lattice->plane = *plane;
  for (int level = 0; level < REVISED_LEVELS; level++) set_level(lattice, level);
  for (int shape = 0; shape < REVISED_SHAPES; shape++) set_shape(lattice, shape);
  for (int size = 0; size < REVISED_SIZES; size++)
    lattice->kernel_steps[size] = step_at(plane, KERNEL_STEPS[size]);
  return lattice;
}

revised_window smoe_revised_window_of(const revised_lattice *lattice, int level,
                                      const revised_kernel *k) {
  const revised_axes *axes = revised_axes_of(lattice, k);
  const bool gaussian = k->kind == SMOE_GAUSSIAN;
  const float end = gaussian ? sqrtf(REVISED_GAUSSIAN_END) : sqrtf(REVISED_EPANECHNIKOV_END);
  const int x = revised_position(lattice, level, k->size, k->column, k->row);
  const int y = revised_position(lattice, level, k->size, k->row, k->column);
  const int step = lattice->kernel_steps[k->size];
  return (revised_window){
      .expert = {.x = (float)x / REVISED_SUBPIXELS,
                 .y = (float)y / REVISED_SUBPIXELS,
                 .ux = (float)axes->ux / REVISED_AXIS_UNIT,
                 .uy = (float)axes->uy / REVISED_AXIS_UNIT,
                 .vx = (float)axes->vx / REVISED_AXIS_UNIT,
                 .vy = (float)axes->vy / REVISED_AXIS_UNIT,
                 .amplitude = (float)smoe_revised_amplitudes[k->kind][k->size] / 16,
                 .mean = revised_value_of(k->terms[REVISED_MEAN], step),
                 .slope_v = revised_value_of(k->terms[REVISED_SLOPE_V], step)},
      .gaussian = gaussian,
      .reach_x = end * axes->reach_x,
      .reach_y = end * axes->reach_y,
      .half_row = end * axes->half_row,
      .lean = axes->lean};
}

smoe_status smoe_revised_dequantise(const revised_plane *plane, const revised_content *content,
                                    revised_expert *experts) {
  smoe_arena arena = {0};
  const revised_lattice *lattice = smoe_revised_new_lattice(plane, &arena);
  if (!lattice) return SMOE_OUT_OF_MEMORY;
  for (int i = 0; i < content->block_count; i++) {
    const revised_block *block = &content->blocks[i];
    *experts++ = revised_base_of(lattice, block);
    for (int k = block->first; k < block->first + block->count; k++)
      *experts++ = smoe_revised_window_of(lattice, block->level, &content->kernels[k]).expert;
  }
  smoe_arena_free(&arena);
  return SMOE_OK;
}
