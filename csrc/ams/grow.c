// The closed loop's first stage: each candidate block grows, a kernel at a time, while J falls.
#include "ams/closed_loop.h"
#include "ams/experts.h"
#include "ams/local_search.h"

// Blocks above the smallest grow on the means of squares of this side. That saves time by its
// square, and hides finer detail until the refinement.
#define COARSE_PITCH 2

typedef struct {
  ams_closed_loop loop;
  const ams_candidates *candidates;
} growth;

static void grow(ams_search *s, ams_state state, int patience, ams_state *best) {
  const int most = ams_max_kernels(s->plane, state.block.level);
  float least = state.cost;
  int in_vain = 0;
  while (in_vain < patience && state.block.count < most) {
    ams_add_kernel(s, &state);
    ams_improve_windows(s, &state, 0);
    ams_solve_experts(s, &state);
    in_vain = state.cost < least ? 0 : in_vain + 1;
    least = smoe_minf(least, state.cost);
    if (state.cost < best->cost) *best = state;
  }
}

static smoe_status search_block(void *shared, int index, int worker) {
  const growth *g = shared;
  const ams_problem *problem = g->loop.problem;
  const int level = g->candidates->level;
  ams_state lone = {.block = ams_block_at(problem->plane, level, index)};
  ams_search *s = ams_start_search(&g->loop, &lone.block, worker);
  const int pitch = level ? COARSE_PITCH : 1;
  ams_gather_samples(s, &lone.block, problem->pixels, pitch);
  ams_solve_experts(s, &lone);
  ams_state best = lone;
  for (int kind = SMOE_GAUSSIAN; kind <= SMOE_EPANECHNIKOV; kind++) {
    if (!ams_kind_allowed(level, kind)) continue;
    // No error is below 0, so a block that costs less than two kernels' rate is done.
    const float rate_of_two = s->lam * s->prices->block[kind][2];
    if (rate_of_two >= fmin(best.cost, g->candidates->ceilings[index])) continue;
    lone.block.kind = (int16_t)kind;
    grow(s, lone, g->loop.effort->patience, &best);
  }
  if (pitch > 1) {
    ams_gather_samples(s, &best.block, problem->pixels, 1);
    ams_update_cost(s, &best);
  }
  ams_sort_kernels_by_row(&best.block);
  g->candidates->blocks[index] = best.block;
  g->candidates->costs[index] = best.cost;
  return SMOE_OK;
}

static uint8_t mean_of_cell(const ams_problem *problem, int left, int top) {
  const ams_plane *plane = problem->plane;
  const int right = smoe_min(left + AMS_CELL, plane->width);
  const int bottom = smoe_min(top + AMS_CELL, plane->height);
  float sum = 0;
  for (int y = top; y < bottom; y++)
    for (int x = left; x < right; x++) sum += problem->pixels[(size_t)y * plane->width + x];
  const float area = (float)((right - left) * (bottom - top));
  return (uint8_t)smoe_clampf(sum / area + 0.5f, 0, UINT8_MAX);
}

// Before the neighbours are coded, the picture stands in for their means.
static void map_from_pixels(ams_mean_map *map, const ams_problem *problem) {
  for (int row = 0; row < map->rows; row++)
    for (int column = 0; column < map->columns; column++)
      map->cells[(size_t)row * map->columns + column] =
          mean_of_cell(problem, column * AMS_CELL, row * AMS_CELL);
}

smoe_status ams_search_level(const ams_problem *problem, const ams_models *models,
                             const ams_effort *effort, const ams_candidates *candidates,
                             smoe_job *job) {
  smoe_arena arena = {0};
  growth g = {.candidates = candidates};
  ams_closed_loop_init(&g.loop, problem, models, effort, job, &arena);
  smoe_status status = SMOE_OUT_OF_MEMORY;
  if (!arena.failed) {
    map_from_pixels(&g.loop.map, problem);
    const int blocks = ams_blocks_in_level(problem->plane, candidates->level);
    status = smoe_parallel_for(job, blocks, search_block, &g);
  }
  smoe_arena_free(&arena);
  return status;
}
