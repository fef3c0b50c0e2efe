// The routine `reduce`, at the level in hand. It has a file of its own, so that a build can make it
// small while the trials stay quick.
#ifndef SMOE_SPARSE_REDUCE_LANES_H
#define SMOE_SPARSE_REDUCE_LANES_H

#include "common/lanes.h"
#include "sparse/search/routines.h"

void AT_LEVEL(smoe_sparse_reduce)(const sparse_canvas *fine, const sparse_canvas *coarse, int row);

#endif
