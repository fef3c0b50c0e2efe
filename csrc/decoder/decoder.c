// smoe.h's decoder: it checks the caller's request, and finds the picture to draw.
#include "decoder/alpha.h"
#include "decoder/groups.h"
#include "decoder/model.h"
#include "decoder/pixels.h"
#include "placeholder/code.h"

#define DEFAULT_MAX_PIXELS (1 << 28)
#define MAX_RESULT_SIDE (1 << 24)  // floats count exactly up to here
// In frames or views beyond either end.
#define LEAST_MARGIN 2
#define GREATEST_MARGIN 16

struct smoe_decoder {
  smoe_container container;
  uint64_t max_pixels;
  size_t allowance;
  smoe_job job;
  smoe_arena arena;  // holds the decoder itself too
  smoe_groups groups;
  int group;  // that `model` holds, or -1
  smoe_model model;
  uint8_t *alpha;
};

static smoe_status read_payload(smoe_decoder *d) {
  const smoe_info *info = &d->container.info;
  smoe_bytes payload = d->container.payload;
  if (info->method != SMOE_SPARSE) return SMOE_OTHER_METHOD;
  if (info->revision > SPARSE_NEWEST_REVISION) return SMOE_TOO_NEW;
  if ((uint64_t)info->width * info->height > d->max_pixels) return SMOE_TOO_LARGE;
  if (info->kind == SMOE_VIDEO) return smoe_read_groups(&d->groups, payload, info->frames);
  if (d->container.alpha) {
    d->alpha = smoe_arena_take(&d->arena, (size_t)info->width, (size_t)info->height);
    if (!d->alpha) return SMOE_OUT_OF_MEMORY;
    const smoe_status status = smoe_read_alpha(&payload, info, d->alpha, &d->job);
    if (status != SMOE_OK) return status;
  }
  return smoe_read_model(&d->model, payload, d->container.chunks[SMOE_TAG_TEXTURE],
                         smoe_shape_of(info, d->container.planes, 1), &d->job);
}

smoe_status smoe_open(const uint8_t *data, size_t size, const smoe_limits *given,
                      smoe_decoder **decoder) {
  if (!decoder) return SMOE_BAD_ARGUMENT;
  *decoder = NULL;
  const smoe_limits limits = given ? *given : (smoe_limits){0};
  if (limits.threads < 0) return SMOE_BAD_ARGUMENT;
  size_t allowance = limits.max_memory ? limits.max_memory : SIZE_MAX;
  smoe_arena arena = {.allowance = &allowance};
  smoe_decoder *d = SMOE_NEW(&arena, smoe_decoder, 1);
  if (!d) return SMOE_OUT_OF_MEMORY;
  *d = (smoe_decoder){.max_pixels = limits.max_pixels ? limits.max_pixels : DEFAULT_MAX_PIXELS,
                      .allowance = allowance,
                      .job = {.threads = smoe_clamp(limits.threads, 1, SMOE_MAX_THREADS),
                              .simd = smoe_best_simd(),
                              .allowance = &d->allowance},
                      .arena = arena,
                      .group = -1};
  d->arena.allowance = &d->allowance;
  smoe_status status = smoe_read_container((smoe_bytes){data, size}, &d->container);
  if (status == SMOE_OK) status = read_payload(d);
  if (status == SMOE_OK)
    *decoder = d;
  else
    smoe_close(d);
  return status;
}

void smoe_close(smoe_decoder *d) {
  if (!d) return;
  smoe_arena_free(&d->model.arena);
  smoe_arena arena = d->arena;
  smoe_arena_free(&arena);
}

static bool choose_axis(int from, int to, int length, int count, smoe_axis *axis) {
  if (from < 0 || to <= from || to > length || count < 0 || count > MAX_RESULT_SIDE) return false;
  if (!count) count = to - from;
  *axis = (smoe_axis){count, from, (double)(to - from) / count};
  return true;
}

