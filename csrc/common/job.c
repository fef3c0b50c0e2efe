// A parallel loop whose threads end with it, so that a later fork is safe.
#include "common/job.h"

#include "common/numbers.h"

typedef struct {
  smoe_job *job;
  smoe_task task;
  void *shared;
  int count;
  smoe_atomic_int next, status;
} loop;

static void run_tasks(void *shared, int worker) {
  loop *l = shared;
  while (l->status == SMOE_OK) {
    const int index = l->next++;
    if (index >= l->count) return;
    smoe_status status = l->task(l->shared, index, worker);
    if (status == SMOE_OK && worker == 0 && !smoe_job_may_go_on(l->job, (index + 1.0) / l->count))
      status = SMOE_CANCELLED;
    if (status != SMOE_OK) l->status = status;
  }
}

smoe_status smoe_parallel_for(smoe_job *job, int count, smoe_task task, void *shared) {
  loop l = {job, task, shared, count, 0, SMOE_OK};
  smoe_run_on_threads(smoe_min(job->threads, count), run_tasks, &l);
  return (smoe_status)l.status;
}
