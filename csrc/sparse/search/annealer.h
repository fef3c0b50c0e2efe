// Simulated annealing of the kernels for J = D + lam R. The caller sets the schedule.
#ifndef SMOE_SPARSE_ANNEALER_H
#define SMOE_SPARSE_ANNEALER_H

#include "sparse/render/render.h"

#define SPARSE_LEAST_MINOR \
  1.2f  // in samples of the target: a thinner kernel would hide between them

typedef struct sparse_annealer sparse_annealer;

// What a sample hides of the reference, for luma and then for chroma: the deviation of its pixels,
// and that of the part of the picture's pixels which varies along with them.
enum { SPARSE_HIDDEN_CONTRAST, SPARSE_HIDDEN_ALONG = 2, SPARSE_HIDDEN_PLANES = 4 };

// What is fitted. It may be smaller than the picture, and kernels are then no thinner than it
// shows.
typedef struct {
  int count;  // of the views or frames
  const sparse_view *views;
  float pitch;          // the pixels between its samples
  const float *planes;  // [count][channels][rows][columns]
  // [count][2][rows][columns], the root of each sample's importance in luma and in chroma; or NULL.
  const float *emphasis;
  float discounts[2];  // of the error at its two finest scales, from 0 to 1; they need an emphasis
  // Unless it is 0, a sample that is black or white in some channel aims a little beyond that, and
  // counts as right up to so many grey levels further, since the decoder clips it.
  float overshoot;
  float clipped_within;  // the grey levels from black or white within which a sample counts as such
  // Measured motion for each 4 x 4 pixels, [guides][rows][columns][2]. Kernels are born in the
  // first `guides` views. A still picture has one, and NULL here.
  int guides;
  const float *guide;
  // If the settings have a reference: its planes on these samples, and then the
  // SPARSE_HIDDEN_PLANES. Such a target needs an emphasis, and has no discounts.
  const float *reference;
  bool hides_contrast;  // if not, the hidden planes are passed over, which is quicker
  // If the settings have a backdrop: its planes as each frame shows them, or as all do alike.
  const float *behind;
  int behind_count;
  // Over a backdrop, no kernel is larger. The largest have the lowest peak, so the others are then
  // less opaque too, and can correct the backdrop as well as hide it.
  float largest_radius;
} sparse_target;

// Sweeps over the kernels of each scale in turn, from the thinnest to the broadest.
typedef struct {
  float lam;
  float temperature;  // in bits
  int sweeps;         // at each scale
  int births;         // tried in a sweep, over all scales
  int trials;         // moves tried in a visit to a kernel
  // A kernel is judged on the coarsest canvas on which its minor half-axis spans so many samples.
  float resolution;
} sparse_round;

// `earlier` has the payloads of the layers before that of the settings. Their kernels stay fixed.
smoe_status smoe_sparse_annealer_new(const sparse_settings *settings, const smoe_bytes *earlier,
                                     uint64_t seed, sparse_annealer **annealer, smoe_job *job);
void smoe_sparse_annealer_free(sparse_annealer *annealer);

// These two take effect when the kernels are next coded. The target's arrays must last until it is
// replaced.
smoe_status smoe_sparse_annealer_set_target(sparse_annealer *annealer, const sparse_target *target);
void smoe_sparse_annealer_set_step(sparse_annealer *annealer, int step);

typedef enum {
  SPARSE_BETWEEN_ROUNDS,  // also draws the canvas that the next round needs
  SPARSE_FOR_GOOD,        // leaves out the levels that are finer than any kernel
} sparse_coding;

// Puts the kernels in coding order and writes the payload, which renews their prices.
smoe_status smoe_sparse_annealer_code(sparse_annealer *annealer, smoe_coder *coder,
                                      sparse_coding how, smoe_job *job);
smoe_status smoe_sparse_annealer_round(sparse_annealer *annealer, const sparse_round *round,
                                       smoe_job *job);
// Drops the kernels that gained least at their last visits.
void smoe_sparse_annealer_prune(sparse_annealer *annealer, int count);

// The squared error in pixels, as the last round's canvases have it. This uses them up.
double smoe_sparse_annealer_error(sparse_annealer *annealer, smoe_job *job);
// The kernels as they were last coded.
const sparse_kernels *smoe_sparse_annealer_kernels(const sparse_annealer *annealer);
const sparse_settings *smoe_sparse_annealer_settings(const sparse_annealer *annealer);
// What the kernels of all layers now draw, before any softening. It holds until the next call.
sparse_scene smoe_sparse_annealer_scene(sparse_annealer *annealer);

#endif
