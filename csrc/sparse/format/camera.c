// The syntax of a camera path, and the warp that it gives at any instant.
#include "sparse/format/camera.h"

#define MOST_STEPS (1 << 20)
#define MAX_SIDE 65535

smoe_status smoe_sparse_code_camera(smoe_coder *coder, sparse_camera *c) {
  if (SPARSE_SLICES && c->may_have_light) c->has_light = smoe_code_uniform(coder, 2, c->has_light);
  // Without light, a path would have no use for a camera that stands still.
  c->axes = 2 * smoe_code_choice(coder, !c->has_light, 3 + c->has_light, c->axes / 2);
  c->precision = smoe_code_choice(coder, 0, SPARSE_CAMERA_PRECISIONS, c->precision);
  for (int i = 0; c->axes && i < 4; i++) {
    const int side = i < 2 ? c->width : c->height;
    c->margins[i / 2][i % 2] =
        smoe_code_choice(coder, 0, side / SPARSE_MARGIN_UNIT + 1, c->margins[i / 2][i % 2]);
  }
  for (int axis = 0; axis < SPARSE_PATH_AXES; axis++) {
    if (!sparse_has_axis(c, axis)) continue;
    c->second_order[axis] = smoe_code_choice(coder, 0, 2, c->second_order[axis]);
    smoe_laplacian model = {0};
    for (int frame = 0; frame < c->frames && coder->status == SMOE_OK; frame++) {
      const int predicted = sparse_predicted_steps(c, frame, axis);
      int *steps = &c->steps[frame][axis];
      *steps = predicted + smoe_code_laplacian(coder, &model, *steps - predicted);
      if (*steps < -MOST_STEPS || *steps > MOST_STEPS) smoe_coder_fail(coder, SMOE_TOO_LARGE);
    }
  }
  return coder->status;
}

void smoe_sparse_use_stage(const sparse_camera *c, sparse_settings *s) {
  s->has_camera = c->axes;
  s->width += s->margins[0] = SPARSE_MARGIN_UNIT * (c->margins[0][0] + c->margins[0][1]);
  s->height += s->margins[1] = SPARSE_MARGIN_UNIT * (c->margins[1][0] + c->margins[1][1]);
}

smoe_status smoe_sparse_take_camera(smoe_bytes *payload, sparse_settings *s, sparse_camera *c) {
  *c = (sparse_camera){s->width, s->height, s->frames, .may_have_light = s->has_backdrop};
  if (!SPARSE_MOVES || s->kind != SMOE_VIDEO || !s->revision) return SMOE_OK;
  smoe_reader reader = {.rest = *payload};
  const smoe_bytes path = smoe_take_sized(&reader);
  *payload = reader.rest;
  if (!path.size || c->frames > SPARSE_CAMERA_FRAMES)
    return path.size ? SMOE_CORRUPT : reader.status;
  smoe_coder coder;
  smoe_coder_start_reading(&coder, path.data, path.size);
  smoe_sparse_code_camera(&coder, c);
  smoe_sparse_use_stage(c, s);
  if (smoe_max(s->width, s->height) > MAX_SIDE) smoe_coder_fail(&coder, SMOE_TOO_LARGE);
  return smoe_coder_finish(&coder);
}

sparse_view smoe_sparse_view_at(const sparse_camera *c, float t) {
  const float last = (float)(c->frames - 1);
  sparse_view view = {t, t, .t = smoe_clampf(t, 0, last)};
  // Beyond either end, the camera goes on for one frame.
  const int before = smoe_max(smoe_min((int)view.t, c->frames - 2), 0),
            after = smoe_min(before + 1, c->frames - 1);
  const float part = smoe_clampf(t, -1, last + 1) - (float)before,
              reach = (float)smoe_max(c->width, c->height) / 2;
  float p[SPARSE_PATH_AXES];
  for (int axis = 0; axis < SPARSE_PATH_AXES; axis++) {
    const int from = c->steps[before][axis];
    p[axis] = (float)from + part * (float)(c->steps[after][axis] - from);
    if (axis >= SPARSE_CAMERA_AXES) continue;
    p[axis] *= sparse_camera_unit(c);
    const float most = axis < SPARSE_STRETCH ? SPARSE_MOST_WARP : SPARSE_MOST_WARP / 2;
    if (axis >= SPARSE_ZOOM) p[axis] = smoe_clampf(p[axis] / reach, -most, most);
  }
  const float middle[2] = {(float)c->width / 2, (float)c->height / 2};
  const float x = middle[0] + (float)(SPARSE_MARGIN_UNIT * c->margins[0][0]),
              y = middle[1] + (float)(SPARSE_MARGIN_UNIT * c->margins[1][0]);
  view.middle[0] = x;
  view.middle[1] = y;
  view.brightening = p[SPARSE_BRIGHTENING] * SPARSE_BRIGHTENING_UNIT;
  view.lift = p[SPARSE_LIFT] * SPARSE_LIFT_UNIT;
  view.is_warped = c->axes;
  for (int row = 0; row < 2; row++) {
    const float sign = row ? -1 : 1;
    float *m = view.warp[row];
    m[row] = 1 + p[SPARSE_ZOOM] + sign * p[SPARSE_STRETCH];
    m[1 - row] = p[SPARSE_SKEW] - sign * p[SPARSE_ROLL];
    m[2] = middle[row] + p[row] - (m[0] * x + m[1] * y);
  }
  return view;
}
