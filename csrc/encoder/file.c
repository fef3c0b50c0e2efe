// Studying a picture, sharing out its bytes, and fitting its layers in turn.
#include "encoder/file.h"

#include "common/stencil.h"
#include "encoder/alpha.h"
#include "encoder/error.h"
#include "encoder/reference/reference.h"
#include "encoder/search.h"

#define LEAST_FIRST_END 100
#define BLANK_BYTES 8   // a payload without kernels has no more
#define LEAST_LAYER 16  // bytes: a later layer without kernels or chunks fits in them
// The share of an early layer that alpha may take. In packets, a stencil above the second share of
// all bytes is given up.
#define EARLY_ALPHA_SHARE 0.3
#define MOST_STENCIL_SHARE 0.5
#define TRIALS_TIME 0.9  // of the progress
#define NEARLY_FULL 0.9  // of their share: values that fill less of it have no use for more

typedef struct {
  const smoe_options *options;
  smoe_header header;
  smoe_part colour;
  smoe_studied_alpha alpha;
  bool has_alpha;
  bool is_rough;                    // the exact alpha is never sent
  size_t budget;                    // 0 if an error or lam decides
  double error;                     // 0 if a budget or lam decides
  double colour_size, values_size;  // as expected
  smoe_layer_ends ends;
  smoe_coded coded_colour, coded_values;
  smoe_coded tried_colour;  // that fits beside the values, if trials have shared the budget
  smoe_writer exact_alpha, rough_alpha;
  bool alpha_is_sent;
  smoe_arena arena;
} encoding;

static smoe_layer last_layer(const encoding *e) {
  const smoe_options *o = e->options;
  return (smoe_layer){
      .chunks[SMOE_ICC_PROFILE] = {o->icc_profile, o->icc_profile ? o->icc_profile_size : 0},
      .chunks[SMOE_EXIF] = {o->exif, o->exif ? o->exif_size : 0},
      .is_last = true};
}

static bool may_add_detail(const encoding *e) {
  return smoe_may_add_detail(e->colour.method, e->options);
}

// Bytes to hold back from a budget, in case settle_revision marks a part as having no detail: one
// for the mark, and one because the part's length may then take a byte more to write.
static int room_for_mark(const encoding *e) {
  return may_add_detail(e) && e->alpha.has_translucent && !e->header.progressive ? 2 : 0;
}

static smoe_status study(encoding *e, const smoe_order *order, smoe_job *job) {
  const smoe_options *o = e->options;
  const smoe_raster *picture = &order->picture, opacity = smoe_alpha_of(picture);
  e->has_alpha = opacity.first && (o->layout & SMOE_HAS_ALPHA || !smoe_is_opaque(&opacity));
  e->colour =
      (smoe_part){order->method, o, smoe_colour_of(picture), o->tune, .hidden = 1 << SMOE_CLEAR};
  e->colour.has_budget = e->budget;
  e->colour.all_detail = order->all_detail;
  e->colour.thrift = order->thrift;
  const int planes = e->colour.raster.channels;
  const int layout = (o->layout & ~(SMOE_HAS_ALPHA | SMOE_TYPE_BITS)) |
                     (e->has_alpha ? SMOE_HAS_ALPHA : 0) |
                     (picture->channels >= 3 && planes == 1 ? SMOE_GREY_AS_RGB : 0);
  e->header = (smoe_header){order->method->number, picture->width,         picture->height, planes,
                            .layout = layout,      .units = picture->units};
  // A binding may hand over plain bytes, and name in the layout another type to give back.
  if (smoe_are_plain_bytes(&picture->units))
    e->header.units.type = (smoe_sample_type)(o->layout & SMOE_TYPE_BITS);
  smoe_status status = smoe_take_importance(o, &e->colour.importance);
  if (status == SMOE_OK && e->has_alpha)
    status = smoe_study_alpha(opacity, &e->colour, &e->alpha, &e->arena, job);
  if (e->alpha.has_clear) e->colour.stencil = e->alpha.stencil;
  if (status == SMOE_OK) status = smoe_study_part(&e->colour, &e->arena, job);
  if (SMOE_HAS_REFERENCE && status == SMOE_OK && o->reference)
    status = smoe_study_reference(&e->colour, e->budget, e->error, &e->arena, job);
  e->header.reference = e->colour.reference_chunk;
  return status;
}

