// A kernel as floats, in one view or frame. Rendering knows nothing else of it.
#ifndef SMOE_SPARSE_WINDOW_H
#define SMOE_SPARSE_WINDOW_H

#include <stdint.h>

#include "common/numbers.h"

#define SPARSE_BACKGROUND_WEIGHT 0.375f  // the coarsest level's peak is 1
// Where t is below this part of the peak, the weight is 0. Rounding in the bounds of a window
// then changes no pixel.
#define SPARSE_LEAST_HEIGHT (1.0f / 32)
#define SPARSE_LEAST_FADE 0.25f  // a window that has faded further is absent

// With (dx, dy) the offset from (x, y), the weight is max(0, t)^6, where
//   t = peak - fall * dy^2 - (scale * (dx - shear * dy))^2.
typedef struct {
  float x, y, peak, fall, scale, shear;
  float half_width, half_height;
  float colour[3];
  float gain[2];  // the expert is the colour plus this times the reference, in luma and in chroma
  float motion[2];
  float time, fade_rate;  // its middle frame, and 1 over the frames from there to its end, or 0
  int32_t chroma;
} sparse_window;

// The t of that formula.
static inline float sparse_height_at(const sparse_window *w, float x, float y) {
  const float dy = y - w->y, across = (x - w->x - w->shear * dy) * w->scale;
  return w->peak - w->fall * dy * dy - across * across;
}

// Windows move by their motion times (x, y), less their time, and fade by their distance from t.
typedef struct {
  float x, y, t;
  float depth_gain;  // unless 0, the view shows disparity times this in place of luma
  // A camera path then takes each point (x, y) to (warp[0] . (x, y, 1), warp[1] . (x, y, 1)).
  bool is_warped;
  float warp[2][3];
  // For a backdrop: the point of the stage that its middle lies on. Its distance from black grows
  // by the part `brightening`, and then its luma by `lift` grey levels.
  float middle[2], brightening, lift;
} sparse_view;

// An ellipse stays one. Its covariance is the sum of those of two strokes: one along x, and one
// along the line of its shear.
static inline void sparse_warp_window(const float m[2][3], sparse_window *w) {
  const float x = w->x, y = w->y, level = 1 / (w->scale * w->scale), slanted = 1 / w->fall;
  const float across = m[0][0] * w->shear + m[0][1], down = m[1][0] * w->shear + m[1][1];
  const float xx = m[0][0] * m[0][0] * level + across * across * slanted;
  const float xy = m[0][0] * m[1][0] * level + across * down * slanted;
  const float yy = m[1][0] * m[1][0] * level + down * down * slanted;
  w->x = m[0][0] * x + m[0][1] * y + m[0][2];
  w->y = m[1][0] * x + m[1][1] * y + m[1][2];
  w->scale = w->scale * sqrtf(yy * w->fall) / (m[0][0] * m[1][1] - m[0][1] * m[1][0]);
  w->fall = 1 / yy;
  w->shear = xy * w->fall;
  w->half_width = sqrtf(xx * w->peak);
  w->half_height = sqrtf(yy * w->peak);
}

// From a point of the frame to that of the stage.
static inline void sparse_unwarp(const sparse_view *view, float *x, float *y) {
  if (!view->is_warped) return;
  const float (*m)[3] = view->warp;
  const float u = *x - m[0][2], v = *y - m[1][2], area = m[0][0] * m[1][1] - m[0][1] * m[1][0];
  *x = (m[1][1] * u - m[0][1] * v) / area;
  *y = (m[0][0] * v - m[1][0] * u) / area;
}

// What is left of a window at a time, from 1 down. Below SPARSE_LEAST_FADE it is absent.
static inline float sparse_left_at(const sparse_window *w, float t) {
  const float age = (t - w->time) * w->fade_rate;
  return 1 - age * age;
}

// Returns false if the window is absent from the view.
static inline bool sparse_window_in(const sparse_window *w, const sparse_view *view,
                                    sparse_window *out) {
  const float left = sparse_left_at(w, view->t);
  if (left < SPARSE_LEAST_FADE) return false;
  *out = *w;
  out->x += w->motion[0] * (view->x - w->time);
  out->y += w->motion[1] * (view->y - w->time);
  if (view->depth_gain) {
    out->colour[0] = w->motion[0] * view->depth_gain;
    out->chroma = 0;
  }
  if (view->is_warped) sparse_warp_window(view->warp, out);
  if (w->fade_rate == 0) return true;
  const float fade = sqrtf(left);
  out->peak *= fade;
  out->fall *= fade;
  out->scale *= sqrtf(fade);
  return true;
}

#endif
