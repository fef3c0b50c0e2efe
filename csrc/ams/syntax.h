// What the compact form's symbols cost, for the encoder's decisions.
#ifndef SMOE_AMS_SYNTAX_H
#define SMOE_AMS_SYNTAX_H

#include "ams/predictor.h"

#define AMS_MAX_INDEX 2047  // of a compact mean or slope, either way
// Magnitudes with a price of their own. More are truer to rare large values, and slower to list.
#define AMS_PRICED 32

// In bits, for one level.
typedef struct {
  float block[AMS_KINDS][AMS_MAX_KERNELS + 1];  // by count: the flags and the positions
  float size[AMS_KINDS][AMS_WINDOW_LEVELS];
  float shape[AMS_KINDS][AMS_WINDOW_LEVELS];     // with the angle
  float mean[2][AMS_MEAN_CONTEXTS][AMS_PRICED];  // by count > 1, and context
  float slope[2][2][AMS_PRICED];                 // by count > 1, and axis
} ams_prices;

void ams_price_symbols(const ams_plane *plane, const ams_models *models, int level,
                       ams_prices *prices);

#endif
