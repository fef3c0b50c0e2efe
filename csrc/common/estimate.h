// A first guess at the size that a lam gives, and at the finest scale worth fitting. Both come from
// counting the picture's Haar coefficients that are large enough to pay for their bits.
#ifndef SMOE_ESTIMATE_H
#define SMOE_ESTIMATE_H

#include "common/filters.h"

// Beyond these, a file no longer changes.
#define SMOE_LEAST_LAM 0.01
#define SMOE_GREATEST_LAM 1e9
// Detail goes further: 8 bits come back exactly at the first, and 16 within a level at the second.
#define SMOE_EXACT_LAM 0.004
#define SMOE_LEAST_DETAIL_LAM 3e-7
#define SMOE_NO_BUDGET INT64_MAX
#define SMOE_EFFORTS 10

#define SMOE_FINE_SCALES 3
#define SMOE_OCTAVES 55

typedef struct {
  // For each fine scale, and then for all the coarser ones together: how many coefficients have a
  // square in each octave or above it.
  double above[SMOE_FINE_SCALES + 1][SMOE_OCTAVES];
} smoe_estimate;

// What each sample's squared error counts for.
typedef struct {
  float factor;
  smoe_plane map;      // a further factor, stretched over the picture; it may have no samples
  bool is_root;        // the map is an emphasis, whose square counts
  float discounts[2];  // as in sparse_target
} smoe_weighting;

smoe_status smoe_make_estimate(const smoe_source *picture, int width, int height,
                               const smoe_weighting *weighting, smoe_estimate *estimate,
                               smoe_job *job);

// Of two pictures that share a budget.
smoe_estimate smoe_joint_estimate(const smoe_estimate *a, const smoe_estimate *b);

double smoe_size_at(const smoe_estimate *estimate, double lam);
double smoe_lam_for(const smoe_estimate *estimate, double size);
// These two are about a squared error that is summed over the picture.
double smoe_error_at(const smoe_estimate *estimate, double lam);
double smoe_lam_for_error(const smoe_estimate *estimate, double error);
// The share of the size that lies in so many of the finest scales.
double smoe_fine_share(const smoe_estimate *estimate, double lam, int scales);

#endif
