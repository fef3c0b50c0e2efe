// What the closed loop's two stages share: grow.c fits the candidate blocks, and refine.c improves
// those that were chosen.
#ifndef SMOE_AMS_CLOSED_LOOP_H
#define SMOE_AMS_CLOSED_LOOP_H

#include "ams/search_state.h"

typedef struct {
  const ams_problem *problem;
  const ams_effort *effort;
  ams_prices prices[AMS_LEVELS];
  ams_mean_map map;
  ams_search *searches;  // one for each worker
} ams_closed_loop;

// The caller checks `arena->failed`, and fills the map.
void ams_closed_loop_init(ams_closed_loop *loop, const ams_problem *problem,
                          const ams_models *models, const ams_effort *effort, const smoe_job *job,
                          smoe_arena *arena);

// A worker's search, with random numbers that depend on the block and not on the worker.
ams_search *ams_start_search(const ams_closed_loop *loop, const ams_block *block, int worker);

// Takes the block's pixels averaged over squares of `pitch`. With the ramp as the weight of the
// error, the errors of all blocks add up to a bound on that of the blended picture.
void ams_gather_samples(ams_search *s, const ams_block *block, const float *pixels, int pitch);

// The order that the syntax needs.
void ams_sort_kernels_by_row(ams_block *block);

#endif
