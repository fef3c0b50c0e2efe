// What the compact form's symbols cost, for the encoder's decisions.
#ifndef SMOE_AMS_SYNTAX_H
#define SMOE_AMS_SYNTAX_H

#include "ams/predictor.h"

#define AMS_MAX_INDEX 2047  // of a compact mean or slope, either way
#define AMS_PRICED 32       // magnitudes with a price of their own

// In bits, for one level.
typedef struct {
  float block[2][AMS_MAX_KERNELS + 1];  // by kind and count: flags and positions
  float size[2][1 << AMS_WINDOW_BITS], shape[2][1 << AMS_WINDOW_BITS];  // shape includes the angle
  float mean[2][AMS_MEAN_CONTEXTS][AMS_PRICED], slope[2][2][AMS_PRICED];
} ams_prices;

void ams_price_symbols(const ams_plane *plane, const ams_models *models, int level,
                       ams_prices *prices);

#endif
