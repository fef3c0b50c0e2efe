// The closed loop over a plane: growing each candidate block, then refining those chosen.
#include <string.h>

#include "ams/search.h"

#define REFINE_TEMPERATURE 1.0f  // in bits: higher explores more, and needs more sweeps to settle

typedef struct {
  const ams_problem *problem;
  const ams_effort *effort;
  ams_prices prices[AMS_LEVELS];
  ams_mean_map map;
  ams_search *searches;  // one for each worker
  const ams_candidates *candidates;
  // When refining:
  ams_block *blocks;
  float *residual;
  int *firsts;  // of each 64 x 64 tree, its first block
  int phase;
} loop;

static loop start_loop(const ams_problem *problem, const ams_models *models,
                       const ams_effort *effort, const smoe_job *job, smoe_arena *arena) {
  loop l = {.problem = problem, .effort = effort, .map = ams_mean_map_alloc(problem->plane, arena)};
  for (int level = 0; level < AMS_LEVELS; level++)
    ams_price_symbols(problem->plane, models, level, &l.prices[level]);
  l.searches = SMOE_NEW(arena, ams_search, (size_t)job->threads);
  for (int worker = 0; !arena->failed && worker < job->threads; worker++) {
    ams_search *s = &l.searches[worker];
    s->plane = problem->plane;
    s->routines = ams_routines(job->simd);
    s->lam = (float)problem->lam;
    s->trials = effort->trials;
    float **arrays[] = {&s->samples.x,       &s->samples.y,        &s->samples.target,
                        &s->samples.scale,   &s->background.reach, &s->background.total,
                        &s->background.value};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
      *arrays[i] = SMOE_NEW(arena, float, AMS_MAX_SAMPLES + SMOE_MAX_LANES);
  }
  return l;
}

static ams_search *search_for(loop *l, const ams_block *block, int worker) {
  ams_search *s = &l->searches[worker];
  s->map = &l->map;
  s->prices = &l->prices[block->level];
  const uint64_t place = (uint64_t)block->y << 32 | (uint64_t)(block->x + block->level);
  s->random = smoe_random_stream(l->problem->seed, place);
  return s;
}

// Takes the block's pixels averaged over squares of `pitch`. With the ramp as the weight of the
// error, the errors of all blocks add up to a bound on that of the blended picture.
static void gather(ams_search *s, const ams_block *block, const float *pixels, int pitch) {
  const ams_span x = ams_columns(s->plane, block), y = ams_rows(s->plane, block);
  ams_samples *samples = &s->samples;
  int n = 0;
  for (int top = y.outer_start; top < y.outer_end; top += pitch)
    for (int left = x.outer_start; left < x.outer_end; left += pitch, n++) {
      const int bottom = smoe_min(top + pitch, y.outer_end),
                right = smoe_min(left + pitch, x.outer_end);
      const float area = (float)((bottom - top) * (right - left));
      const float at_x = 0.5f * (float)(left + right), at_y = 0.5f * (float)(top + bottom);
      float sum = 0;
      for (int row = top; row < bottom; row++)
        for (int column = left; column < right; column++)
          sum += pixels[(size_t)row * s->plane->width + column];
      samples->x[n] = at_x - (float)block->x;
      samples->y[n] = at_y - (float)block->y;
      samples->target[n] = sum / area;
      samples->scale[n] =
          sqrtf(area * ams_ramp(x, s->plane->overlap, at_x) * ams_ramp(y, s->plane->overlap, at_y));
    }
  samples->count = n;
  memset(samples->scale + n, 0, sizeof(float) * SMOE_MAX_LANES);
}

static void grow(ams_search *s, ams_state state, int patience, ams_state *best) {
  const int most = ams_max_kernels(s->plane, state.block.level);
  float least = state.cost;
  for (int in_vain = 0; in_vain < patience && state.block.count < most;) {
    ams_add_kernel(s, &state);
    ams_sweep(s, &state, 0);
    ams_solve_experts(s, &state);
    in_vain = state.cost < least ? 0 : in_vain + 1;
    least = smoe_minf(least, state.cost);
    if (state.cost < best->cost) *best = state;
  }
}

static void sort_by_row(ams_block *block) {
  for (int k = 1; k < block->count; k++)
    for (int j = k; j > 0 && block->indices[j][AMS_Y] < block->indices[j - 1][AMS_Y]; j--)
      for (int p = 0; p < AMS_PARAMETERS; p++) {
        const int16_t kept = block->indices[j][p];
        block->indices[j][p] = block->indices[j - 1][p];
        block->indices[j - 1][p] = kept;
      }
}

static smoe_status search_block(void *shared, int index, int worker) {
  loop *l = shared;
  const int level = l->candidates->level;
  ams_state lone = {.block = ams_block_at(l->problem->plane, level, index)};
  ams_search *s = search_for(l, &lone.block, worker);
  const int pitch = level ? 2 : 1;  // larger blocks grow on a quarter of the samples
  gather(s, &lone.block, l->problem->pixels, pitch);
  ams_solve_experts(s, &lone);
  ams_state best = lone;
  for (int kind = SMOE_GAUSSIAN; kind <= SMOE_EPANECHNIKOV; kind++) {
    // No error is below 0, so a block that costs less than two kernels' rate is done.
    const float floor = s->lam * s->prices->block[kind][2];
    if (!ams_kind_allowed(level, kind) || floor >= fmin(best.cost, l->candidates->ceilings[index]))
      continue;
    lone.block.kind = (int16_t)kind;
    grow(s, lone, l->effort->patience, &best);
  }
  if (pitch > 1) {
    gather(s, &best.block, l->problem->pixels, 1);
    ams_assess(s, &best);
  }
  sort_by_row(&best.block);
  l->candidates->blocks[index] = best.block;
  l->candidates->costs[index] = best.cost;
  return SMOE_OK;
}

