// From a payload to the windows that it draws.
#include "decoder/model.h"

#include "sparse/format/payload.h"

static smoe_status keep_windows(smoe_model *model, const sparse_settings *s,
                                const sparse_kernels *read) {
  sparse_window *windows = SMOE_NEW(&model->arena, sparse_window, (size_t)read->count);
  if (!windows) return SMOE_OUT_OF_MEMORY;
  model->scene = sparse_scene_of(s, read, windows);
  model->rows_upwards = s->rows_upwards;
  return SMOE_OK;
}

sparse_settings smoe_shape_of(const smoe_info *info, int planes, int frames) {
  return (sparse_settings){.revision = info->revision,
                           .width = info->width,
                           .height = info->height,
                           .channels = planes,
                           .kind = info->kind,
                           .frames = frames};
}

smoe_status smoe_read_model(smoe_model *model, smoe_bytes payload, smoe_bytes texture,
                            sparse_settings settings, smoe_job *job) {
  smoe_arena_free(&model->arena);
  *model = (smoe_model){.arena = smoe_job_arena(job)};
  sparse_kernels read = {.arena = smoe_job_arena(job)};
  smoe_coder coder;
  smoe_coder_start_reading(&coder, payload.data, payload.size);
  smoe_status status = sparse_code_payload(&coder, &settings, &read, NULL, job);
  if (status == SMOE_OK) status = smoe_coder_finish(&coder);
  if (status == SMOE_OK) status = keep_windows(model, &settings, &read);
  if (status == SMOE_OK && texture.data) {
    status = sparse_read_texture(&model->texture, texture.data, texture.size, &settings, &read,
                                 &model->arena, job);
    model->scene.texture = &model->texture;
  }
  smoe_arena_free(&read.arena);
  return status;
}
