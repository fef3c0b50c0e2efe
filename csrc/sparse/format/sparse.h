// The sparse method: one mixture over the whole picture, with every parameter on a lattice.
#ifndef SMOE_SPARSE_H
#define SMOE_SPARSE_H

#include "common/grid.h"
#include "common/job.h"
#include "common/range_coder.h"
#include "sparse/format/window.h"

#define SPARSE_MAX_LEVELS 16
#define SPARSE_SHAPES 6
#define SPARSE_SPANS 6

enum { SPARSE_STILL, SPARSE_VIDEO, SPARSE_LIGHT_FIELD };

// The stream's header. Scales are in 32nds of an octave.
typedef struct {
  int width, height, channels;
  int finest, coarsest;  // the levels in use
  int sketch_shift;      // log2 of the pixels between the samples that contexts are read from
  int radius;            // of level 0, in pixels
  int growth;            // of the radius, from one level to the next
  int stretch;           // of the major axis, from one shape to the next
  int fineness;          // the radius over the distance between positions
  int step;              // between the colours of a kernel of radius 16, in 256ths of a grey level
  int step_slope;        // in 32nds: the power of the radius by which that step falls
  int peak_slope;        // and that by which a window's peak falls
  int background[3];     // in grey levels, about mid-grey
  int kind;
  int frames;       // 1, unless it is a video
  int motion_step;  // of level 0, in half octaves from 1 / 256 pixel
} sparse_settings;

typedef struct {
  int32_t x, y;  // on its level's lattice
  int16_t colour[3];
  int16_t motion[2];  // a velocity, or a disparity alone, in 256ths of a pixel
  uint8_t level, shape, angle;
  uint8_t chroma;      // 0 if the kernel leaves the chroma as it is
  uint8_t span, time;  // span 0 lasts throughout, and each further one half as long as the last
} sparse_kernel;

typedef struct {
  sparse_kernel *kernels;  // in coding order
  int count;
  smoe_arena arena;
} sparse_kernels;

int sparse_weight_count(void);

// Writes or reads the kernels. `weights` are the probability model's, and adapt in place.
smoe_status sparse_code(smoe_coder *coder, const sparse_settings *settings, int64_t *weights,
                        sparse_kernels *kernels, smoe_job *job);

// Each kernel's window, at its own time and in the central view.
void sparse_windows_of(const sparse_settings *settings, const sparse_kernel *kernels, int count,
                       sparse_window *windows);

typedef struct {
  const sparse_window *windows;
  int count, channels;
  float background[3];
  sparse_view view;
} sparse_scene;

// Fills out[channels][grid.y.count][grid.x.count].
smoe_status sparse_render(const sparse_scene *scene, const smoe_grid *grid, float *out,
                          smoe_job *job);

// Fills labels[grid.y.count][grid.x.count] with the heaviest window, or -1 for the background.
smoe_status sparse_segment(const sparse_scene *scene, const smoe_grid *grid, int32_t *labels,
                           smoe_job *job);

#endif
