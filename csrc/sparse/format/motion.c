// A kernel's motion and its window in time: their prediction from the kernels so far, and syntax.
#include "sparse/format/motion.h"

#define MOTION_RATE 10
#define SPAN_RATE 6
#define COARSER 2  // log2 of the sketch's samples to one of the field's
#define RADII_REACHED 4
#define LEAST_REACH (64 * SPARSE_UNIT)

// As the sketch's, at a squared distance.
static int64_t profile_of(int q) {
  const int64_t t = SPARSE_PROFILE_STEPS - q, cube = t * t * t;
  return cube * cube >> 36;
}

static size_t sample_count(const sparse_motion_field *f) {
  return (size_t)sparse_slice_count(&f->sketch->lattice->settings) * f->columns * f->rows;
}

void smoe_sparse_motion_field_alloc(sparse_motion_field *f, const sparse_sketch *sketch,
                                    smoe_arena *arena) {
  if (sparse_is_still(&sketch->lattice->settings)) return;
  *f = (sparse_motion_field){.sketch = sketch,
                             .columns = smoe_ceil_div(sketch->columns, 1 << COARSER),
                             .rows = smoe_ceil_div(sketch->rows, 1 << COARSER),
                             .shift = sketch->shift + COARSER};
  f->samples = SMOE_NEW(arena, sparse_motion_sample, sample_count(f));
  const int count = (sketch->lattice->settings.coarsest + 1) * SPARSE_PROFILE_STEPS;
  f->weights = SMOE_NEW(arena, int64_t, (size_t)count);
  for (int i = 0; f->weights && i < count; i++) {
    const int level = i / SPARSE_PROFILE_STEPS, q = i % SPARSE_PROFILE_STEPS;
    f->weights[i] = (sketch->amplitudes[level] / 32 + 1) * profile_of(q) / (1 + q / 4);
  }
}

void smoe_sparse_motion_field_clear(sparse_motion_field *f) {
  for (size_t i = 0; SPARSE_MOVES && f->samples && i < sample_count(f); i++)
    f->samples[i] = (sparse_motion_sample){.weight = 1};
}

static sparse_motion_sample *sample_at(const sparse_motion_field *f, int slice, int column,
                                       int row) {
  return &f->samples[((size_t)slice * f->rows + row) * f->columns + column];
}

static int64_t add_to_slice(sparse_motion_field *f, const sparse_kernel *k, int residual,
                            int slice) {
  const sparse_level *level = sparse_level_of(f->sketch->lattice, k);
  const sparse_sighting seen = smoe_sparse_sight(f->sketch->lattice, k, k->motion, slice);
  if (!seen.share) return 0;
  const int x = seen.x, y = seen.y;
  const int reach = RADII_REACHED * level->radius + LEAST_REACH, half = 1 << (f->shift - 1);
  const smoe_box box = {smoe_max((x - reach) >> f->shift, 0), smoe_max((y - reach) >> f->shift, 0),
                        smoe_min(((x + reach) >> f->shift) + 1, f->columns),
                        smoe_min(((y + reach) >> f->shift) + 1, f->rows)};
  const int64_t *weights = f->weights + k->level * SPARSE_PROFILE_STEPS;
  for (int row = box.top; row < box.bottom; row++)
    for (int column = box.left; column < box.right; column++) {
      const int64_t dx = (column << f->shift) + half - x, dy = (row << f->shift) + half - y;
      const int q = sparse_quotient((double)(dx * dx + dy * dy) * SPARSE_PROFILE_STEPS,
                                    (double)reach * reach);
      if (q >= SPARSE_PROFILE_STEPS) continue;
      const int64_t w =
          slice ? weights[q] * seen.share / SPARSE_WHOLE_SHARE : weights[q] >> k->span;
      sparse_motion_sample *sample = sample_at(f, slice, column, row);
      sample->weight += w;
      for (int i = 0; i < 2; i++) sample->motion[i] += w * k->motion[i];
      sample->span += w * k->span;
      sample->residual += w * residual;
    }
  return (int64_t)smoe_max(box.right - box.left, 0) * smoe_max(box.bottom - box.top, 0);
}

int64_t smoe_sparse_motion_field_add(sparse_motion_field *f, const sparse_context *context,
                                     const sparse_kernel *k) {
  if (!SPARSE_MOVES || !f->samples) return 0;
  const int residual =
      abs(k->motion[0] - context->motion[0]) + abs(k->motion[1] - context->motion[1]);
  for (int slice = sparse_slice_count(&f->sketch->lattice->settings) - 1; slice; slice--)
    add_to_slice(f, k, residual, slice);
  return add_to_slice(f, k, residual, 0);
}

