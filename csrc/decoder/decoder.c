// smoe.h's decoder: it checks the caller's request, and finds the picture to draw.
#include "common/stencil.h"
#include "decoder/backdrop.h"
#include "decoder/container.h"
#include "decoder/draw.h"
#include "decoder/groups.h"
#include "decoder/model.h"
#include "decoder/structures.h"

#define DEFAULT_MAX_PIXELS (1 << 28)
// In frames or views beyond either end.
#define LEAST_MARGIN 2
#define GREATEST_MARGIN 16

static const smoe_method_reader *const readers[SMOE_HYBRID + 1] = {
#if !defined(SMOE_NO_AMS)
    [SMOE_AMS] = &smoe_ams_reader,
#endif
    [SMOE_SPARSE] = &smoe_sparse_reader};

struct smoe_decoder {
  smoe_container container;
  const smoe_method_reader *reader;
  uint64_t max_pixels;
  smoe_atomic_size allowance;
  smoe_job job;
  smoe_arena arena;  // holds the stencil, the reference, and the decoder itself
  smoe_alpha alpha;
  smoe_reference reference;
  smoe_groups groups;
  int first_frame;  // of the group that the model holds, or -1
  smoe_backdrop backdrop;
  smoe_model model, translucent;
};

// Takes the alpha from the front of some bytes, and leaves the rest there.
static smoe_status read_alpha(smoe_decoder *d, smoe_bytes *payload) {
  const smoe_info *info = &d->container.info;
  smoe_reader reader = {.rest = *payload};
  const smoe_bytes coded_stencil = smoe_take_sized(&reader);
  const smoe_bytes coded_values = smoe_take_sized(&reader);
  smoe_payload values = {&coded_values, 1, .info = *info, .planes = 1};
  // The alpha values of a progressive file never have detail, whatever the file's revision.
  if (d->container.progressive) values.info.revision = d->reader->newest_revision;
  if (reader.status != SMOE_OK) return reader.status;
  *payload = reader.rest;

  uint8_t *stencil = smoe_arena_take(&d->arena, (size_t)info->width, (size_t)info->height);
  if (!stencil) return SMOE_OUT_OF_MEMORY;
  d->alpha = (smoe_alpha){stencil, info->width, .height = info->height};
  smoe_coder coder;
  smoe_coder_start_reading(&coder, coded_stencil.data, coded_stencil.size);
  smoe_status status = smoe_code_stencil(&coder, stencil, info->width, info->height, &d->job);
  if (status == SMOE_OK) status = smoe_coder_finish(&coder);
  if (status != SMOE_OK || !memchr(stencil, SMOE_TRANSLUCENT, (size_t)info->width * info->height))
    return status;

  status = smoe_read_model(d->reader, values, &d->translucent, &d->job);
  if (status == SMOE_OK)
    d->alpha.translucent = smoe_look_at(d->reader, &d->translucent, &(smoe_viewpoint){0});
  return status;
}

// `group` is NULL, unless it is a video.
static smoe_status read_model(smoe_decoder *d, const smoe_group *group) {
  const smoe_container *c = &d->container;
  smoe_payload payload = {group ? &group->payload : c->layers,
                          c->layer_count,
                          c->chunks[SMOE_TAG_TEXTURE],
                          c->info,
                          c->planes,
                          .is_cut = c->progressive && !c->complete};
  payload.info.frames = group ? group->frames : 1;
  if (c->info.needs_reference) payload.reference = &d->reference;
  if (SMOE_HAS_DETAIL && group && group->shows_backdrop) {
    const smoe_status status = smoe_draw_backdrop(d->reader, group->backdrop, &payload,
                                                  d->max_pixels, &d->backdrop, &d->job);
    if (status != SMOE_OK) return status;
    payload.backdrop = &d->backdrop.planes;
  }
  return smoe_read_model(d->reader, payload, &d->model, &d->job);
}

static smoe_status open_reference(smoe_decoder *d, const smoe_input *given) {
  const smoe_container *c = &d->container;
  if (!c->info.needs_reference) return SMOE_OK;
  if (!SMOE_HAS_REFERENCE) return SMOE_OTHER_METHOD;
  d->reference = (smoe_reference){NULL, c->info.width, c->info.height};
  return smoe_open_reference(c->chunks[SMOE_TAG_REFERENCE], given, c->planes, &d->reference,
                             &d->arena, &d->job);
}

