// In the revision after a method's kernels' own, an image's payload says whether it has detail. Of
// a progressive file, only the last layer's does.
#include "decoder/model.h"

// Leaves the kernels' own payload in `bytes`, and their picture's size in `payload`.
static smoe_status split_off_detail(smoe_payload *payload, smoe_bytes *bytes, smoe_model *model) {
  smoe_info *info = &payload->info;
  if (bytes->size && *bytes->data == SMOE_NO_DETAIL_MARK) {
    *bytes = (smoe_bytes){bytes->data + 1, bytes->size - 1};
    return SMOE_OK;
  }
  detail_picture *p = model->detail = SMOE_NEW(&model->arena, detail_picture, 1);
  if (!p) return SMOE_OUT_OF_MEMORY;
  p->trained = &smoe_detail_table.trained;
  p->arena.allowance = model->arena.allowance;
  p->payload.header = (detail_header){info->width, info->height, .planes = payload->planes};
  const smoe_status status = smoe_detail_split_payload(*bytes, &p->payload);
  if (status != SMOE_OK) return status;
  *bytes = p->payload.kernels;
  info->width = detail_reduced(info->width, p->payload.header.shift);
  info->height = detail_reduced(info->height, p->payload.header.shift);
  return SMOE_OK;
}

smoe_status smoe_read_model(const smoe_method_reader *reader, smoe_payload payload,
                            smoe_model *model, smoe_job *job) {
  smoe_free_model(model);
  smoe_bytes layers[SMOE_MAX_LAYERS];
  smoe_status status = SMOE_OK;
  if (SMOE_HAS_DETAIL && payload.info.revision > reader->newest_revision &&
      payload.info.kind == SMOE_IMAGE) {
    payload.layers = memcpy(layers, payload.layers, sizeof *layers * (size_t)payload.layer_count);
    payload.info.revision--;
    if (!payload.is_cut)
      status = split_off_detail(&payload, &layers[payload.layer_count - 1], model);
  }
  if (status == SMOE_OK)
    status = reader->read(&payload, model->detail, &model->kernels, &model->arena, job);
  if (!SMOE_HAS_DETAIL || status != SMOE_OK || !model->detail) return status;
  return smoe_detail_open_payload(&model->detail->payload, &model->arena, job);
}

void smoe_free_model(smoe_model *model) {
  if (SMOE_HAS_DETAIL && model->detail) smoe_arena_free(&model->detail->arena);
  model->detail = NULL;
  smoe_arena_free(&model->arena);
}