static bool choose_grid(const smoe_info *info, const smoe_request *r, smoe_grid *grid) {
  const bool whole = !r->left && !r->top && !r->right && !r->bottom;
  return !r->width == !r->height &&
         choose_axis(r->left, whole ? info->width : r->right, info->width, r->width, &grid->x) &&
         choose_axis(r->top, whole ? info->height : r->bottom, info->height, r->height, &grid->y);
}

static bool is_within(double position, int count, bool applies) {
  const int margin = applies ? smoe_clamp(count / 2, LEAST_MARGIN, GREATEST_MARGIN) : 0;
  return position >= -margin && position <= count - 1 + margin;
}

static bool has_position(const smoe_info *info, const smoe_request *r) {
  return is_within(r->frame, info->frames, info->kind == SMOE_VIDEO) &&
         is_within(r->row, info->rows, info->kind == SMOE_LIGHT_FIELD) &&
         is_within(r->column, info->columns, info->kind == SMOE_LIGHT_FIELD);
}

static smoe_status choose_image(const smoe_decoder *d, const smoe_request *r, const smoe_grid *grid,
                                size_t capacity, sparse_image *image) {
  image->channels = r->channels ? r->channels : d->container.info.channels;
  if (image->channels < d->container.planes || image->channels > 4) return SMOE_BAD_ARGUMENT;
  if ((uint64_t)grid->x.count * grid->y.count > d->max_pixels) return SMOE_TOO_LARGE;
  const size_t row = (size_t)grid->x.count * image->channels;
  image->stride = r->stride ? r->stride : row;
  if (image->stride < row) return SMOE_BAD_ARGUMENT;
  const bool fits =
      capacity >= row && (capacity - row) / image->stride + 1 >= (size_t)grid->y.count;
  return fits ? SMOE_OK : SMOE_SMALL_BUFFER;
}

// Reads the nearest group, unless it is the one in hand.
static smoe_status go_to_frame(smoe_decoder *d, double frame, sparse_view *view) {
  const smoe_info *info = &d->container.info;
  const int group = smoe_group_at(&d->groups, frame), first = group * d->groups.length;
  const int frames = smoe_min(d->groups.length, info->frames - first);
  const float t = (float)(frame - first);
  *view = (sparse_view){t, t, smoe_clampf(t, 0, (float)(frames - 1)), 0};
  if (group == d->group) return SMOE_OK;
  const smoe_status status =
      smoe_read_model(&d->model, smoe_group_payload(&d->groups, group), (smoe_bytes){0},
                      smoe_shape_of(info, d->container.planes, frames), &d->job);
  d->group = status == SMOE_OK ? group : -1;
  return status;
}

static sparse_view view_of_field(const smoe_decoder *d, const smoe_request *r) {
  const smoe_info *info = &d->container.info;
  const double left = (info->columns - 1) / 2.0 - r->column, up = (info->rows - 1) / 2.0 - r->row;
  return (sparse_view){(float)left, (float)(d->model.rows_upwards ? -up : up), 0, 0};
}

smoe_status smoe_render(smoe_decoder *d, const smoe_request *given, uint8_t *pixels,
                        size_t capacity) {
  if (!d || !pixels) return SMOE_BAD_ARGUMENT;
  const smoe_request request = given ? *given : (smoe_request){0};
  const smoe_info *info = &d->container.info;
  smoe_grid grid;
  if (!choose_grid(info, &request, &grid) || !has_position(info, &request))
    return SMOE_BAD_ARGUMENT;
  sparse_image image = {.pixels = pixels};
  sparse_view view = view_of_field(d, &request);
  smoe_status status = choose_image(d, &request, &grid, capacity, &image);
  if (status == SMOE_OK && info->kind == SMOE_VIDEO) status = go_to_frame(d, request.frame, &view);
  if (status != SMOE_OK) return status;
  smoe_picture picture = {d->model.scene, d->alpha, info->width, info->height};
  picture.scene.view = view;
  if (request.no_texture) picture.scene.texture = NULL;
  return smoe_draw_pixels(&picture, &grid, &image, &d->job);
}

