// What the parts of the encoder's entry for `sparse` share.
#ifndef SMOE_SPARSE_FITTER_H
#define SMOE_SPARSE_FITTER_H

#include "detail/format/detail.h"
#include "encoder/search.h"
#include "encoder/tunes/perceptual.h"

// A sample within so many grey levels of a whole one counts as whole.
#define SPARSE_WHOLE_TOLERANCE 0.001f

// How a picture's bytes are divided between kernels and detail.
typedef struct {
  double kernel_size;  // of all layers. It is 0 if the kernels get all the bytes.
  int softness;        // of the last layer
  bool is_mixed;       // they have some squares to themselves
  // A sample for each square of DETAIL_SQUARE of detail's samples: 1 for those, and else 0.
  smoe_plane kept;
} sparse_division;

typedef struct {
  const smoe_part *part;
  smoe_ground ground;
  int background[3];
  bool saturated;        // a good part of it is black or white in some channel
  bool keeps_fractions;  // of a grey level
  smoe_looks looks;      // for the perceptual tune
  sparse_division division;
  bool tries_ink;
  float least_pitch;  // between the samples that are fitted; 0 unless memory is short
} sparse_fitter;

// What a tune, a map and a stencil make of an error, as detail_order takes it.
typedef struct {
  smoe_plane weights;
  double lam;  // that is expected to meet the wish
} sparse_weighing;

// Those that a picture of this softness is enlarged from, and that its detail lies on.
static inline smoe_grid sparse_samples_of(const smoe_raster *r, int softness) {
  return sparse_grid_at(&(sparse_settings){.width = r->width, .height = r->height},
                        sparse_soft_pitch(softness));
}

static inline size_t sparse_size_of_payloads(const smoe_coded *coded) {
  size_t size = 0;
  for (int i = 0; i < coded->count; i++) size += coded->payloads[i].size;
  return size;
}

// Only the last layer has detail. No amount of it takes a soft picture below a certain error.
static inline bool sparse_gets_detail(const sparse_fitter *f, smoe_wish wish) {
  return SMOE_HAS_DETAIL && f->division.kernel_size && !wish.is_early &&
         !(SMOE_SEARCHES && wish.error && f->division.softness);
}

// problem.c
// The setting `softness` for so many bytes.
int smoe_sparse_softness_for(const sparse_fitter *fitter, double size);
// The pixels between the samples that are fitted, for a picture of this size, of which the kernels
// have so much.
float smoe_sparse_pitch_for(const sparse_fitter *fitter, double size, double kernel_size);
// Of kernels alone. The caller frees the mixture, after a failure too.
smoe_status smoe_sparse_read_kernels(const smoe_part *part, const smoe_coded *coded,
                                     sparse_mixture *mixture, smoe_job *job);
// Anneals a layer. If detail is to follow, `for_detail` is filled in, and else it is NULL. All that
// is made lives in `arena`.
smoe_status smoe_sparse_add_kernels(const sparse_fitter *fitter, smoe_wish wish, smoe_coded *coded,
                                    sparse_weighing *for_detail, smoe_arena *arena, smoe_job *job);

// The smallest payload of revision 1. It lives in `arena`.
smoe_status smoe_sparse_write_no_kernels(const smoe_part *part, smoe_bytes *payload,
                                         smoe_arena *arena, smoe_job *job);

// ../sparse_detail/division.c
// Sets the fitter's division, for a picture of about `size` bytes.
smoe_status smoe_sparse_divide(sparse_fitter *fitter, double size, smoe_arena *arena,
                               smoe_job *job);

// ../sparse_detail/trial.c
bool smoe_sparse_may_try_both(const smoe_part *part);
// The fitter's division gives all to detail. It is taken back if kernels promise more.
smoe_status smoe_sparse_try_both(sparse_fitter *fitter, double size, smoe_job *job);

// ../sparse_detail/detail.c
// The picture on the samples that detail lies on. It must not be moved.
typedef struct {
  smoe_source source;
  int width, height;
  float pitch;
  smoe_planes planes;  // of a soft picture
} sparse_samples;

smoe_status smoe_sparse_samples_for_detail(const smoe_part *part, int softness,
                                           sparse_samples *samples, smoe_arena *arena,
                                           smoe_job *job);
// Turns a dial from this lam until it meets the wish, or fills the share `full` of its budget. If
// nothing fits that, `coded` is left as it is.
smoe_status smoe_sparse_meet_wish(const smoe_part *part, smoe_wish wish, smoe_dial dial, double lam,
                                  double full, smoe_coded *coded, smoe_job *job);
// Adds detail to the last layer, whose kernels count towards the wish. Where none fits, `coded` is
// left as it is. `luma` gets the picture's, unless it has no samples.
smoe_status smoe_sparse_add_detail(const sparse_fitter *fitter, smoe_wish wish,
                                   const sparse_weighing *weighing, smoe_coded *coded,
                                   smoe_plane luma, smoe_arena *arena, smoe_job *job);

// ../sparse_detail/inked.c
// Replaces a plain file's payload by one of ink, if that meets the wish better.
smoe_status smoe_sparse_try_ink(const smoe_part *part, smoe_wish wish, smoe_coded *coded,
                                smoe_arena *arena, smoe_job *job);

#endif
