// What pysmoe/web/smoe-encoder.js calls. Each instance encodes once, so nothing is freed.
#include <math.h>
#include <smoe_encoder.h>
#include <stdlib.h>
#include <string.h>

#define EXPORT(name) __attribute__((export_name(name)))

enum { MAKE_FILE, MAKE_PLACEHOLDER, MAKE_PACKETS };

// JavaScript cancels by throwing, or by ending the worker.
__attribute__((import_module("env"), import_name("progress"))) void web_progress(double fraction);

static int report(void *context, double fraction) {
  (void)context;
  web_progress(fraction);
  return 0;
}

// The C library's tables for these four would add 8 kB. They only steer the search, for which
// floats are exact enough.
double pow(double x, double y) { return powf((float)x, (float)y); }
double exp(double x) { return expf((float)x); }
double log(double x) { return logf((float)x); }
double log2(double x) { return log2f((float)x); }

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
smoe_status web_encode(const uint8_t *pixels, const float *importance, int product, int width,
                       int height, int channels, int importance_width, int importance_height,
                       int size, int count, int repair, double lam, int tune, int effort,
                       double seed, int progressive, int max_side, int no_detail) {
  const smoe_input input = {pixels, width, height, channels, 0};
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
                                .no_detail = no_detail};
  if (product == MAKE_PACKETS)
    return smoe_encode_packets(&input, &options, size, count, repair, &result, &result_size);
  return (product == MAKE_FILE ? smoe_encode_file : smoe_encode_placeholder)(&input, &options,
                                                                             &result, &result_size);
}
