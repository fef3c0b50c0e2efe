// Skin is told by its colour alone.
#include "encoder/tunes/skin.h"

#define SKIN_BLUR 4

// From 0 to 1. Skin of every tone, in shade or in light, has nearly the same ratios of its
// channels.
static float likeness_to_skin(const float planes[3]) {
  const smoe_colours c = smoe_centred_colours(3, 1, 0);
  float logs[3];
  for (int channel = 0; channel < 3; channel++) {
    const float *m = c.matrix[channel];
    logs[channel] =
        logf(smoe_maxf(m[0] * planes[0] + m[1] * planes[1] + m[2] * planes[2] + m[3], 0) + 8);
  }
  const float redness = logs[0] - logs[1], yellowness = logs[1] - logs[2];
  const float along = (redness - 0.28f) / 0.14f, across = (yellowness - 0.55f * redness) / 0.11f;
  return expf(-0.5f * (along * along + across * across)) *
         smoe_clampf((redness - 0.03f) / 0.08f, 0, 1);
}

void smoe_find_skin(const smoe_planes *cells, smoe_plane skin) {
  for (size_t i = 0; cells->count == 3 && i < smoe_area(skin); i++)
    skin.samples[i] = likeness_to_skin(
        (float[]){cells->samples[i], smoe_row_of(cells, 1, 0)[i], smoe_row_of(cells, 2, 0)[i]});
  smoe_blur(skin, SKIN_BLUR);
}
