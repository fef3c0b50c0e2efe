// Moves on the lattice of windows: visits, births and deaths.
#include "ams/search.h"

#include <string.h>

#define WINDOW_LEVELS (1 << AMS_WINDOW_BITS)

typedef struct {
  int16_t indices[AMS_PARAMETERS];
  float cost;
} candidate;

static void judge(ams_search *s, const ams_block *block, candidate *c) {
  const ams_kernel kernel = ams_compact_kernel(s->plane, block, c->indices);
  const ams_mixture added = {&kernel, 1, block->kind, !s->plane->chroma};
  ams_trial trial;
  s->routines->try_kernel(&added, &s->samples, &s->background, &trial);
  c->cost = ams_choose_expert(s, block, &trial, c->indices);
}

// One step up or down, turning back at either end.
static int16_t nudge(ams_search *s, int index, int levels) {
  const int step = smoe_random_sign(&s->random);
  return (int16_t)(index + step >= 0 && index + step < levels ? index + step : index - step);
}

static void mutate(ams_search *s, int level, int16_t *i) {
  const int positions = s->plane->quantisers[level][AMS_X].levels;
  const int angles = ams_angle_count(s->plane, level, i[AMS_SHAPE]);
  const int choice = smoe_random_below(&s->random, 6);
  if (choice <= 1) i[AMS_X] = nudge(s, i[AMS_X], positions);
  if (choice == 1 || choice == 2) i[AMS_Y] = nudge(s, i[AMS_Y], positions);
  if (choice == 3) i[AMS_SIZE] = nudge(s, i[AMS_SIZE], WINDOW_LEVELS);
  if (choice == 4 && angles > 1) {
    i[AMS_ANGLE] = (int16_t)((i[AMS_ANGLE] + angles + smoe_random_sign(&s->random)) % angles);
  } else if (choice >= 4) {
    i[AMS_SHAPE] = nudge(s, i[AMS_SHAPE], WINDOW_LEVELS);
    const int now = ams_angle_count(s->plane, level, i[AMS_SHAPE]);
    const float angle = (i[AMS_ANGLE] + smoe_random_unit(&s->random) - 0.5f) / (float)angles;
    i[AMS_ANGLE] = (int16_t)((smoe_round(angle * (float)now) + now) % now);
  }
}

static void wander(ams_search *s, const ams_block *block, candidate *best, int trials,
                   float temperature) {
  for (int trial = 0; trial < trials; trial++) {
    candidate c = *best;
    do mutate(s, block->level, c.indices);
    while (smoe_random_below(&s->random, 3) == 0);
    judge(s, block, &c);
    const float slack = -temperature * s->lam * logf(smoe_random_unit(&s->random));
    if (c.cost < best->cost + slack) *best = c;
  }
}

// Returns the error without kernel k.
static float survey_without(ams_search *s, const ams_state *state, int k) {
  ams_kernel others[AMS_MAX_KERNELS];
  ams_mixture mixture = ams_mixture_of(s, state);
  memcpy(others, state->kernels, sizeof others);
  others[k] = others[--mixture.count];
  mixture.kernels = others;
  return s->routines->survey(&mixture, &s->samples, &s->background);
}

static void adopt(ams_search *s, ams_state *state, int k, const candidate *c) {
  memcpy(state->block.indices[k], c->indices, sizeof c->indices);
  state->kernels[k] = ams_compact_kernel(s->plane, &state->block, c->indices);
}

void ams_sweep(ams_search *s, ams_state *state, float temperature) {
  for (int k = 0; state->block.count > 1 && k < state->block.count; k++) {
    survey_without(s, state, k);
    candidate c;
    memcpy(c.indices, state->block.indices[k], sizeof c.indices);
    judge(s, &state->block, &c);
    wander(s, &state->block, &c, s->trials, temperature);
    adopt(s, state, k, &c);
  }
}

