// The perceptual tune's masking, skin and lettering, its even ground, and the caller's importance.
#include "encoder/tunes/cell_weights.h"

#include "encoder/tunes/perceptual.h"

#define CELL 4

smoe_status smoe_weigh_cells(const smoe_part *part, double size, smoe_plane weights[2],
                             smoe_arena *arena, smoe_job *job) {
  const smoe_raster *r = &part->raster;
  weights[0] = weights[1] = (smoe_plane){0};
  smoe_looks looks = {0};
  if (part->tune == SMOE_TUNE_PERCEPTUAL) {
    const smoe_ground ground = part->stencil ? (smoe_ground){0} : smoe_find_ground(r);
    const smoe_status status = smoe_study_looks(r, &ground, size, &looks, arena, job);
    if (status != SMOE_OK) return status;
  } else if (!part->importance.map.samples) {
    return SMOE_OK;
  }
  const smoe_plane picture = {NULL, r->width, r->height};
  for (int kind = 0; kind < 2; kind++) {
    const smoe_plane plane = weights[kind] =
        smoe_new_coarser_plane(arena, picture, CELL << looks.shift);
    if (arena->failed) return SMOE_OUT_OF_MEMORY;
    smoe_sample_importance(&part->importance, 1.0f / (float)plane.width, 1.0f / (float)plane.height,
                           plane);
    for (size_t i = 0; looks.luma.samples && i < smoe_area(plane); i++)
      plane.samples[i] *= expf(looks.log_weights[kind].samples[i]);
  }
  return SMOE_OK;
}
