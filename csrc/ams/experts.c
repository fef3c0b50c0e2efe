// Quantised experts for given windows, chosen for J.
#include "ams/search.h"

#define RIDGE 0.05f  // in squared weight: keeps a term that hardly shows from growing large
#define MAX_DESCENT_PASSES 8

static const int term_parameters[AMS_TERMS] = {AMS_MEAN, AMS_SLOPE_U, AMS_SLOPE_V};

// One term of one expert: its step, and what its indices cost.
typedef struct {
  float step;
  const float *prices;
  int guess;
} term;

static term term_of(const ams_search *s, const ams_block *block, const int16_t *indices,
                    int which) {
  const bool many = block->count > 1;
  const float step = ams_step(s, block, term_parameters[which]);
  if (which) return (term){step, s->prices->slope[many][which - 1], 0};
  const ams_guess guess = ams_guess_mean(s->map, s->plane, block, indices);
  return (term){step, s->prices->mean[many][guess.context], guess.index};
}

static float bits_of(term t, int index) { return ams_price(t.prices, index - t.guess); }

static float window_bits(const ams_search *s, const ams_block *block, const int16_t *indices) {
  if (block->count == 1) return 0;
  return s->prices->size[block->kind][indices[AMS_SIZE]] +
         s->prices->shape[block->kind][indices[AMS_SHAPE]];
}

void ams_assess(ams_search *s, ams_state *state) {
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
  const term along = term_of(s, block, indices, 1), across = term_of(s, block, indices, 2);
  const float gg = t->square[0][0] + RIDGE, gu = t->square[0][1] / gg, gv = t->square[0][2] / gg;
  const float uu = t->square[1][1] - gu * gu * gg + RIDGE,
              vv = t->square[2][2] - gv * gv * gg + RIDGE;
  const float uv = t->square[1][2] - gu * gv * gg, determinant = uu * vv - uv * uv;
  const float eu = t->linear[1] - gu * t->linear[0], ev = t->linear[2] - gv * t->linear[0];
  const int near_u = ams_nearest_index((eu * vv - ev * uv) / (determinant * along.step) - 0.5f);
  const int near_v = ams_nearest_index((ev * uu - eu * uv) / (determinant * across.step) - 0.5f);
  float least = INFINITY, least_bits = 0;
  for (int i = 0; i < 9; i++) {
    const int index_u = i % 3 ? near_u + i % 3 - 1 : 0, index_v = i / 3 ? near_v + i / 3 - 1 : 0;
    const float u = (float)index_u * along.step, v = (float)index_v * across.step;
    const float bits = bits_of(along, index_u) + bits_of(across, index_v);
    const float cost = u * (u * uu + 2 * (v * uv - eu)) + v * (v * vv - 2 * ev) + s->lam * bits;
    if (cost < least) {
      least = cost, least_bits = bits;
      indices[AMS_SLOPE_U] = (int16_t)index_u, indices[AMS_SLOPE_V] = (int16_t)index_v;
    }
  }
  return least_bits;
}

float ams_choose_expert(const ams_search *s, const ams_block *block, const ams_trial *t,
                        int16_t *indices) {
  const float bits =
      window_bits(s, block, indices) + (s->plane->chroma ? 0 : choose_slopes(s, block, t, indices));
  const float u = indices[AMS_SLOPE_U] * ams_step(s, block, AMS_SLOPE_U);
  const float v = indices[AMS_SLOPE_V] * ams_step(s, block, AMS_SLOPE_V);
  const float error = t->constant +
                      u * (u * t->square[1][1] + 2 * (v * t->square[1][2] - t->linear[1])) +
                      v * (v * t->square[2][2] - 2 * t->linear[2]);
  const float pull = t->linear[0] - u * t->square[0][1] - v * t->square[0][2];
  const term mean = term_of(s, block, indices, 0);
  const int present = indices[AMS_MEAN];
  const int below =
      ams_nearest_index((float)present + pull / ((t->square[0][0] + RIDGE) * mean.step) - 0.5f);
  float least = INFINITY;
  for (int index = below; index <= below + 1; index++) {
    const float move = (float)(index - present) * mean.step;
    const float cost = move * (move * t->square[0][0] - 2 * pull) + s->lam * bits_of(mean, index);
    if (cost < least) least = cost, indices[AMS_MEAN] = (int16_t)index;
  }
  return error + least + s->lam * bits;
}

typedef struct {
  int count;
  term terms[AMS_UNKNOWNS];
  int16_t *indices[AMS_UNKNOWNS];
} unknowns;

// The change in J if unknown i moves by `steps`.
static double gain_of(const ams_search *s, const unknowns *u, int i, int steps) {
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
    for (int j = 0; j <= i; j++) lower[i * n + j] = s->equations.square[i][j];
    lower[i * n + i] += s->lam / (4 * u->terms[i].step * u->terms[i].step);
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
    const int steps = ams_nearest_index((float)wanted) - *u->indices[i];
    move_unknown(s, u, i, steps);
    solution[i] = steps * u->terms[i].step;
  }
}

static void descend(ams_search *s, const unknowns *u) {
  bool moved = true;
  for (int pass = 0; moved && pass < MAX_DESCENT_PASSES; pass++) {
    moved = false;
    for (int i = 0; i < u->count; i++)
      for (int steps = -1; steps <= 1; steps += 2)
        if (abs(*u->indices[i] + steps) < AMS_MAX_INDEX && gain_of(s, u, i, steps) < 0) {
          move_unknown(s, u, i, steps);
          moved = true;
        }
  }
}

void ams_solve_experts(ams_search *s, ams_state *state) {
  ams_assess(s, state);
  ams_state solved = *state;
  const ams_mixture mixture = ams_mixture_of(s, state);
  s->routines->normal_equations(&mixture, &s->samples, &s->equations);
  unknowns u = {0};
  for (int k = 0; k < mixture.count; k++)
    for (int i = 0; i < (mixture.sloped ? AMS_TERMS : 1); i++) {
      u.terms[u.count] = term_of(s, &solved.block, solved.block.indices[k], i);
      u.indices[u.count++] = &solved.block.indices[k][term_parameters[i]];
    }
  round_least_squares(s, &u);
  descend(s, &u);
  ams_assess(s, &solved);
  if (solved.cost < state->cost) *state = solved;
}
