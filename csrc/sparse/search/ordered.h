// Runs tasks side by side where their boxes are apart, with a result that does not depend on the
// number of threads.
#ifndef SMOE_ORDERED_H
#define SMOE_ORDERED_H

#include "common/grid.h"
#include "common/job.h"

#define SMOE_MAX_PARTS 8

// The threads of one run.
typedef struct smoe_team smoe_team;

// A task touches nothing outside its box. It runs with denormal floats flushed to zero.
typedef void (*smoe_boxed_task)(void *shared, int index, const smoe_box *box, smoe_team *team);

// For a task whose box keeps the others waiting: runs its parts, with their help.
void smoe_share_parts(smoe_team *team, int parts, void (*run)(void *shared, int part),
                      void *shared);

smoe_status smoe_run_ordered(smoe_job *job, int count, const smoe_box *boxes, smoe_boxed_task task,
                             void *shared);

#endif
