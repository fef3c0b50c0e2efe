// What a candidate costs in bits, under the probabilities of the last refresh.
#ifndef SMOE_SPARSE_PRICES_H
#define SMOE_SPARSE_PRICES_H

#include "sparse/search/state.h"

#define SPARSE_MEMO_BITS 6

// Most candidates of a visit share their form or their colours with an earlier one. Starts zeroed.
typedef struct {
  const sparse_annealer *annealer;
  const sparse_context *context;
  struct {
    uint64_t key;
    float bits[2];
  } memo[1 << SPARSE_MEMO_BITS];
} sparse_prices;

// All but the colours: site, position, form and motion.
float smoe_sparse_price_window(sparse_prices *prices, sparse_kernel *kernel);
// Of the kernel's gain on the luma (0) or on the chroma (1).
float smoe_sparse_price_gain(sparse_prices *prices, const sparse_kernel *kernel, int which);
// Of the colours `index` and `index` + 1, given the kernel's gains and earlier planes.
const float *smoe_sparse_price_colours(sparse_prices *prices, const sparse_kernel *kernel,
                                       int plane, int index);

#endif
