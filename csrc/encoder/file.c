// Studying a picture, sharing out its bytes, and fitting its layers in turn.
#include "encoder/file.h"

#include "common/stencil.h"
#include "encoder/alpha.h"
#include "encoder/container.h"
#include "encoder/texture/fit.h"

#define LEAST_FIRST_END 100
#define BLANK_BYTES 8   // a payload without kernels has no more
#define LEAST_LAYER 16  // bytes: a later layer without kernels or chunks fits in them
#define LEAST_SOFT_BYTES 16
// The share of an early layer that alpha may take. In packets, a stencil above the second share of
// all bytes is given up.
#define EARLY_ALPHA_SHARE 0.3
#define MOST_STENCIL_SHARE 0.5
// If the colour leaves more than this share of a budget, alpha is fitted again with it.
#define UNSPENT_SHARE 0.05
#define ALPHA_TIME 0.2  // of the progress

typedef struct {
  const smoe_options *options;
  smoe_header header;
  smoe_still colour;
  smoe_studied_alpha alpha;
  bool has_alpha;
  bool is_rough;                    // the exact alpha is never sent
  size_t budget;                    // 0 if lam decides
  double wanted_error;              // or 0
  double colour_size, values_size;  // as expected
  smoe_layer_ends ends;
  smoe_layers layers;
  smoe_writer exact_alpha, rough_alpha, texture;
  bool alpha_is_sent;
  smoe_arena arena;
} encoding;

static sparse_wish wish_for(const encoding *e, const smoe_still *still, int64_t budget) {
  const smoe_options *o = e->options;
  return (sparse_wish){smoe_lam_of(still, o->lam), budget, o->effort, o->seed, 0};
}

static smoe_layer last_layer(const encoding *e) {
  const smoe_options *o = e->options;
  return (smoe_layer){
      .chunks[SMOE_ICC_PROFILE] = {o->icc_profile, o->icc_profile ? o->icc_profile_size : 0},
      .chunks[SMOE_EXIF] = {o->exif, o->exif ? o->exif_size : 0},
      .is_last = true};
}

static smoe_status study(encoding *e, const smoe_input *input, smoe_job *job) {
  const smoe_options *o = e->options;
  const smoe_raster opacity = smoe_alpha_raster(input);
  e->has_alpha = opacity.first && (o->layout & SMOE_HAS_ALPHA || !smoe_is_opaque(&opacity));
  e->colour = (smoe_still){smoe_colour_raster(input), .tune = o->tune, .hidden = 1 << SMOE_CLEAR};
  const int planes = e->colour.raster.planes;
  const int layout = (o->layout & ~SMOE_HAS_ALPHA) | (e->has_alpha ? SMOE_HAS_ALPHA : 0) |
                     (input->channels >= 3 && planes == 1 ? SMOE_GREY_AS_RGB : 0);
  e->header = (smoe_header){input->width, input->height, planes, .layout = (uint8_t)layout};
  smoe_status status = smoe_take_importance(o, &e->colour.importance);
  if (status == SMOE_OK && e->has_alpha)
    status = smoe_study_alpha(opacity, &e->colour.importance, &e->alpha, &e->arena, job);
  if (e->alpha.has_clear) e->colour.stencil = e->alpha.stencil;
  e->colour.wanted_error = e->alpha.values.wanted_error = e->wanted_error;
  e->colour.is_deep = e->alpha.values.is_deep = o->layout & SMOE_TYPE_BITS;
  return status == SMOE_OK ? smoe_study_still(&e->colour, &e->arena, job) : status;
}

