// The revised form of an AMS plane, which is revision 1. A block is a base expert over all its
// pixels, and any steered kernels that lie on it. Blocks go from 64 x 64 down to one pixel.
#ifndef SMOE_REVISED_H
#define SMOE_REVISED_H

#include "common/grid.h"
#include "common/job.h"
#include "common/range_coder.h"

#define REVISED_LEVELS 7  // a block's side is 1 << level
#define REVISED_TREE (1 << (REVISED_LEVELS - 1))
#define REVISED_MAX_KERNELS 32
#define REVISED_MAX_RAMP 16
#define REVISED_MAX_ITEMS (1 << 29)  // blocks in a plane, or kernels
#define REVISED_UNIT 256             // steps count in 1 / REVISED_UNIT of a grey level

// An expert's terms. The base has its slopes along y and x. A kernel has one, across itself.
enum { REVISED_MEAN, REVISED_SLOPE_V, REVISED_SLOPE_U, REVISED_TERMS };
#define REVISED_KERNEL_TERMS 2

typedef struct {
  int width, height;
  int step;                   // of the mean of one pixel
  int ramps[REVISED_LEVELS];  // in pixels: the width over which a block fades out at its borders
} revised_plane;

// Its expert adds to the base.
typedef struct {
  uint8_t size, column, row, kind, shape, angle;
  int16_t terms[REVISED_KERNEL_TERMS];
} revised_kernel;

typedef struct {
  uint16_t x, y;
  uint8_t level, count;
  int16_t terms[REVISED_TERMS];
  int32_t first;  // of its kernels, which are sorted by falling size and then by row
} revised_block;

// Blocks are in coding order.
typedef struct {
  revised_block *blocks;
  revised_kernel *kernels;
  int block_count, kernel_count;
} revised_content;

// A kernel as real numbers. With d the offset from (x, y), which is from the block's corner,
// u = (ux, uy) . d and v = (vx, vy) . d count standard deviations.
typedef struct {
  float x, y, ux, uy, vx, vy, amplitude, mean, slope_u, slope_v;
} revised_expert;

#define REVISED_MODELS 1472
#define REVISED_PRIOR_TABLES 8
// Each model's first chance of a 1, in 256ths.
extern const uint8_t smoe_revised_priors[REVISED_PRIOR_TABLES * REVISED_MODELS];

// Where a reader keeps a plane's content. Each arena holds one of its arrays.
typedef struct {
  smoe_arena blocks, kernels;
} revised_store;

// Writes the content, or with a store reads it. The models adapt. The caller frees the store's
// arenas, after a failure too.
smoe_status smoe_revised_code(smoe_coder *coder, const revised_plane *plane, smoe_bit_model *models,
                              revised_content *content, revised_store *store, smoe_job *job);

// For each block in turn, its base and then its kernels.
smoe_status smoe_revised_dequantise(const revised_plane *plane, const revised_content *content,
                                    revised_expert *experts);

#endif
