// What the revised form's symbols cost, for the search's decisions.
#ifndef SMOE_REVISED_PRICES_H
#define SMOE_REVISED_PRICES_H

#include "ams/format/syntax.h"

// Magnitudes with a price of their own. More are truer to rare large values, and slower to list.
#define REVISED_PRICED 15

// Prices are in bits.
typedef struct {
  float bits[2 * REVISED_PRICED + 1];
} revised_index_prices;

typedef struct {
  float leaf[REVISED_LEVELS];  // a block's own flag, and its share of those that split its parents
  // Of a size's count and positions, by the crowd of the larger sizes.
  float count[REVISED_MIXED_LEVELS][REVISED_SIZES][REVISED_CROWDS][REVISED_MAX_KERNELS + 2];
  float window[REVISED_SIZES][REVISED_KINDS][REVISED_SHAPES];
  revised_index_prices base[REVISED_LEVELS][2][2][REVISED_HINTS];
  revised_index_prices means[REVISED_SIZES][REVISED_HINTS];
  revised_index_prices slopes[REVISED_SIZES];
} revised_prices;

// Beyond the list, an escape takes two bits more for each doubling.
static inline float revised_index_bits(const revised_index_prices *prices, int value) {
  if (abs(value) <= REVISED_PRICED) return prices->bits[REVISED_PRICED + value];
  return prices->bits[value < 0 ? 0 : 2 * REVISED_PRICED] +
         2 * smoe_rough_log2((float)abs(value) / REVISED_PRICED);
}

// `levels` has a bit for each level whose blocks need prices. In a thumbnail, pricing all of them
// each time would take a quarter of the encode.
void smoe_revised_price_symbols(const revised_lattice *lattice, const smoe_bit_model *models,
                                unsigned levels, revised_prices *prices);

#endif
