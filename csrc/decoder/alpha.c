// Reading an image's alpha.
#include "decoder/alpha.h"

#include <string.h>

#include "common/stencil.h"
#include "decoder/model.h"
#include "sparse/render/outputs.h"

enum { CLEAR, TRANSLUCENT, OPAQUE };

typedef struct {
  uint8_t *alpha;
  size_t width;
  smoe_simd simd;
} alpha_plane;

// A translucent pixel never becomes clear or opaque.
static void fill_translucent(void *shared, const sparse_patch *p) {
  const alpha_plane *plane = shared;
  const int count = p->box.right - p->box.left;
  uint8_t greys[SPARSE_PATCH_COLUMNS];
  for (int y = p->box.top; y < p->box.bottom; y++) {
    const float *planes[3] = {p->planes[0][y - p->box.top]};
    sparse_pack_pixels(greys, 1, planes, 1, count, plane->simd);
    uint8_t *alpha = plane->alpha + y * plane->width + p->box.left;
    for (int i = 0; i < count; i++)
      if (alpha[i] == TRANSLUCENT) alpha[i] = (uint8_t)smoe_clamp(greys[i], 1, UINT8_MAX - 1);
  }
}

smoe_status smoe_read_alpha(smoe_bytes *payload, const smoe_info *info, uint8_t *alpha,
                            smoe_job *job) {
  smoe_reader reader = {.rest = *payload};
  const smoe_bytes stencil = smoe_take_sized(&reader);
  const smoe_bytes values = smoe_take_sized(&reader);
  if (reader.status != SMOE_OK) return reader.status;
  *payload = reader.rest;

  smoe_coder coder;
  smoe_coder_start_reading(&coder, stencil.data, stencil.size);
  smoe_status status = smoe_code_stencil(&coder, alpha, info->width, info->height, job);
  if (status == SMOE_OK) status = smoe_coder_finish(&coder);
  if (status != SMOE_OK) return status;
  const size_t pixels = (size_t)info->width * (size_t)info->height;
  for (size_t i = 0; i < pixels; i++) alpha[i] = alpha[i] == OPAQUE ? UINT8_MAX : alpha[i];
  if (!memchr(alpha, TRANSLUCENT, pixels)) return SMOE_OK;

  smoe_model grey = {0};
  const smoe_grid grid = {{info->width, 0, 1}, {info->height, 0, 1}};
  alpha_plane plane = {alpha, (size_t)info->width, job->simd};
  status = smoe_read_model(&grey, values, (smoe_bytes){0}, smoe_shape_of(info, 1, 1), job);
  if (status == SMOE_OK)
    status = sparse_render_patches(&grey.scene, &grid, fill_translucent, &plane, job);
  smoe_arena_free(&grey.arena);
  return status;
}
