// Simulated annealing of the kernels for J = D + lam R. The caller sets the schedule.
#ifndef SMOE_SPARSE_ANNEALER_H
#define SMOE_SPARSE_ANNEALER_H

#include "sparse/format/payload.h"

typedef struct sparse_annealer sparse_annealer;

typedef struct {
  int count;  // of the views or frames to fit
  const sparse_view *views;
  const float *planes;    // [count][channels][height][width]
  const float *emphasis;  // [height][width], the root of each pixel's importance; or NULL
  float chroma_importance;
  // Measured motion, [guides][tile rows][tile columns][2]. Kernels are born in the first `guides`
  // views. A still picture has one, and NULL here.
  int guides;
  const float *guide;
} sparse_target;

typedef struct {
  float lam;
  float temperature;  // in bits
  int births;         // tried
  int trials;         // moves tried in a visit to a kernel
} sparse_sweep;

// Returns NULL when out of memory. The target must outlive the annealer.
sparse_annealer *sparse_annealer_new(const sparse_settings *settings, const sparse_target *target,
                                     uint64_t seed);
void sparse_annealer_free(sparse_annealer *annealer);

// Changes the colours' step, to take effect at the next refresh.
void sparse_annealer_set_step(sparse_annealer *annealer, int step);
// Puts the kernels in coding order and writes the payload, which renews their prices. Redraws the
// canvas.
smoe_status sparse_annealer_refresh(sparse_annealer *annealer, smoe_coder *coder, smoe_job *job);
smoe_status sparse_annealer_sweep(sparse_annealer *annealer, const sparse_sweep *sweep,
                                  smoe_job *job);
// Drops the kernels that gained least at their last visits.
void sparse_annealer_prune(sparse_annealer *annealer, int count);

// The squared error on the canvas, as the sweeps have left it.
double sparse_annealer_error(const sparse_annealer *annealer);
// The prices that the search has put on its kernels. Empty sites add about log2(e) to each.
double sparse_annealer_bits(const sparse_annealer *annealer);
// The kernels as of the last refresh.
const sparse_kernels *sparse_annealer_kernels(const sparse_annealer *annealer);

#endif
