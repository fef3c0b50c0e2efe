// The annealer's kernels: keeping them, sorting them, and renewing their prices.
#include <string.h>

#include "sparse/search/state.h"

static size_t sketch_bytes(const sparse_sketch *sketch) {
  return sparse_sketch_size(sketch) * sizeof *sketch->sums;
}

// Reads the earlier layers, and keeps what each walk over this one starts from.
static smoe_status start_after(sparse_annealer *a, const sparse_settings *settings,
                               const smoe_bytes *earlier, smoe_job *job) {
  smoe_status status = smoe_sparse_read_layers(&a->earlier, *settings, earlier, settings->layer,
                                               &a->walk, &a->arena, job);
  if (status == SMOE_OK) status = smoe_sparse_add_windows(&a->earlier);
  if (status != SMOE_OK) return status;
  smoe_sparse_lattice_init(&a->walk->lattice, settings);
  a->first_sketch = smoe_arena_take_unset(&a->arena, 1, sketch_bytes(&a->walk->sketch));
  a->first_weights = smoe_arena_take_unset(&a->arena, 1, sizeof *a->first_weights);
  if (a->arena.failed) return SMOE_OUT_OF_MEMORY;
  memcpy(a->first_sketch, a->walk->sketch.sums, sketch_bytes(&a->walk->sketch));
  *a->first_weights = *a->walk->model.weights;
  return SMOE_OK;
}

static smoe_status start(sparse_annealer *a, const sparse_settings *settings,
                         const smoe_bytes *earlier, smoe_job *job) {
  if (!settings->layer) a->walk = smoe_sparse_new_walk(settings, NULL, &a->arena);
  const smoe_status status = settings->layer ? start_after(a, settings, earlier, job)
                             : a->walk       ? SMOE_OK
                                             : SMOE_OUT_OF_MEMORY;
  if (status != SMOE_OK) return status;
  a->lattice = &a->walk->lattice;
  for (int odds = -SPARSE_ODDS_LIMIT; odds <= SPARSE_ODDS_LIMIT; odds++)
    a->bit_prices[SPARSE_ODDS_LIMIT + odds] = log2f(1 + exp2f((float)-odds / SPARSE_ODDS_STEPS));
  for (int i = settings->finest; i <= settings->coarsest; i++) {
    const sparse_level *level = &a->lattice->levels[i];
    a->walk->site_prices[i] =
        smoe_arena_take(&a->arena, (size_t)level->site_columns, (size_t)level->site_rows);
  }
  return !a->arena.failed && smoe_sparse_reserve_members(a, 1) ? SMOE_OK : SMOE_OUT_OF_MEMORY;
}

smoe_status smoe_sparse_annealer_new(const sparse_settings *settings, const smoe_bytes *earlier,
                                     uint64_t seed, sparse_annealer **annealer, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  sparse_annealer *a = *annealer = SMOE_NEW(&arena, sparse_annealer, 1);
  if (!a) return SMOE_OUT_OF_MEMORY;
  a->arena = arena;
  a->member_arena = a->canvas_arena = smoe_job_arena(job);
  a->random = smoe_random_stream(seed, 0);
  const smoe_status status = start(a, settings, earlier, job);
  if (status == SMOE_OK) return SMOE_OK;
  smoe_sparse_annealer_free(a);
  *annealer = NULL;
  return status;
}

void smoe_sparse_annealer_free(sparse_annealer *a) {
  if (!a) return;
  smoe_sparse_free_mixture(&a->earlier);
  smoe_arena_free(&a->canvas_arena);
  smoe_arena_free(&a->member_arena);
  smoe_arena arena = a->arena;
  smoe_arena_free(&arena);
}

bool smoe_sparse_reserve_members(sparse_annealer *a, int count) {
  if (count <= a->room) return true;
  const size_t room = (size_t)count + (size_t)count / 2, fixed = (size_t)a->earlier.kernels.count;
  smoe_arena arena = {.allowance = a->arena.allowance};
  sparse_member *members = SMOE_NEW(&arena, sparse_member, room);
  sparse_kernel *coded = SMOE_NEW(&arena, sparse_kernel, room);
  sparse_window *windows = SMOE_NEW(&arena, sparse_window, fixed + room);
  sparse_context *contexts = SMOE_NEW(&arena, sparse_context, room);
  if (arena.failed) {
    smoe_arena_free(&arena);
    return false;
  }
  for (int i = 0; i < a->count; i++) members[i] = a->members[i];
  for (int i = 0; i < a->coded.count; i++) coded[i] = a->coded.kernels[i];
  for (size_t i = 0; i < fixed; i++) windows[i] = a->earlier.windows[i];
  smoe_arena_free(&a->member_arena);
  a->member_arena = arena;
  a->members = members;
  a->coded.kernels = coded;
  a->windows = windows;
  a->walk->contexts = contexts;
  a->room = (int)room;
  return true;
}

void smoe_sparse_remove_dead(sparse_annealer *a) {
  int kept = 0;
  for (int i = 0; i < a->count; i++)
    if (a->members[i].life != SPARSE_DEAD) a->members[kept++] = a->members[i];
  a->count = kept;
}

