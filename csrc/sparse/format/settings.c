// The syntax of the payload's header.
#include "sparse/format/settings.h"

#include <stddef.h>

#include "common/numbers.h"

#define MAX_SKETCH_SAMPLES (1 << 22)

enum { LATTICE_FIELDS = 6 };

static const struct {
  size_t offset;
  int usual, least, choices;
} lattice_fields[LATTICE_FIELDS] = {
    {offsetof(sparse_settings, radius), 42, 16, 64},
    {offsetof(sparse_settings, growth), 32, 16, 32},
    {offsetof(sparse_settings, stretch), 16, 8, 16},
    {offsetof(sparse_settings, fineness), 74, 32, 64},
    {offsetof(sparse_settings, step_slope), 27, 0, 40},
    {offsetof(sparse_settings, peak_slope), 35, 0, 49},
};

static int *lattice_field(sparse_settings *s, int number) {
  return (int *)((char *)s + lattice_fields[number].offset);
}

void smoe_sparse_use_usual_lattice(sparse_settings *s) {
  for (int i = 0; i < LATTICE_FIELDS; i++) *lattice_field(s, i) = lattice_fields[i].usual;
}

int smoe_sparse_least_sketch_shift(const sparse_settings *s) {
  const int most = MAX_SKETCH_SAMPLES / sparse_slice_count(s);
  int shift = 1;
  while (smoe_ceil_div(s->width, 1 << shift) * smoe_ceil_div(s->height, 1 << shift) > most) shift++;
  return shift;
}

static bool has_usual_lattice(sparse_settings *s) {
  for (int i = 0; i < LATTICE_FIELDS; i++)
    if (*lattice_field(s, i) != lattice_fields[i].usual) return false;
  return true;
}

static void code_lattice(smoe_coder *coder, sparse_settings *s) {
  if (!smoe_code_uniform(coder, 2, !has_usual_lattice(s))) {
    smoe_sparse_use_usual_lattice(s);
    return;
  }
  for (int i = 0; i < LATTICE_FIELDS; i++) {
    int *field = lattice_field(s, i);
    *field = smoe_code_choice(coder, lattice_fields[i].least, lattice_fields[i].choices, *field);
  }
}

static void code_step(smoe_coder *coder, sparse_settings *s) {
  s->step =
      SPARSE_STEP_SPACING * smoe_code_choice(coder, SPARSE_LEAST_STEP / SPARSE_STEP_SPACING,
                                             SPARSE_STEP_CHOICES, s->step / SPARSE_STEP_SPACING);
}

static smoe_status code_later_layer(smoe_coder *coder, sparse_settings *s) {
  // On another lattice, the kernels of all layers could take the sketch's sums beyond 2^53.
  if (!has_usual_lattice(s)) smoe_coder_fail(coder, SMOE_CORRUPT);
  s->finest = smoe_code_choice(coder, 0, s->coarsest + 1, s->finest);
  code_step(coder, s);
  if (sparse_has_reference(s)) return coder->status;
  s->softness = smoe_code_choice(coder, 0, SPARSE_SOFTNESSES, s->softness);
  return coder->status;
}

smoe_status smoe_sparse_code_settings(smoe_coder *coder, sparse_settings *s) {
  if (s->revision > (s->kind == SMOE_VIDEO ? SPARSE_VIDEO_REVISION : SPARSE_NEWEST_REVISION))
    smoe_coder_fail(coder, SMOE_TOO_NEW);
  if (s->layer) return code_later_layer(coder, s);
  code_lattice(coder, s);
  s->coarsest = smoe_code_choice(coder, 0, SPARSE_MAX_LEVELS, s->coarsest);
  if (s->radius + s->coarsest * s->growth > SPARSE_MAX_LOG_RADIUS)
    smoe_coder_fail(coder, SMOE_CORRUPT);
  s->finest = smoe_code_choice(coder, 0, s->coarsest + 1, s->finest);
  s->sketch_shift = smoe_code_choice(coder, smoe_sparse_least_sketch_shift(s), SPARSE_SKETCH_SHIFTS,
                                     s->sketch_shift);
  code_step(coder, s);
  if (sparse_has_reference(s)) return coder->status;
  for (int plane = 0; plane < s->channels; plane++)
    s->background[plane] = smoe_code_choice(coder, INT8_MIN, UINT8_MAX + 1, s->background[plane]);
  if (sparse_is_still(s) && s->revision > 0)
    s->softness = smoe_code_choice(coder, 0, SPARSE_SOFTNESSES, s->softness);
  if (!sparse_is_still(s))
    s->motion_step = smoe_code_choice(coder, 0, SPARSE_MOTION_STEPS, s->motion_step);
  if (s->kind == SMOE_LIGHT_FIELD) s->rows_upwards = smoe_code_uniform(coder, 2, s->rows_upwards);
  return coder->status;
}
