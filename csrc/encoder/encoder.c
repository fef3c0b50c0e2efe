// smoe_encoder.h's functions: checking what the caller gives, and handing over the result.
#include "encoder/encoder.h"

#include <stdlib.h>

#include "decoder/container.h"
#include "decoder/inflate.h"
#include "decoder/structures.h"
#include "encoder/both_goals.h"
#include "encoder/placeholder.h"

#define OPTIONS_SIZE SMOE_SIZE_UP_TO(smoe_options, reference)
#define FIRST_OPTIONS_SIZE SMOE_SIZE_UP_TO(smoe_options, context)  // in version 1.2
#define PACKETS_SIDE 1024
#define MOST_BYTES ((size_t)1 << 30)  // no picture could fill a larger budget

static const smoe_method_writer *const writers[SMOE_HYBRID + 1] = {[SMOE_SPARSE] =
                                                                       &smoe_sparse_writer};

const smoe_method_writer *smoe_writer_of(smoe_method method) { return writers[method]; }

static const smoe_options defaults = {OPTIONS_SIZE, .lam = 100, .tune = SMOE_TUNE_PERCEPTUAL,
                                      .effort = 5, .threads = 1};

void smoe_default_options_sized(smoe_options *options, size_t options_size) {
  if (!options || options_size < sizeof options->size) return;
  smoe_give_structure(options, options_size, &defaults, OPTIONS_SIZE);
  options->size = options_size;
}

// A sample may lie a grey level outside its range, as one does that resampling has rounded.
static bool are_in_range(const smoe_raster *r) {
  for (int y = 0; y < r->height && !smoe_are_plain_bytes(&r->units); y++)
    for (int i = 0; i < r->width * r->channels; i++) {
      const float level = smoe_load_sample(&r->units, smoe_sample_at(r, 0, y, i));
      if (!(level >= -1 && level <= UINT8_MAX + 1)) return false;
    }
  return true;
}

static bool are_good_channels(const smoe_input *in, const smoe_units *units) {
  if (smoe_is_yuyv(in->channels) && in->width % 2) return false;
  if (smoe_is_input_packing(in->channels)) return smoe_are_plain_bytes(units);
  return in->channels >= 1 && in->channels <= 4;
}

static bool take_input(const smoe_input *in, const smoe_options *o, smoe_raster *picture) {
  const smoe_units units = {o->sample_type, o->range_low, o->range_high};
  if (!in->pixels || smoe_min(in->width, in->height) < 1 ||
      smoe_max(in->width, in->height) > SMOE_MAX_SIDE || !are_good_channels(in, &units) ||
      !smoe_are_good_units(&units))
    return false;
  *picture = smoe_raster_of(in->pixels, in->width, in->height, in->channels, in->stride, units);
  return picture->down >= picture->across * (size_t)in->width && are_in_range(picture);
}

// It may have the picture's size, or the one that the picture is shrunk to.
static bool suits_as_reference(const smoe_input *in, const smoe_options *o) {
  const smoe_input *reference = o->reference;
  if ((reference->channels < 3) != (in->channels < 3)) return false;
  int width = in->width, height = in->height;
  if (o->max_side && (reference->width != width || reference->height != height))
    smoe_limit_sides(&width, &height, o->max_side);
  return reference->width == width && reference->height == height;
}

static bool is_good_metadata(const uint8_t *data, size_t size) {
#if defined(SMOE_NO_METADATA)  // a canvas has none, and the browser is spared the inflater
  return !data || !size;
#else
  size_t length;
  return !data || !size ||
         (size <= SMOE_MAX_CHUNK_BYTES &&
          smoe_inflate((smoe_bytes){data, size}, NULL, SMOE_MAX_CHUNK_BYTES, &length));
#endif
}

