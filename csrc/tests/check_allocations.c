// Each of the encoder's allocations fails in turn. Every failure must be reported, and leak
// nothing.
//
// To start again for each would take quadratic time. So the process forks at every allocation, and
// the child meets the failure while the parent waits and then goes on.
#define _DEFAULT_SOURCE 1
#include <stdbool.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"
#include "scene.h"

static long allocations, unfreed;
static bool has_failed;

static bool should_fail(void) {
  if (has_failed) return false;
  allocations++;
  const pid_t child = fork();
  if (child == 0) return has_failed = true;
  int status;
  CHECK(child > 0 && waitpid(child, &status, 0) == child);
  if (status != 0) fprintf(stderr, "after the failure of allocation %ld\n", allocations);
  CHECK(status == 0);
  return false;
}

static void *counted(void *memory) {
  if (should_fail()) {
    free(memory);
    return NULL;
  }
  unfreed++;
  return memory;
}

// The library's one allocator is compiled here again, over functions that count and can fail.
#define malloc(size) counted(malloc(size))
#define calloc(count, size) counted(calloc(count, size))
#define free(memory) (unfreed--, free(memory))
#include "common/memory.c"

typedef enum { FILE_BY_LAM, FILE_BY_SIZE, PROGRESSIVE, PLACEHOLDER, PACKETS, RELIT } product;

static smoe_status encode(product what, int tune, int channels) {
  enum { WIDTH = 72, HEIGHT = 66 };
  static uint8_t pixels[WIDTH * HEIGHT * 4];
  const smoe_input input = draw_scene(pixels, WIDTH, HEIGHT, channels);
  smoe_options o;
  smoe_default_options(&o);
  o.effort = 0;
  o.tune = tune;
  o.lam = 3000;
  o.max_bytes = (size_t[]){0, 640, 420, 24, 0, 60}[what];
  o.progressive = what == PROGRESSIVE;
  o.max_side = what == PACKETS ? 20 : what == PROGRESSIVE ? 32 : 0;
  o.importance = what == FILE_BY_SIZE ? NULL : (const float[]){1, 2, 3, 4};
  o.importance_width = o.importance_height = 2;
  static uint8_t darker[sizeof pixels];
  for (size_t i = 0; i < sizeof pixels; i++)
    darker[i] = (uint8_t)(pixels[i] - pixels[i] * i / sizeof pixels / 2);
  const smoe_input reference = {darker, WIDTH, HEIGHT, channels, 0};
  o.reference = what == RELIT ? &reference : NULL;
  uint8_t *data;
  size_t size;
  const smoe_status status = what == PLACEHOLDER ? smoe_encode_placeholder(&input, &o, &data, &size)
                             : what == PACKETS
                                 ? smoe_encode_packets(&input, &o, 48, 2, 1, &data, &size)
                                 : smoe_encode_file(&input, &o, &data, &size);
  CHECK((status == SMOE_OK) == (data != NULL));
  smoe_free(data);
  return status;
}

static void fail_each(product what, int tune, int channels) {
  allocations = 0;
  const smoe_status status = encode(what, tune, channels);
  CHECK(status == (has_failed ? SMOE_OUT_OF_MEMORY : SMOE_OK) && unfreed == 0);
  if (has_failed) _exit(0);
  printf("%ld allocations failed in turn\n", allocations);
  fflush(stdout);  // or a child that fails would print it again
  CHECK(allocations > 50);
}

int main(void) {
  fail_each(FILE_BY_LAM, SMOE_TUNE_SSIM, 1);
  fail_each(FILE_BY_SIZE, SMOE_TUNE_PERCEPTUAL, 1);
  fail_each(PROGRESSIVE, SMOE_TUNE_PSNR, 4);
  fail_each(PLACEHOLDER, SMOE_TUNE_PSNR, 2);
  fail_each(PACKETS, SMOE_TUNE_PERCEPTUAL, 4);
  fail_each(RELIT, SMOE_TUNE_PERCEPTUAL, 3);
  return 0;
}
