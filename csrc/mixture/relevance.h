// Relevance windows (Verhack 2016): a run of nearby samples needs only the kernels near it.
#ifndef SMOE_MIXTURE_RELEVANCE_H
#define SMOE_MIXTURE_RELEVANCE_H

#include "mixture/routines.h"

// Takes the samples from `start` to `end`, and the kernels that matter to them, in their order.
typedef smoe_status (*smoe_run_visitor)(void *shared, const smoe_prepared *relevant, size_t start,
                                        size_t end);

// What one worker needs.
typedef struct {
  const smoe_prepared *all;
  const smoe_samples *samples;
  size_t shortest_run;
  float octaves;  // a Gaussian matters unless it is sure to be this many octaves below another
  int *indices;
  float *bounds, *box;
  smoe_prepared relevant;
} smoe_relevance;

void smoe_relevance_alloc(smoe_relevance *r, smoe_arena *arena);

// Halves the samples until few are left, dropping kernels on the way. The halves are cut at powers
// of two, and the closer together the samples of each lie, the less work is left.
smoe_status smoe_visit_runs(smoe_relevance *r, size_t start, size_t end, smoe_run_visitor visit,
                            void *shared);

#endif
