// From a method's first revision with detail on, a payload says whether it has any. Either way, the
// kernels in it are of the revision before.
#include "decoder/model.h"

// Leaves the kernels' own payload in `payload`, whose one layer is then `kernels`.
static smoe_status read_detail(smoe_payload *payload, smoe_bytes *kernels, smoe_model *model) {
  const smoe_bytes bytes = *payload->layers;
  smoe_info *info = &payload->info;
  payload->layers = kernels;
  info->revision--;
  if (bytes.size && *bytes.data == SMOE_NO_DETAIL_MARK) {
    *kernels = (smoe_bytes){bytes.data + 1, bytes.size - 1};
    return SMOE_OK;
  }
  detail_picture *p = model->detail = SMOE_NEW(&model->arena, detail_picture, 1);
  if (!p) return SMOE_OUT_OF_MEMORY;
  p->trained = &smoe_detail_table.trained;
  p->arena.allowance = model->arena.allowance;
  const smoe_status status = smoe_detail_read_payload(bytes, info->width, info->height,
                                                      payload->planes, &p->payload, &model->arena);
  if (status != SMOE_OK) return status;
  *kernels = p->payload.kernels;
  info->width = detail_reduced(info->width, p->payload.header.shift);
  info->height = detail_reduced(info->height, p->payload.header.shift);
  return SMOE_OK;
}

smoe_status smoe_read_model(const smoe_method_reader *reader, smoe_payload payload,
                            smoe_model *model, smoe_job *job) {
  smoe_free_model(model);
  smoe_bytes kernels;
  const bool may_have_detail = SMOE_HAS_DETAIL && payload.info.revision > reader->newest_revision;
  const smoe_status status = may_have_detail ? read_detail(&payload, &kernels, model) : SMOE_OK;
  return status == SMOE_OK ? reader->read(&payload, &model->kernels, &model->arena, job) : status;
}

smoe_source smoe_look_at(const smoe_method_reader *reader, smoe_model *model,
                         const smoe_viewpoint *viewpoint) {
  const smoe_source kernels = reader->look(model->kernels, viewpoint);
  if (!SMOE_HAS_DETAIL || !model->detail) return kernels;
  model->detail->kernels = kernels;
  return smoe_detail_source_of(model->detail);
}

void smoe_free_model(smoe_model *model) {
  if (SMOE_HAS_DETAIL && model->detail) smoe_arena_free(&model->detail->arena);
  model->detail = NULL;
  smoe_arena_free(&model->arena);
}