static bool are_good_options(const smoe_options *o) {
  return o->lam > 0 && isfinite(o->lam) && o->tune >= SMOE_TUNE_PSNR &&
         o->tune <= SMOE_TUNE_PERCEPTUAL && o->effort >= 0 && o->effort < SMOE_EFFORTS &&
         o->max_side >= 0 && o->threads >= 0 && o->layout >= 0 && o->layout < 2 * SMOE_HAS_ALPHA &&
         (o->layout & SMOE_TYPE_BITS) < SMOE_TYPES_WITH_OWN_RANGE &&
         is_good_metadata(o->icc_profile, o->icc_profile_size) &&
         is_good_metadata(o->exif, o->exif_size);
}

static smoe_status shrink(smoe_raster *picture, int max_side, smoe_arena *arena, smoe_job *job) {
  const smoe_raster large = *picture;
  int width = large.width, height = large.height;
  if (max_side) smoe_limit_sides(&width, &height, max_side);
  if (width == large.width && height == large.height) return SMOE_OK;
  uint8_t *samples =
      smoe_arena_take_unset(arena, (size_t)height, large.sample_size * large.channels * width);
  *picture = smoe_raster_of(samples, width, height, large.channels, 0, large.units);
  return samples ? smoe_shrink(&large, width, height, samples, job) : SMOE_OUT_OF_MEMORY;
}

smoe_status smoe_make(smoe_product product, smoe_order order, smoe_packet_plan plan,
                      smoe_writer *out, smoe_outcome *outcome, smoe_job *job) {
  smoe_options *o = &order.options;
  o->lam =
      fmin(fmax(o->lam, smoe_least_lam(order.method, o, &order.picture.units)), SMOE_GREATEST_LAM);
  if (o->max_bytes > MOST_BYTES) o->max_bytes = MOST_BYTES;
  if (product == SMOE_MAKE_PLACEHOLDER) return smoe_write_placeholder(&order.picture, o, out, job);

  smoe_arena arena = smoe_job_arena(job);
  smoe_job before = smoe_job_part(job, 0, 0);
  smoe_status status = shrink(&order.picture, o->max_side, &arena, &before);
  if (status == SMOE_OK && product == SMOE_MAKE_PACKETS)
    status = smoe_write_packets(&order, plan, out, job);
  else if (status == SMOE_OK && SMOE_SEARCHES && order.error && o->max_bytes)
    status = smoe_write_file_for_both(&order, out, outcome, job);
  else if (status == SMOE_OK)
    status = smoe_write_file(&order, o->max_bytes, out, outcome, job);
  smoe_arena_free(&arena);
  return status;
}

// If memory runs out, it starts again in ever thriftier ways, none of which has detail. Most
// attempts that fail do so early, when the canvases are made. More threads take more memory. So the
// same way is first tried on one thread, or the bytes would depend on the count of threads.
static smoe_status make_within_memory(smoe_product product, smoe_order order, smoe_packet_plan plan,
                                      smoe_writer *out, smoe_job *job) {
  static const smoe_thrift thrifts[] = {{1, false},     {1.25f, false}, {1.5f, true},
                                        {1.625f, true}, {1.75f, true},  {2, true}};
  const smoe_options *o = &order.options;
  // Without a budget, lam asks for a quality that fewer samples might not give.
  const bool has_budget =
      product == SMOE_MAKE_PACKETS || (product == SMOE_MAKE_FILE && o->max_bytes);
  const size_t most_thrifts = has_budget ? sizeof thrifts / sizeof *thrifts : 0;
  for (size_t tried = 0;;) {
    const smoe_status status = smoe_make(product, order, plan, out, &(smoe_outcome){0}, job);
    if (!SMOE_SAVES_MEMORY || status != SMOE_OUT_OF_MEMORY || !o->max_memory) return status;
    if (job->threads > 1) {
      job->threads = 1;
    } else if (tried < most_thrifts) {
      order.thrift = thrifts[tried++];
      order.options.no_detail = true;
    } else {
      return status;
    }
    smoe_arena_free(&out->arena);
    *out = smoe_new_writer(job);
  }
}

typedef struct {
  const smoe_options *options;
  double done;
  bool cancelled;
} listener;

