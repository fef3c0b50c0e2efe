// The probability model's starting weights.
#include "sparse/format/weights.h"

#include "sparse/format/odds.h"

// In 1 / SPARSE_ODDS_STEPS of a bit. The weights that a table leaves out are 0.
static const int8_t trained[] = {
#include "sparse/format/weights_0.inc"
};

// Most are 0, so these are pairs: how many weights to skip, and what the next one gains.
static const int8_t for_layers[] = {
#include "sparse/format/weights_layers.inc"
};

static const int8_t for_reference[] = {
#include "sparse/format/weights_reference.inc"
};

static const int8_t for_video[] = {
#include "sparse/format/weights_video.inc"
};

void smoe_sparse_start_weights(sparse_weights *weights) {
  int64_t *all = (int64_t *)weights;
  for (size_t i = 0; i < sizeof trained; i++) all[i] = trained[i] * (1 << SPARSE_WEIGHT_SHIFT);
  for (size_t i = sizeof trained; i < SPARSE_WEIGHT_COUNT; i++) all[i] = 0;
}

static void shift(sparse_weights *weights, const int8_t *pairs, size_t size) {
  int64_t *next = (int64_t *)weights;
  for (size_t i = 0; i < size; i += 2) {
    next += pairs[i];
    *next++ += pairs[i + 1] * (1 << SPARSE_WEIGHT_SHIFT);
  }
}

void smoe_sparse_shift_weights_for_layers(sparse_weights *weights) {
  shift(weights, for_layers, sizeof for_layers);
}

void smoe_sparse_shift_weights_for_reference(sparse_weights *weights) {
  shift(weights, for_reference, sizeof for_reference);
}

void smoe_sparse_shift_weights_for_video(sparse_weights *weights) {
  if (SPARSE_SLICES) shift(weights, for_video, sizeof for_video);
}
