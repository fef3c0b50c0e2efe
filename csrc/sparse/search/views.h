// Planning and annealing a video's group of frames, or a light field.
#ifndef SMOE_SPARSE_VIEWS_H
#define SMOE_SPARSE_VIEWS_H

#include "common/writer.h"
#include "sparse/search/plan.h"
#include "sparse/search/tracking.h"

// `shape` has what the container gives, and for a target with an emphasis the background too.
// `backdrop` may be NULL. If there is a path, the payload starts with it.
smoe_status smoe_sparse_fit_views(sparse_settings shape, const sparse_target *target, int extent,
                                  sparse_measured_path path, const smoe_planes *backdrop,
                                  sparse_wish wish, smoe_writer *payload, smoe_job *job);

#endif
