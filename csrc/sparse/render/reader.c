// The sparse method as libsmoe's decoder sees it: from a payload to the windows that it draws.
#include "common/method.h"
#include "sparse/detailed/detailed.h"
#include "sparse/render/texture.h"

typedef struct {
  sparse_scene whole, shown;
  sparse_texture texture;
  sparse_detailed detailed;
  sparse_camera camera;
  smoe_info info;
  bool rows_upwards;
} sparse_picture;

static smoe_status keep_picture(const smoe_payload *payload, sparse_mixture *mixture, void **model,
                                smoe_arena *arena, smoe_job *job) {
  const sparse_settings *settings = &mixture->settings[mixture->layers - 1];
  sparse_picture *p = *model = SMOE_NEW(arena, sparse_picture, 1);
  if (!p) return SMOE_OUT_OF_MEMORY;
  smoe_arena_adopt(arena, &mixture->window_arena);
  p->whole = smoe_sparse_scene_of(settings, mixture->windows, mixture->kernels.count);
  p->whole.backdrop = payload->backdrop;
  p->camera = mixture->camera;
  p->info = payload->info;
  p->rows_upwards = settings->rows_upwards;
  if (!payload->texture.data) return SMOE_OK;
  p->whole.texture = &p->texture;
  return smoe_sparse_read_texture(&p->texture, payload->texture, mixture, arena, job);
}

static smoe_status read_picture(const smoe_payload *payload, detail_picture *detail, void **model,
                                smoe_arena *arena, smoe_job *job) {
  sparse_settings settings = {.revision = payload->info.revision,
                              .width = payload->info.width,
                              .height = payload->info.height,
                              .channels = payload->planes,
                              .kind = payload->info.kind,
                              .frames = payload->info.frames,
                              .reference = payload->reference,
                              .has_backdrop = payload->backdrop};
  sparse_mixture mixture;
  smoe_status status =
      smoe_sparse_read_mixture(&mixture, settings, payload->layers, payload->layer_count, job);
  if (status == SMOE_OK) status = keep_picture(payload, &mixture, model, arena, job);
  if (SMOE_HAS_DETAIL && status == SMOE_OK && detail)
    status =
        smoe_sparse_size_detail(&mixture.settings[mixture.layers - 1], &detail->payload.header);
  smoe_sparse_free_mixture(&mixture);
  return status;
}

static sparse_view view_from(const sparse_picture *p, const smoe_viewpoint *at) {
  if (p->info.kind == SMOE_VIDEO) return smoe_sparse_view_at(&p->camera, (float)at->frame);
  const double left = (p->info.columns - 1) / 2.0 - at->column;
  const double up = (p->info.rows - 1) / 2.0 - at->row;
  return (sparse_view){(float)left, (float)(p->rows_upwards ? -up : up), .t = 0};
}

static smoe_source look(void *model, detail_picture *detail, const smoe_viewpoint *at) {
  sparse_picture *p = model;
  p->shown = p->whole;
  if (at->subject != SMOE_SHOW_PICTURE) p->shown.texture = NULL;
  p->shown.shows_reliance = at->subject == SMOE_SHOW_RELIANCE;
  p->shown.view = view_from(p, at);
  if (at->subject == SMOE_SHOW_SHIFT_ACROSS || at->subject == SMOE_SHOW_SHIFT_DOWN) {
    // Near things move against the camera, unless the rows of views are numbered upwards.
    p->shown.view.depth_gain = at->subject == SMOE_SHOW_SHIFT_DOWN && p->rows_upwards ? 1 : -1;
    p->shown.channels = 1;
    p->shown.background[0] = 0;
  }
  if (SMOE_HAS_DETAIL && detail && !p->shown.shows_reliance)
    return smoe_sparse_with_detail(&p->shown, detail, &p->detailed);
  return smoe_sparse_source_of(&p->shown);
}

const smoe_method_reader smoe_sparse_reader = {0, SPARSE_NEWEST_REVISION, read_picture, look};
