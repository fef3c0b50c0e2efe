// A task may start once every earlier task whose box meets its own has finished.
#include "ordered.h"

#include <pthread.h>
#include <sched.h>

#include "memory.h"

// Unfinished tasks that are in view at once. More keeps threads busier, at a cost for each task.
#define WINDOW 128

typedef struct {
  int task, waits_for;
  bool running;
} slot;

typedef struct {
  smoe_job *job;
  const smoe_box *boxes;
  smoe_boxed_task run;
  void *shared;
  pthread_mutex_t lock;
  slot window[WINDOW];  // in order
  int in_view, next, count;
  smoe_status status;
} schedule;

static void fill_window(schedule *s) {
  for (; s->in_view < WINDOW && s->next < s->count; s->next++) {
    slot entering = {.task = s->next};
    for (int i = 0; i < s->in_view; i++)
      entering.waits_for += smoe_boxes_meet(s->boxes[s->window[i].task], s->boxes[s->next]);
    s->window[s->in_view++] = entering;
  }
}

// Returns -1 if all must wait.
static int take_ready(schedule *s) {
  for (slot *each = s->window; each < s->window + s->in_view; each++)
    if (!each->running && !each->waits_for) {
      each->running = true;
      return each->task;
    }
  return -1;
}

static void retire(schedule *s, int task) {
  int i = 0;
  while (s->window[i].task != task) i++;
  for (s->in_view--; i < s->in_view; i++) {
    s->window[i] = s->window[i + 1];
    s->window[i].waits_for -= smoe_boxes_meet(s->boxes[s->window[i].task], s->boxes[task]);
  }
  fill_window(s);
}

// Tasks take microseconds, so a waiting thread yields: waking it from sleep would take longer.
static smoe_status work(void *shared, int index, int worker) {
  (void)index;
  schedule *s = shared;
  pthread_mutex_lock(&s->lock);
  while (s->in_view && s->status == SMOE_OK) {
    const int task = take_ready(s), done = s->next - s->in_view;
    pthread_mutex_unlock(&s->lock);
    smoe_status status = SMOE_OK;
    if (task < 0)
      sched_yield();
    else
      status = s->run(s->shared, task, &s->boxes[task]);
    if (worker == 0 && !smoe_job_may_go_on(s->job, (double)done / s->count)) status = SMOE_CANCELLED;
    while (pthread_mutex_trylock(&s->lock)) sched_yield();
    if (task >= 0) retire(s, task);
    if (status != SMOE_OK) s->status = status;
  }
  const smoe_status status = s->status;
  pthread_mutex_unlock(&s->lock);
  return status;
}

smoe_status smoe_run_ordered(smoe_job *job, int count, const smoe_box *boxes, smoe_boxed_task task,
                             void *shared) {
  schedule s = {job, boxes, task, shared, PTHREAD_MUTEX_INITIALIZER, .count = count};
  fill_window(&s);
  // More threads than this would mostly wait for each other.
  const int useful = 1 + count / 16;
  const smoe_status status = smoe_parallel_for(job, job->threads < useful ? job->threads : useful, work, &s);
  pthread_mutex_destroy(&s.lock);
  return status;
}