// Before the neighbours are coded, the picture stands in for their means.
static void map_from_pixels(loop *l) {
  const ams_plane *plane = l->problem->plane;
  uint8_t *cell = l->map.cells;
  for (int top = 0; top < plane->height; top += AMS_CELL)
    for (int left = 0; left < plane->width; left += AMS_CELL) {
      float sum = 0, count = 0;
      for (int y = top; y < smoe_min(top + AMS_CELL, plane->height); y++)
        for (int x = left; x < smoe_min(left + AMS_CELL, plane->width); x++, count++)
          sum += l->problem->pixels[(size_t)y * plane->width + x];
      *cell++ = (uint8_t)smoe_clampf(sum / count + 0.5f, 0, 255);
    }
}

smoe_status ams_search_level(const ams_problem *problem, const ams_models *models,
                             const ams_effort *effort, const ams_candidates *candidates,
                             smoe_job *job) {
  smoe_arena arena = {0};
  loop l = start_loop(problem, models, effort, job, &arena);
  l.candidates = candidates;
  smoe_status status = SMOE_OUT_OF_MEMORY;
  if (!arena.failed) {
    map_from_pixels(&l);
    const int blocks = ams_blocks_in_level(problem->plane, candidates->level);
    status = smoe_parallel_for(job, blocks, search_block, &l);
  }
  smoe_arena_free(&arena);
  return status;
}

// Makes the block's error that of the blended picture, given its neighbours as they are.
static void aim_at_residual(ams_search *s, ams_state *state, const float *residual) {
  gather(s, &state->block, residual, 1);
  ams_assess(s, state);
  for (int n = 0; n < s->samples.count; n++) {
    const float share = s->samples.scale[n] *= s->samples.scale[n];
    s->samples.target[n] = s->background.value[n] + s->samples.target[n] / share;
  }
}

static void store_residual(ams_search *s, ams_state *state, float *residual) {
  const ams_span x = ams_columns(s->plane, &state->block), y = ams_rows(s->plane, &state->block);
  ams_assess(s, state);
  int n = 0;
  for (int row = y.outer_start; row < y.outer_end; row++)
    for (int column = x.outer_start; column < x.outer_end; column++, n++)
      residual[(size_t)row * s->plane->width + column] =
          (s->samples.target[n] - s->background.value[n]) * s->samples.scale[n];
}

static void refine_block(loop *l, ams_block *block, int worker) {
  ams_search *s = search_for(l, block, worker);
  ams_state best = {.block = *block};
  aim_at_residual(s, &best, l->residual);
  ams_sweep(s, &best, 0);
  ams_solve_experts(s, &best);
  for (int round = 0; round < l->effort->rounds; round++) {
    ams_state state = best;
    const int move = smoe_random_below(&s->random, 4);  // a death, a birth, both or neither
    if (move & 1 && state.block.count > 1) ams_remove_kernel(s, &state);
    if (move & 2 && state.block.count < ams_max_kernels(s->plane, block->level))
      ams_add_kernel(s, &state);
    if (!move) ams_sweep(s, &state, REFINE_TEMPERATURE);
    ams_sweep(s, &state, 0);
    ams_solve_experts(s, &state);
    if (state.cost < best.cost) best = state;
  }
  store_residual(s, &best, l->residual);
  sort_by_row(&best.block);
  *block = best.block;
}

// Trees of one phase are two apart both ways, so their overlaps never meet.
static smoe_status refine_tree(void *shared, int tree, int worker) {
  loop *l = shared;
  const int across = ams_blocks_across(l->problem->plane, AMS_LEVELS - 1);
  if (tree % across % 2 + tree / across % 2 * 2 != l->phase) return SMOE_OK;
  for (int i = l->firsts[tree]; i < l->firsts[tree + 1]; i++)
    refine_block(l, &l->blocks[i], worker);
  return SMOE_OK;
}

smoe_status ams_refine(const ams_problem *problem, const ams_models *models,
                       const ams_effort *effort, ams_block *blocks, int count, smoe_job *job) {
  const ams_plane *plane = problem->plane;
  const int trees = ams_blocks_in_level(plane, AMS_LEVELS - 1);
  const size_t pixels = (size_t)plane->width * (size_t)plane->height;
  const double from = job->from, to = job->to;
  smoe_arena arena = {0};
  loop l = start_loop(problem, models, effort, job, &arena);
  l.blocks = blocks;
  l.residual = SMOE_NEW(&arena, float, pixels);
  l.firsts = SMOE_NEW(&arena, int, (size_t)trees + 1);
  smoe_status status = SMOE_OUT_OF_MEMORY;
  if (!arena.failed) {
    for (int i = 0, tree = 0; i < count; i++)
      if (blocks[i].x % AMS_LARGEST == 0 && blocks[i].y % AMS_LARGEST == 0) l.firsts[tree++] = i;
    l.firsts[trees] = count;
    const smoe_grid grid = {{plane->width, 0, 1}, {plane->height, 0, 1}};
    job->to = from;
    status = ams_render(plane, blocks, count, &grid, l.residual, job);
    for (size_t i = 0; i < pixels; i++) l.residual[i] = problem->pixels[i] - l.residual[i];
  }
  for (; status == SMOE_OK && l.phase < 4; l.phase++) {
    for (int i = 0; i < count; i++) ams_mean_map_add(&l.map, plane, &blocks[i]);
    smoe_job_step(job, from, to, l.phase, 4);
    status = smoe_parallel_for(job, trees, refine_tree, &l);
  }
  smoe_arena_free(&arena);
  return status;
}
