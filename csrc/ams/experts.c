// Quantised experts for given windows, chosen for J.
#include "ams/experts.h"

#include <stdlib.h>

// In squared weight. More keeps a term that hardly shows from growing large, and biases the rest.
#define RIDGE 0.05f
// Least squares charge a change of this many steps one bit. Fewer keeps the indices nearer to
// where they were, and leaves more to the descent.
#define STEPS_PER_BIT 2
#define MAX_DESCENT_PASSES 8  // more trade time for the last few bits

enum { MEAN_TERM, SLOPE_U_TERM, SLOPE_V_TERM };
static const int term_parameters[AMS_TERMS] = {AMS_MEAN, AMS_SLOPE_U, AMS_SLOPE_V};

// One term of one expert: its step, and what its indices cost.
typedef struct {
  float step;
  const float *prices;
  int predicted;
} term;

static float step_of(const ams_search *s, const ams_block *block, int parameter) {
  return (float)ams_expert_step(s->plane, block, parameter) / AMS_UNIT;
}

// Leaves room for one more step either way.
static int16_t nearest_index(float value) {
  return (int16_t)smoe_round(smoe_clampf(value, 1 - AMS_MAX_INDEX, AMS_MAX_INDEX - 1));
}

static int index_below(float value) { return nearest_index(value - 0.5f); }

static term term_of(const ams_search *s, const ams_block *block, const int16_t *indices,
                    int which) {
  const bool many = block->count > 1;
  const float step = step_of(s, block, term_parameters[which]);
  if (which != MEAN_TERM) return (term){step, s->prices->slope[many][which - SLOPE_U_TERM], 0};
  const ams_mean_prediction mean = ams_predict_mean(s->map, s->plane, block, indices);
  return (term){step, s->prices->mean[many][mean.context], mean.index};
}

static float bits_of(term t, int index) {
  return t.prices[smoe_min(abs(index - t.predicted), AMS_PRICED - 1)];
}

static float window_bits(const ams_search *s, const ams_block *block, const int16_t *indices) {
  if (block->count == 1) return 0;
  return s->prices->size[block->kind][indices[AMS_SIZE]] +
         s->prices->shape[block->kind][indices[AMS_SHAPE]];
}

void ams_update_cost(ams_search *s, ams_state *state) {
  const ams_block *block = &state->block;
  float bits = s->prices->block[block->kind][block->count];
  for (int k = 0; k < block->count; k++) {
    const int16_t *indices = block->indices[k];
    bits += window_bits(s, block, indices);
    for (int i = 0; i < AMS_TERMS; i++)
      bits += bits_of(term_of(s, block, indices, i), indices[term_parameters[i]]);
  }
  ams_dequantise(s->plane, block, state->kernels);
  const ams_mixture mixture = ams_mixture_of(s, state);
  state->cost = s->routines->survey(&mixture, &s->samples, &s->background) + s->lam * bits;
}

// Chooses the slopes as if the mean were then free. Returns their bits.
static float choose_slopes(const ams_search *s, const ams_block *block, const ams_trial *t,
                           int16_t *indices) {
  const term along = term_of(s, block, indices, SLOPE_U_TERM);
  const term across = term_of(s, block, indices, SLOPE_V_TERM);

  // The normal equations with the mean eliminated. g is the gate, and e the residual.
  const float gg = t->square[MEAN_TERM][MEAN_TERM] + RIDGE;
  const float gu = t->square[MEAN_TERM][SLOPE_U_TERM] / gg;
  const float gv = t->square[MEAN_TERM][SLOPE_V_TERM] / gg;
  const float uu = t->square[SLOPE_U_TERM][SLOPE_U_TERM] - gu * gu * gg + RIDGE;
  const float vv = t->square[SLOPE_V_TERM][SLOPE_V_TERM] - gv * gv * gg + RIDGE;
  const float uv = t->square[SLOPE_U_TERM][SLOPE_V_TERM] - gu * gv * gg;
  const float eu = t->linear[SLOPE_U_TERM] - gu * t->linear[MEAN_TERM];
  const float ev = t->linear[SLOPE_V_TERM] - gv * t->linear[MEAN_TERM];
  const float determinant = uu * vv - uv * uv;
  const int below_u = index_below((eu * vv - ev * uv) / (determinant * along.step));
  const int below_v = index_below((ev * uu - eu * uv) / (determinant * across.step));

  enum { CHOICES = 3 };
  const int choices_u[CHOICES] = {0, below_u, below_u + 1};
  const int choices_v[CHOICES] = {0, below_v, below_v + 1};
  float least = INFINITY, least_bits = 0;
  for (int i = 0; i < CHOICES * CHOICES; i++) {
    const int index_u = choices_u[i % CHOICES], index_v = choices_v[i / CHOICES];
    const float u = (float)index_u * along.step, v = (float)index_v * across.step;
    const float bits = bits_of(along, index_u) + bits_of(across, index_v);
    const float cost = u * (u * uu + 2 * (v * uv - eu)) + v * (v * vv - 2 * ev) + s->lam * bits;
    if (cost < least) {
      least = cost;
      least_bits = bits;
      indices[AMS_SLOPE_U] = (int16_t)index_u;
      indices[AMS_SLOPE_V] = (int16_t)index_v;
    }
  }
  return least_bits;
}

// A change d of the mean changes the error by d * (d * square - 2 * linear). Returns that for the
// index chosen, plus the cost of its bits.
static float choose_mean(const ams_search *s, const ams_block *block, float square, float linear,
                         int16_t *indices) {
  const term mean = term_of(s, block, indices, MEAN_TERM);
  const int present = indices[AMS_MEAN];
  const int below = index_below((float)present + linear / ((square + RIDGE) * mean.step));
  float least = INFINITY;
  for (int index = below; index <= below + 1; index++) {
    const float change = (float)(index - present) * mean.step;
    const float cost = change * (change * square - 2 * linear) + s->lam * bits_of(mean, index);
    if (cost < least) {
      least = cost;
      indices[AMS_MEAN] = (int16_t)index;
    }
  }
  return least;
}