// Colour and alpha get the sizes that they would have at one lam, so that a byte buys as much in
// each.
static void share_budget(encoding *e, const smoe_layer_ends *fixed) {
  if (!e->budget) {
    const double lam = e->options->lam;
    e->colour_size = smoe_size_at(&e->colour.estimate, smoe_lam_of(&e->colour, lam));
    e->values_size = smoe_values_size_at(&e->alpha, smoe_lam_of(&e->alpha.values, lam));
    return;
  }
  double room = (double)smoe_payload_room(&e->header, 0, last_layer(e), e->budget);
  const double stencil =
      e->has_alpha ? (double)smoe_stencil_size(&e->alpha) + smoe_varint_bytes(e->budget) : 0;
  e->is_rough = fixed && e->has_alpha && stencil + BLANK_BYTES > MOST_STENCIL_SHARE * room;
  room -= e->is_rough ? EARLY_ALPHA_SHARE * room : stencil;
  if (e->alpha.has_translucent && !e->is_rough) {
    const smoe_estimate both = smoe_joint_estimate(&e->colour.estimate, &e->alpha.values.estimate);
    const double lam = smoe_lam_for(&both, room), values = smoe_values_size_at(&e->alpha, lam);
    const double share = values / (values + smoe_size_at(&e->colour.estimate, lam));
    e->values_size = fmin(BLANK_BYTES + share * (room - 2 * BLANK_BYTES), room - BLANK_BYTES);
  }
  // The exact alpha may have to wait for the last layer, and must not crowd out the first packet's.
  if (fixed && fixed->count > 1 && e->values_size) {
    const double early = (double)*fixed->ends + LEAST_LAYER + SMOE_VARINT_BYTES;
    e->values_size = fmin(e->values_size, fmax(room - early, BLANK_BYTES));
  }
  e->colour_size = fmax(room - e->values_size, 1);
}

static size_t exact_alpha_size(const encoding *e) {
  if (!e->has_alpha || e->is_rough) return 0;
  return smoe_stencil_size(&e->alpha) + SMOE_VARINT_BYTES +
         (e->alpha.has_translucent ? (size_t)fmax(e->values_size, BLANK_BYTES) : 0);
}

// Early layers end sooner, or are left out, if the last one would have no room for all that must
// still be sent. The first packet's layer is never left out.
static void choose_ends(encoding *e, const smoe_layer_ends *fixed) {
  smoe_layer tail = last_layer(e);
  tail.chunks[SMOE_TAG_ALPHA].size = exact_alpha_size(e);
  const size_t whole =
      e->budget ? e->budget : (size_t)e->colour_size + smoe_size_with(&e->header, 0, &tail);
  smoe_layer_ends wanted = fixed ? *fixed : (smoe_layer_ends){1, {whole}};
  while (!fixed && e->options->progressive && wanted.count < SMOE_MAX_LAYERS &&
         *wanted.ends >= SMOE_LAYER_GROWTH * LEAST_FIRST_END) {
    memmove(wanted.ends + 1, wanted.ends, sizeof *wanted.ends * (size_t)wanted.count++);
    *wanted.ends /= SMOE_LAYER_GROWTH;
  }
  e->header.progressive = true;
  const size_t kept_free = smoe_size_with(&e->header, whole, &tail) - whole + LEAST_LAYER;
  size_t least = smoe_size_with(&e->header, 0, &(smoe_layer){.payload_size = BLANK_BYTES});
  const size_t latest = whole > kept_free ? whole - kept_free : 0;
  e->ends.count = 0;
  for (int i = 0; i + 1 < wanted.count; i++) {
    size_t end = wanted.ends[i] < latest ? wanted.ends[i] : latest;
    if (end < least && (i || !fixed)) continue;
    if (end < least) end = wanted.ends[i] < least ? wanted.ends[i] : least;
    e->ends.ends[e->ends.count++] = end;
    least = end + LEAST_LAYER;
  }
  e->ends.ends[e->ends.count++] = whole;
  e->header.progressive = fixed || e->ends.count > 1;
}

static smoe_status fit_exact_alpha(encoding *e, double values_size, smoe_job *job) {
  return smoe_write_alpha(
      &e->alpha, e->header.revision,
      wish_for(e, &e->alpha.values, e->budget ? (int64_t)values_size : SMOE_NO_BUDGET),
      &e->exact_alpha, job);
}

