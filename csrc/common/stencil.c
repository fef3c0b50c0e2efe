// Each row is a repeat of the one above, or else each pixel is coded under six neighbours.
#include "common/stencil.h"

#include <string.h>

#define CLASSES 3
#define CONTEXTS (CLASSES * CLASSES * CLASSES * CLASSES * CLASSES * CLASSES)
#define MARGIN 2

// Whether a pixel differs from the one to its left, and if so which of the other two it is.
typedef smoe_bit_model pixel_models[2];

static void code_row(smoe_coder *coder, pixel_models *models, const uint8_t *above, uint8_t *row,
                     int width) {
  for (int x = 0; x < width; x++) {
    const int left = row[x - 1], steps = (row[x] - left + CLASSES) % CLASSES;
    int context = left * CLASSES + row[x - 2];
    for (int i = -1; i <= 2; i++) context = context * CLASSES + above[x + i];
    const bool differs = smoe_code_bit(coder, &models[context][0], steps != 0);
    const int coded = differs ? 1 + smoe_code_bit(coder, &models[context][1], steps == 2) : 0;
    row[x] = (uint8_t)((left + coded) % CLASSES);
  }
}

smoe_status smoe_code_stencil(smoe_coder *coder, uint8_t *classes, int width, int height,
                              smoe_job *job) {
  const size_t length = (size_t)width;
  smoe_arena arena = smoe_job_arena(job);
  uint8_t *padded = SMOE_NEW(&arena, uint8_t, 2 * (length + 2 * MARGIN));
  if (!padded) return SMOE_OUT_OF_MEMORY;
  uint8_t *above = padded + MARGIN, *row = above + length + 2 * MARGIN;
  pixel_models models[CONTEXTS];
  smoe_bit_model repeats;
  for (int i = 0; i < CONTEXTS; i++) smoe_reset_models(models[i], 2);
  smoe_reset_models(&repeats, 1);

  for (int y = 0; y < height && coder->status == SMOE_OK; y++, classes += length) {
    memcpy(row, classes, length);
    if (!smoe_code_bit(coder, &repeats, memcmp(row, above, length) == 0)) {
      code_row(coder, models, above, row, width);
      memcpy(above, row, length);
    }
    memcpy(classes, above, length);
    if (!smoe_job_may_go_on(job, 0)) smoe_coder_fail(coder, SMOE_CANCELLED);
  }
  smoe_arena_free(&arena);
  return coder->status;
}
