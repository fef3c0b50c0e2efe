// A round of sweeps: which kernels are visited at each scale, and what may run side by side.
#include "sparse/search/state.h"

// The small kernels of a square make one task, and so share the cache. This is its side in samples,
// unless a picture would then have too few squares to keep threads busy.
#define GROUP_SAMPLES 96
#define LEAST_GROUPS_A_SIDE 10
#define MOTION_MARGIN 4  // in pixels
// Under a camera path, a frame's tiles lie askew on the stage. Visits stay so many tiles within
// their boxes, so that no two share a tile of any frame.
#define CAMERA_GUARD 3
#define BIRTHS_PER_TASK 256
// A visit's room, in radii and in lengths: more frees its moves, and keeps other threads waiting.
#define BIRTH_ROOM 1.2f
#define MOVE_ROOM 0.6f
#define GROWTH_ROOM 0.3f
#define FAR (1 << 24)
// A visit may make a kernel so much thinner than those of its scale. Finer scales then take it on.
#define THINNING 1.5f

typedef struct {
  uint64_t group;
  int member;
  smoe_box box;
} visit_plan;

typedef struct {
  const sparse_pass *pass;
  sparse_member *members;
  uint64_t seed;
  int group_side;
  visit_plan *visits;
  int *firsts;  // of each task, its first visit
} sweep_plan;

// In pixels. A visit to many views is long enough to be a task by itself.
static int group_side(const sparse_annealer *a) {
  const sparse_settings *s = &a->lattice->settings;
  const int side = (int)sqrtf((float)s->width * (float)s->height) / LEAST_GROUPS_A_SIDE;
  return sparse_is_still(s) ? smoe_clamp(side, 1, (int)(GROUP_SAMPLES * a->target.pitch)) : 1;
}

// The tiles that a visit may touch: the window, with room to move and to grow.
static visit_plan plan_visit(const sweep_plan *p, int member, smoe_random *random) {
  const sparse_annealer *a = p->pass->annealer;
  const sparse_member *m = &p->members[member];
  const sparse_window w = smoe_sparse_window_of(a->lattice, &m->kernel);
  const float pitch = p->pass->scale->views->pitch, tile = SPARSE_TILE * pitch;
  const int side = p->group_side;
  const float radius = (float)a->lattice->levels[m->kernel.level].radius / SPARSE_UNIT;
  const float longer = smoe_maxf(w.half_width, w.half_height);
  const bool small = 2 * longer < (float)side;
  const float chance = smoe_random_unit(random), room = small ? 0 : chance * chance;
  const float margin = (m->life == SPARSE_PROPOSED ? BIRTH_ROOM : MOVE_ROOM) * radius +
                       GROWTH_ROOM * longer + tile + (a->target.guide ? MOTION_MARGIN : 0);
  const float across = w.half_width * room + margin, down = w.half_height * room + margin;
  float extent[4];
  smoe_sparse_extent(a, &w, extent);
  const int guard = a->lattice->settings.has_camera ? CAMERA_GUARD : 0;
  const smoe_box box = {smoe_floor((extent[0] - across) / tile) - guard,
                        smoe_floor((extent[1] - down) / tile) - guard,
                        smoe_ceil((extent[2] + across) / tile) + guard,
                        smoe_ceil((extent[3] + down) / tile) + guard};
  const uint64_t square = (uint64_t)(((int)w.x + (int)(p->seed & 0xffff)) / side) << 16 |
                          (uint64_t)(((int)w.y + (int)(p->seed >> 32 & 0xffff)) / side);
  smoe_random group = {p->seed + (small ? square : (uint64_t)(member + 1) << 32)};
  return (visit_plan){smoe_random_bits(&group), member, box};
}

static int by_group(const void *first, const void *second) {
  const visit_plan *a = first, *b = second;
  return a->group != b->group ? (a->group < b->group ? -1 : 1) : a->member - b->member;
}

// The pixels that a task's visits may touch. Beyond the canvas there is nothing to disturb.
static smoe_box room_within(const sparse_pass *pass, smoe_box tiles) {
  const sparse_canvas *canvas = pass->scale->views;
  const float tile = SPARSE_TILE * canvas->pitch;
  const int guard = pass->annealer->lattice->settings.has_camera ? CAMERA_GUARD : 0;
  const smoe_box room = {smoe_ceil((float)(tiles.left + guard) * tile),
                         smoe_ceil((float)(tiles.top + guard) * tile),
                         smoe_floor((float)(tiles.right - guard) * tile),
                         smoe_floor((float)(tiles.bottom - guard) * tile)};
  if (guard) return room;
  return (smoe_box){tiles.left > 0 ? room.left : -FAR, tiles.top > 0 ? room.top : -FAR,
                    tiles.right < canvas->columns ? room.right : FAR,
                    tiles.bottom < canvas->rows ? room.bottom : FAR};
}

static void run_task(void *shared, int task, const smoe_box *box, smoe_team *team) {
  const sweep_plan *p = shared;
  sparse_visit visit = {p->pass, room_within(p->pass, *box),
                        smoe_random_stream(p->seed, (uint64_t)task), .team = team};
  for (int i = p->firsts[task]; i < p->firsts[task + 1]; i++)
    smoe_sparse_visit_member(&visit, &p->members[p->visits[i].member]);
}

