// Simple filters on one plane of floats, for the encoder's measurements. Edges are repeated.
#ifndef SMOE_FILTERS_H
#define SMOE_FILTERS_H

#include "common/source.h"

typedef struct {
  float *samples;
  int width, height;
} smoe_plane;

// Zeros. The caller checks the arena.
smoe_plane smoe_new_plane(smoe_arena *arena, int width, int height);
// One with a sample for each square of `side` x `side` of another's.
smoe_plane smoe_new_coarser_plane(smoe_arena *arena, smoe_plane fine, int side);

static inline size_t smoe_area(smoe_plane p) { return (size_t)p.width * (size_t)p.height; }
static inline float *smoe_line(smoe_plane p, int y) {
  return p.samples + (size_t)smoe_clamp(y, 0, p.height - 1) * p.width;
}
static inline float smoe_sample(smoe_plane p, int x, int y) {
  return smoe_line(p, y)[smoe_clamp(x, 0, p.width - 1)];
}

static inline smoe_plane smoe_plane_of(const smoe_planes *planes, int number) {
  return (smoe_plane){smoe_row_of(planes, number, 0), planes->columns, planes->rows};
}

static inline void smoe_copy_plane(smoe_plane from, smoe_plane to) {
  memcpy(to.samples, from.samples, sizeof(float) * smoe_area(from));
}

double smoe_mean(smoe_plane p);
// In place, by 1 2 1 each way, so many times. That is nearly a Gaussian of variance times / 2.
void smoe_blur(smoe_plane p, int times);
// The variance under that blur's window. All three planes have one size.
void smoe_local_variance(smoe_plane p, int times, smoe_plane variance, smoe_plane scratch);
// In place: each sample becomes the least of the best square of 2 * reach + 1 that holds it.
void smoe_open_plane(smoe_plane p, int reach, smoe_plane scratch);
// The means of squares of `side` x `side` samples.
void smoe_reduce(smoe_plane fine, int side, smoe_plane coarse);
// By a triangular filter, which never overshoots. Each sample of `to` spans so many of `from`.
void smoe_resize(smoe_plane from, float step_x, float step_y, smoe_plane to);

// The planes as a source that can be cropped, and is not evaluated between its samples.
smoe_source smoe_planes_source(const smoe_planes *planes);

#endif
