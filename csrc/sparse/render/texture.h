// The texture: noise in the luma, whose strength, coarseness and direction are gated sums.
#ifndef SMOE_SPARSE_TEXTURE_H
#define SMOE_SPARSE_TEXTURE_H

#include "sparse/render/noise.h"
#include "sparse/render/render.h"

typedef struct {
  float gain;
  uint16_t field, offset;  // which noise it shows, and from where on the ring
} sparse_cell;

// Sample (0, 0) and cell (0, 0) lie one cell above and to the left of the picture's first sample.
struct sparse_texture {
  int shift;
  int columns, rows;  // of cells
  sparse_cell *cells;
  sparse_noise *fields[SPARSE_NOISE_FIELDS];  // of those that a cell shows
};

// From a still picture's chunk and kernels. The texture lives in `arena`.
smoe_status smoe_sparse_read_texture(sparse_texture *texture, smoe_bytes chunk,
                                     const sparse_mixture *mixture, smoe_arena *arena,
                                     smoe_job *job);

// Adds to a patch's luma. A grid that is sparser than the texture's own samples gets nothing: the
// filter that follows such a grid would remove the noise anyway.
void smoe_sparse_add_texture(const sparse_texture *texture, const smoe_grid *grid,
                             sparse_patch *patch);

#endif
