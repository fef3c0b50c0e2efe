// What a method gives the encoder: a payload for one part of a picture, and a way to draw it.
//
// All else is the encoder's: shrinking, alpha, the container, sharing a budget, and the search for
// a size or a quality. The entry of `sparse` is in sparse/entry.c, and the others are in Python.
#ifndef SMOE_ENCODER_METHOD_H
#define SMOE_ENCODER_METHOD_H

#include "common/estimate.h"
#include "common/method.h"
#include "common/stencil.h"
#include "encoder/container.h"
#include "encoder/importance.h"
#include "encoder/raster.h"

// The browser's encoder has `sparse` alone and no goal for the error, so it is spared the searches
// for those, and the measuring.
#if !defined(SMOE_SEARCHES)
#define SMOE_SEARCHES true
#endif

typedef struct smoe_method_writer smoe_method_writer;
typedef struct smoe_search smoe_search;

// What is given up for want of memory. All zeros gives up nothing.
typedef struct {
  float thinning;       // samples are fitted so many times further apart than usual
  bool spares_decoder;  // the file has no texture, and a coarse sketch
} smoe_thrift;

// What a method codes: a picture's colour, or the translucent values of its alpha.
typedef struct {
  const smoe_method_writer *method;
  const smoe_options *options;  // for the effort and the seed
  smoe_raster raster;
  int tune;
  smoe_importance importance;
  const uint8_t *stencil;  // may be NULL
  unsigned hidden;         // a bit for each of the stencil's classes whose pixels don't show
  bool has_budget;         // the file must fit in so many bytes, whatever lam that takes
  bool all_detail;         // as in smoe_order
  smoe_thrift thrift;

  // smoe_study_part sets these three.
  size_t shown_pixels;
  smoe_source to_code;     // the raster, or roughly what a reference leaves of it
  smoe_estimate estimate;  // of that, weighted by importance
  // smoe_study_reference sets these two, if a reference pays.
  const smoe_reference *reference;
  smoe_bytes reference_chunk;
  void *fitter;  // the method's `start` sets it
} smoe_part;

static inline bool smoe_shows(const smoe_part *part, int x, int y) {
  return !part->stencil || !(part->hidden >> part->stencil[(size_t)y * part->raster.width + x] & 1);
}

static inline bool smoe_has_reference(const smoe_part *part) {
  return SMOE_HAS_REFERENCE && part->reference;
}

static inline smoe_thrift smoe_thrift_of(const smoe_part *part) {
  return SMOE_SAVES_MEMORY ? part->thrift : (smoe_thrift){0};
}

static inline bool smoe_is_alpha(const smoe_part *part) { return part->hidden >> SMOE_OPAQUE & 1; }

// A part, as far as it is coded.
typedef struct {
  int revision;
  int count;  // of the layers; a plain file has one
  smoe_bytes payloads[SMOE_MAX_LAYERS];
  smoe_bytes texture;    // the last layer's chunk, if it has one
  bool drops_reference;  // the part has one, but this does better without
} smoe_coded;

static inline smoe_bytes smoe_last_payload(const smoe_coded *coded) {
  return coded->count ? coded->payloads[coded->count - 1] : (smoe_bytes){0};
}

// What the last layer takes of its budget.
static inline size_t smoe_last_size(const smoe_coded *coded) {
  return smoe_last_payload(coded).size + smoe_chunk_size(coded->texture.size);
}

// What a layer is to be. A budget goes before an error, and both go before lam.
typedef struct {
  double lam;
  int64_t budget;     // or SMOE_NO_BUDGET. If it is too small, the layer is the smallest there is.
  double error;       // the mean squared error to come down to, or 0
  double final_size;  // that all layers together are expected to have
  bool is_early;      // for an earlier layer, or a progressive file's alpha: it can't have detail
} smoe_wish;

struct smoe_method_writer {
  smoe_method number;
  // What `fit` can do besides following lam. Where it can't, the encoder searches for a lam.
  bool meets_budget;
  bool aims_at_error;  // it may land a little off, so the encoder checks
  // Whether the estimate foretells its sizes. If not, trials find alpha's share of a budget.
  bool follows_estimate;
  // Whether `fit` may raise the revision by one, for a payload that has detail.
  bool may_add_detail;

  // Prepares for a part of about `size` bytes: sets its `fitter`, which lives in `arena`, and the
  // oldest revision that will do.
  smoe_status (*start)(smoe_part *part, double size, int *revision, smoe_arena *arena,
                       smoe_job *job);
  // Adds a layer to `coded`. Its bytes live in `arena`.
  smoe_status (*fit)(const smoe_part *part, smoe_wish wish, smoe_coded *coded, smoe_arena *arena,
                     smoe_job *job);
  // It is read as a decoder does, by one of these two. The source lives in `arena`, and until the
  // next call.
  const smoe_method_reader *reader;
  smoe_status (*read)(const smoe_part *part, const smoe_coded *coded, smoe_source *source,
                      smoe_arena *arena, smoe_job *job);
  // Goes on by the method's own means, if payloads jump across a search's goal. It may be NULL.
  smoe_status (*close_gap)(const smoe_part *part, smoe_search *search, smoe_job *job);
};

static inline bool smoe_may_add_detail(const smoe_method_writer *method,
                                       const smoe_options *options) {
  return SMOE_HAS_DETAIL && method->may_add_detail && !options->no_detail;
}

// With detail it is the lam at which whole samples come back exactly, since a lower one would only
// waste bytes.
static inline double smoe_least_lam(const smoe_method_writer *method, const smoe_options *options,
                                    const smoe_units *units) {
  if (!smoe_may_add_detail(method, options)) return SMOE_LEAST_LAM;
  const bool are_floats = units->type >= SMOE_FLOAT16 && units->type <= SMOE_FLOAT64;
  const double spacing = smoe_are_plain_bytes(units) ? 1
                         : smoe_has_range(units) && !are_floats
                             ? UINT8_MAX / (units->high - units->low)
                             : 0;
  return fmin(fmax(SMOE_EXACT_LAM * spacing * spacing, SMOE_LEAST_DETAIL_LAM), SMOE_EXACT_LAM);
}

extern const smoe_method_writer smoe_sparse_writer;

#endif
