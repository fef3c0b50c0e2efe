// The logistic function, as a table.
#include "sparse/format/odds.h"

void sparse_odds_tables_init(sparse_odds_tables *tables) {
  for (int odds = -SPARSE_ODDS_LIMIT; odds <= SPARSE_ODDS_LIMIT; odds++) {
    const double chance = 1 / (1 + smoe_exact_exp2((double)-odds / SPARSE_ODDS_STEPS));
    tables->chances[SPARSE_ODDS_LIMIT + odds] = (uint16_t)(chance * SMOE_CERTAIN + 0.5);
    tables->bits[SPARSE_ODDS_LIMIT + odds] = -log2f((float)chance);
  }
}
