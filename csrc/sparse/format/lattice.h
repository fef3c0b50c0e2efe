// What a kernel's indices mean: in integers for the contexts, and in floats for rendering.
#ifndef SMOE_SPARSE_LATTICE_H
#define SMOE_SPARSE_LATTICE_H

#include <stdlib.h>

#include "common/grid.h"
#include "sparse/format/settings.h"
#include "sparse/format/window.h"

#define SPARSE_SHAPES 6
#define SPARSE_SPANS 6  // besides that of a single frame
#define SPARSE_UNIT_BITS 8
#define SPARSE_UNIT (1 << SPARSE_UNIT_BITS)  // lengths and colours count in 1 / SPARSE_UNIT
#define SPARSE_ANGLES 128                    // in a half turn
#define SPARSE_COSINE 16384                  // the cosine of 0
#define SPARSE_MAX_COLOUR (320 * SPARSE_UNIT)
#define SPARSE_MAX_MOTION (64 * SPARSE_UNIT)
#define SPARSE_GAIN_BITS 5
#define SPARSE_WHOLE_GAIN (1 << SPARSE_GAIN_BITS)  // a gain on the reference of 1
#define SPARSE_MAX_GAIN (4 * SPARSE_WHOLE_GAIN)

typedef struct {
  int32_t x, y;  // on its level's lattice
  int16_t colour[3];
  int16_t motion[2];  // a velocity, or a disparity alone, in 256ths of a pixel
  int16_t gain[2];    // on the reference's luma and on its chroma; 0 if there is none
  uint8_t level, shape, angle;
  uint8_t chroma;      // 0 if the kernel leaves the chroma as it is
  uint8_t span, time;  // span 0 lasts throughout, and each further one half as long as the last
} sparse_kernel;

typedef struct {
  int log_radius, log_peak, radius, pitch, step;
  int columns, rows;
  int shapes;                               // those too thin for the pixels are left out
  int max_colour, motion_step, max_motion;  // the greatest are in steps
  int times;                                // that a kernel can have
  int gain_steps[2];                        // powers of two, so that a gain can be 0 or 1
  // Kernels are located by site, a square of `site` x `site` positions, and then within it.
  int site, site_columns, site_rows;
  int major[SPARSE_SHAPES], minor[SPARSE_SHAPES];
  float peak_root;  // the sixth root of the window's peak
  float time_step, fade_rate;
} sparse_level;

typedef struct {
  sparse_settings settings;
  // For each span in turn. Those of one number differ in their steps and their peak alone.
  sparse_level levels[(SPARSE_SPANS + 1) * SPARSE_MAX_LEVELS];
  int spans;
  int cosines[2 * SPARSE_ANGLES];
} sparse_lattice;

void smoe_sparse_lattice_init(sparse_lattice *lattice, const sparse_settings *settings);

// 2^(log / SPARSE_OCTAVE), rounded.
int64_t smoe_sparse_power(int log);

static inline const sparse_level *sparse_level_of(const sparse_lattice *lattice,
                                                  const sparse_kernel *k) {
  return &lattice->levels[k->span * SPARSE_MAX_LEVELS + k->level];
}

static inline int sparse_motion_axes(const sparse_settings *s) {
  return sparse_is_still(s) ? 0 : s->kind == SMOE_VIDEO ? 2 : 1;
}

// From revision 2 on, a kernel of a video's last span shows in a single frame, and has no motion.
static inline bool sparse_is_single(const sparse_lattice *lattice, int span) {
  return sparse_is_revised_video(&lattice->settings) && span && span == lattice->spans - 1;
}

static inline int sparse_angle_count(int shape) { return shape ? 4 << shape : 1; }

// From 0 to SPARSE_ANGLES.
static inline int sparse_direction(const sparse_kernel *k) {
  return k->angle * (SPARSE_ANGLES >> (2 + k->shape));
}

static inline int sparse_cosine(const sparse_lattice *lattice, int direction) {
  return lattice->cosines[direction & (2 * SPARSE_ANGLES - 1)];
}

static inline int sparse_sine(const sparse_lattice *lattice, int direction) {
  return sparse_cosine(lattice, direction - SPARSE_ANGLES / 2);
}

// Each row of positions is shifted along itself, and so is each column. A thin kernel along an
// axis can then find any offset across itself, as a slanted one can.
static inline int sparse_stagger(int other) { return (other * 6 + 1) & 15; }

static inline int sparse_centre(const sparse_level *level, int index, int other) {
  return index * level->pitch + sparse_stagger(other) * level->pitch / 16;
}

// A kernel's window, at its own time and in the central view.
sparse_window smoe_sparse_window_of(const sparse_lattice *lattice, const sparse_kernel *kernel);
void smoe_sparse_windows_of(const sparse_settings *settings, const sparse_kernel *kernels,
                            int count, sparse_window *windows);

#endif
