// The syntax of a placeholder, and what its header stands for.
#include "placeholder/code.h"

#include "sparse/format/odds.h"

#define RARE (SMOE_CERTAIN / 16)  // the chance of a later version, of grey, and of alpha
#define ASPECTS_AN_OCTAVE 16
#define MAX_SIDE 65535
#define CANVAS_UNIT 8  // in pixels, so that the canvas can be halved three times
#define CANVAS_UNITS 384
#define LEAST_UNITS 4  // on a side
#define COARSEST 6
#define FARTHER_CHROMA (SMOE_CERTAIN / 2)

// A soft part's kernels blend more where they overlap. They are denser and more often coloured
// than the weights expect, by these odds.
#define SOFT_COARSEST 7
#define SOFT_PEAK_SLOPE 20
#define SOFT_SITE_ODDS 32
#define SOFT_CHROMA_ODDS 16

static void ratio_of(int aspect, int64_t *longer, int64_t *shorter) {
  static const int usual[PLACEHOLDER_USUAL_ASPECTS][2] = {{1, 1}, {4, 3}, {3, 2}, {16, 9}};
  const int steps = aspect - PLACEHOLDER_USUAL_ASPECTS + 1;
  const int log = SPARSE_UNIT_BITS * SPARSE_OCTAVE + steps * SPARSE_OCTAVE / ASPECTS_AN_OCTAVE;
  *longer = steps < 1 ? usual[aspect][0] : smoe_sparse_power(log);
  *shorter = steps < 1 ? usual[aspect][1] : SPARSE_UNIT;
}

double smoe_placeholder_ratio(int aspect) {
  int64_t longer, shorter;
  ratio_of(aspect, &longer, &shorter);
  return (double)longer / (double)shorter;
}

// The sides of the shape that cover about `area`, within the bounds.
static void fit_sides(placeholder_shape shape, int area, int least, int most, int *width,
                      int *height) {
  int64_t longer, shorter, side = least;
  ratio_of(shape.aspect, &longer, &shorter);
  while ((side + 1) * (side + 1) * longer <= area * shorter) side++;
  *(shape.upright ? width : height) = (int)side;
  *(shape.upright ? height : width) =
      smoe_min((int)((side * longer + shorter / 2) / shorter), most);
}

void smoe_placeholder_size(placeholder_shape shape, int *width, int *height) {
  fit_sides(shape, CANVAS_UNITS * CANVAS_UNIT * CANVAS_UNIT, 1, MAX_SIDE, width, height);
}

sparse_settings smoe_placeholder_settings(placeholder_shape shape, int channels, int finest) {
  sparse_settings s = {.channels = channels,
                       .kind = SMOE_IMAGE,
                       .frames = 1,
                       .finest = finest,
                       .coarsest = COARSEST,
                       .sketch_shift = finest + 1};
  fit_sides(shape, CANVAS_UNITS, LEAST_UNITS, CANVAS_UNITS / LEAST_UNITS, &s.width, &s.height);
  s.width *= CANVAS_UNIT;
  s.height *= CANVAS_UNIT;
  smoe_sparse_use_usual_lattice(&s);
  if (finest < PLACEHOLDER_SOFT_LEVEL) return s;
  s.coarsest = SOFT_COARSEST;
  s.peak_slope = SOFT_PEAK_SLOPE;
  return s;
}

static void start_weights(sparse_weights *weights, int finest) {
  smoe_sparse_start_weights(weights);
  if (finest < PLACEHOLDER_SOFT_LEVEL) return;
  for (int level = 0; level < SPARSE_MAX_LEVELS; level++) {
    weights->site.level[level][0] += SOFT_SITE_ODDS << SPARSE_WEIGHT_SHIFT;
    weights->form.level[level][0] += SOFT_CHROMA_ODDS << SPARSE_WEIGHT_SHIFT;
  }
}

// From 0 to `most`, in unary.
static int code_count(smoe_coder *coder, uint32_t more, int most, int value) {
  int count = 0;
  while (count < most && smoe_code_bit_at(coder, more, value > count)) count++;
  return count;
}

static void code_shape(smoe_coder *coder, placeholder_shape *shape) {
  const int beyond = shape->aspect - PLACEHOLDER_USUAL_ASPECTS;
  shape->aspect = smoe_code_choice(coder, 0, PLACEHOLDER_USUAL_ASPECTS + 1,
                                   smoe_min(shape->aspect, PLACEHOLDER_USUAL_ASPECTS));
  if (shape->aspect == PLACEHOLDER_USUAL_ASPECTS) {
    const int octaves = (PLACEHOLDER_ASPECTS - PLACEHOLDER_USUAL_ASPECTS) / ASPECTS_AN_OCTAVE;
    shape->aspect += ASPECTS_AN_OCTAVE *
                     code_count(coder, SMOE_CERTAIN / 4, octaves - 1, beyond / ASPECTS_AN_OCTAVE);
    shape->aspect += smoe_code_choice(coder, 0, ASPECTS_AN_OCTAVE, beyond % ASPECTS_AN_OCTAVE);
  }
  shape->upright = shape->aspect && smoe_code_uniform(coder, 2, shape->upright != 0);
}

static void code_settings(smoe_coder *coder, placeholder_shape shape, int channels,
                          sparse_settings *s) {
  const sparse_settings given = *s;
  *s = smoe_placeholder_settings(
      shape, channels, smoe_code_choice(coder, 0, PLACEHOLDER_SOFT_LEVEL + 1, given.finest));
  s->step = PLACEHOLDER_STEP_SPACING *
            smoe_code_choice(coder, PLACEHOLDER_LEAST_STEP / PLACEHOLDER_STEP_SPACING,
                             PLACEHOLDER_STEPS, given.step / PLACEHOLDER_STEP_SPACING);
  const int grey = (given.background[0] - INT8_MIN) / PLACEHOLDER_LUMA_STEP;
  s->background[0] =
      INT8_MIN + PLACEHOLDER_LUMA_STEP *
                     smoe_code_choice(coder, 0, UINT8_MAX / PLACEHOLDER_LUMA_STEP + 1, grey);
  for (int plane = 1; plane < channels; plane++) {
    const int steps = given.background[plane] / PLACEHOLDER_CHROMA_STEP;
    const int size = code_count(coder, FARTHER_CHROMA, PLACEHOLDER_MAX_CHROMA, abs(steps));
    s->background[plane] =
        PLACEHOLDER_CHROMA_STEP * (size && smoe_code_uniform(coder, 2, steps < 0) ? -size : size);
  }
}

smoe_status smoe_placeholder_code(smoe_coder *coder, placeholder *p, smoe_job *job) {
  if (smoe_code_bit_at(coder, RARE, 0)) return SMOE_TOO_NEW;
  code_shape(coder, &p->shape);
  const bool grey = smoe_code_bit_at(coder, RARE, p->parts[0].settings.channels == 1);
  p->part_count = 1 + smoe_code_bit_at(coder, RARE, p->part_count == 2);
  smoe_arena arena = smoe_job_arena(job);
  sparse_weights *weights = smoe_arena_take_unset(&arena, 1, sizeof *weights);
  smoe_status status = weights ? coder->status : SMOE_OUT_OF_MEMORY;
  for (int i = 0; i < p->part_count && status == SMOE_OK; i++) {
    placeholder_part *part = &p->parts[i];
    code_settings(coder, p->shape, i || grey ? 1 : 3, &part->settings);
    start_weights(weights, part->settings.finest);
    status = smoe_sparse_code_kernels(coder, &part->settings, &part->kernels, weights, job);
  }
  smoe_arena_free(&arena);
  return status;
}
