// The search's first stage: each candidate block is fitted on its own pixels.
#include "ams/search/experts.h"
#include "ams/search/local_search.h"

#define LEAST_COARSE_LEVEL 6  // from here on, a candidate's kernels are fitted at half size
#define LEAST_MIXED_BITS 18   // if a block's J is worth fewer bits, no kernel can pay for itself

typedef struct {
  revised_search *searches;
  const revised_content *content;
  const double *ceilings;
  double *costs;
  int blocks_per_task;
} growth;

// Fills the canvas with the block's pixels. Each sample is the mean of `pitch` x `pitch` of them.
static void take_pixels(revised_search *s, int pitch) {
  const smoe_box box = smoe_revised_lay_out(s, 0, pitch);
  const revised_canvas *c = &s->canvas;
  const int shift = pitch / 2;
  for (int y = box.top; y < box.bottom; y++) {
    const float *row = s->problem->pixels + (size_t)y * (size_t)s->lattice->plane.width;
    for (int x = box.left; x < box.right; x++) {
      const int n = revised_sample_at(c, (x - box.left) >> shift, (y - box.top) >> shift);
      c->target[n] += row[x];
      c->scale[n]++;
    }
  }
  for (int n = 0; pitch > 1 && n < c->across * c->down * REVISED_TILE_SAMPLES; n++) {
    c->scale[n] = sqrtf(c->scale[n]);
    c->target[n] /= smoe_maxf(c->scale[n], 1);
  }
  smoe_revised_redraw(s);
}

// Fits the base alone, and returns its J. It starts from the pixels' mean, so that least squares
// have little way to go.
static float fit_base(revised_search *s) {
  revised_block *block = &s->state.block;
  take_pixels(s, 1);
  float sum = 0, area = 0;
  for (int n = 0; n < s->canvas.across * s->canvas.down * REVISED_TILE_SAMPLES; n++) {
    sum += s->canvas.target[n];
    area += s->canvas.scale[n];
  }
  const float step = (float)s->lattice->base_steps[block->level] / REVISED_UNIT;
  block->terms[REVISED_MEAN] = (int16_t)smoe_round(sum / area / step);
  smoe_revised_redraw(s);
  smoe_revised_solve_experts(s);
  return smoe_revised_cost(s);
}

// Adds kernels in rounds. It gives up once another round, as good as those so far, would still
// leave the J above the ceiling.
static void fit_kernels(revised_search *s, float lone_cost, float ceiling) {
  const revised_block *block = &s->state.block;
  const bool coarse = block->level >= LEAST_COARSE_LEVEL;
  const int rounds = s->problem->rounds;
  if (coarse) take_pixels(s, 2);
  const float unseen = coarse ? lone_cost - smoe_revised_cost(s) : 0;
  for (int done = 1; done <= rounds; done++) {
    smoe_revised_search_round(s, s->problem->heat * (float)(rounds - done) / (float)rounds);
    const float cost = smoe_revised_cost(s) + unseen;
    if (!block->count || cost - (lone_cost - cost) / (float)done > ceiling) break;
  }
  if (coarse && block->count) take_pixels(s, 1);
}

static float grow_block(revised_search *s, float ceiling) {
  revised_block *block = &s->state.block;
  const float lone_cost = fit_base(s);
  const revised_block lone = *block;
  if (block->level < REVISED_LEAST_MIXED ||
      smoe_minf(lone_cost, ceiling) < LEAST_MIXED_BITS * s->lam)
    return lone_cost;
  fit_kernels(s, lone_cost, ceiling);
  const float cost = block->count ? smoe_revised_cost(s) : INFINITY;
  if (cost >= lone_cost) *block = lone;
  return smoe_minf(cost, lone_cost);
}

static smoe_status grow_blocks(void *shared, int task, int worker) {
  const growth *g = shared;
  revised_search *s = &g->searches[worker];
  const int end = smoe_min((task + 1) * g->blocks_per_task, g->content->block_count);
  for (int i = task * g->blocks_per_task; i < end; i++) {
    smoe_revised_begin(s, &g->content->blocks[i], g->content->kernels);
    g->costs[i] = grow_block(s, (float)g->ceilings[i]);
    smoe_revised_finish(s, &g->content->blocks[i], g->content->kernels);
  }
  return SMOE_OK;
}

smoe_status smoe_revised_grow(const revised_problem *problem, const revised_content *content,
                              const double *ceilings, double *costs, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  growth g = {smoe_revised_new_searches(problem, content, job, &arena), content, ceilings, costs,
              .blocks_per_task = smoe_max(256 >> 2 * content->blocks[0].level, 1)};
  smoe_status status = SMOE_OUT_OF_MEMORY;
  if (g.searches) {
    // Before the neighbours are coded, the picture stands in for their borders.
    int16_t *borders = g.searches->borders->values;
    for (size_t i = 0; i < (size_t)problem->plane->width * (size_t)problem->plane->height; i++)
      borders[i] = (int16_t)(problem->pixels[i] * REVISED_BORDER_UNIT);
    const int tasks = smoe_ceil_div(content->block_count, g.blocks_per_task);
    status = smoe_parallel_for(job, tasks, grow_blocks, &g);
  }
  smoe_arena_free(&arena);
  return status;
}
