// A video's camera path. The kernels lie on a stage, which is the frame with a margin on each side,
// and each frame sees them through a warp of its own.
#ifndef SMOE_SPARSE_CAMERA_H
#define SMOE_SPARSE_CAMERA_H

#include "common/bytes.h"
#include "sparse/format/settings.h"
#include "sparse/format/window.h"

#define SPARSE_CAMERA_FRAMES 64  // as many as a group has at most
#define SPARSE_CAMERA_PRECISIONS 8
#define SPARSE_MARGIN_UNIT 8    // in pixels
#define SPARSE_MOST_WARP 0.25f  // of zoom and roll; stretch and skew get half as much

// Each is how many pixels it moves a point that lies half the frame's longer side from its middle.
enum {
  SPARSE_ACROSS,
  SPARSE_DOWN,
  SPARSE_ZOOM,
  SPARSE_ROLL,
  SPARSE_STRETCH,
  SPARSE_SKEW,
  SPARSE_CAMERA_AXES
};

// Over a backdrop, a path may also say in what light each frame shows it.
enum { SPARSE_BRIGHTENING = SPARSE_CAMERA_AXES, SPARSE_LIFT, SPARSE_PATH_AXES };
#define SPARSE_BRIGHTENING_UNIT (1.0f / 128)
#define SPARSE_LIFT_UNIT 0.5f  // in grey levels

typedef struct {
  int width, height, frames;  // from the container
  bool may_have_light;        // it may if there is a backdrop
  int axes;                   // the first 2, 4 or 6 are coded. With 0, the camera stands still.
  bool has_light;
  int precision;
  int margins[2][2];  // in their unit: across and down, each before and after the frame
  int second_order[SPARSE_PATH_AXES];  // whether an axis is predicted to keep its speed, and not
                                       // its place
  int steps[SPARSE_CAMERA_FRAMES][SPARSE_PATH_AXES];
} sparse_camera;

static inline bool sparse_has_axis(const sparse_camera *c, int axis) {
  return axis < SPARSE_CAMERA_AXES ? axis < c->axes : SPARSE_SLICES && c->has_light;
}

// The pixels of a step.
static inline float sparse_camera_unit(const sparse_camera *c) {
  return (float)(1 << c->precision) / 64;
}

static inline int sparse_predicted_steps(const sparse_camera *c, int frame, int axis) {
  const int last = frame ? c->steps[frame - 1][axis] : 0;
  return frame > 1 && c->second_order[axis] ? 2 * last - c->steps[frame - 2][axis] : last;
}

// Writes or reads a path. The caller finishes the coder.
smoe_status smoe_sparse_code_camera(smoe_coder *coder, sparse_camera *camera);

// Takes any path from the front of a payload, and gives the settings the stage's size. They come
// with what the container gives.
smoe_status smoe_sparse_take_camera(smoe_bytes *payload, sparse_settings *settings,
                                    sparse_camera *camera);
void smoe_sparse_use_stage(const sparse_camera *camera, sparse_settings *settings);

// The view at an instant, which may lie between the frames or beyond them.
sparse_view smoe_sparse_view_at(const sparse_camera *camera, float t);

#endif
