// What pysmoe/web/smoe-encoder.js calls. Each instance encodes once, so nothing is freed.
#include <math.h>
#include <smoe_encoder.h>
#include <stdlib.h>
#include <string.h>

#include "common/numbers.h"

#define EXPORT(name) __attribute__((export_name(name)))

#define MOST_OCTAVES 1000  // of a double, either way

enum { MAKE_FILE, MAKE_PLACEHOLDER, MAKE_PACKETS };

// JavaScript cancels by throwing, or by ending the worker.
__attribute__((import_module("env"), import_name("progress"))) void web_progress(double fraction);

static int report(void *context, double fraction) {
  (void)context;
  web_progress(fraction);
  return 0;
}

// The C library's own would add 10 kB. These only steer the search, and take little of its time.
double log2(double x) { return x > 0 ? smoe_exact_log2(x) : -INFINITY; }
double exp2(double x) { return smoe_exact_exp2(fmin(fmax(x, -MOST_OCTAVES), MOST_OCTAVES)); }
double log(double x) { return log2(x) * SMOE_LN2; }
double exp(double x) { return exp2(x / SMOE_LN2); }
double pow(double x, double y) { return y ? exp2(y * log2(x)) : 1; }
float log2f(float x) { return (float)log2(x); }
float exp2f(float x) { return (float)exp2(x); }
float logf(float x) { return (float)log(x); }
float expf(float x) { return (float)exp(x); }
float powf(float x, float y) { return (float)pow(x, y); }

// To within a quarter of a degree.
float atan2f(float y, float x) {
  const float slant = (fabsf(x) - fabsf(y)) / (fabsf(x) + fabsf(y) + 1e-30f);
  const float acute =
      (float)SMOE_PI / 4 - slant * ((float)SMOE_PI / 4 + 0.273f * (1 - fabsf(slant)));
  return copysignf(x < 0 ? (float)SMOE_PI - acute : acute, y);
}

// Shell's sort, in a tenth of the bytes of the C library's. The encoder's orders have no ties, so
// any sort gives the same result.
void qsort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *)) {
  char *const first = items, held[size];
  for (size_t gap = count; gap > 1;) {
    gap = gap * 4 / 9 | 1;
    for (size_t i = gap; i < count; i++) {
      size_t to = i;
      memcpy(held, first + i * size, size);
      for (; to >= gap && compare(first + (to - gap) * size, held) > 0; to -= gap)
        memcpy(first + to * size, first + (to - gap) * size, size);
      memcpy(first + to * size, held, size);
    }
  }
}

static uint8_t *result;
static size_t result_size;

EXPORT("resultData") uint8_t *web_result_data(void) { return result; }
EXPORT("resultSize") size_t web_result_size(void) { return result_size; }
EXPORT("allocate") void *web_allocate(size_t size) { return malloc(size); }
EXPORT("statusText") const char *web_status_text(smoe_status s) { return smoe_status_text(s); }

// `size` is the budget, or a packet's size.
EXPORT("encode")
smoe_status web_encode(const uint8_t *pixels, const float *importance, const uint8_t *earlier,
                       int product, int width, int height, int channels, int importance_width,
                       int importance_height, int size, int count, int repair, double lam, int tune,
                       int effort, double seed, int progressive, int max_side, int no_detail,
                       int earlier_width, int earlier_height, int earlier_channels) {
  const smoe_input input = {pixels, width, height, channels, 0};
  const smoe_input reference = {earlier, earlier_width, earlier_height, earlier_channels, 0};
  const smoe_options options = {sizeof options,
                                (size_t)size,
                                lam,
                                tune,
                                effort,
                                (uint64_t)seed,
                                progressive,
                                max_side,
                                importance,
                                importance_width,
                                importance_height,
                                .progress = report,
                                .no_detail = no_detail,
                                .reference = earlier ? &reference : NULL};
  if (product == MAKE_PACKETS)
    return smoe_encode_packets(&input, &options, size, count, repair, &result, &result_size);
  return (product == MAKE_FILE ? smoe_encode_file : smoe_encode_placeholder)(&input, &options,
                                                                             &result, &result_size);
}
