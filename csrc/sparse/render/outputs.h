// What a scene is rendered as: planes, pixels or segments.
#ifndef SMOE_SPARSE_OUTPUTS_H
#define SMOE_SPARSE_OUTPUTS_H

#include "common/pixels.h"
#include "sparse/render/render.h"

// Fills out[channels][grid.y.count][grid.x.count].
smoe_status sparse_render(const sparse_scene *scene, const smoe_grid *grid, float *out,
                          smoe_job *job);

// Rows of 8-bit pixels. With 2 or 4 channels the last is set to 255. Colour needs 3 or 4.
typedef struct {
  uint8_t *pixels;
  size_t stride;
  int channels;
} sparse_image;

// Converts `count` samples of a scene's planes to such pixels.
void sparse_pack_pixels(uint8_t *pixels, int channels, const float *const planes[3],
                        int plane_count, int count, smoe_simd simd);

smoe_status sparse_render_image(const sparse_scene *scene, const smoe_grid *grid,
                                const sparse_image *image, smoe_job *job);

// Fills labels[grid.y.count][grid.x.count] with the heaviest window, or -1 for the background.
smoe_status sparse_segment(const sparse_scene *scene, const smoe_grid *grid, int32_t *labels,
                           smoe_job *job);

#endif
