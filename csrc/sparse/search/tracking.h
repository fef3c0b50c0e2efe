// Quantising a measured camera path, and refining it against the kernels as they are fitted.
#ifndef SMOE_SPARSE_TRACKING_H
#define SMOE_SPARSE_TRACKING_H

#include "common/writer.h"
#include "sparse/format/camera.h"
#include "sparse/search/annealer.h"

typedef struct {
  sparse_camera camera;
  sparse_view views[SPARSE_CAMERA_FRAMES];  // for the target, and kept up to date
  size_t size;                              // of the path, with its length
} sparse_tracker;

// As in sparse/format/camera.h. Either may be NULL.
typedef struct {
  const float *moves;  // for each frame, the camera's six axes in pixels
  const int *light;    // and the steps of the light's two
} sparse_measured_path;

// `lam` is for the error of all frames. The settings
// come with the frame's size, and get the stage's.
smoe_status smoe_sparse_start_tracking(sparse_tracker *tracker, sparse_measured_path measured,
                                       const sparse_target *target, double lam,
                                       sparse_settings *settings, smoe_job *job);

// Moves each frame's warp to where the scene's kernels fit that frame best.
smoe_status smoe_sparse_track(sparse_tracker *tracker, sparse_scene scene,
                              const sparse_target *target, double lam, smoe_job *job);

// Puts the path with its length before it.
smoe_status smoe_sparse_write_path(sparse_tracker *tracker, smoe_writer *out, smoe_job *job);

#endif
