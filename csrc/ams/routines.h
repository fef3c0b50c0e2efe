// The inner loops of reconstruction and of the closed-loop search.
#ifndef SMOE_AMS_ROUTINES_H
#define SMOE_AMS_ROUTINES_H

#include "ams/block.h"

#define AMS_TERMS 3  // of an expert: its mean and two slopes
#define AMS_UNKNOWNS (AMS_TERMS * AMS_MAX_KERNELS)

typedef struct {
  const ams_kernel *kernels;
  int count, kind;
  bool sloped;
} ams_mixture;

// A block's squared error is the sum of (scale * (target - regression))^2. Arrays are padded.
typedef struct {
  int count;
  float *x, *y, *target, *scale;
} ams_samples;

// A mixture at the samples, in the form that a trial of one more kernel reads.
typedef struct {
  float *least_distance;  // of any kernel: what another must beat to outweigh, or be the nearest
  float *total;           // of the weights
  float *value;           // of the regression
} ams_background;

// An error as a function of the experts' terms t: constant - 2 linear . t + t . square . t
typedef struct {
  float constant, linear[AMS_TERMS], square[AMS_TERMS][AMS_TERMS];
} ams_trial;

typedef struct {
  double linear[AMS_UNKNOWNS], square[AMS_UNKNOWNS][AMS_UNKNOWNS];
} ams_normal_equations;

typedef struct {
  // out[i] += share * shares[i] * regression(x[i] - left, y), for i below count.
  void (*add_row)(const ams_mixture *mixture, const float *x, float left, float y,
                  const float *shares, float share, int count, float *out);
  // Fills the background, and returns the mixture's error.
  float (*survey)(const ams_mixture *mixture, const ams_samples *samples,
                  const ams_background *background);
  // The error with the one kernel of `added` on the background.
  void (*try_kernel)(const ams_mixture *added, const ams_samples *samples,
                     const ams_background *background, ams_trial *trial);
  // Unknowns go kernel by kernel: three each if sloped, else one.
  void (*normal_equations)(const ams_mixture *mixture, const ams_samples *samples,
                           ams_normal_equations *equations);
} ams_routine_table;

SMOE_ROUTINE_TABLES(ams_routine_table, ams_routines)

#endif