void smoe_sparse_annealer_set_step(sparse_annealer *a, int step) {
  const sparse_lattice before = *a->lattice;
  sparse_settings settings = before.settings;
  settings.step = step;
  smoe_sparse_lattice_init(a->lattice, &settings);
  a->drawn = false;
  for (int i = 0; i < a->count; i++) {
    sparse_kernel *k = &a->members[i].kernel;
    const sparse_level *level = sparse_level_of(a->lattice, k);
    const float ratio = (float)sparse_level_of(&before, k)->step / (float)level->step;
    for (int c = 0; c < 3; c++)
      k->colour[c] = (int16_t)smoe_clamp(smoe_round(k->colour[c] * ratio), -level->max_colour,
                                         level->max_colour);
    for (int which = 0; sparse_has_reference(&settings) && which < 2; which++) {
      const int gain_step = level->gain_steps[which];
      k->gain[which] = (int16_t)(gain_step * smoe_round((float)k->gain[which] / (float)gain_step));
    }
  }
}

static int by_rank(const void *first, const void *second) {
  const sparse_member *a = first, *b = second;
  if (a->rank != b->rank) return a->rank < b->rank ? -1 : 1;
  return memcmp(&a->kernel, &b->kernel, sizeof a->kernel);
}

static void sort_members(sparse_annealer *a) {
  qsort(a->members, (size_t)a->count, sizeof *a->members, by_rank);
}

void smoe_sparse_annealer_prune(sparse_annealer *a, int count) {
  for (int i = 0; i < a->count; i++) a->members[i].rank = a->members[i].cost;
  sort_members(a);
  a->count = smoe_max(a->count - count, 0);
  a->drawn = false;
}

static void put_in_coding_order(sparse_annealer *a) {
  for (sparse_member *m = a->members; m < a->members + a->count; m++)
    m->rank = (double)sparse_site_of(a->lattice, &m->kernel) - m->kernel.level * 0x1p40;
  sort_members(a);
  for (int i = SPARSE_MAX_PER_SITE; i < a->count; i++)
    if (a->members[i].rank == a->members[i - SPARSE_MAX_PER_SITE].rank)
      a->members[i].life = SPARSE_DEAD;
  const int before = a->count;
  smoe_sparse_remove_dead(a);
  a->drawn &= a->count == before;
  for (int i = 0; i < a->count; i++) a->coded.kernels[i] = a->members[i].kernel;
  a->coded.count = a->count;
}

static smoe_status write_payload(sparse_annealer *a, smoe_coder *coder, smoe_job *job) {
  if (a->first_sketch) {
    memcpy(a->walk->sketch.sums, a->first_sketch, sketch_bytes(&a->walk->sketch));
    *a->walk->model.weights = *a->first_weights;
  } else {
    smoe_sparse_start_weights(a->walk->model.weights);
  }
  // Coding assigns each setting again, and other threads may be reading them to draw the canvas.
  sparse_settings settings = a->lattice->settings;
  if (smoe_sparse_code_settings(coder, &settings) != SMOE_OK) return coder->status;
  const smoe_status status = smoe_sparse_walk_kernels(a->walk, coder, &a->coded, job);
  for (int i = 0; i < a->count; i++) a->members[i].context = a->walk->contexts[i];
  return status;
}

typedef struct {
  sparse_annealer *annealer;
  smoe_coder *coder;
  smoe_job job;
} redrawing;

// Coding can't be shared among threads, so the canvases are drawn beside it.
static smoe_status write_or_draw(void *shared, int index, int worker) {
  const redrawing *r = shared;
  const int writers = r->coder != NULL;
  smoe_job job = worker ? smoe_serial_job(&r->job) : r->job;
  job.threads = smoe_max((r->job.threads - writers) / r->annealer->target.count, 1);
  job.to = job.from;
  if (index < writers) return write_payload(r->annealer, r->coder, &job);
  return smoe_sparse_canvas_draw(r->annealer, index - writers, &job);
}

static void update_windows(sparse_annealer *a) {
  for (int i = 0; i < a->count; i++)
    a->windows[a->earlier.kernels.count + i] =
        smoe_sparse_window_of(a->lattice, &a->members[i].kernel);
}

sparse_scene smoe_sparse_annealer_scene(sparse_annealer *a) {
  update_windows(a);
  sparse_settings sharp = a->lattice->settings;
  sharp.softness = 0;
  return smoe_sparse_scene_of(&sharp, a->windows, a->earlier.kernels.count + a->count);
}

smoe_status smoe_sparse_redraw(sparse_annealer *a, smoe_coder *coder, smoe_job *job) {
  update_windows(a);
  const int tasks = (coder != NULL) + a->target.count;
  const smoe_status status =
      smoe_parallel_for(job, tasks, write_or_draw, &(redrawing){a, coder, *job});
  a->drawn = status == SMOE_OK;
  a->scales_swept = 1;
  return status;
}

smoe_status smoe_sparse_annealer_code(sparse_annealer *a, smoe_coder *coder, sparse_coding how,
                                      smoe_job *job) {
  put_in_coding_order(a);
  if (how == SPARSE_BETWEEN_ROUNDS)
    return a->drawn ? write_payload(a, coder, job) : smoe_sparse_redraw(a, coder, job);
  sparse_settings *s = &a->lattice->settings;
  const int finest = s->finest;
  s->finest = a->count ? a->members[a->count - 1].kernel.level : s->coarsest;
  const smoe_status status = write_payload(a, coder, job);
  s->finest = finest;
  return status;
}

const sparse_settings *smoe_sparse_annealer_settings(const sparse_annealer *a) {
  return &a->lattice->settings;
}

const sparse_kernels *smoe_sparse_annealer_kernels(const sparse_annealer *a) { return &a->coded; }
