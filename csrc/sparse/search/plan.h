// From what the caller asks for to the settings of a payload, and the effort spent on it.
#ifndef SMOE_SPARSE_PLAN_H
#define SMOE_SPARSE_PLAN_H

#include "common/estimate.h"
#include "sparse/search/annealer.h"

#define SPARSE_BYTES_PER_KERNEL 2.3
// The samples that a kernel's minor half-axis spans on the canvas that judges it: fewer is quicker,
// and less true.
#define SPARSE_RESOLUTION 5

typedef struct {
  double lam;      // for one picture, view or frame. A budget overrides it.
  int64_t budget;  // of the payload. If it is too small, the result is the smallest payload.
  int effort;
  uint64_t seed;
  double spent;  // the bytes of any earlier layers
  // Unless it is 0, this is the size at `lam`, and stands in for the estimate.
  double expected_size;
} sparse_wish;

typedef struct {
  int sweeps;
  int trials;  // of moves, in a visit to a kernel
  float
      births;  // tried in a sweep, for each kernel. A short anneal has few sweeps to find them in.
  float warm_up;  // the part of the sweeps in which lam falls to its value
  // Lam starts this much higher, so that large kernels settle before small ones stand in for them.
  float first_lam_factor;
  float heat;  // the first temperature, in bits: more escapes more local minima, given time
} sparse_effort;

typedef struct {
  sparse_wish wish;  // with a lam that is expected to meet any budget
  double expected_size;
  int pictures;  // that are fitted
  sparse_effort effort;
} sparse_plan;

// `settings` comes with what the container gives and the background. A later layer's comes with all
// of the layer before. `extent` counts the frames, or the views along the grid's longer side.
sparse_plan smoe_sparse_plan(sparse_wish wish, const smoe_estimate *estimate,
                             const sparse_target *target, int extent, sparse_settings *settings);

// The setting `step` that suits a lam.
int smoe_sparse_step_for(double lam);
// The setting `sketch_shift` that suits a payload of this size, fitted at this pitch.
int smoe_sparse_sketch_shift_for(const sparse_settings *settings, double size, float pitch);
// Gives the settings the mean colour of the target's pictures.
void smoe_sparse_use_mean_background(const sparse_target *target, sparse_settings *settings);

#endif