// The exact alpha goes in the first layer that it doesn't crowd. Those before it get a rough one.
static smoe_status add_alpha(encoding *e, smoe_layer *layer, size_t bytes, smoe_job *job) {
  if (!e->has_alpha || e->alpha_is_sent) return SMOE_OK;
  const double share = EARLY_ALPHA_SHARE * (double)bytes;
  e->alpha_is_sent = !e->is_rough && (layer->is_last || (double)e->exact_alpha.size <= share);
  const smoe_status status =
      e->alpha_is_sent ? SMOE_OK
                       : smoe_write_rough_alpha(&e->alpha, e->header.revision,
                                                wish_for(e, &e->alpha.values, (int64_t)share),
                                                &e->rough_alpha, job);
  layer->chunks[SMOE_TAG_ALPHA] =
      smoe_written(e->alpha_is_sent ? &e->exact_alpha : &e->rough_alpha);
  return status;
}

// Texture is fitted after the kernels, and may also have what they left unspent.
static smoe_status add_colour(encoding *e, smoe_layer *layer, size_t start, size_t end,
                              smoe_job *job) {
  const bool textured = e->colour.tune == SMOE_TUNE_PERCEPTUAL;
  smoe_bytes *texture = &layer->chunks[SMOE_TAG_TEXTURE];
  int64_t budget = SMOE_NO_BUDGET;
  if (end) {
    budget = smoe_payload_room(&e->header, start, *layer, end);
    if (textured)
      texture->size =
          (size_t)smoe_texture_bytes(&e->colour.looks, (double)((int64_t)e->layers.size + budget));
    if (smoe_payload_room(&e->header, start, *layer, end) < budget / 2) texture->size = 0;
    budget = smoe_payload_room(&e->header, start, *layer, end);
  }
  smoe_status status = smoe_fit_layer(&e->colour, wish_for(e, &e->colour, budget), &e->layers, job);
  const smoe_bytes payload = e->layers.payloads[e->layers.count - 1];
  layer->payload = payload.data;
  layer->payload_size = payload.size;
  if (textured && !end)
    texture->size = (size_t)smoe_texture_bytes(&e->colour.looks, (double)e->layers.size);
  if (status != SMOE_OK || !texture->size) return status;

  if (end) texture->size += (size_t)budget - payload.size;
  while (end && texture->size && smoe_size_with(&e->header, start, layer) > end) texture->size--;
  smoe_job after = smoe_job_part(job, 1, 1);
  status = smoe_read_back(&e->colour, &e->layers, &after);
  if (status == SMOE_OK)
    status =
        smoe_fit_texture(&e->colour.looks, &e->layers.mixture, texture->size, &e->texture, &after);
  *texture = smoe_written(&e->texture);
  return status;
}

// A simple picture's colour may need fewer bytes than it was given.
static smoe_status give_alpha_the_rest(encoding *e, smoe_layer *layer, size_t start,
                                       smoe_job *job) {
  const bool is_here = e->alpha.has_translucent &&
                       layer->chunks[SMOE_TAG_ALPHA].data == e->exact_alpha.data && !e->is_rough;
  const double unspent =
      (double)e->budget - (double)smoe_size_with(&e->header, start, layer) - 2 * SMOE_VARINT_BYTES;
  const double values = (double)(e->exact_alpha.size - smoe_stencil_size(&e->alpha));
  // If the values left some of their own bytes, more would not help.
  if (!is_here || unspent < UNSPENT_SHARE * (double)e->budget ||
      values < (1 - UNSPENT_SHARE) * e->values_size)
    return SMOE_OK;
  const smoe_status status = fit_exact_alpha(e, values + unspent, job);
  layer->chunks[SMOE_TAG_ALPHA] = smoe_written(&e->exact_alpha);
  return status;
}

