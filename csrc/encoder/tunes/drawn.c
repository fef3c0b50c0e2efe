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

// A line is a row, or else a column.
static float level_along(const smoe_raster *r, bool is_row, int line, int place) {
  const int channel = r->channels / 2;  // green, in a colour picture
  return smoe_level_at(r, is_row ? place : line, is_row ? line : place, channel);
}

static void add_lines(const smoe_raster *r, bool are_rows, int spacing, contrast *sums) {
  const int lines = are_rows ? r->height : r->width, length = are_rows ? r->width : r->height;
  for (int line = 0; line < lines; line += spacing) {
    float last = level_along(r, are_rows, line, 0);
    for (int start = 1; start < length; start += RUN) {
      float steps[RUN];
      for (int i = 0; i < RUN; i++) {
        const float level = level_along(r, are_rows, line, smoe_min(start + i, length - 1));
        steps[i] = fabsf(level - last);
        last = level;
      }
      add_run(steps, sums);
    }
  }
}

float smoe_share_of_marks(const smoe_raster *r) {
  const int spacing = (int)((size_t)r->width * (size_t)r->height / LOOKED_AT_PIXELS) | 1;
  contrast sums = {0};
  add_lines(r, true, spacing, &sums);
  add_lines(r, false, spacing, &sums);
  return sums.all ? (float)(sums.marks / sums.all) : 0;
}
