// The caller's map of how much each place's error counts.
#ifndef SMOE_IMPORTANCE_H
#define SMOE_IMPORTANCE_H

#include "common/filters.h"
#include "smoe_encoder.h"

typedef struct {
  smoe_plane map;      // the caller's own; it has no samples if all places count alike
  float scale, least;  // a weight is the map's value times the first, and at least the second
  float focus;         // the weight of the places that matter most, over the mean weight
} smoe_importance;

// SMOE_BAD_ARGUMENT if a value is negative or not finite, or if all are 0.
smoe_status smoe_take_importance(const smoe_options *options, smoe_importance *importance);

// Fills `weights`. Each of its samples spans these parts of the picture's width and height.
void smoe_sample_importance(const smoe_importance *importance, float across, float down,
                            smoe_plane weights);

#endif
