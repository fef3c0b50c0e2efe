// One run of the annealer, from no kernels to a payload.
#ifndef SMOE_SPARSE_SCHEDULE_H
#define SMOE_SPARSE_SCHEDULE_H

#include "common/writer.h"
#include "sparse/search/plan.h"

// A tune's weighted error stands in for another measure, and does so better if the target's planes
// are rewritten a few times for what the kernels then draw. A camera path is refined likewise.
typedef struct {
  smoe_status (*update)(void *state, const sparse_scene *drawn, double lam,
                        smoe_job *job);  // may be NULL
  void *state;
  float times[8];            // as parts of the anneal, rising; 0 for those that are not used
  const size_t *side_bytes;  // that come out of the budget, and that an update may change; or NULL
} sparse_aim;

// An error to come down to, in as few bytes as will do. It takes the place of a budget.
typedef struct {
  double error;  // squared, and summed over the picture; 0 if there is no such goal
  // Gives such a sum. Unless it must be exact, a sample of the pixels may stand for all.
  smoe_status (*measure)(const void *state, const sparse_scene *drawn, bool exact, double *error,
                         smoe_job *job);
  const void *state;
} sparse_goal;

typedef struct {
  sparse_settings settings;
  sparse_target target;
  sparse_plan plan;
  sparse_aim aim;
  const smoe_bytes *earlier;  // the payloads of the layers before this one
  sparse_goal goal;
} sparse_problem;

// The smallest payload: it has no kernels, and the settings under which that is most likely.
smoe_status smoe_sparse_write_blank(sparse_settings settings, smoe_writer *payload, smoe_job *job);

// Both replace what `payload` holds.
smoe_status smoe_sparse_anneal(const sparse_problem *problem, smoe_writer *payload, smoe_job *job);

#endif