typedef struct {
  const sparse_pass *pass;
  sparse_member *members;
  int living, births;
  uint64_t seed;
} proposing;

static smoe_status propose_births(void *shared, int task, int worker) {
  (void)worker;
  const proposing *p = shared;
  smoe_random random = smoe_random_stream(p->seed, (uint64_t)task);
  for (int i = task * BIRTHS_PER_TASK; i < smoe_min((task + 1) * BIRTHS_PER_TASK, p->births); i++) {
    sparse_member *m = &p->members[p->living + i];
    *m = (sparse_member){.life = SPARSE_PROPOSED};
    if (!smoe_sparse_draw_birth(p->pass, p->living, m, &random)) m->life = SPARSE_DEAD;
  }
  return SMOE_OK;
}

static smoe_status sweep(sparse_annealer *a, const sparse_pass *pass, smoe_job *job) {
  const int living = a->count;
  const int births = smoe_min(pass->round.births, sparse_max_kernels(&a->lattice->settings) -
                                                      a->earlier.kernels.count - living);
  if (!smoe_sparse_reserve_members(a, living + births)) return SMOE_OUT_OF_MEMORY;
  proposing proposals = {pass, a->members, living, births, smoe_random_bits(&a->random)};
  const smoe_status proposed =
      smoe_parallel_for(job, smoe_ceil_div(births, BIRTHS_PER_TASK), propose_births, &proposals);
  if (proposed != SMOE_OK) return proposed;
  a->count += births;
  smoe_sparse_remove_dead(a);

  smoe_arena arena = smoe_job_arena(job);
  sweep_plan p = {pass,
                  a->members,
                  smoe_random_bits(&a->random),
                  group_side(a),
                  SMOE_NEW(&arena, visit_plan, (size_t)a->count),
                  SMOE_NEW(&arena, int, (size_t)a->count + 1)};
  smoe_box *boxes = SMOE_NEW(&arena, smoe_box, (size_t)a->count);
  smoe_status status = SMOE_OUT_OF_MEMORY;
  if (!arena.failed) {
    int count = 0, tasks = 0;
    for (int i = 0; i < a->count; i++)
      if (i >= living || sparse_is_due(pass, &a->members[i].kernel, &a->random))
        p.visits[count++] = plan_visit(&p, i, &a->random);
    qsort(p.visits, (size_t)count, sizeof *p.visits, by_group);
    for (int i = 0; i < count; i++) {
      const visit_plan *next = &p.visits[i];
      if (!i || next->group != next[-1].group) {
        p.firsts[tasks] = i;
        boxes[tasks++] = next->box;
      }
      boxes[tasks - 1] = smoe_box_union(boxes[tasks - 1], next->box);
    }
    p.firsts[tasks] = count;
    status = smoe_run_ordered(job, tasks, boxes, run_task, &p);
  }
  for (int i = living; status != SMOE_OK && i < a->count; i++)
    if (a->members[i].life == SPARSE_PROPOSED) a->members[i].life = SPARSE_DEAD;
  smoe_sparse_remove_dead(a);
  smoe_arena_free(&arena);
  return status;
}

static sparse_pass pass_at(const sparse_annealer *a, const sparse_round *round, int number,
                           smoe_simd simd) {
  const float sample = a->scales[number].views->pitch * SPARSE_UNIT;
  const int resolved = (int)smoe_minf(round->resolution * sample, FAR);
  const int least = a->target.pitch > 1 ? (int)(SPARSE_LEAST_MINOR * sample) : 0;
  return (sparse_pass){a,
                       smoe_sparse_search_routines(simd),
                       *round,
                       &a->scales[number],
                       .least = number ? (int)((float)resolved / THINNING) : least,
                       .thinnest = number ? resolved : least,
                       .broadest = number + 1 < a->scale_count
                                       ? (int)smoe_minf(2 * round->resolution * sample, FAR)
                                       : INT_MAX};
}

smoe_status smoe_sparse_annealer_round(sparse_annealer *a, const sparse_round *round,
                                       smoe_job *job) {
  if (!a->scale_count) return SMOE_BAD_ARGUMENT;
  smoe_job quiet = *job;
  quiet.to = quiet.from;
  smoe_status status = a->drawn ? SMOE_OK : smoe_sparse_redraw(a, NULL, &quiet);
  const int broadest = a->lattice->levels[a->lattice->settings.coarsest].radius;
  for (int number = 0; number < a->scale_count && status == SMOE_OK; number++) {
    const sparse_pass pass = pass_at(a, round, number, job->simd);
    if (number && pass.thinnest > broadest) break;
    a->drawn = false;
    a->scales_swept = number + 1;
    if (number) status = smoe_sparse_canvas_reduce(a, number, &quiet);
    for (int i = 0; i < round->sweeps && status == SMOE_OK; i++) status = sweep(a, &pass, &quiet);
  }
  return status;
}
