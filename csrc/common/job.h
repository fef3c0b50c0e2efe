// How a call runs: its threads, its SIMD level, and whom it asks whether to go on.
#ifndef SMOE_JOB_H
#define SMOE_JOB_H

#include <stdbool.h>

#include "common/cpu.h"
#include "common/memory.h"
#include "common/status.h"
#include "common/threads.h"

#if defined(SMOE_NO_THREADS)
#define SMOE_HAS_THREADS false
#else
#define SMOE_HAS_THREADS true
#endif

typedef struct {
  int threads;
  smoe_simd simd;
  // Called often, on the caller's thread alone. Returning false cancels. May be NULL.
  bool (*report)(void *listener, double fraction);
  void *listener;
  double from, to;              // the fractions that the next parallel loop spans
  smoe_atomic_size *allowance;  // for its arenas; may be NULL
} smoe_job;

// Reports how much of the span is `done`. For the caller's thread alone.
static inline bool smoe_job_may_go_on(smoe_job *job, double done) {
  return !job->report || job->report(job->listener, job->from + (job->to - job->from) * done);
}

static inline smoe_arena smoe_job_arena(const smoe_job *job) {
  return (smoe_arena){.allowance = SMOE_SAVES_MEMORY ? job->allowance : NULL};
}

// `worker` is below job->threads, and no two tasks run at once with the same one.
typedef smoe_status (*smoe_task)(void *shared, int index, int worker);

// Runs task(0) to task(count - 1), handed out in order. No thread outlives the call.
smoe_status smoe_parallel_for(smoe_job *job, int count, smoe_task task, void *shared);

// For work inside a task: one thread, and no reports.
static inline smoe_job smoe_serial_job(const smoe_job *job) {
  return (smoe_job){.threads = 1, .simd = job->simd, .allowance = job->allowance};
}

// The job for a part of its span, from one fraction of that to another.
static inline smoe_job smoe_job_part(const smoe_job *job, double from, double to) {
  smoe_job part = *job;
  part.from = job->from + (job->to - job->from) * from;
  part.to = job->from + (job->to - job->from) * to;
  return part;
}

// Narrows the job's span to step `step` of `steps` between two fractions.
static inline void smoe_job_step(smoe_job *job, double from, double to, int step, int steps) {
  job->from = from + (to - from) * step / steps;
  job->to = from + (to - from) * (step + 1) / steps;
}

#endif