// Colour and alpha get the sizes that they would have at one lam, so that a byte buys as much in
// each.
static void share_budget(encoding *e, const smoe_layer_ends *fixed) {
  if (!e->budget) {
    e->colour_size = smoe_wish_for(&e->colour, e->error).final_size;
    if (e->alpha.has_translucent)
      e->values_size = smoe_wish_for(&e->alpha.values, e->error).final_size;
    return;
  }
  double room = (double)smoe_payload_room(&e->header, 0, last_layer(e), e->budget);
  const double stencil =
      e->has_alpha ? (double)smoe_stencil_size(&e->alpha) + smoe_varint_bytes(e->budget) : 0;
  e->is_rough = fixed && e->has_alpha && stencil + BLANK_BYTES > MOST_STENCIL_SHARE * room;
  room -= e->is_rough ? EARLY_ALPHA_SHARE * room : stencil;
  if (e->alpha.has_translucent && !e->is_rough) {
    const smoe_estimate both = smoe_joint_estimate(&e->colour.estimate, &e->alpha.values.estimate);
    const double lam = smoe_lam_for(&both, room),
                 values = smoe_size_at(&e->alpha.values.estimate, lam);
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
  size_t least = smoe_size_with(&e->header, 0, &(smoe_layer){.payload.size = BLANK_BYTES});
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
  e->coded_values = (smoe_coded){.revision = e->header.revision};
  smoe_status status = SMOE_OK;
  if (e->alpha.has_translucent) {
    smoe_wish wish = e->budget ? (smoe_wish){.budget = (int64_t)values_size}
                               : smoe_wish_for(&e->alpha.values, e->error);
    wish.is_early = e->header.progressive;
    status = smoe_code_values(&e->alpha.values, wish, &e->coded_values, &e->arena, job);
  }
  return status == SMOE_OK
             ? smoe_write_alpha(e->alpha.coded_stencil, &e->coded_values, &e->exact_alpha)
             : status;
}

// Puts right the estimate's share for alpha, which can be several times too large or too small.
static smoe_status fit_alpha_by_trials(encoding *e, smoe_job *job) {
  const int64_t room = smoe_payload_room(&e->header, 0, last_layer(e), e->budget) -
                       (int64_t)smoe_stencil_size(&e->alpha) - room_for_mark(e);
  e->coded_values = e->tried_colour = (smoe_coded){.revision = e->header.revision};
  const smoe_status status = smoe_code_together(&e->alpha.values, &e->colour, room,
                                                &e->coded_values, &e->tried_colour, &e->arena, job);
  if (status != SMOE_OK) return status;
  e->values_size = (double)smoe_last_size(&e->coded_values);
  // A method's smallest payloads may be beyond the reach of lam.
  smoe_job after = smoe_job_part(job, 1, 1);
  if (!e->coded_values.count) return fit_exact_alpha(e, 0, &after);
  return smoe_write_alpha(e->alpha.coded_stencil, &e->coded_values, &e->exact_alpha);
}

// The exact alpha goes in the first layer that it doesn't crowd. Those before it get a rough one.
static smoe_status add_alpha(encoding *e, smoe_layer *layer, size_t bytes, smoe_job *job) {
  if (!e->has_alpha || e->alpha_is_sent) return SMOE_OK;
  const double share = EARLY_ALPHA_SHARE * (double)bytes;
  e->alpha_is_sent = !e->is_rough && (layer->is_last || (double)e->exact_alpha.size <= share);
  const smoe_status status =
      e->alpha_is_sent ? SMOE_OK
                       : smoe_write_rough_alpha(&e->alpha, e->header.revision, (int64_t)share,
                                                layer->is_last, &e->rough_alpha, job);
  layer->chunks[SMOE_TAG_ALPHA] =
      smoe_written(e->alpha_is_sent ? &e->exact_alpha : &e->rough_alpha);
  return status;
}

// Sizes need not fall as lam rises, so a second search for a budget can end worse than the first.
static bool fills_more(const smoe_coded *second, const smoe_coded *first, int64_t budget) {
  const size_t size = smoe_last_size(second);
  return size > smoe_last_size(first) && (int64_t)size <= budget;
}

// `end` is 0 for a layer that has no budget.
static smoe_status add_colour(encoding *e, smoe_layer *layer, size_t start, size_t end,
                              smoe_job *job) {
  smoe_wish wish = smoe_wish_for(&e->colour, e->error);
  wish.final_size = e->colour_size;
  wish.is_early = !layer->is_last;
  if (end) wish.budget = smoe_payload_room(&e->header, start, *layer, end) - room_for_mark(e);
  // Sizes may jump with lam, so the trials may have left some of the budget.
  const int64_t tried = (int64_t)smoe_last_size(&e->tried_colour);
  const bool is_full =
      tried && (double)(wish.budget - tried) < (1 - SMOE_FULL_BUDGET) * (double)end;
  const smoe_status status =
      is_full ? SMOE_OK : smoe_code_part(&e->colour, wish, &e->coded_colour, &e->arena, job);
  if (tried && !fills_more(&e->coded_colour, &e->tried_colour, wish.budget))
    e->coded_colour = e->tried_colour;
  if (e->coded_colour.drops_reference) e->header.reference = (smoe_bytes){0};
  layer->payload = smoe_last_payload(&e->coded_colour);
  layer->chunks[SMOE_TAG_TEXTURE] = e->coded_colour.texture;
  return status;
}

// A simple picture's colour may need fewer bytes than it was given.
static smoe_status give_alpha_the_rest(encoding *e, smoe_layer *layer, size_t start,
                                       smoe_job *job) {
  const bool is_here = e->alpha.has_translucent &&
                       layer->chunks[SMOE_TAG_ALPHA].data == e->exact_alpha.data && !e->is_rough;
  const double unspent = (double)e->budget - (double)smoe_size_with(&e->header, start, layer);
  const double values = (double)smoe_last_size(&e->coded_values);
  // Up to three lengths before the values may each take more bytes to write.
  const double rest = unspent - 3 * (smoe_varint_bytes(4 * e->budget) - 1) - room_for_mark(e);
  if (!is_here || rest < (1 - SMOE_FULL_BUDGET) * (double)e->budget ||
      values < NEARLY_FULL * e->values_size)
    return SMOE_OK;
  const smoe_coded first = e->coded_values;
  smoe_status status = fit_exact_alpha(e, values + rest, job);
  if (status == SMOE_OK && !fills_more(&e->coded_values, &first, (int64_t)(values + rest))) {
    e->coded_values = first;
    status = smoe_write_alpha(e->alpha.coded_stencil, &first, &e->exact_alpha);
  }
  layer->chunks[SMOE_TAG_ALPHA] = smoe_written(&e->exact_alpha);
  return status;
}

// A file has one revision. So if only one of its two parts has detail, the other is marked as
// having none. A progressive file's alpha never has any, and needs no mark.
static smoe_status settle_revision(encoding *e, smoe_layer *layer, smoe_job *job) {
  smoe_coded *colour = &e->coded_colour, *values = &e->coded_values;
  e->header.revision = smoe_max(colour->revision, values->revision);
  if (!values->count || e->header.progressive || colour->revision == values->revision)
    return SMOE_OK;
  smoe_coded *older = colour->revision < values->revision ? colour : values;
  smoe_writer marked = smoe_new_writer(job);
  smoe_put_byte(&marked, SMOE_NO_DETAIL_MARK);
  smoe_put(&marked, smoe_last_payload(older));
  *older = (smoe_coded){e->header.revision, 1, .payloads = {smoe_written(&marked)}};
  smoe_status status = smoe_writer_status(&marked);
  smoe_arena_adopt(&e->arena, &marked.arena);
  if (status == SMOE_OK) status = smoe_write_alpha(e->alpha.coded_stencil, values, &e->exact_alpha);
  layer->payload = smoe_last_payload(colour);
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
  if (status == SMOE_OK && may_add_detail(e)) status = settle_revision(e, &layer, &after);
  if (status != SMOE_OK) return status;
  smoe_add_layer(&e->header, &layer, file);
  return file->arena.failed        ? SMOE_OUT_OF_MEMORY
         : end && file->size > end ? SMOE_SMALL_BUDGET
                                   : SMOE_OK;
}

static smoe_status write_layers(encoding *e, const smoe_order *order, const smoe_layer_ends *fixed,
                                smoe_writer *file, smoe_job *job) {
  smoe_job before = smoe_job_part(job, 0, 0);
  smoe_status status = study(e, order, &before);
  if (status != SMOE_OK) return status;
  share_budget(e, fixed);
  choose_ends(e, fixed);
  // The revision is the oldest that will do, so that old decoders read as much as they can.
  e->header.revision = e->header.progressive;
  status = smoe_start_part(&e->colour, e->colour_size, &e->header.revision, &e->arena, job);
  if (status == SMOE_OK && e->alpha.has_translucent && !e->is_rough)
    status = smoe_start_part(&e->alpha.values, e->values_size, &e->header.revision, &e->arena, job);
  if (status != SMOE_OK) return status;
  e->coded_colour.revision = e->header.revision;

  const bool by_trials =
      SMOE_SEARCHES && e->budget && e->alpha.has_translucent && !order->method->follows_estimate;
  const double alpha_time = by_trials                  ? TRIALS_TIME
                            : e->alpha.has_translucent ? SMOE_ALPHA_TIME
                                                       : 0;
  smoe_job part = smoe_job_part(job, 0, alpha_time);
  if (by_trials)
    status = fit_alpha_by_trials(e, &part);
  else if (e->has_alpha && !e->is_rough)
    status = fit_exact_alpha(e, e->values_size, &part);
  const smoe_job rest = smoe_job_part(job, alpha_time, 1);
  const double whole = (double)e->ends.ends[e->ends.count - 1];
  for (int i = 0; i < e->ends.count && status == SMOE_OK; i++) {
    part = smoe_job_part(&rest, i ? (double)e->ends.ends[i - 1] / whole : 0,
                         (double)e->ends.ends[i] / whole);
    status = write_layer(e, i, file, &part);
  }
  return status;
}

static smoe_status measure(const encoding *e, smoe_outcome *outcome, const smoe_job *job) {
  smoe_job after = smoe_job_part(job, 1, 1);
  const smoe_status status =
      smoe_error_of_coded(&e->colour, &e->coded_colour, &outcome->colour_error, &after);
  if (status != SMOE_OK || !e->coded_values.count) return status;
  return smoe_error_of_coded(&e->alpha.values, &e->coded_values, &outcome->alpha_error, &after);
}

// `fixed` may be NULL.
static smoe_status write_once(const smoe_order *order, size_t budget, const smoe_layer_ends *fixed,
                              smoe_writer *file, smoe_outcome *outcome, smoe_job *job) {
  *outcome = (smoe_outcome){.follows_budget = budget};
  smoe_arena arena = smoe_job_arena(job);
  encoding *e = SMOE_NEW(&arena, encoding, 1);
  if (!e) return SMOE_OUT_OF_MEMORY;
  e->options = &order->options;
  e->budget = budget;
  e->error = budget ? 0 : order->error;
  e->arena = smoe_job_arena(job);
  e->exact_alpha = e->rough_alpha = smoe_new_writer(job);
  file->size = 0;
  smoe_status status = write_layers(e, order, fixed, file, job);
  const bool measures = order->error || file->size < order->measured_below;
  if (SMOE_SEARCHES && measures && status == SMOE_OK) status = measure(e, outcome, job);
  smoe_arena *const arenas[] = {&e->exact_alpha.arena, &e->rough_alpha.arena, &e->arena, &arena};
  for (size_t i = 0; i < sizeof arenas / sizeof *arenas; i++) smoe_arena_free(arenas[i]);
  if (status != SMOE_SMALL_BUDGET || !order->options.reference) return status;
  // A budget or a first packet that has no room for the reference's chunk may hold a plain file.
  smoe_order plain = *order;
  plain.options.reference = NULL;
  return write_once(&plain, budget, fixed, file, outcome, job);
}

smoe_status smoe_write_file(const smoe_order *order, size_t budget, smoe_writer *file,
                            smoe_outcome *outcome, smoe_job *job) {
  return write_once(order, budget, NULL, file, outcome, job);
}

smoe_status smoe_write_file_with_ends(const smoe_order *order, const smoe_layer_ends *ends,
                                      smoe_writer *file, smoe_job *job) {
  return write_once(order, ends->ends[ends->count - 1], ends, file, &(smoe_outcome){0}, job);
}
