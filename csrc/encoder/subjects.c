// The encoder's own measurements, from a caller's pixels.
#include "encoder/subjects.h"

smoe_status smoe_estimate_picture(const smoe_raster *picture, smoe_estimate *estimate,
                                  smoe_job *job) {
  const smoe_raster raster = smoe_colour_of(picture);
  const smoe_source source = smoe_raster_source(&raster);
  return smoe_make_estimate(&source, raster.width, raster.height, &(smoe_weighting){.factor = 1},
                            estimate, job);
}

smoe_status smoe_find_lettering(const smoe_raster *picture, double size, float most,
                                smoe_plane weights, smoe_job *job) {
  const smoe_raster raster = smoe_colour_of(picture);
  smoe_arena arena = smoe_job_arena(job);
  const smoe_planes planes = smoe_new_planes(&arena, raster.channels, raster.height, raster.width);
  smoe_status status =
      arena.failed ? SMOE_OUT_OF_MEMORY : smoe_sample_raster(&raster, 1, 1, &planes, job);
  if (status == SMOE_OK)
    status = smoe_weigh_lettering(smoe_plane_of(&planes, 0), size, most, weights, job);
  smoe_arena_free(&arena);
  return status;
}
