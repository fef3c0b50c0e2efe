// Runs tasks side by side where their boxes are apart, with the result of running them in order.
#ifndef SMOE_ORDERED_H
#define SMOE_ORDERED_H

#include "grid.h"
#include "job.h"

// A task touches nothing outside its box.
typedef smoe_status (*smoe_boxed_task)(void *shared, int index, const smoe_box *box);

smoe_status smoe_run_ordered(smoe_job *job, int count, const smoe_box *boxes, smoe_boxed_task task,
                             void *shared);

#endif
