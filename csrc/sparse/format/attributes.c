// The syntax of a kernel's chroma flag, shape, angle and colours.
#include "sparse/format/attributes.h"

// Rates of learning: higher suits a picture sooner, and is noisier.
#define FORM_RATE 3
#define ANGLE_RATE 4
#define COLOUR_RATE 3
#define COLOUR_FEATURES 9

// Grey levels to a grade of the prediction.
#define LUMA_GRADE 16
#define CHROMA_GRADE 4

static const int turn_classes[] = {0, 1, 3, 5, 9, 17, 33, 65, INT_MAX};
static const int magnitude_classes[] = {0, 1, 2, 3, 4, 6, 8, 12, 18, 28, 48, 128, INT_MAX};

// An axis is an angle of its own; any other is a turn from the predicted one: 0, -1, 1, -2 ...
static void code_angle(sparse_channel *channel, const sparse_model *m,
                       const sparse_context *context, sparse_kernel *k) {
  sparse_weights *w = m->weights;
  const int count = sparse_angle_count(k->shape), spacing = SPARSE_ANGLES / count;
  const int from_level = smoe_min(context->direction, SPARSE_ANGLES - context->direction);
  static const uint8_t axis_grades[] = {0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 6, 7, 7};
  const sparse_features f = {
      ANGLE_RATE,
      4,
      {w->angle.coherence[k->shape][context->coherence],
       w->angle.axis[k->shape][axis_grades[(from_level + 1) / 4]],
       w->angle.cover[sparse_cover_grade(m->sketch, context->cover[0], k->level)],
       w->angle.level[k->level]}};
  if (sparse_code_bit(channel, &f, 0, k->angle % (count / 2) == 0)) {
    k->angle = (uint8_t)(sparse_code_bit(channel, &f, 1, k->angle != 0) * count / 2);
    return;
  }
  const int guess = (context->direction + spacing / 2) / spacing;
  int turn = ((k->angle - guess + count / 2) & (count - 1)) - count / 2;
  const int rank =
      sparse_code_classed(channel, &f, 2, turn_classes, count, turn < 0 ? -2 * turn - 1 : 2 * turn);
  turn = rank % 2 ? -(rank + 1) / 2 : rank / 2;
  k->angle = (uint8_t)((guess + turn) & (count - 1));
}

void smoe_sparse_code_form(sparse_channel *channel, const sparse_model *m,
                           const sparse_context *context, sparse_kernel *k) {
  const sparse_lattice *lattice = m->sketch->lattice;
  const sparse_level *level = &lattice->levels[k->level];  // the span is not yet known
  sparse_weights *w = m->weights;
  sparse_features f = {
      FORM_RATE,
      7,
      {w->form.level[k->level], w->form.scale[sparse_scale_grade(level)],
       w->form.coherence[context->coherence],
       w->form.cover[sparse_cover_grade(m->sketch, context->cover[0], k->level)],
       w->form.contrast[sparse_size_grade(context->contrast[0], level)],
       w->form
           .chroma_contrast[sparse_size_grade(context->contrast[1] + context->contrast[2], level)],
       w->form.chroma_cover[sparse_grade(context->cover[0] - context->cover[1])]}};
  k->chroma = lattice->settings.channels == 3 && sparse_code_bit(channel, &f, 0, k->chroma);
  f.rows[f.count++] = w->form.chroma[k->chroma];
  k->shape = (uint8_t)sparse_code_classed(channel, &f, 1, sparse_unary, level->shapes, k->shape);
  if (k->shape) code_angle(channel, m, context, k);
}

// A signed size against a level's step: 8 is nothing, and each grade from there doubles.
static int signed_grade(int size, const sparse_level *level) {
  const int octaves = sparse_size_grade(abs(size) / 2, level) / 2;
  return SPARSE_GRADES / 2 + (size < 0 ? -octaves : octaves);
}

void smoe_sparse_colour_odds_of(const sparse_model *m, const sparse_context *context,
                                const sparse_kernel *k, int plane, sparse_colour_odds *odds) {
  const sparse_lattice *lattice = m->sketch->lattice;
  const sparse_level *level = sparse_level_of(lattice, k);
  const int luma = plane ? sparse_residual(lattice, context, k, 0) : 0;
  const int from_luma = plane ? luma * context->chroma_gain[plane - 1] / SPARSE_GAIN_UNIT : 0;
  const int prediction =
      context->prediction[plane] + from_luma / 2 - sparse_borrowed(context, k->gain, plane);

  // In eighths of a step, from below the lowest colour.
  const int lowest = level->max_colour * level->step;
  const int eighths =
      (smoe_clamp(prediction * (SPARSE_UNIT / SPARSE_SKETCH_UNIT), -lowest, lowest) + lowest) * 8 /
          level->step +
      4;
  odds->guess = eighths / 8 - level->max_colour;
  odds->limit = level->max_colour;
  const int earlier[3][2] = {
      {sparse_size_grade(context->residual, level), k->level},
      {signed_grade(luma, level), signed_grade(from_luma, level)},
      {signed_grade(luma, level),
       plane == 2 ? signed_grade(sparse_residual(lattice, context, k, 1), level) : 0}};
  const int brightness = context->prediction[plane] / (plane ? CHROMA_GRADE : LUMA_GRADE) +
                         SPARSE_GRADES / 2 * SPARSE_SKETCH_UNIT;
  sparse_weights *w = m->weights;
  odds->features = (sparse_features){
      COLOUR_RATE,
      COLOUR_FEATURES,
      {w->colour[plane].scale[sparse_scale_grade(level)],
       w->colour[plane].shape[k->chroma][k->shape], w->colour[plane].fraction[eighths % 8],
       w->colour[plane].contrast[sparse_size_grade(context->contrast[plane], level)],
       w->colour[plane].cover[sparse_cover_grade(m->sketch, context->cover[plane > 0], k->level)],
       w->colour[plane].surround[signed_grade(context->surround[plane], level)],
       w->colour[plane].prediction[sparse_grade(brightness / SPARSE_SKETCH_UNIT)],
       w->colour[plane].earlier[0][earlier[plane][0]],
       w->colour[plane].earlier[1][earlier[plane][1]]}};
}

// The limits cut the choices short, so no stream can name a colour beyond them.
SPECIALISED int code_near(int count, sparse_channel *channel, const sparse_colour_odds *odds,
                          int value) {
  sparse_features features = odds->features;
  features.count = count;
  const sparse_features *f = &features;
  const int guess = odds->guess;
  if (!sparse_code_bit(channel, f, 0, value != guess)) return guess;
  const bool down =
      abs(guess) == odds->limit ? guess > 0 : sparse_code_bit(channel, f, 1, value < guess);
  const int beyond =
      1 + sparse_code_classed(channel, f, 2 + down * SPARSE_MAGNITUDE_NODES, magnitude_classes,
                              odds->limit + (down ? guess : -guess), abs(value - guess) - 1);
  return down ? guess - beyond : guess + beyond;
}

int smoe_sparse_code_colour(sparse_channel *channel, const sparse_colour_odds *odds, int value) {
  const int count = odds->features.count;
  return count == COLOUR_FEATURES ? code_near(COLOUR_FEATURES, channel, odds, value)
                                  : code_near(count, channel, odds, value);
}