static const sparse_motion_sample *sample_under(const sparse_motion_field *f,
                                                const sparse_kernel *k, int slice) {
  const sparse_sighting centre = smoe_sparse_sight(f->sketch->lattice, k, k->motion, 0);
  return sample_at(f, slice, smoe_min(centre.x >> f->shift, f->columns - 1),
                   smoe_min(centre.y >> f->shift, f->rows - 1));
}

void smoe_sparse_predict_timing(const sparse_motion_field *f, const sparse_kernel *k,
                                sparse_context *context) {
  if (!SPARSE_MOVES || !f->samples) return;
  const sparse_motion_sample *sample = sample_under(f, k, 0);
  context->span = (uint8_t)sparse_grade((int)(4 * sample->span / sample->weight));
  context->spread_grade =
      (uint8_t)sparse_grade(sparse_half_octaves((int)(sample->residual / sample->weight) + 1));
}

void smoe_sparse_predict_motion(const sparse_motion_field *f, const sparse_kernel *k, int slice,
                                sparse_context *context) {
  if (!SPARSE_MOVES || !f->samples) return;
  const sparse_motion_sample *sample = sample_under(f, k, slice);
  for (int i = 0; i < 2; i++) context->motion[i] = (int16_t)(sample->motion[i] / sample->weight);
  context->motion_spread = (int32_t)(sample->residual / sample->weight);
}

void smoe_sparse_code_timing(sparse_channel *channel, const sparse_model *m,
                             const sparse_context *context, sparse_kernel *k) {
  const sparse_lattice *lattice = m->sketch->lattice;
  if (sparse_is_still(&lattice->settings)) return;
  sparse_weights *w = m->weights;
  const sparse_features of_single = {
      SPAN_RATE, 2, {&w->single.always, &w->single.nearby[context->span]}};
  const sparse_features of_span = {
      SPAN_RATE,
      4,
      {w->span.always, w->span.level[k->level], w->span.nearby[context->span],
       w->span.motion_spread[context->spread_grade]}};
  const int last = lattice->spans - 1;
  const bool may_be_single = sparse_is_single(lattice, last);
  if (may_be_single && sparse_code_bit(channel, &of_single, 0, k->span == last))
    k->span = (uint8_t)last;
  else
    k->span = (uint8_t)sparse_code_classed(channel, &of_span, 0, sparse_unary,
                                           lattice->spans - may_be_single, k->span);
  k->time = (uint8_t)sparse_code_uniform(channel, sparse_level_of(lattice, k)->times, k->time);
}

void smoe_sparse_code_motion(sparse_channel *channel, const sparse_model *m,
                             const sparse_context *context, sparse_kernel *k) {
  const sparse_lattice *lattice = m->sketch->lattice;
  if (sparse_is_still(&lattice->settings) || sparse_is_single(lattice, k->span)) return;
  const int step = sparse_level_of(lattice, k)->motion_step,
            limit = sparse_level_of(lattice, k)->max_motion;
  const int motion_spread =
      sparse_grade(sparse_half_octaves(1 + 16 * context->motion_spread / step));
  sparse_weights *w = m->weights;
  int earlier = 0;
  for (int i = 0; i < sparse_motion_axes(&lattice->settings); i++) {
    const int eighths = (context->motion[i] + SPARSE_MAX_MOTION) * 8 / step + 4;
    // A thin kernel hardly shows any motion along itself.
    const int across =
        abs(sparse_cosine(lattice, sparse_direction(k) + (1 - i) * SPARSE_ANGLES / 2));
    const sparse_colour_odds odds = {
        {MOTION_RATE,
         6 + sparse_is_revised_video(&lattice->settings),
         {w->motion.always, w->motion.level[k->level], w->motion.motion_spread[motion_spread],
          w->motion.fraction[eighths % 8], w->motion.earlier[earlier],
          w->motion.slant[k->shape ? 1 + across * 3 / (SPARSE_COSINE + 1) : 0],
          w->motion_guess[sparse_grade(SPARSE_GRADES / 2 + eighths / 8 - limit)]}},
        eighths / 8 - limit,
        limit};
    const int index = smoe_sparse_code_colour(channel, &odds, k->motion[i] / step);
    k->motion[i] = (int16_t)(index * step);
    earlier = 1 + smoe_min(abs(index - odds.guess), 2);
  }
}
