// A parallel loop whose threads end with it, so that a later fork is safe.
#define _POSIX_C_SOURCE 200809L
#include "common/job.h"

#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

// Each report takes Python's lock: more often would slow the work, less often would delay Ctrl-C.
#define SECONDS_BETWEEN_REPORTS 0.05

typedef struct {
  smoe_job *job;
  smoe_task task;
  void *shared;
  int count;
  atomic_int next, next_worker, status;
} loop;

bool smoe_job_may_go_on(smoe_job *job, double done) {
  if (!job->report) return true;
  struct timespec clock;
  clock_gettime(CLOCK_MONOTONIC, &clock);
  const double now = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
  if (now - job->reported_at < SECONDS_BETWEEN_REPORTS) return true;
  job->reported_at = now;
  return job->report(job->listener, job->from + (job->to - job->from) * done);
}

static void run_tasks(loop *l, int worker) {
  while (atomic_load(&l->status) == SMOE_OK) {
    const int index = atomic_fetch_add(&l->next, 1);
    if (index >= l->count) return;
    smoe_status status = l->task(l->shared, index, worker);
    if (status == SMOE_OK && worker == 0 && !smoe_job_may_go_on(l->job, (index + 1.0) / l->count))
      status = SMOE_CANCELLED;
    if (status != SMOE_OK) atomic_store(&l->status, status);
  }
}

static void *thread_main(void *argument) {
  loop *l = argument;
  run_tasks(l, atomic_fetch_add(&l->next_worker, 1));
  return NULL;
}

smoe_status smoe_parallel_for(smoe_job *job, int count, smoe_task task, void *shared) {
  loop l = {job, task, shared, count, 0, 1, SMOE_OK};
  pthread_t threads[SMOE_MAX_THREADS];
  int started = 0;
  // A thread that can't be started is no error: the others take its share.
  while (started + 1 < job->threads && started + 1 < count &&
         pthread_create(&threads[started], NULL, thread_main, &l) == 0)
    started++;
  run_tasks(&l, 0);
  while (started) pthread_join(threads[--started], NULL);
  return (smoe_status)atomic_load(&l.status);
}