static smoe_status read_payload(smoe_decoder *d, const smoe_input *reference) {
  const smoe_info *info = &d->container.info;
  smoe_container *c = &d->container;
  d->reader = readers[info->method];
  if (!d->reader || info->revision < d->reader->oldest_revision) return SMOE_OTHER_METHOD;
  const bool may_have_detail = info->kind != SMOE_LIGHT_FIELD;  // a video's is in its backdrops
  const bool needs_detail = info->revision > d->reader->newest_revision;
  if (info->revision > d->reader->newest_revision + may_have_detail) return SMOE_TOO_NEW;
  if (needs_detail && !SMOE_HAS_DETAIL) return SMOE_OTHER_METHOD;
  if ((uint64_t)info->width * info->height > d->max_pixels) return SMOE_TOO_LARGE;
  if (info->kind == SMOE_VIDEO)
    return smoe_read_groups(&d->groups, *c->layers, info->frames, needs_detail);
  // A progressive file's first layers may not have their alpha yet.
  smoe_bytes *alpha = c->progressive ? &c->chunks[SMOE_TAG_ALPHA] : c->layers;
  smoe_status status = open_reference(d, reference);
  if (status == SMOE_OK && c->alpha && alpha->data) status = read_alpha(d, alpha);
  return status == SMOE_OK ? read_model(d, NULL) : status;
}

smoe_status smoe_open_sized(const uint8_t *data, size_t size, const smoe_limits *given,
                            size_t limits_size, smoe_decoder **decoder) {
  if (!decoder) return SMOE_BAD_ARGUMENT;
  *decoder = NULL;
  smoe_limits limits;
  if (!smoe_take_structure(&limits, SMOE_LIMITS_SIZE, given, limits_size) || limits.threads < 0)
    return SMOE_BAD_ARGUMENT;
  smoe_atomic_size allowance = limits.max_memory ? limits.max_memory : SIZE_MAX;
  smoe_arena arena = {.allowance = &allowance};
  smoe_decoder *d = SMOE_NEW(&arena, smoe_decoder, 1);
  if (!d) return SMOE_OUT_OF_MEMORY;
  *d = (smoe_decoder){.max_pixels = limits.max_pixels ? limits.max_pixels : DEFAULT_MAX_PIXELS,
                      .allowance = allowance,
                      .job = {.threads = smoe_clamp(limits.threads, 1, SMOE_MAX_THREADS),
                              .simd = smoe_best_simd(),
                              .allowance = &d->allowance},
                      .arena = arena,
                      .first_frame = -1};
  d->arena.allowance = d->model.arena.allowance = d->translucent.arena.allowance = &d->allowance;
  d->backdrop.arena.allowance = &d->allowance;
  smoe_status status = smoe_read_container((smoe_bytes){data, size}, limits.partial, &d->container);
  if (status == SMOE_OK) status = read_payload(d, limits.reference);
  if (status == SMOE_OK)
    *decoder = d;
  else
    smoe_close(d);
  return status;
}

void smoe_close(smoe_decoder *d) {
  if (!d) return;
  smoe_free_model(&d->model);
  smoe_free_model(&d->translucent);
  if (SMOE_HAS_DETAIL) smoe_arena_free(&d->backdrop.arena);
  smoe_arena arena = d->arena;
  smoe_arena_free(&arena);
}

