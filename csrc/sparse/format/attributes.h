// All of a kernel but its place: what the sketch says about it, and its syntax.
#ifndef SMOE_SPARSE_ATTRIBUTES_H
#define SMOE_SPARSE_ATTRIBUTES_H

#include "sparse/format/odds.h"
#include "sparse/format/sketch.h"
#include "sparse/format/weights.h"

#define SPARSE_GAIN_UNIT 64

// The sketch around a kernel. Colours are in 1 / SPARSE_SKETCH_UNIT.
typedef struct {
  int16_t prediction[3];
  int16_t surround[3];     // how far the surroundings lie above the prediction
  int16_t contrast[3];     // and how far from it
  int16_t chroma_gain[2];  // how the chroma moves with the luma there, in 1 / SPARSE_GAIN_UNIT
  int16_t residual;
  uint8_t cover[2];  // the weight of luma and of chroma, in half octaves
  uint8_t direction, coherence;
  int16_t motion[2];      // predicted
  int32_t motion_spread;  // how far the motion nearby was from its predictions
  // Grades from slice 0, for the kernel's own span: the spans nearby, and the motion's spread.
  uint8_t span, spread_grade;
  // Over a reference: the predicted gains, and the reference's mean and contrast under the kernel.
  int16_t gain[2], reference[3], reference_contrast[2];
} sparse_context;

typedef struct {
  const sparse_sketch *sketch;
  sparse_weights *weights;
} sparse_model;

// Fills the part of a context that is about form and colour. Any motion is predicted already.
void smoe_sparse_predict_looks(const sparse_sketch *sketch, const sparse_kernel *kernel, int slice,
                               sparse_context *context);

// The chroma flag, the shape and the angle.
void smoe_sparse_code_form(sparse_channel *channel, const sparse_model *model,
                           const sparse_context *context, sparse_kernel *kernel);

// What is known before a colour is coded, which includes the colours before it.
typedef struct {
  sparse_features features;
  int guess, limit;
} sparse_colour_odds;

void smoe_sparse_colour_odds_of(const sparse_model *model, const sparse_context *context,
                                const sparse_kernel *kernel, int plane, sparse_colour_odds *odds);
int smoe_sparse_code_colour(sparse_channel *channel, const sparse_colour_odds *odds, int value);

// What the reference adds to a kernel's colour, on average, in 1 / SPARSE_SKETCH_UNIT.
static inline int sparse_borrowed(const sparse_context *context, const int16_t gain[2], int plane) {
  return SMOE_HAS_REFERENCE ? gain[plane > 0] * context->reference[plane] / SPARSE_WHOLE_GAIN : 0;
}

// A colour's distance from its prediction, in 1 / SPARSE_SKETCH_UNIT.
static inline int sparse_residual(const sparse_lattice *lattice, const sparse_context *context,
                                  const sparse_kernel *k, int plane) {
  return k->colour[plane] * sparse_level_of(lattice, k)->step / (SPARSE_UNIT / SPARSE_SKETCH_UNIT) +
         sparse_borrowed(context, k->gain, plane) - context->prediction[plane];
}

static inline int sparse_grade(int value) { return smoe_clamp(value, 0, SPARSE_GRADES - 1); }

// A size in 1 / SPARSE_SKETCH_UNIT against a level's step, in half octaves from a 16th of it.
static inline int sparse_size_grade(int size, const sparse_level *level) {
  return sparse_grade(sparse_half_octaves(level->step + size * SPARSE_UNIT) -
                      sparse_half_octaves(level->step));
}

// The weight of grade 0, in half octaves: near a 90th of the peak of a level's kernels.
static inline int sparse_cover_base(const sparse_sketch *sketch, int level) {
  return sparse_half_octaves((double)sketch->amplitudes[level]) + 11;
}

// A weight in half octaves, against the peak of a level's kernels.
static inline int sparse_cover_grade(const sparse_sketch *sketch, int cover, int level) {
  return sparse_grade(cover - sparse_cover_base(sketch, level));
}

// How coarse a level's colours are, which says how much of the picture its kernels can afford.
// Grade 0 is a step of 3/8 of a grey level.
static inline int sparse_scale_grade(const sparse_level *level) {
  return sparse_grade(sparse_half_octaves(level->step) - 13);
}

#endif
