// One sweep: which kernels are visited, where births are tried, and what may run side by side.
#include "sparse/search/ordered.h"
#include "sparse/search/state.h"

#define GROUP_PIXELS 96  // the side of a square whose small kernels make one task
#define MOTION_MARGIN 8  // in pixels
#define FAR (1 << 24)

typedef struct {
  uint64_t group;
  int member;
  smoe_box box;
} visit_plan;

typedef struct {
  sparse_annealer *annealer;
  sparse_visit visit;
  uint64_t seed;
  visit_plan *visit_plans;
  int *firsts;  // of each task, its first visit
} plan;

// The tiles that a visit may touch: the window, with room to move and to grow.
static visit_plan plan_visit(sparse_annealer *a, int member, uint64_t shuffle) {
  const sparse_member *m = &a->members[member];
  const sparse_window w = sparse_window_of(&a->lattice, &m->kernel);
  const float radius = (float)a->lattice.levels[m->kernel.level].radius / SPARSE_UNIT;
  const float longer = smoe_maxf(w.half_width, w.half_height);
  const bool small = longer < GROUP_PIXELS / 2;
  const float chance = smoe_random_unit(&a->random), room = small ? 0 : chance * chance;
  const float margin = (m->life == SPARSE_PROPOSED ? 1.2f : 0.3f) * radius + 0.1f * longer +
                       SPARSE_TILE + (a->target.guide ? MOTION_MARGIN : 0);
  const float across = w.half_width * room + margin, down = w.half_height * room + margin;
  float extent[4];
  sparse_extent(a, &w, extent);
  smoe_box box = {
      smoe_floor((extent[0] - across) / SPARSE_TILE), smoe_floor((extent[1] - down) / SPARSE_TILE),
      smoe_ceil((extent[2] + across) / SPARSE_TILE), smoe_ceil((extent[3] + down) / SPARSE_TILE)};
  // Small kernels of one square share a task, and so the cache. Tasks go by size, then at random.
  const uint64_t square =
      (uint64_t)((int)w.x + (int)(shuffle % GROUP_PIXELS)) / GROUP_PIXELS << 16 |
      (uint64_t)((int)w.y + (int)(shuffle >> 32 & 0xffff) % GROUP_PIXELS) / GROUP_PIXELS;
  smoe_random group = {shuffle + (small ? square : (uint64_t)(member + 1) << 32)};
  return (visit_plan){
      smoe_random_bits(&group) >> 8 | (uint64_t)(small ? 0 : 1 + m->kernel.level) << 56, member,
      box};
}

static int by_group(const void *first, const void *second) {
  const visit_plan *a = first, *b = second;
  return a->group != b->group ? (a->group < b->group ? -1 : 1) : a->member - b->member;
}

static void run_task(void *shared, int task, const smoe_box *box, smoe_team *team) {
  const plan *p = shared;
  const sparse_canvas *canvas = p->annealer->canvases;
  sparse_visit visit = p->visit;
  visit.random = smoe_random_stream(p->seed, (uint64_t)task);
  visit.box = (smoe_box){box->left > 0 ? box->left * SPARSE_TILE : -FAR,
                         box->top > 0 ? box->top * SPARSE_TILE : -FAR,
                         box->right < canvas->columns ? box->right * SPARSE_TILE : FAR,
                         box->bottom < canvas->rows ? box->bottom * SPARSE_TILE : FAR};
  visit.team = team;
  for (int i = p->firsts[task]; i < p->firsts[task + 1]; i++)
    sparse_visit_member(&visit, &p->annealer->members[p->visit_plans[i].member]);
}

smoe_status sparse_annealer_sweep(sparse_annealer *a, const sparse_sweep *sweep, smoe_job *job) {
  const int living = a->count,
            births = smoe_min(sweep->births, sparse_max_kernels(&a->lattice.settings) - living);
  if (!sparse_reserve_members(a, living + births)) return SMOE_OUT_OF_MEMORY;
  for (int i = 0; i < births; i++) {
    sparse_member proposed = {.life = SPARSE_PROPOSED};
    if (sparse_draw_birth(a, living, births, &proposed)) a->members[a->count++] = proposed;
  }

  smoe_arena arena = {0};
  plan p = {a,
            {a, sparse_search_routines(job->simd), .sweep = *sweep},
            smoe_random_bits(&a->random),
            SMOE_NEW(&arena, visit_plan, (size_t)a->count),
            SMOE_NEW(&arena, int, (size_t)a->count + 1)};
  smoe_box *boxes = SMOE_NEW(&arena, smoe_box, (size_t)a->count);
  smoe_status status = SMOE_OUT_OF_MEMORY;
  if (!arena.failed) {
    int count = 0, tasks = 0;
    for (int i = 0; i < a->count; i++)
      if (i >= living || sweep->temperature == 0 || sparse_is_due(a, &a->members[i].kernel))
        p.visit_plans[count++] = plan_visit(a, i, p.seed);
    qsort(p.visit_plans, (size_t)count, sizeof *p.visit_plans, by_group);
    for (int i = 0; i < count; i++) {
      const visit_plan *next = &p.visit_plans[i];
      if (!i || next->group != next[-1].group) {
        p.firsts[tasks] = i;
        boxes[tasks++] = next->box;
      }
      boxes[tasks - 1] = smoe_box_union(boxes[tasks - 1], next->box);
    }
    p.firsts[tasks] = count;
    status = smoe_run_ordered(job, tasks, boxes, run_task, &p);
  }
  sparse_remove_dead(a);
  smoe_arena_free(&arena);
  return status;
}
