// Tasks are put in an order that keeps overlapping ones apart. A task may then start once every
// earlier task whose box meets its own has finished.
#include "sparse/search/ordered.h"

#include <string.h>

#include "common/memory.h"

#if defined(__x86_64__)
#include <xmmintrin.h>
#define FLUSH_DENORMALS 0x8040  // in results and in operands
#endif

// Unfinished tasks that are in view at once. More keeps threads busier, at a cost for each task.
#define WINDOW 128
#define TASKS_PER_THREAD 16  // with fewer, a further thread would mostly wait
#define SPINS_PER_YIELD 64

typedef struct {
  int task, waits_for;
  bool running;
} slot;

// Parts on offer. Their owner takes them from the front, and helpers from the back, so that each
// tends to find its part still in its cache.
typedef struct {
  smoe_atomic_bool owned, open, taken[SMOE_MAX_PARTS];
  smoe_atomic_int helpers;
  int parts;
  void (*run)(void *shared, int part);
  void *shared;
} board;

struct smoe_team {
  smoe_job *job;
  const smoe_box *boxes;
  const int *order;
  smoe_boxed_task run;
  void *shared;
  smoe_atomic_bool locked, cancelled;
  smoe_atomic_int done, idle;
  slot window[WINDOW];  // in order
  int in_view, next, count;
  _Alignas(64) board board;
};

// Waits last microseconds, which is less than it takes to wake a sleeping thread.
static void spin(int *spins) {
  if (++*spins % SPINS_PER_YIELD == 0) smoe_yield();
#if defined(__x86_64__)
  _mm_pause();
#endif
}

static void lock(smoe_team *t) {
  for (int spins = 0; !smoe_claim(&t->locked);) spin(&spins);
}

static void fill_window(smoe_team *t) {
  for (; t->in_view < WINDOW && t->next < t->count; t->next++) {
    slot entering = {.task = t->order[t->next]};
    for (int i = 0; i < t->in_view; i++)
      entering.waits_for += smoe_boxes_meet(t->boxes[t->window[i].task], t->boxes[entering.task]);
    t->window[t->in_view++] = entering;
  }
}

// Returns -1 if all must wait.
static int take_ready(smoe_team *t) {
  for (slot *each = t->window; each < t->window + t->in_view; each++)
    if (!each->running && !each->waits_for) {
      each->running = true;
      return each->task;
    }
  return -1;
}

static void retire(smoe_team *t, int task) {
  int i = 0;
  while (t->window[i].task != task) i++;
  for (t->in_view--; i < t->in_view; i++) {
    t->window[i] = t->window[i + 1];
    t->window[i].waits_for -= smoe_boxes_meet(t->boxes[t->window[i].task], t->boxes[task]);
  }
  fill_window(t);
  t->done++;
}

void smoe_share_parts(smoe_team *t, int parts, void (*run)(void *shared, int part), void *shared) {
  board *b = &t->board;
  if (!SMOE_HAS_THREADS || parts == 1 || !t->idle || !smoe_claim(&b->owned)) {
    for (int part = 0; part < parts; part++) run(shared, part);
    return;
  }
  b->parts = parts;
  b->run = run;
  b->shared = shared;
  for (int part = 0; part < parts; part++) b->taken[part] = false;
  b->open = true;
  for (int part = 0; part < parts; part++)
    if (smoe_claim(&b->taken[part])) run(shared, part);
  b->open = false;
  for (int spins = 0; b->helpers;) spin(&spins);
  b->owned = false;
}

static void help(board *b) {
  if (!b->open) return;
  b->helpers++;
  if (b->open)
    for (int part = b->parts - 1; part > 0; part--)
      if (!b->taken[part] && smoe_claim(&b->taken[part])) b->run(b->shared, part);
  b->helpers--;
}

// A window's faint edge underflows when squared, which x86 takes a hundred cycles over.
static void run_flushed(smoe_team *t, int task, int done) {
#if defined(__x86_64__)
  const unsigned mode = _mm_getcsr();
  _mm_setcsr(mode | FLUSH_DENORMALS);
#endif
  if (!SMOE_HAS_THREADS || task >= 0) {
    t->run(t->shared, task, &t->boxes[task], t);
  } else {
    t->idle++;
    for (int spins = 0; t->done == done; spin(&spins)) help(&t->board);
    t->idle--;
  }
#if defined(__x86_64__)
  _mm_setcsr(mode);
#endif
}

static smoe_status work(void *shared, int index, int worker) {
  (void)index;
  smoe_team *t = shared;
  for (int task = -1;;) {
    lock(t);
    if (task >= 0) retire(t, task);
    const int done = t->done;
    const bool ending = done == t->count || t->cancelled;
    task = ending ? -1 : take_ready(t);
    t->locked = false;
    if (ending) return t->cancelled ? SMOE_CANCELLED : SMOE_OK;
    run_flushed(t, task, done);
    if (worker == 0 && !smoe_job_may_go_on(t->job, (double)done / t->count)) t->cancelled = true;
  }
}

// Each wave takes, from the next few tasks, those that meet none already in it.
static void order_in_waves(const smoe_box *boxes, int count, int *order) {
  for (int i = 0; i < count; i++) order[i] = i;
  for (int wave = 0, placed = 0; placed < count; wave = placed)
    for (int i = placed; i < smoe_min(wave + 2 * WINDOW, count); i++) {
      const int task = order[i];
      int apart = wave;
      while (apart < placed && !smoe_boxes_meet(boxes[order[apart]], boxes[task])) apart++;
      if (apart < placed) continue;
      memmove(order + placed + 1, order + placed, sizeof(int) * (size_t)(i - placed));
      order[placed++] = task;
    }
}

static smoe_status run_side_by_side(smoe_team *t) {
  fill_window(t);
  const int threads = smoe_min(t->job->threads, 1 + t->count / TASKS_PER_THREAD);
  return smoe_parallel_for(t->job, threads, work, t);
}

static smoe_status run_in_turn(smoe_team *t) {
  for (int done = 0; done < t->count; done++) {
    run_flushed(t, t->order[done], done);
    if (!smoe_job_may_go_on(t->job, (double)done / t->count)) return SMOE_CANCELLED;
  }
  return SMOE_OK;
}

smoe_status smoe_run_ordered(smoe_job *job, int count, const smoe_box *boxes, smoe_boxed_task task,
                             void *shared) {
  smoe_arena arena = smoe_job_arena(job);
  int *order = SMOE_NEW(&arena, int, (size_t)count);
  if (!order) return SMOE_OUT_OF_MEMORY;
  order_in_waves(boxes, count, order);
  smoe_team team = {job, boxes, order, task, shared, .count = count};
  const smoe_status status = SMOE_HAS_THREADS ? run_side_by_side(&team) : run_in_turn(&team);
  smoe_arena_free(&arena);
  return status;
}
