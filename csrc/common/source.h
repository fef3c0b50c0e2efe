// A picture that can be evaluated anywhere. Methods are drawn, resized and packed through this.
#ifndef SMOE_SOURCE_H
#define SMOE_SOURCE_H

#include "common/grid.h"
#include "common/job.h"

// A build may leave detail out, and with it all that serves a raster.
#if !defined(SMOE_HAS_DETAIL)
#define SMOE_HAS_DETAIL true
#endif

// What a method's planes mean.
typedef struct {
  int planes;          // 1 or 3
  float matrix[3][4];  // each channel from the planes and a constant, on the 0-255 scale
  float mid_grey[3];   // in the planes
} smoe_colours;

// Finished samples of a part of a grid. Each plane starts with the sample at the box's corner.
typedef struct {
  smoe_box box;
  const float *planes[3];
  size_t stride;  // in floats, from one row to the next
} smoe_patch;

// Patches come in any order and from any thread. Each sample is in exactly one.
typedef struct {
  void (*take)(void *shared, const smoe_patch *patch);
  void *shared;
} smoe_sink;

typedef struct smoe_source smoe_source;

struct smoe_source {
  // A sample is the model's value at one point. Filtering is the caller's.
  smoe_status (*render)(const void *model, const smoe_grid *grid, smoe_sink sink, smoe_job *job);
  const void *model;
  smoe_colours colours;
  // Such a source renders only runs of its own pixels. It is quickest from the top down.
  bool is_raster;
  // Much the same picture for less work, if it is shrunk `rough_from` times or more. May be NULL.
  const smoe_source *rough;
  float rough_from;
};

static inline smoe_status smoe_source_render(const smoe_source *source, const smoe_grid *grid,
                                             smoe_sink sink, smoe_job *job) {
  return source->render(source->model, grid, sink, job);
}

// Planes about mid-grey on orthogonal axes, whose squared errors add up to the mean of RGB's. The
// two chroma axes are turned by the angle with this cosine and sine.
smoe_colours smoe_centred_colours(int planes, double cosine, double sine);

// Whole planes in memory.
typedef struct {
  float *samples;  // [count][rows][columns]
  int count, rows, columns;
} smoe_planes;

static inline float *smoe_row_of(const smoe_planes *planes, int plane, int row) {
  return planes->samples + ((size_t)plane * planes->rows + row) * planes->columns;
}

// The samples are not set. The caller checks the arena.
smoe_planes smoe_new_planes(smoe_arena *arena, int count, int rows, int columns);
smoe_sink smoe_sink_into(smoe_planes *planes);
// All of the planes as one patch.
smoe_patch smoe_patch_of(const smoe_planes *planes);

// Fills out[planes][grid.y.count][grid.x.count].
smoe_status smoe_render_planes(const smoe_source *source, const smoe_grid *grid, float *out,
                               smoe_job *job);

#endif
