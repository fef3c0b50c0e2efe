// The search's second stage: the chosen blocks improve against the blended picture's error.
#include "ams/render/render.h"
#include "ams/search/experts.h"
#include "ams/search/local_search.h"

// Trees are refined side by side, in phases. Those of one phase have a tree between them along both
// axes, so no two of them touch the same pixel.
#define PHASES 4

typedef struct {
  revised_search *searches;
  const revised_content *content;
  float *residual, *totals;  // [height][width]: of the blended picture, and of the blocks' shares
  int *first_blocks;         // of each tree, and then the count of all blocks
  int phase;
} refinement;

// Makes the block's error that of the blended picture, given its neighbours as they are.
static smoe_box take_residual(const refinement *r, revised_search *s) {
  const revised_plane *plane = &s->lattice->plane;
  const revised_block *block = &s->state.block;
  const revised_canvas *c = &s->canvas;
  const int ramp = plane->ramps[block->level], side = 1 << block->level;
  const smoe_box box = smoe_revised_lay_out(s, ramp / 2, 1);
  float shares[REVISED_TREE + REVISED_MAX_RAMP];
  for (int x = box.left; x < box.right; x++)
    shares[x - box.left] =
        revised_share(block->x, block->x + side, plane->width, ramp, (float)x + 0.5f);
  for (int y = box.top; y < box.bottom; y++) {
    const float share =
        revised_share(block->y, block->y + side, plane->height, ramp, (float)y + 0.5f);
    const float *totals = r->totals + (size_t)y * (size_t)plane->width + box.left;
    for (int i = 0; i < box.right - box.left; i++)
      c->scale[revised_sample_at(c, i, y - box.top)] = share * shares[i] / totals[i];
  }
  smoe_revised_redraw(s);  // against a target of 0
  for (int y = box.top; y < box.bottom; y++) {
    const float *residual = r->residual + (size_t)y * (size_t)plane->width + box.left;
    for (int i = 0; i < box.right - box.left; i++) {
      const int n = revised_sample_at(c, i, y - box.top);
      c->target[n] = residual[i] - c->residual[n];
      c->residual[n] = residual[i];
    }
  }
  return box;
}

static void store_residual(const refinement *r, const revised_search *s, smoe_box box) {
  for (int y = box.top; y < box.bottom; y++) {
    float *residual = r->residual + (size_t)y * (size_t)s->lattice->plane.width + box.left;
    for (int i = 0; i < box.right - box.left; i++)
      residual[i] = s->canvas.residual[revised_sample_at(&s->canvas, i, y - box.top)];
  }
}

static void refine_block(const refinement *r, revised_search *s, revised_block *block) {
  revised_kernel *kernels = r->content->kernels;
  const int rounds = s->problem->rounds;
  smoe_revised_begin(s, block, kernels);
  const smoe_box box = take_residual(r, s);
  smoe_revised_solve_experts(s);
  for (int round = 0; round < rounds && smoe_revised_kernel_room(block->level); round++) {
    smoe_revised_search_round(s, s->problem->heat * (float)(rounds - round) / (float)rounds);
    if (!s->state.block.count) break;
  }
  store_residual(r, s, box);
  smoe_revised_finish(s, block, kernels);
  smoe_revised_add_borders(s->borders, s->lattice, block, kernels + block->first);
}

static smoe_status refine_tree(void *shared, int tree, int worker) {
  const refinement *r = shared;
  revised_block *blocks = r->content->blocks;
  const revised_block *first = &blocks[r->first_blocks[tree]];
  if (first->x / REVISED_TREE % 2 + first->y / REVISED_TREE % 2 * 2 != r->phase) return SMOE_OK;
  for (int i = r->first_blocks[tree]; i < r->first_blocks[tree + 1]; i++)
    refine_block(r, &r->searches[worker], &blocks[i]);
  return SMOE_OK;
}

// Finds each tree's first block, and draws all borders.
static void survey_blocks(const refinement *r) {
  int *first = r->first_blocks;
  for (int i = 0; i < r->content->block_count; i++) {
    const revised_block *block = &r->content->blocks[i];
    if (block->x % REVISED_TREE == 0 && block->y % REVISED_TREE == 0) *first++ = i;
    smoe_revised_add_borders(r->searches->borders, r->searches->lattice, block,
                             r->content->kernels + block->first);
  }
  *first = r->content->block_count;
}

smoe_status smoe_revised_refine(const revised_problem *problem, const revised_content *content,
                                smoe_job *job) {
  const revised_plane *plane = problem->plane;
  const int trees =
      smoe_ceil_div(plane->width, REVISED_TREE) * smoe_ceil_div(plane->height, REVISED_TREE);
  const size_t pixels = (size_t)plane->width * (size_t)plane->height;
  const double from = job->from, to = job->to;
  smoe_arena arena = smoe_job_arena(job);
  refinement r = {smoe_revised_new_searches(problem, content, job, &arena), .content = content};
  r.residual = smoe_arena_take_unset(&arena, pixels, sizeof(float));
  r.totals = smoe_arena_take_unset(&arena, pixels, sizeof(float));
  r.first_blocks = SMOE_NEW(&arena, int, (size_t)trees + 1);
  smoe_status status = SMOE_OUT_OF_MEMORY;
  if (!arena.failed) {
    survey_blocks(&r);
    const smoe_grid grid = {{plane->width, 0, 1}, {plane->height, 0, 1}};
    job->to = from;  // the rendering is too short to count as progress
    status = smoe_revised_render_plane(plane, content, &grid, r.residual, r.totals, job);
  }
  for (size_t i = 0; status == SMOE_OK && i < pixels; i++)
    r.residual[i] = problem->pixels[i] - r.residual[i];
  for (r.phase = 0; status == SMOE_OK && r.phase < PHASES; r.phase++) {
    smoe_job_step(job, from, to, r.phase, PHASES);
    status = smoe_parallel_for(job, trees, refine_tree, &r);
  }
  smoe_arena_free(&arena);
  return status;
}