static smoe_status write_layer(encoding *e, int number, smoe_writer *file, smoe_job *job) {
  smoe_layer layer = number + 1 == e->ends.count ? last_layer(e) : (smoe_layer){0};
  const size_t end = layer.is_last ? e->budget : e->ends.ends[number];
  smoe_job before = smoe_job_part(job, 0, 0), after = smoe_job_part(job, 1, 1);
  const int64_t room = smoe_payload_room(&e->header, file->size, layer, e->ends.ends[number]);
  smoe_status status = add_alpha(e, &layer, room > 2 * BLANK_BYTES ? (size_t)room : 0, &before);
  if (status == SMOE_OK) status = add_colour(e, &layer, file->size, end, job);
  if (status == SMOE_OK && layer.is_last && e->budget)
    status = give_alpha_the_rest(e, &layer, file->size, &after);
  if (status != SMOE_OK) return status;
  smoe_add_layer(&e->header, &layer, file);
  return file->arena.failed        ? SMOE_OUT_OF_MEMORY
         : end && file->size > end ? SMOE_SMALL_BUDGET
                                   : SMOE_OK;
}

static smoe_status encode(encoding *e, const smoe_input *input, const smoe_layer_ends *fixed,
                          smoe_writer *file, smoe_job *job) {
  smoe_job before = smoe_job_part(job, 0, 0);
  smoe_status status = study(e, input, &before);
  if (status != SMOE_OK) return status;
  share_budget(e, fixed);
  if (e->colour.tune == SMOE_TUNE_PERCEPTUAL)
    status = smoe_study_looks(&e->colour.raster, &e->colour.ground, e->colour_size,
                              &e->colour.looks, &e->arena, &before);
  if (status != SMOE_OK) return status;
  choose_ends(e, fixed);
  // The oldest revision that will do, so that old decoders read as much as they can.
  const bool is_soft =
      e->colour_size >= LEAST_SOFT_BYTES && smoe_softness_of(&e->colour, e->colour_size);
  e->header.revision = e->header.progressive || is_soft;
  e->layers = smoe_no_layers(e->header.revision, e->colour_size, job);

  const double alpha_time = e->alpha.has_translucent ? ALPHA_TIME : 0;
  smoe_job part = smoe_job_part(job, 0, alpha_time);
  if (e->has_alpha && !e->is_rough) status = fit_exact_alpha(e, e->values_size, &part);
  const smoe_job rest = smoe_job_part(job, alpha_time, 1);
  const double whole = (double)e->ends.ends[e->ends.count - 1];
  for (int i = 0; i < e->ends.count && status == SMOE_OK; i++) {
    part = smoe_job_part(&rest, i ? (double)e->ends.ends[i - 1] / whole : 0,
                         (double)e->ends.ends[i] / whole);
    status = write_layer(e, i, file, &part);
  }
  return status;
}

static smoe_status write_file(const smoe_input *input, const smoe_options *options,
                              const smoe_layer_ends *fixed, double wanted_error, smoe_writer *file,
                              smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  encoding *e = SMOE_NEW(&arena, encoding, 1);
  if (!e) return SMOE_OUT_OF_MEMORY;
  e->options = options;
  e->wanted_error = wanted_error;
  e->budget = fixed ? fixed->ends[fixed->count - 1] : options->max_bytes;
  e->arena = smoe_job_arena(job);
  e->exact_alpha = e->rough_alpha = e->texture = smoe_new_writer(job);
  const smoe_status status = encode(e, input, fixed, file, job);
  smoe_free_layers(&e->layers);
  smoe_arena *const arenas[] = {&e->exact_alpha.arena, &e->rough_alpha.arena, &e->texture.arena,
                                &e->arena, &arena};
  for (size_t i = 0; i < sizeof arenas / sizeof *arenas; i++) smoe_arena_free(arenas[i]);
  return status;
}

smoe_status smoe_write_file(const smoe_input *input, const smoe_options *options,
                            const smoe_layer_ends *fixed, smoe_writer *file, smoe_job *job) {
  return write_file(input, options, fixed, 0, file, job);
}

smoe_status smoe_write_file_near(double error, const smoe_input *input, const smoe_options *options,
                                 smoe_writer *file, smoe_job *job) {
  return write_file(input, options, NULL, error, file, job);
}
