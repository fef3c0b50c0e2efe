// The closed-loop search within one block: every candidate is quantised, and judged by its J.
#ifndef SMOE_AMS_SEARCH_H
#define SMOE_AMS_SEARCH_H

#include <stdlib.h>

#include "ams/routines.h"
#include "ams/syntax.h"

// What one worker needs.
typedef struct {
  const ams_plane *plane;
  const ams_routine_table *routines;
  const ams_prices *prices;
  const ams_mean_map *map;
  float lam;
  int trials;
  smoe_random random;
  ams_samples samples;
  ams_background background;
  ams_normal_equations equations;
  double factor[AMS_UNKNOWNS * AMS_UNKNOWNS];
} ams_search;

typedef struct {
  ams_block block;
  ams_kernel kernels[AMS_MAX_KERNELS];
  float cost;  // J, as of the last ams_assess
} ams_state;

static inline float ams_price(const float *prices, int index) {
  return prices[smoe_min(abs(index), AMS_PRICED - 1)];
}

static inline ams_mixture ams_mixture_of(const ams_search *s, const ams_state *state) {
  return (ams_mixture){state->kernels, state->block.count, state->block.kind, !s->plane->chroma};
}

static inline float ams_step(const ams_search *s, const ams_block *block, int parameter) {
  return (float)ams_expert_step(s->plane, block, parameter) / AMS_UNIT;
}

static inline int16_t ams_nearest_index(float value) {
  return (int16_t)smoe_round(smoe_clampf(value, 1 - AMS_MAX_INDEX, AMS_MAX_INDEX - 1));
}

// experts.c
// Rebuilds the kernels and the cost from the indices. Leaves the regression in the background.
void ams_assess(ams_search *s, ams_state *state);
// The J of a kernel's best quantised expert, which it leaves in `indices`.
float ams_choose_expert(const ams_search *s, const ams_block *block, const ams_trial *trial,
                        int16_t *indices);
// All experts at once, by least squares and then for J. Updates the cost.
void ams_solve_experts(ams_search *s, ams_state *state);

// search.c
// Visits each kernel once. Worse windows are taken now and then, by the temperature in bits.
void ams_sweep(ams_search *s, ams_state *state, float temperature);
void ams_add_kernel(ams_search *s, ams_state *state);
void ams_remove_kernel(ams_search *s, ams_state *state);

#endif
