// What the indices of blocks and kernels mean. All the numbers here are the format's.
#ifndef SMOE_REVISED_LATTICE_H
#define SMOE_REVISED_LATTICE_H

#include "ams/format/revised.h"
#include "mixture/mixture.h"

#define REVISED_LEAST_MIXED 3  // the level from which a block may have kernels
#define REVISED_SIZES 5        // a round kernel's deviation is 1 << size
#define REVISED_SHAPES 4
#define REVISED_KINDS 2  // of smoe_kernel_kind
#define REVISED_MAX_ANGLES 32
#define REVISED_SUBPIXELS 16    // positions count in these
#define REVISED_AXIS_UNIT 4096  // and the axes in these
#define REVISED_MAX_INDEX 16383

// The squared deviations at which a window ends.
#define REVISED_GAUSSIAN_END 12
#define REVISED_EPANECHNIKOV_END 7

typedef struct {
  int ux, uy, vx, vy;
  // The ellipse at one deviation: half its width and height, half the row through its centre, and
  // how far the middles of its rows move with y.
  float reach_x, reach_y, half_row, lean;
} revised_axes;

typedef struct {
  revised_plane plane;
  int least_size[REVISED_LEVELS], sizes[REVISED_LEVELS];  // a level's run to below `sizes`
  int positions[REVISED_LEVELS][REVISED_SIZES];           // along a block's side
  int base_steps[REVISED_LEVELS], kernel_steps[REVISED_SIZES];
  revised_axes axes[REVISED_SIZES][REVISED_SHAPES][REVISED_MAX_ANGLES];
} revised_lattice;

extern const int smoe_revised_angles[REVISED_SHAPES];  // in a half turn
// In 16ths of the base's weight.
extern const int smoe_revised_amplitudes[REVISED_KINDS][REVISED_SIZES];

// NULL if the arena fails.
const revised_lattice *smoe_revised_new_lattice(const revised_plane *plane, smoe_arena *arena);

static inline int revised_width(const revised_plane *plane, const revised_block *block) {
  return smoe_min(1 << block->level, plane->width - block->x);
}

static inline int revised_height(const revised_plane *plane, const revised_block *block) {
  return smoe_min(1 << block->level, plane->height - block->y);
}

// A single pixel has no slopes.
static inline int revised_base_terms(int level) { return level ? REVISED_TERMS : 1; }

// In 1 / REVISED_AXIS_UNIT: a pixel, in the units of the base's slopes.
static inline int revised_base_axis(int level) { return 7 * REVISED_AXIS_UNIT / 2 >> level; }

// In subpixels from the block's corner. Each row of the lattice is shifted, and each column, so
// that a long kernel finds a centre close to any line.
static inline int revised_position(const revised_lattice *lattice, int level, int size, int index,
                                   int other) {
  return ((REVISED_SUBPIXELS * index + (6 * other + 7) % REVISED_SUBPIXELS) << level) /
         lattice->positions[level][size];
}

static inline const revised_axes *revised_axes_of(const revised_lattice *lattice,
                                                  const revised_kernel *kernel) {
  return &lattice->axes[kernel->size][kernel->shape][kernel->angle];
}

// A kernel as the inner loops take it, with its ellipse out to where the window ends.
typedef struct {
  revised_expert expert;
  bool gaussian;
  float reach_x, reach_y, half_row, lean;
} revised_window;

static inline float revised_value_of(int index, int step) {
  return (float)index * (float)step / REVISED_UNIT;
}

static inline revised_expert revised_base_of(const revised_lattice *lattice,
                                             const revised_block *block) {
  const float axis = (float)revised_base_axis(block->level) / REVISED_AXIS_UNIT;
  const int step = lattice->base_steps[block->level];
  return (revised_expert){.x = 0.5f * (float)revised_width(&lattice->plane, block),
                          .y = 0.5f * (float)revised_height(&lattice->plane, block),
                          .ux = axis,
                          .vy = axis,
                          .amplitude = 1,
                          .mean = revised_value_of(block->terms[REVISED_MEAN], step),
                          .slope_u = revised_value_of(block->terms[REVISED_SLOPE_U], step),
                          .slope_v = revised_value_of(block->terms[REVISED_SLOPE_V], step)};
}

revised_window smoe_revised_window_of(const revised_lattice *lattice, int level,
                                      const revised_kernel *kernel);

// A block's share along one axis, before the shares of all blocks are made to add up to 1.
static inline float revised_share(int start, int end, int length, int ramp, float position) {
  const float entered = start ? (position - (float)start) / (float)ramp : 1;
  const float left = end < length ? (position - (float)end) / (float)ramp : -1;
  return smoe_clampf(entered + 0.5f, 0, 1) - smoe_clampf(left + 0.5f, 0, 1);
}

#endif
