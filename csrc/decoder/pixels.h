// From a scene and its alpha to the caller's pixels, at any size.
#ifndef SMOE_DECODER_PIXELS_H
#define SMOE_DECODER_PIXELS_H

#include "sparse/render/outputs.h"

typedef struct {
  sparse_scene scene;
  const uint8_t *alpha;  // [height][width], or NULL
  int width, height;
} smoe_picture;

// A grid that is sparser than the picture's pixels is low-pass filtered.
smoe_status smoe_draw_pixels(const smoe_picture *picture, const smoe_grid *grid,
                             const sparse_image *image, smoe_job *job);

#endif
