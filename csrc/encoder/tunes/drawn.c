// Runs of pixels along some rows and columns are looked at. A run has a mark on a calm ground if
// most of its steps from one pixel to the next are far smaller than its largest.
#include "encoder/tunes/drawn.h"

#define RUN 16
#define CALM_SHARE 0.06f  // of the largest step
// In grey levels: a step below the first takes no bits, and one of the second about one.
#define FAINT_STEP 9
#define USUAL_STEP 28
#define LOOKED_AT_PIXELS (1 << 17)  // about so many each way, in a larger picture

typedef struct {
  double marks, all;
} contrast;

static void add_run(const float steps[RUN], contrast *sums) {
  float largest = 0, own = 0;
  for (int i = 0; i < RUN; i++) {
    if (steps[i] >= FAINT_STEP) own += logf(1 + steps[i] * steps[i] / (USUAL_STEP * USUAL_STEP));
    largest = smoe_maxf(largest, steps[i]);
  }
  int calm = 0;
  for (int i = 0; i < RUN; i++) calm += steps[i] <= CALM_SHARE * largest;
  sums->marks += 2 * calm >= RUN ? own : 0;
  sums->all += own;
}

static void add_rows(const smoe_raster *r, int spacing, contrast *sums) {
  const int channel = r->channels / 2;  // green, in a colour picture
  for (int y = 0; y < r->height; y += spacing) {
    float last = smoe_level_at(r, 0, y, channel);
    for (int left = 1; left < r->width; left += RUN) {
      float steps[RUN];
      for (int i = 0; i < RUN; i++) {
        const float level = smoe_level_at(r, smoe_min(left + i, r->width - 1), y, channel);
        steps[i] = fabsf(level - last);
        last = level;
      }
      add_run(steps, sums);
    }
  }
}

float smoe_share_of_marks(const smoe_raster *r) {
  const int spacing = (int)((size_t)r->width * (size_t)r->height / LOOKED_AT_PIXELS) | 1;
  const smoe_raster turned = {r->first, r->height, r->width,       r->channels,
                              r->down,  r->across, r->sample_size, r->units};
  contrast sums = {0};
  add_rows(r, spacing, &sums);
  add_rows(&turned, spacing, &sums);
  return sums.all ? (float)(sums.marks / sums.all) : 0;
}
