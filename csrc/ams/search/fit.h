// The search for a revised plane's blocks and kernels. The caller chooses the tree.
#ifndef SMOE_REVISED_FIT_H
#define SMOE_REVISED_FIT_H

#include "ams/format/revised.h"

typedef struct {
  const revised_plane *plane;
  const float *pixels;           // [height][width], less mid-grey
  const smoe_bit_model *models;  // which give the prices
  double lam;
  uint64_t seed;
  int trials;  // windows tried on one visit to a kernel
  int rounds;  // of births and visits, for each block
  float heat;  // in bits: how much worse a window may be, and still be taken in the first round
} revised_problem;

// How many kernels the search gives a block at most.
int smoe_revised_kernel_room(int level);

// Fits each of the blocks on its own. They come with their place, level and room for kernels. A J
// above a block's ceiling need not be exact.
smoe_status smoe_revised_grow(const revised_problem *problem, const revised_content *content,
                              const double *ceilings, double *costs, smoe_job *job);
// Improves a whole plane's blocks against the error of the blended picture.
smoe_status smoe_revised_refine(const revised_problem *problem, const revised_content *content,
                                smoe_job *job);

#endif