static bool choose_axis(int from, int to, int length, int count, smoe_axis *axis) {
  if (from < 0 || to <= from || to > length || count < 0 || count > SMOE_MAX_SAMPLES_A_SIDE)
    return false;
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

static bool has_viewpoint(const smoe_info *info, const smoe_viewpoint *at) {
  return is_within(at->frame, info->frames, info->kind == SMOE_VIDEO) &&
         is_within(at->row, info->rows, info->kind == SMOE_LIGHT_FIELD) &&
         is_within(at->column, info->columns, info->kind == SMOE_LIGHT_FIELD);
}

static smoe_status choose_image(const smoe_decoder *d, const smoe_request *r, const smoe_grid *grid,
                                size_t capacity, smoe_image *image) {
  image->channels = r->channels ? r->channels : d->container.info.channels;
  const bool suits = smoe_is_output_packing(image->channels)
                         ? !r->own_samples
                         : image->channels >= d->container.planes && image->channels <= 4;
  if (!suits) return SMOE_BAD_ARGUMENT;
  if ((uint64_t)grid->x.count * grid->y.count > d->max_pixels) return SMOE_TOO_LARGE;
  if (r->own_samples) image->units = smoe_units_in(&d->container.info);
  const size_t row = (size_t)grid->x.count * smoe_pixel_size(image);
  image->stride = r->stride ? r->stride : row;
  if (image->stride < row) return SMOE_BAD_ARGUMENT;
  const bool fits =
      capacity >= row && (capacity - row) / image->stride + 1 >= (size_t)grid->y.count;
  return fits ? SMOE_OK : SMOE_SMALL_BUFFER;
}

// Reads the nearest group, unless it is the one in hand, and counts the frame from its start.
static smoe_status go_to_frame(smoe_decoder *d, double *frame) {
  const smoe_group *group = smoe_group_at(&d->groups, *frame);
  *frame -= group->first;
  if (group->first == d->first_frame) return SMOE_OK;
  const smoe_status status = read_model(d, group);
  d->first_frame = status == SMOE_OK ? group->first : -1;
  return status;
}

static smoe_source colour_at(smoe_decoder *d, const smoe_viewpoint *at) {
  smoe_source source = smoe_look_at(d->reader, &d->model, at);
  if (at->subject != SMOE_SHOW_RELIANCE) return source;
  // A gain of 1 is drawn as white, and a picture without a reference as black.
  memset(source.colours.matrix, 0, sizeof source.colours.matrix);
  for (int channel = 0; channel < 3 && d->container.info.needs_reference; channel++)
    source.colours.matrix[channel][0] = UINT8_MAX;
  source.rough = NULL;
  return source;
}

smoe_status smoe_render_sized(smoe_decoder *d, const smoe_request *given, size_t request_size,
                              uint8_t *pixels, size_t capacity) {
  smoe_request r;
  if (!d || !pixels || !smoe_take_structure(&r, SMOE_REQUEST_SIZE, given, request_size))
    return SMOE_BAD_ARGUMENT;
  const smoe_info *info = &d->container.info;
  smoe_viewpoint at = {r.no_texture ? SMOE_SHOW_NO_TEXTURE : SMOE_SHOW_PICTURE, r.frame, r.row,
                       r.column};
  if (r.reliance) at.subject = SMOE_SHOW_RELIANCE;
  smoe_grid grid;
  if (!choose_grid(info, &r, &grid) || !has_viewpoint(info, &at)) return SMOE_BAD_ARGUMENT;
  smoe_image image = {.pixels = pixels};
  smoe_status status = choose_image(d, &r, &grid, capacity, &image);
  if (status == SMOE_OK && info->kind == SMOE_VIDEO) status = go_to_frame(d, &at.frame);
  if (status != SMOE_OK) return status;
  const smoe_picture picture = {colour_at(d, &at), d->alpha.stencil ? &d->alpha : NULL, info->width,
                                info->height};
  return smoe_draw_image(&picture, &grid, &image, &d->job);
}

smoe_status smoe_parallax(smoe_decoder *d, double row, double column, double x, double y,
                          float shift[2]) {
  if (!d || !shift) return SMOE_BAD_ARGUMENT;
  const smoe_info *info = &d->container.info;
  smoe_viewpoint at = {.row = row, .column = column};
  const bool inside = x >= 0 && x <= info->width && y >= 0 && y <= info->height;
  if (info->kind != SMOE_LIGHT_FIELD || !inside || !has_viewpoint(info, &at))
    return SMOE_BAD_ARGUMENT;
  const smoe_grid point = {{1, x - 0.5, 1}, {1, y - 0.5, 1}};
  smoe_status status = SMOE_OK;
  for (int axis = 0; axis < 2 && status == SMOE_OK; axis++) {
    at.subject = axis ? SMOE_SHOW_SHIFT_DOWN : SMOE_SHOW_SHIFT_ACROSS;
    const smoe_source source = smoe_look_at(d->reader, &d->model, &at);
    status = smoe_render_planes(&source, &point, &shift[axis], &d->job);
  }
  return status;
}

smoe_status smoe_decode_sized(const uint8_t *data, size_t size, const smoe_request *request,
                              size_t request_size, uint8_t *pixels, size_t capacity) {
  smoe_decoder *decoder;
  smoe_request r;
  if (!smoe_take_structure(&r, SMOE_REQUEST_SIZE, request, request_size)) return SMOE_BAD_ARGUMENT;
  const smoe_limits limits = {.partial = r.partial, .reference = r.reference};
  smoe_status status = smoe_open(data, size, &limits, &decoder);
  if (status == SMOE_OK)
    status = smoe_render_sized(decoder, request, request_size, pixels, capacity);
  smoe_close(decoder);
  return status;
}
