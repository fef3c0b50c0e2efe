// From a scene and its alpha to the caller's pixels, at any size.
#include "decoder/pixels.h"

#include "decoder/scaler.h"

#define STRIP_ROWS \
  (2 * SPARSE_PATCH_ROWS)  // rendered at once for the scaler: fewer would leave threads idle
#define LEAST_ALPHA 0.5f   // below it a pixel is clear, and its colour doesn't matter

static uint8_t *alpha_of_row(const sparse_image *image, int y) {
  return image->pixels + y * image->stride + image->channels - 1;
}

static void pack_alpha(const sparse_image *image, int y, const float *alpha, int count) {
  uint8_t *out = alpha_of_row(image, y);
  for (int x = 0; x < count; x++)
    out[(size_t)x * image->channels] = (uint8_t)(smoe_clampf(alpha[x], 0, UINT8_MAX) + 0.5f);
}

static void copy_alpha(const smoe_picture *p, const smoe_grid *grid, const sparse_image *image) {
  for (int y = 0; y < grid->y.count; y++) {
    const uint8_t *from = p->alpha + ((size_t)grid->y.start + y) * p->width + (size_t)grid->x.start;
    uint8_t *out = alpha_of_row(image, y);
    for (int x = 0; x < grid->x.count; x++) out[(size_t)x * image->channels] = from[x];
  }
}

static smoe_status enlarge_alpha(const smoe_picture *p, const smoe_grid *grid,
                                 const sparse_image *image, smoe_arena *arena) {
  smoe_scaler s;
  smoe_scaler_alloc(&s, grid, p->width, p->height, 1, arena);
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  for (int y = 0; y < grid->y.count; y++) {
    while (smoe_scaler_needs_row(&s)) {
      for (int x = 0; x < p->width; x++) s.source[x] = p->alpha[(size_t)s.taken * p->width + x];
      smoe_scaler_take_row(&s);
    }
    smoe_scaler_give_row(&s);
    pack_alpha(image, y, s.result, grid->x.count);
  }
  return SMOE_OK;
}

// The samples that the model is evaluated at, and `axis` counted in those. They are the picture's
// own pixels, as far as the filter reaches, or with `as_given` the axis itself.
static void split_axis(smoe_axis axis, int length, bool as_given, smoe_axis *dense,
                       smoe_axis *within) {
  if (as_given) {
    *dense = axis;
    *within = (smoe_axis){axis.count, 0, 1};
    return;
  }
  const double reach = SMOE_LANCZOS_REACH * (axis.step > 1 ? axis.step : 1);
  const int start = smoe_max((int)floor(axis.start - reach), 0);
  const int end = smoe_min((int)ceil(axis.start + axis.count * axis.step + reach), length);
  *dense = (smoe_axis){end - start, start, 1};
  *within = (smoe_axis){axis.count, axis.start - start, axis.step};
}

typedef struct {
  const smoe_picture *picture;
  smoe_grid dense;
  smoe_scaler scaler;
  float *strip;  // [channels][rows][dense columns]
  int top, rows;
} shrinking;

static smoe_status render_strip(shrinking *s, smoe_job *job) {
  s->top = s->scaler.taken;
  s->rows = smoe_min(STRIP_ROWS, s->dense.y.count - s->top);
  const smoe_axis y = {s->rows, s->dense.y.start + s->top * s->dense.y.step, s->dense.y.step};
  return sparse_render(&s->picture->scene, &(smoe_grid){s->dense.x, y}, s->strip, job);
}

// Colour is weighted by alpha, or what lies under clear pixels would show at the edges.
static void feed_scaler(shrinking *s) {
  const smoe_picture *p = s->picture;
  const size_t width = (size_t)s->dense.x.count;
  const int row = s->scaler.taken;
  float *alpha = s->scaler.source + p->scene.channels * width;
  for (size_t x = 0; p->alpha && x < width; x++)
    alpha[x] = p->alpha[((size_t)s->dense.y.start + row) * p->width + (size_t)s->dense.x.start + x];
  for (int c = 0; c < p->scene.channels; c++) {
    const float *from = s->strip + (c * s->rows + row - s->top) * width;
    for (size_t x = 0; x < width; x++)
      s->scaler.source[c * width + x] = p->alpha ? from[x] * alpha[x] : from[x];
  }
  smoe_scaler_take_row(&s->scaler);
}

static void pack_result(const shrinking *s, const sparse_image *image, int y, smoe_simd simd) {
  const int channels = s->picture->scene.channels, width = s->scaler.across.count;
  const float *planes[3] = {0}, *alpha = s->scaler.result + (size_t)channels * width;
  for (int c = 0; c < channels; c++) {
    float *plane = s->scaler.result + (size_t)c * width;
    for (int x = 0; s->picture->alpha && x < width; x++)
      plane[x] = alpha[x] < LEAST_ALPHA ? 0 : plane[x] / alpha[x];
    planes[c] = plane;
  }
  sparse_pack_pixels(image->pixels + y * image->stride, image->channels, planes, channels, width,
                     simd);
  if (s->picture->alpha && image->channels % 2 == 0) pack_alpha(image, y, alpha, width);
}

static smoe_status shrink(const smoe_picture *p, const smoe_grid *grid, const sparse_image *image,
                          smoe_arena *arena, smoe_job *job) {
  shrinking s = {.picture = p};
  smoe_grid within;
  split_axis(grid->x, p->width, grid->x.step <= 1 && !p->alpha, &s.dense.x, &within.x);
  split_axis(grid->y, p->height, grid->y.step <= 1 && !p->alpha, &s.dense.y, &within.y);
  smoe_scaler_alloc(&s.scaler, &within, s.dense.x.count, s.dense.y.count,
                    p->scene.channels + (p->alpha != NULL), arena);
  s.strip = smoe_arena_take(arena, (size_t)s.dense.x.count,
                            sizeof(float) * STRIP_ROWS * (size_t)p->scene.channels);
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  for (int y = 0; y < grid->y.count; y++) {
    while (smoe_scaler_needs_row(&s.scaler)) {
      const smoe_status status = s.scaler.taken < s.top + s.rows ? SMOE_OK : render_strip(&s, job);
      if (status != SMOE_OK) return status;
      feed_scaler(&s);
    }
    smoe_scaler_give_row(&s.scaler);
    pack_result(&s, image, y, job->simd);
  }
  return SMOE_OK;
}

static smoe_status draw(const smoe_picture *p, const smoe_grid *grid, const sparse_image *image,
                        smoe_arena *arena, smoe_job *job) {
  if (grid->x.step > 1 || grid->y.step > 1) return shrink(p, grid, image, arena, job);
  const smoe_status status = sparse_render_image(&p->scene, grid, image, job);
  if (status != SMOE_OK || !p->alpha || image->channels % 2) return status;
  if (grid->x.step < 1 || grid->y.step < 1) return enlarge_alpha(p, grid, image, arena);
  copy_alpha(p, grid, image);
  return SMOE_OK;
}

smoe_status smoe_draw_pixels(const smoe_picture *picture, const smoe_grid *grid,
                             const sparse_image *image, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  const smoe_status status = draw(picture, grid, image, &arena, job);
  smoe_arena_free(&arena);
  return status;
}
