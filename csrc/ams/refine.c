// The closed loop's second stage: the chosen blocks improve against the blended picture's error.
#include "ams/closed_loop.h"
#include "ams/experts.h"
#include "ams/local_search.h"

#define TEMPERATURE 1.0f  // in bits: higher explores more, and needs more trials to settle
#define PHASES 4  // trees of one phase are two apart both ways, so their overlaps never meet

// What a round starts with. With neither flag, it anneals.
enum { DEATH = 1, BIRTH = 2, PERTURBATIONS = 4 };

typedef struct {
  ams_closed_loop loop;
  ams_block *blocks;
  float *residual;    // [height][width]
  int *first_blocks;  // of each quadtree, and then the count of all blocks
  int phase;
} refinement;

// Makes the block's error that of the blended picture, given its neighbours as they are.
static void target_residual(ams_search *s, ams_state *state, const float *residual) {
  ams_gather_samples(s, &state->block, residual, 1);
  ams_update_cost(s, state);
  for (int n = 0; n < s->samples.count; n++) {
    const float share = s->samples.scale[n] * s->samples.scale[n];
    s->samples.scale[n] = share;
    s->samples.target[n] = s->background.value[n] + s->samples.target[n] / share;
  }
}

static void store_residual(ams_search *s, ams_state *state, float *residual) {
  const ams_extent x = ams_columns(s->plane, &state->block), y = ams_rows(s->plane, &state->block);
  ams_update_cost(s, state);
  int n = 0;
  for (int row = y.outer_start; row < y.outer_end; row++)
    for (int column = x.outer_start; column < x.outer_end; column++) {
      residual[(size_t)row * s->plane->width + column] =
          (s->samples.target[n] - s->background.value[n]) * s->samples.scale[n];
      n++;
    }
}

static void perturb(ams_search *s, ams_state *state) {
  const int most = ams_max_kernels(s->plane, state->block.level);
  const int flags = smoe_random_below(&s->random, PERTURBATIONS);
  if ((flags & DEATH) && state->block.count > 1) ams_remove_kernel(s, state);
  if ((flags & BIRTH) && state->block.count < most) ams_add_kernel(s, state);
  if (!flags) ams_improve_windows(s, state, TEMPERATURE);
}

// Iterated local search.
static void refine_block(const refinement *r, ams_block *block, int worker) {
  ams_search *s = ams_start_search(&r->loop, block, worker);
  ams_state best = {.block = *block};
  target_residual(s, &best, r->residual);
  ams_improve_windows(s, &best, 0);
  ams_solve_experts(s, &best);
  for (int i = 0; i < r->loop.effort->rounds; i++) {
    ams_state state = best;
    perturb(s, &state);
    ams_improve_windows(s, &state, 0);
    ams_solve_experts(s, &state);
    if (state.cost < best.cost) best = state;
  }
  store_residual(s, &best, r->residual);
  ams_sort_kernels_by_row(&best.block);
  *block = best.block;
}

static smoe_status refine_tree(void *shared, int tree, int worker) {
  const refinement *r = shared;
  const int across = ams_blocks_across(r->loop.problem->plane, AMS_LEVELS - 1);
  const int column = tree % across, row = tree / across;
  if (column % 2 + row % 2 * 2 != r->phase) return SMOE_OK;
  for (int i = r->first_blocks[tree]; i < r->first_blocks[tree + 1]; i++)
    refine_block(r, &r->blocks[i], worker);
  return SMOE_OK;
}

static void find_first_blocks(const ams_block *blocks, int count, int *first_blocks) {
  for (int i = 0; i < count; i++)
    if (blocks[i].x % AMS_LARGEST == 0 && blocks[i].y % AMS_LARGEST == 0) *first_blocks++ = i;
  *first_blocks = count;
}

smoe_status ams_refine(const ams_problem *problem, const ams_models *models,
                       const ams_effort *effort, ams_block *blocks, int count, smoe_job *job) {
  const ams_plane *plane = problem->plane;
  const int trees = ams_blocks_in_level(plane, AMS_LEVELS - 1);
  const size_t pixels = (size_t)plane->width * (size_t)plane->height;
  const double from = job->from, to = job->to;
  smoe_arena arena = {0};
  refinement r = {.blocks = blocks};
  ams_closed_loop_init(&r.loop, problem, models, effort, job, &arena);
  r.residual = SMOE_NEW(&arena, float, pixels);
  r.first_blocks = SMOE_NEW(&arena, int, (size_t)trees + 1);
  smoe_status status = SMOE_OUT_OF_MEMORY;
  if (!arena.failed) {
    find_first_blocks(blocks, count, r.first_blocks);
    const smoe_grid grid = {{plane->width, 0, 1}, {plane->height, 0, 1}};
    job->to = from;  // the rendering is too short to count as progress
    status = ams_render(plane, blocks, count, &grid, r.residual, job);
    for (size_t i = 0; i < pixels; i++) r.residual[i] = problem->pixels[i] - r.residual[i];
  }
  for (r.phase = 0; status == SMOE_OK && r.phase < PHASES; r.phase++) {
    for (int i = 0; i < count; i++) ams_mean_map_add(&r.loop.map, plane, &blocks[i]);
    smoe_job_step(job, from, to, r.phase, PHASES);
    status = smoe_parallel_for(job, trees, refine_tree, &r);
  }
  smoe_arena_free(&arena);
  return status;
}