float ams_choose_expert(const ams_search *s, const ams_block *block, const ams_trial *t,
                        int16_t *indices) {
  const float slope_bits = s->plane->chroma ? 0 : choose_slopes(s, block, t, indices);
  const float bits = window_bits(s, block, indices) + slope_bits;
  const float u = indices[AMS_SLOPE_U] * step_of(s, block, AMS_SLOPE_U);
  const float v = indices[AMS_SLOPE_V] * step_of(s, block, AMS_SLOPE_V);
  const float *by_mean = t->square[MEAN_TERM];
  const float *by_u = t->square[SLOPE_U_TERM];
  const float *by_v = t->square[SLOPE_V_TERM];
  const float error =
      t->constant +
      u * (u * by_u[SLOPE_U_TERM] + 2 * (v * by_u[SLOPE_V_TERM] - t->linear[SLOPE_U_TERM])) +
      v * (v * by_v[SLOPE_V_TERM] - 2 * t->linear[SLOPE_V_TERM]);
  const float linear = t->linear[MEAN_TERM] - u * by_mean[SLOPE_U_TERM] - v * by_mean[SLOPE_V_TERM];
  return error + choose_mean(s, block, by_mean[MEAN_TERM], linear, indices) + s->lam * bits;
}

typedef struct {
  int count;
  term terms[AMS_UNKNOWNS];
  int16_t *indices[AMS_UNKNOWNS];
} unknowns;

// The change in J if unknown i moves by `steps`.
static double cost_of_move(const ams_search *s, const unknowns *u, int i, int steps) {
  const double move = steps * u->terms[i].step;
  const int index = *u->indices[i];
  return move * (move * s->equations.square[i][i] - 2 * s->equations.linear[i]) +
         s->lam * (bits_of(u->terms[i], index + steps) - bits_of(u->terms[i], index));
}

static void move_unknown(ams_search *s, const unknowns *u, int i, int steps) {
  *u->indices[i] = (int16_t)(*u->indices[i] + steps);
  for (int j = 0; steps && j < u->count; j++)
    s->equations.linear[j] -= steps * u->terms[i].step * s->equations.square[i][j];
}

// Back-substitution that rounds as it goes, so that later unknowns make up for the rounding.
static void round_least_squares(ams_search *s, const unknowns *u) {
  const int n = u->count;
  double *lower = s->factor, solution[AMS_UNKNOWNS];
  for (int i = 0; i < n; i++) {
    const float one_bit = STEPS_PER_BIT * u->terms[i].step;
    for (int j = 0; j <= i; j++) lower[i * n + j] = s->equations.square[i][j];
    lower[i * n + i] += s->lam / (one_bit * one_bit);
  }
  smoe_cholesky(lower, n);
  for (int i = 0; i < n; i++) {
    solution[i] = s->equations.linear[i];
    for (int j = 0; j < i; j++) solution[i] -= lower[i * n + j] * solution[j];
    solution[i] /= lower[i * n + i];
  }
  for (int i = n - 1; i >= 0; i--) {
    for (int j = i + 1; j < n; j++) solution[i] -= lower[j * n + i] * solution[j];
    const double wanted = *u->indices[i] + solution[i] / (lower[i * n + i] * u->terms[i].step);
    const int steps = nearest_index((float)wanted) - *u->indices[i];
    move_unknown(s, u, i, steps);
    solution[i] = steps * u->terms[i].step;
  }
}

static void coordinate_descent(ams_search *s, const unknowns *u) {
  bool moved = true;
  for (int pass = 0; moved && pass < MAX_DESCENT_PASSES; pass++) {
    moved = false;
    for (int i = 0; i < u->count; i++)
      for (int steps = -1; steps <= 1; steps += 2)
        if (abs(*u->indices[i] + steps) < AMS_MAX_INDEX && cost_of_move(s, u, i, steps) < 0) {
          move_unknown(s, u, i, steps);
          moved = true;
        }
  }
}

void ams_solve_experts(ams_search *s, ams_state *state) {
  ams_update_cost(s, state);
  ams_state solved = *state;
  const ams_mixture mixture = ams_mixture_of(s, state);
  s->routines->normal_equations(&mixture, &s->samples, &s->equations);
  unknowns u = {0};
  for (int k = 0; k < mixture.count; k++)
    for (int i = 0; i < (mixture.sloped ? AMS_TERMS : 1); i++) {
      u.terms[u.count] = term_of(s, &solved.block, solved.block.indices[k], i);
      u.indices[u.count] = &solved.block.indices[k][term_parameters[i]];
      u.count++;
    }
  round_least_squares(s, &u);
  coordinate_descent(s, &u);
  ams_update_cost(s, &solved);
  if (solved.cost < state->cost) *state = solved;
}

void ams_set_kernel_count(const ams_search *s, ams_state *state, int count) {
  ams_block *block = &state->block;
  const float old_step = step_of(s, block, AMS_MEAN);
  const int kept = smoe_min(block->count, count);
  block->count = (int16_t)count;
  const float ratio = old_step / step_of(s, block, AMS_MEAN);
  for (int k = 0; k < kept; k++) {
    int16_t *indices = block->indices[k];
    for (int i = 0; i < AMS_TERMS; i++)
      indices[term_parameters[i]] = nearest_index(indices[term_parameters[i]] * ratio);
    state->kernels[k] = ams_compact_kernel(s->plane, block, indices);
  }
}
