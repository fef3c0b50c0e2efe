// Local search on a block's lattice of windows: moves, births and deaths.
#include "ams/local_search.h"

#include <string.h>

#include "ams/experts.h"

// A proposal goes on to another move once in so many times. Longer jumps leave a local minimum
// sooner, and are accepted less often.
#define ANOTHER_MOVE_ONE_IN 3
// A birth goes to the worst of so many samples. More aim it at the largest error, and fewer spread
// the proposals over the block.
#define BIRTH_TOURNAMENT 8
// A birth takes this many times the trials of a move, as it starts further from its best window.
#define BIRTH_TRIAL_FACTOR 2
// A new kernel starts up to so many sizes below another, and among the rounder shapes. A wider
// choice finds more, and wastes more of the trials.
#define BIRTH_MAX_SHRINK 2
#define BIRTH_SHAPES (AMS_WINDOW_LEVELS / 2)
// Of the window that a lone kernel gets when a second joins it: wide enough to stay the background.
#define FIRST_KERNEL_SIZE (AMS_WINDOW_LEVELS / 2 + 1)

enum { MOVE_X, MOVE_DIAGONALLY, MOVE_Y, MOVE_SIZE, MOVE_ANGLE, MOVE_SHAPE, MOVES };

typedef struct {
  int16_t indices[AMS_PARAMETERS];
  float cost;
} candidate;

// Gives the window its best expert against the background, and the J of that.
static void evaluate(ams_search *s, const ams_block *block, candidate *c) {
  const ams_kernel kernel = ams_compact_kernel(s->plane, block, c->indices);
  const ams_mixture added = {&kernel, 1, block->kind, !s->plane->chroma};
  ams_trial trial;
  s->routines->try_kernel(&added, &s->samples, &s->background, &trial);
  c->cost = ams_choose_expert(s, block, &trial, c->indices);
}

// One step up or down, turning back at either end.
static void random_step(ams_search *s, int16_t *index, int levels) {
  const int step = smoe_random_sign(&s->random);
  *index = (int16_t)(*index + step >= 0 && *index + step < levels ? *index + step : *index - step);
}

// The new shape has another count of angles. The angle stays, dithered within its old step.
static void move_shape(ams_search *s, int level, int16_t *indices) {
  const int old_angles = ams_angle_count(s->plane, level, indices[AMS_SHAPE]);
  random_step(s, &indices[AMS_SHAPE], AMS_WINDOW_LEVELS);
  const int angles = ams_angle_count(s->plane, level, indices[AMS_SHAPE]);
  const float half_turns =
      (indices[AMS_ANGLE] + smoe_random_unit(&s->random) - 0.5f) / (float)old_angles;
  indices[AMS_ANGLE] = (int16_t)((smoe_round(half_turns * (float)angles) + angles) % angles);
}

static void propose_move(ams_search *s, int level, int16_t *indices) {
  const int positions = s->plane->quantisers[level][AMS_X].levels;
  const int angles = ams_angle_count(s->plane, level, indices[AMS_SHAPE]);
  int move = smoe_random_below(&s->random, MOVES);
  if (move == MOVE_ANGLE && angles == 1) move = MOVE_SHAPE;
  if (move == MOVE_X || move == MOVE_DIAGONALLY) random_step(s, &indices[AMS_X], positions);
  if (move == MOVE_Y || move == MOVE_DIAGONALLY) random_step(s, &indices[AMS_Y], positions);
  if (move == MOVE_SIZE) random_step(s, &indices[AMS_SIZE], AMS_WINDOW_LEVELS);
  if (move == MOVE_SHAPE) move_shape(s, level, indices);
  if (move == MOVE_ANGLE) {
    const int turned = indices[AMS_ANGLE] + smoe_random_sign(&s->random);
    indices[AMS_ANGLE] = (int16_t)((turned + angles) % angles);
  }
}

// Proposals are accepted by Metropolis's rule.
static void local_search(ams_search *s, const ams_block *block, candidate *current, int trials,
                         float temperature) {
  for (int trial = 0; trial < trials; trial++) {
    candidate proposal = *current;
    do {
      propose_move(s, block->level, proposal.indices);
    } while (smoe_random_below(&s->random, ANOTHER_MOVE_ONE_IN) == 0);
    evaluate(s, block, &proposal);
    const float tolerance = -temperature * s->lam * logf(smoe_random_unit(&s->random));
    if (proposal.cost < current->cost + tolerance) *current = proposal;
  }
}

