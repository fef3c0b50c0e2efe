// A kernel's gains on the reference: their prediction from the sketch, and their syntax.
#include "sparse/format/gains.h"

#define GAIN_RATE 4
#define REACH 3  // the reference under a kernel is judged by so many samples to each side
#define SAMPLES ((2 * REACH + 1) * (2 * REACH + 1))

void smoe_sparse_predict_gains(const sparse_sketch *sketch, const sparse_level *level, int x, int y,
                               sparse_context *context) {
  const int spacing = level->radius / 7;
  const int16_t *samples[SAMPLES], **next = samples;
  for (int row = -REACH; row <= REACH; row++)
    for (int column = -REACH; column <= REACH; column++)
      *next++ = smoe_reference_at(sketch->lattice->settings.reference,
                                  (x + column * spacing) >> SPARSE_UNIT_BITS,
                                  (y + row * spacing) >> SPARSE_UNIT_BITS);
  for (int plane = 0; plane < 3; plane++) {
    int sum = 0, distance = 0;
    for (int i = 0; i < SAMPLES; i++) sum += samples[i][plane];
    context->reference[plane] = (int16_t)(sum / SAMPLES);
    for (int i = 0; i < SAMPLES; i++) distance += abs(samples[i][plane] - sum / SAMPLES);
    context->reference_contrast[plane > 0] += (int16_t)(distance / SAMPLES);
  }
  for (int i = 0; i < 2; i++) context->gain[i] = (int16_t)smoe_sparse_sketch_gain(sketch, x, y, i);
}

void smoe_sparse_gain_odds_of(const sparse_model *m, const sparse_context *context,
                              const sparse_kernel *k, int which, sparse_colour_odds *odds) {
  const sparse_level *level = sparse_level_of(m->sketch->lattice, k);
  const int step = level->gain_steps[which];
  const int eighths = (context->gain[which] + SPARSE_MAX_GAIN) * 8 / step + 4;
  odds->limit = SPARSE_MAX_GAIN / step;
  odds->guess = eighths / 8 - odds->limit;
  // What one step of the gain would change, against a step of the colour.
  const int worth =
      sparse_size_grade(context->reference_contrast[which] * step / SPARSE_WHOLE_GAIN, level);
  const int luma_miss = (k->gain[0] - context->gain[0]) * 2 / level->gain_steps[0];
  const int quarters = context->gain[which] * 4 / SPARSE_WHOLE_GAIN;
  sparse_weights *w = m->weights;
  odds->features = (sparse_features){
      GAIN_RATE,
      5,
      {w->gain.earlier[which ? 3 + smoe_clamp(luma_miss, -2, 2) : 0], w->gain.worth[worth],
       w->gain.fraction[eighths % 8], w->gain.prediction[smoe_clamp(quarters, 0, 7)],
       w->gain.step[sparse_half_octaves(step) / 2]}};
}

void smoe_sparse_code_gains(sparse_channel *channel, const sparse_model *m,
                            const sparse_context *context, sparse_kernel *k) {
  for (int which = 0; which <= k->chroma; which++) {
    const int step = sparse_level_of(m->sketch->lattice, k)->gain_steps[which];
    sparse_colour_odds odds;
    smoe_sparse_gain_odds_of(m, context, k, which, &odds);
    k->gain[which] =
        (int16_t)(step * smoe_sparse_code_colour(channel, &odds, k->gain[which] / step));
  }
}
