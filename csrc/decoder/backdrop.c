// A backdrop is a still picture's payload, after a few bytes that stand in for its container.
#include "decoder/backdrop.h"

#include "decoder/container.h"

#define MOST_FRAMES_A_SIDE 3  // as a stage has
#define COLOUR_FLAG 8

static int take_side(smoe_reader *r, int of_frame) {
  const uint64_t side = smoe_take_varint(r);
  if (!side || side > (uint64_t)smoe_min(MOST_FRAMES_A_SIDE * of_frame, SMOE_MAX_SIDE))
    smoe_reader_fail(r, SMOE_CORRUPT);
  return (int)side;
}

smoe_status smoe_draw_backdrop(const smoe_method_reader *reader, smoe_bytes coded,
                               const smoe_payload *group, uint64_t max_pixels, smoe_backdrop *b,
                               smoe_job *job) {
  if (b->coded == coded.data) return SMOE_OK;
  b->coded = NULL;
  smoe_arena_free(&b->arena);
  smoe_reader r = {.rest = coded};
  const int flags = smoe_take_byte(&r);
  smoe_payload still = {&r.rest, 1, .planes = flags & COLOUR_FLAG ? 3 : 1};
  const int width = still.info.width = take_side(&r, group->info.width);
  const int height = still.info.height = take_side(&r, group->info.height);
  still.info.revision = flags / 16;
  still.info.frames = 1;
  if (flags % COLOUR_FLAG || still.info.revision > group->info.revision ||
      still.planes > group->planes)
    smoe_reader_fail(&r, SMOE_CORRUPT);
  if (r.status != SMOE_OK) return r.status;
  if ((uint64_t)width * (uint64_t)height > max_pixels) return SMOE_TOO_LARGE;

  smoe_model model = {.arena = smoe_job_arena(job)};
  b->planes = smoe_new_planes(&b->arena, still.planes, height, width);
  smoe_status status =
      b->planes.samples ? smoe_read_model(reader, still, &model, job) : SMOE_OUT_OF_MEMORY;
  if (status == SMOE_OK) {
    const smoe_source source = smoe_look_at(reader, &model, &(smoe_viewpoint){0});
    status = smoe_render_planes(&source, &(smoe_grid){{width, 0, 1}, {height, 0, 1}},
                                b->planes.samples, job);
  }
  smoe_free_model(&model);
  if (status == SMOE_OK) b->coded = coded.data;
  return status;
}
