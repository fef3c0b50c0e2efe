// Drawing a part in strips, and comparing it with the caller's samples.
#include "encoder/error.h"

#include "decoder/model.h"

#define SAMPLED_PIXELS (1 << 16)  // about so many stand for all, where that will do
#define STRIP_PIXELS (1 << 18)

size_t smoe_count_shown(const smoe_part *part) {
  size_t shown = 0;
  for (int y = 0; y < part->raster.height; y++)
    for (int x = 0; x < part->raster.width; x++) shown += smoe_shows(part, x, y);
  return shown;
}

// An odd stride does not fall in step with blocks or dither.
static int sampling_stride(const smoe_raster *r) {
  return (int)sqrt((double)r->width * r->height / SAMPLED_PIXELS) | 1;
}

// The centres of every so many pixels, from the first.
static smoe_axis sampled_axis(int length, int stride) {
  return (smoe_axis){smoe_ceil_div(length, stride), 0.5 - 0.5 * stride, stride};
}

// The samples of `drawn` lie `stride` pixels apart, from the start of the row `top`.
static double error_of_strip(const smoe_part *part, const smoe_colours *colours,
                             const smoe_planes *drawn, int top, int stride) {
  const smoe_raster *r = &part->raster;
  // A decoder keeps translucent values one grey level away from clear and from opaque.
  const float margin = smoe_is_alpha(part);
  double sum = 0;
  for (int row = 0; row < drawn->rows; row++)
    for (int channel = 0; channel < drawn->count; channel++) {
      const float *matrix = colours->matrix[channel], *planes[3];
      for (int i = 0; i < drawn->count; i++) planes[i] = smoe_row_of(drawn, i, row);
      for (int column = 0; column < drawn->columns; column++) {
        const int x = column * stride, y = top + row * stride;
        if (!smoe_shows(part, x, y)) continue;
        float level = matrix[3];
        for (int i = 0; i < drawn->count; i++) level += matrix[i] * planes[i][column];
        level = smoe_as_returned(&r->units, smoe_clampf(level, margin, UINT8_MAX - margin));
        const float error = level - smoe_level_at(r, x, y, channel);
        sum += error * error;
      }
    }
  return sum / drawn->count;
}

smoe_status smoe_error_of_source(const smoe_part *part, const smoe_source *drawn, bool exact,
                                 double *error, smoe_job *job) {
  const smoe_raster *r = &part->raster;
  const double pixels = (double)r->width * r->height;
  const int stride = exact ? 1 : sampling_stride(r);
  const smoe_axis across = sampled_axis(r->width, stride), down = sampled_axis(r->height, stride);
  const int columns = across.count, rows = down.count;
  smoe_arena arena = smoe_job_arena(job);
  smoe_planes strip =
      smoe_new_planes(&arena, r->channels, smoe_min(STRIP_PIXELS / columns, rows), columns);
  smoe_status status = arena.failed ? SMOE_OUT_OF_MEMORY : SMOE_OK;
  double sum = 0;
  for (int done = 0; done < rows && status == SMOE_OK; done += strip.rows) {
    strip.rows = smoe_min(strip.rows, rows - done);
    const smoe_grid grid = {across, {strip.rows, down.start + done * stride, stride}};
    status = smoe_render_planes(drawn, &grid, strip.samples, job);
    if (status == SMOE_OK)
      sum += error_of_strip(part, &drawn->colours, &strip, done * stride, stride);
  }
  *error = sum * pixels / ((double)columns * rows) / fmax((double)part->shown_pixels, 1);
  smoe_arena_free(&arena);
  return status;
}

// Reads a part as a decoder does. The caller frees the model, after a failure too.
static smoe_status read_coded(const smoe_part *part, const smoe_coded *coded, smoe_model *model,
                              smoe_source *drawn, smoe_job *job) {
  const smoe_method_writer *method = part->method;
  const smoe_raster *r = &part->raster;
  *model = (smoe_model){.arena = smoe_job_arena(job)};
  if (!SMOE_SEARCHES || !method->reader)
    return method->read(part, coded, drawn, &model->arena, job);
  const smoe_info info = {method->number, coded->revision, SMOE_IMAGE, r->width,
                          r->height,      .frames = 1,     .rows = 1,  .columns = 1};
  const smoe_bytes texture = coded->texture.size ? coded->texture : (smoe_bytes){0};
  const smoe_payload payload = {coded->payloads,
                                coded->count,
                                texture,
                                info,
                                .planes = r->channels,
                                .reference = coded->drops_reference ? NULL : part->reference};
  const smoe_status status = smoe_read_model(method->reader, payload, model, job);
  if (status == SMOE_OK) *drawn = smoe_look_at(method->reader, model, &(smoe_viewpoint){0});
  return status;
}

smoe_status smoe_error_of_coded(const smoe_part *part, const smoe_coded *coded, double *error,
                                smoe_job *job) {
  smoe_model model;
  smoe_source drawn;
  smoe_status status = read_coded(part, coded, &model, &drawn, job);
  if (status == SMOE_OK) status = smoe_error_of_source(part, &drawn, true, error, job);
  smoe_free_model(&model);
  return status;
}

typedef struct {
  const smoe_raster *alpha;
  int stride;
  float mid_grey;
  double kept, all;
} opacity;

static void add_opacity(void *shared, const smoe_patch *patch) {
  opacity *o = shared;
  const smoe_box box = patch->box;
  for (int y = box.top; y < box.bottom; y++)
    for (int x = box.left; x < box.right; x++) {
      const float level = smoe_level_at(o->alpha, x * o->stride, y * o->stride, 0);
      const float drawn =
          o->mid_grey + patch->planes[0][(y - box.top) * patch->stride + x - box.left];
      // Each pixel counts by its own opacity, so that a wide, faint shadow can't outvote the
      // subject.
      o->kept += level * smoe_clampf(drawn, 0, level);
      o->all += level * level;
    }
}

smoe_status smoe_opacity_kept(const smoe_part *alpha, const smoe_coded *coded, double *share,
                              smoe_job *job) {
  const smoe_raster *r = &alpha->raster;
  smoe_job serial = smoe_serial_job(job);  // all patches add to the same sums
  smoe_model model;
  smoe_source drawn = {0};
  smoe_status status = read_coded(alpha, coded, &model, &drawn, &serial);
  opacity o = {r, sampling_stride(r), .mid_grey = drawn.colours.matrix[0][3]};
  const smoe_grid grid = {sampled_axis(r->width, o.stride), sampled_axis(r->height, o.stride)};
  if (status == SMOE_OK)
    status = smoe_source_render(&drawn, &grid, (smoe_sink){add_opacity, &o}, &serial);
  *share = o.all ? o.kept / o.all : 1;
  smoe_free_model(&model);
  return status;
}