static bool report(void *state, double fraction) {
  listener *l = state;
  l->done = fmin(fmax(l->done, fraction), 1);
  l->cancelled = l->cancelled || l->options->progress(l->options->context, l->done);
  return !l->cancelled;
}

static smoe_status make_for_caller(smoe_product product, const smoe_input *input,
                                   const smoe_options *given, smoe_packet_plan plan, uint8_t **data,
                                   size_t *size) {
  if (data) *data = NULL;
  if (size) *size = 0;
  smoe_options options = defaults;
  if (!input || !data || !size) return SMOE_BAD_ARGUMENT;
  if (given && (given->size < FIRST_OPTIONS_SIZE ||
                !smoe_take_structure(&options, OPTIONS_SIZE, given, given->size)))
    return SMOE_BAD_ARGUMENT;
  if (!options.max_side && product == SMOE_MAKE_PACKETS) options.max_side = PACKETS_SIDE;
  smoe_order order = {.options = options, .method = smoe_writer_of(SMOE_SPARSE)};
  if (!are_good_options(&options) || !take_input(input, &options, &order.picture))
    return SMOE_BAD_ARGUMENT;
  if (options.reference && !(SMOE_HAS_REFERENCE && smoe_is_good_reference(options.reference)))
    return SMOE_BAD_ARGUMENT;
  if (options.reference && !suits_as_reference(input, &options)) return SMOE_UNFIT_REFERENCE;
  smoe_atomic_size allowance = options.max_memory ? options.max_memory : SIZE_MAX;
  listener heard = {.options = &options};
  smoe_job job = {smoe_clamp(options.threads, 1, SMOE_MAX_THREADS),
                  smoe_best_simd(),
                  options.progress ? report : NULL,
                  &heard,
                  0,
                  1,
                  &allowance};
  smoe_writer out = smoe_new_writer(&job);
  smoe_status status = make_within_memory(product, order, plan, &out, &job);
  if (status == SMOE_OK && !smoe_job_may_go_on(&job, 1)) status = SMOE_CANCELLED;
  if (status == SMOE_OK && !(*data = malloc(out.size))) status = SMOE_OUT_OF_MEMORY;
  if (status == SMOE_OK) memcpy(*data, out.data, out.size);
  if (status == SMOE_OK || status == SMOE_SMALL_BUDGET) *size = out.size;
  smoe_arena_free(&out.arena);
  return status;
}

smoe_status smoe_encode_file(const smoe_input *input, const smoe_options *options, uint8_t **data,
                             size_t *size) {
  return make_for_caller(SMOE_MAKE_FILE, input, options, (smoe_packet_plan){0}, data, size);
}

smoe_status smoe_encode_placeholder(const smoe_input *input, const smoe_options *options,
                                    uint8_t **data, size_t *size) {
  return make_for_caller(SMOE_MAKE_PLACEHOLDER, input, options, (smoe_packet_plan){0}, data, size);
}

smoe_status smoe_encode_packets(const smoe_input *input, const smoe_options *options,
                                int packet_size, int count, int repair, uint8_t **data,
                                size_t *size) {
  return make_for_caller(SMOE_MAKE_PACKETS, input, options,
                         (smoe_packet_plan){packet_size, count, repair}, data, size);
}

void smoe_free(uint8_t *data) { free(data); }

smoe_status smoe_encode(const uint8_t *pixels, int width, int height, int channels, size_t stride,
                        uint8_t *file, size_t capacity, size_t *size) {
  if (!file) return SMOE_BAD_ARGUMENT;
  smoe_options options = defaults;
  options.max_bytes = capacity ? capacity : 1;  // 0 would stand for no budget
  uint8_t *data;
  const smoe_status status = smoe_encode_file(
      &(smoe_input){pixels, width, height, channels, stride}, &options, &data, size);
  if (status == SMOE_OK) memcpy(file, data, *size);
  smoe_free(data);
  return status;
}