smoe_status smoe_parallax(smoe_decoder *d, double row, double column, double x, double y,
                          float shift[2]) {
  if (!d || !shift) return SMOE_BAD_ARGUMENT;
  const smoe_info *info = &d->container.info;
  const smoe_request request = {.row = row, .column = column};
  const bool inside = x >= 0 && x <= info->width && y >= 0 && y <= info->height;
  if (info->kind != SMOE_LIGHT_FIELD || !inside || !has_position(info, &request))
    return SMOE_BAD_ARGUMENT;
  sparse_scene scene = {d->model.scene.windows, d->model.scene.count, 1,
                        .view = view_of_field(d, &request)};
  scene.view.depth_gain = -1;
  const smoe_grid point = {{1, x - 0.5, 1}, {1, y - 0.5, 1}};
  const smoe_status status = sparse_render(&scene, &point, shift, &d->job);
  if (status == SMOE_OK) shift[1] = d->model.rows_upwards ? -shift[0] : shift[0];
  return status;
}

static smoe_status decode_placeholder(const uint8_t *code, size_t size, smoe_info *info,
                                      const sparse_image *image, const int sides[2]) {
  if (!info || (!code && size)) return SMOE_BAD_ARGUMENT;
  *info = (smoe_info){0};
  smoe_job job = {.threads = 1, .simd = smoe_best_simd()};
  return placeholder_decode(code, size, info, image, sides, &job);
}

smoe_status smoe_read_placeholder(const uint8_t *code, size_t size, smoe_info *info) {
  return decode_placeholder(code, size, info, NULL, NULL);
}

smoe_status smoe_decode_placeholder(const uint8_t *code, size_t size, int width, int height,
                                    uint8_t *pixels, size_t capacity) {
  if (!pixels || smoe_min(width, height) < 1 || smoe_max(width, height) > MAX_RESULT_SIDE)
    return SMOE_BAD_ARGUMENT;
  if ((uint64_t)width * height * 4 > capacity) return SMOE_SMALL_BUFFER;
  const sparse_image image = {pixels, (size_t)width * 4, 4};
  return decode_placeholder(code, size, &(smoe_info){0}, &image, (int[]){width, height});
}

smoe_status smoe_decode(const uint8_t *data, size_t size, const smoe_request *request,
                        uint8_t *pixels, size_t capacity) {
  smoe_decoder *decoder;
  smoe_status status = smoe_open(data, size, NULL, &decoder);
  if (status == SMOE_OK) status = smoe_render(decoder, request, pixels, capacity);
  smoe_close(decoder);
  return status;
}

const char *smoe_status_text(smoe_status status) {
  switch (status) {
    case SMOE_OK:
      return "no error";
    case SMOE_NOT_SMOE:
      return "not a .smoe stream: the signature is missing";
    case SMOE_TOO_SHORT:
      return "the stream is truncated";
    case SMOE_CORRUPT:
      return "the stream is truncated, altered or corrupt";
    case SMOE_TOO_NEW:
      return "the stream is from a later release: upgrade libsmoe";
    case SMOE_OTHER_METHOD:
      return "libsmoe decodes the method \"sparse\" alone: open this stream with pysmoe";
    case SMOE_TOO_LARGE:
      return "the stream asks for more pixels, kernels or work than the limits allow";
    case SMOE_OUT_OF_MEMORY:
      return "out of memory, or beyond the limit on it";
    case SMOE_BAD_ARGUMENT:
      return "the size, region, frame, view or channels asked for don't fit the stream";
    case SMOE_SMALL_BUFFER:
      return "the buffer is too small for the result";
  }
  return "unknown status";
}