// Makes the other kernels the background, and returns their error.
static float leave_out(ams_search *s, const ams_state *state, int k) {
  ams_kernel others[AMS_MAX_KERNELS];
  ams_mixture mixture = ams_mixture_of(s, state);
  memcpy(others, state->kernels, sizeof others);
  mixture.count--;
  others[k] = others[mixture.count];
  mixture.kernels = others;
  return s->routines->survey(&mixture, &s->samples, &s->background);
}

static void set_kernel(const ams_search *s, ams_state *state, int k, const candidate *c) {
  memcpy(state->block.indices[k], c->indices, sizeof c->indices);
  state->kernels[k] = ams_compact_kernel(s->plane, &state->block, c->indices);
}

void ams_improve_windows(ams_search *s, ams_state *state, float temperature) {
  if (state->block.count == 1) return;  // a lone kernel has no window of its own
  for (int k = 0; k < state->block.count; k++) {
    leave_out(s, state, k);
    candidate c;
    memcpy(c.indices, state->block.indices[k], sizeof c.indices);
    evaluate(s, &state->block, &c);
    local_search(s, &state->block, &c, s->trials, temperature);
    set_kernel(s, state, k, &c);
  }
}

static int draw_sample_by_error(ams_search *s) {
  int worst = 0;
  float largest = -1;
  for (int i = 0; i < BIRTH_TOURNAMENT; i++) {
    const int n = smoe_random_below(&s->random, s->samples.count);
    const float error = fabsf(s->samples.target[n] - s->background.value[n]) * s->samples.scale[n];
    if (error > largest) {
      largest = error;
      worst = n;
    }
  }
  return worst;
}

static int16_t lattice_index(const ams_quantiser *q, float position) {
  const int index = smoe_round((position * AMS_UNIT - (float)q->low) / (float)q->step);
  return (int16_t)smoe_clamp(index, 0, q->levels - 1);
}

// The block's count includes the new kernel, which is the last.
static candidate propose_birth(ams_search *s, const ams_block *block) {
  const ams_quantiser *q = s->plane->quantisers[block->level];
  const int n = draw_sample_by_error(s);
  const int16_t *other = block->indices[smoe_random_below(&s->random, block->count - 1)];
  const int shrink = smoe_random_below(&s->random, BIRTH_MAX_SHRINK + 1);
  candidate c = {0};
  c.indices[AMS_X] = lattice_index(&q[AMS_X], s->samples.x[n]);
  c.indices[AMS_Y] = lattice_index(&q[AMS_Y], s->samples.y[n]);
  c.indices[AMS_MEAN] = other[AMS_MEAN];
  c.indices[AMS_SIZE] = (int16_t)smoe_max(other[AMS_SIZE] - shrink, 0);
  c.indices[AMS_SHAPE] = (int16_t)smoe_random_below(&s->random, BIRTH_SHAPES);
  const int angles = ams_angle_count(s->plane, block->level, c.indices[AMS_SHAPE]);
  c.indices[AMS_ANGLE] = (int16_t)smoe_random_below(&s->random, angles);
  evaluate(s, block, &c);
  return c;
}

static void give_central_window(const ams_plane *plane, int level, int16_t *indices) {
  const int16_t middle = (int16_t)(plane->quantisers[level][AMS_X].levels / 2);
  indices[AMS_X] = middle;
  indices[AMS_Y] = middle;
  indices[AMS_SIZE] = FIRST_KERNEL_SIZE;
  indices[AMS_SHAPE] = 0;
  indices[AMS_ANGLE] = 0;
}

void ams_add_kernel(ams_search *s, ams_state *state) {
  ams_block *block = &state->block;
  const int added = block->count, trials = BIRTH_TRIAL_FACTOR * s->trials;
  if (block->count == 1) give_central_window(s->plane, block->level, block->indices[0]);
  ams_set_kernel_count(s, state, block->count + 1);
  leave_out(s, state, added);
  candidate best = propose_birth(s, block);
  for (int i = 1; i < trials; i++) {
    const candidate c = propose_birth(s, block);
    if (c.cost < best.cost) best = c;
  }
  local_search(s, block, &best, trials, 0);
  set_kernel(s, state, added, &best);
}

// Of two kernels drawn at random, the one that is missed less.
void ams_remove_kernel(ams_search *s, ams_state *state) {
  ams_block *block = &state->block;
  const int one = smoe_random_below(&s->random, block->count);
  const int other = smoe_random_below(&s->random, block->count);
  const float error_without_one = leave_out(s, state, one);
  const float error_without_other = leave_out(s, state, other);
  const int k = error_without_one < error_without_other ? one : other;
  memmove(block->indices[k], block->indices[block->count - 1], sizeof block->indices[k]);
  if (block->count == 2) block->kind = (int16_t)ams_default_kind(block->level);
  ams_set_kernel_count(s, state, block->count - 1);
}