// The experts' steps depend on the count, so their indices must follow it.
static void set_count(ams_search *s, ams_state *state, int count) {
  ams_block *block = &state->block;
  const float before = ams_step(s, block, AMS_MEAN);
  const int kept = smoe_min(block->count, count);
  block->count = (int16_t)count;
  const float ratio = before / ams_step(s, block, AMS_MEAN);
  for (int k = 0; k < kept; k++) {
    int16_t *i = block->indices[k];
    i[AMS_MEAN] = ams_nearest_index(i[AMS_MEAN] * ratio);
    i[AMS_SLOPE_U] = ams_nearest_index(i[AMS_SLOPE_U] * ratio);
    i[AMS_SLOPE_V] = ams_nearest_index(i[AMS_SLOPE_V] * ratio);
    state->kernels[k] = ams_compact_kernel(s->plane, block, i);
  }
}

// The worst of a few samples, so that births go where the error is.
static int draw_bad_sample(ams_search *s) {
  int worst = 0;
  float largest = -1;
  for (int i = 0; i < 8; i++) {
    const int n = smoe_random_below(&s->random, s->samples.count);
    const float miss = fabsf(s->samples.target[n] - s->background.value[n]) * s->samples.scale[n];
    if (miss > largest) largest = miss, worst = n;
  }
  return worst;
}

static int16_t lattice_index(const ams_quantiser *q, float position) {
  const int index = smoe_round((position * AMS_UNIT - (float)q->low) / (float)q->step);
  return (int16_t)smoe_clamp(index, 0, q->levels - 1);
}

static candidate draw_newborn(ams_search *s, const ams_state *state) {
  const ams_block *block = &state->block;
  const ams_quantiser *q = s->plane->quantisers[block->level];
  const int n = draw_bad_sample(s);
  const int16_t *sibling = block->indices[smoe_random_below(&s->random, block->count - 1)];
  candidate c = {0};
  c.indices[AMS_X] = lattice_index(&q[AMS_X], s->samples.x[n]);
  c.indices[AMS_Y] = lattice_index(&q[AMS_Y], s->samples.y[n]);
  c.indices[AMS_MEAN] = sibling[AMS_MEAN];
  c.indices[AMS_SIZE] = (int16_t)smoe_max(sibling[AMS_SIZE] - smoe_random_below(&s->random, 3), 0);
  c.indices[AMS_SHAPE] = (int16_t)smoe_random_below(&s->random, WINDOW_LEVELS / 2);
  const int angles = ams_angle_count(s->plane, block->level, c.indices[AMS_SHAPE]);
  c.indices[AMS_ANGLE] = (int16_t)smoe_random_below(&s->random, angles);
  judge(s, block, &c);
  return c;
}

void ams_add_kernel(ams_search *s, ams_state *state) {
  ams_block *block = &state->block;
  if (block->count == 1) {  // give the lone kernel a window: round, in the middle
    int16_t *i = block->indices[0];
    i[AMS_X] = i[AMS_Y] = (int16_t)(s->plane->quantisers[block->level][AMS_X].levels / 2);
    i[AMS_SIZE] = WINDOW_LEVELS / 2 + 1;
    i[AMS_SHAPE] = i[AMS_ANGLE] = 0;
  }
  set_count(s, state, block->count + 1);
  survey_without(s, state, block->count - 1);
  candidate best = draw_newborn(s, state);
  for (int i = 1; i < 2 * s->trials; i++) {
    const candidate c = draw_newborn(s, state);
    if (c.cost < best.cost) best = c;
  }
  wander(s, block, &best, 2 * s->trials, 0);
  adopt(s, state, block->count - 1, &best);
}

// Of two kernels drawn at random, the one that is missed less.
void ams_remove_kernel(ams_search *s, ams_state *state) {
  ams_block *block = &state->block;
  const int one = smoe_random_below(&s->random, block->count);
  const int other = smoe_random_below(&s->random, block->count);
  const int k = survey_without(s, state, one) < survey_without(s, state, other) ? one : other;
  memmove(block->indices[k], block->indices[block->count - 1], sizeof block->indices[k]);
  if (block->count == 2) block->kind = (int16_t)ams_default_kind(block->level);
  set_count(s, state, block->count - 1);
}
