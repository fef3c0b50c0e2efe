// What the closed-loop search of one block works on. Every candidate is quantised, and judged by
// its J: the squared error plus lam times the bits.
#ifndef SMOE_AMS_SEARCH_STATE_H
#define SMOE_AMS_SEARCH_STATE_H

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
  double factor[AMS_UNKNOWNS * AMS_UNKNOWNS];  // Cholesky's, of the equations
} ams_search;

typedef struct {
  ams_block block;
  ams_kernel kernels[AMS_MAX_KERNELS];
  float cost;  // J, as of the last ams_update_cost
} ams_state;

static inline ams_mixture ams_mixture_of(const ams_search *s, const ams_state *state) {
  return (ams_mixture){state->kernels, state->block.count, state->block.kind, !s->plane->chroma};
}

#endif
