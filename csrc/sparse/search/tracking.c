// Each refinement is one step of Gauss and Newton for each frame, on its luma.
#include "sparse/search/tracking.h"

#include "common/filters.h"

#define AXES SPARSE_CAMERA_AXES

// The constants were set by judgement. training/sparse_search.py can compare other values, with
// `--kind handheld`.

// A path's step is so much above the best in theory, since the kernels are smoother than the frame.
#define STEP_FACTOR 1.2f
#define OVERSHOOT 1.3f          // the kernels have taken up some of a warp's error, and hide it
#define MOST_MOVE 1.0f          // in pixels: the slopes tell nothing of a longer one
#define LEAST_AXIS_STEPS 0.7f   // an axis whose root mean square is fewer steps is left out
#define MOST_SAMPLES (1 << 16)  // of a frame that are looked at
#define MARGIN_SLACK 3  // pixels that may lie off the stage: kernels reach that far beyond it

// The squared error of a frame that is moved by d is about its own - 2 d . push + d . stiffness d.
typedef struct {
  double stiffness[AXES][AXES], push[AXES];
} normal_equations;

static normal_equations equations_for(smoe_plane drawn, smoe_plane wanted) {
  normal_equations e = {0};
  double bends = 0;
  const int stride = 1 + (int)(smoe_area(drawn) / MOST_SAMPLES);
  const float per_reach = 2 / (float)smoe_max(drawn.width, drawn.height);
  for (int y = 1; y + 1 < drawn.height; y += stride) {
    const float *above = smoe_line(drawn, y - 1), *here = smoe_line(drawn, y),
                *below = smoe_line(drawn, y + 1);
    float sums[AXES][8] = {0};  // a row of the stiffness, and then the push
    float row_bends = 0;
    for (int x = 1; x + 1 < drawn.width; x++) {
      const float dx = (here[x + 1] - here[x - 1]) / 2, dy = (below[x] - above[x]) / 2;
      const float bend_x = (here[x + 1] + here[x - 1]) / 2 - here[x],
                  bend_y = (below[x] + above[x]) / 2 - here[x];
      row_bends += bend_x * bend_x + bend_y * bend_y;
      const float u = ((float)x - (float)drawn.width / 2) * per_reach,
                  v = ((float)y - (float)drawn.height / 2) * per_reach;
      const float slopes[8] = {dx,
                               dy,
                               dx * u + dy * v,
                               dy * u - dx * v,
                               dx * u - dy * v,
                               dx * v + dy * u,
                               here[x] - smoe_line(wanted, y)[x]};
      for (int i = 0; i < AXES; i++)
        for (int j = 0; j < 8; j++) sums[i][j] += slopes[i] * slopes[j];
    }
    bends += (double)stride * row_bends;
    for (int i = 0; i < AXES; i++) {
      for (int j = 0; j < AXES; j++) e.stiffness[i][j] += (double)stride * sums[i][j];
      e.push[i] += (double)stride * sums[i][AXES];
    }
  }
  // Slopes over two pixels miss the finest detail. Where there is much of it, a full step would
  // overshoot by more each time.
  const double slopes = e.stiffness[0][0] + e.stiffness[1][1] + 1;
  for (int i = 0; i < AXES; i++) e.push[i] *= slopes / (slopes + bends);
  return e;
}

static smoe_plane luma_of(const sparse_camera *c, const sparse_target *target, int channels,
                          int frame) {
  const smoe_planes all = {(float *)target->planes, c->frames * channels, c->height, c->width};
  return smoe_plane_of(&all, frame * channels);
}

static double bits_for(int miss) { return miss ? 2 + log2f((float)abs(miss)) : 0; }

static void choose_orders(sparse_camera *c) {
  for (int axis = 0; axis < SPARSE_PATH_AXES; axis++) {
    double bits[2] = {0};
    for (int order = 0; order < 2; order++) {
      c->second_order[axis] = order;
      for (int frame = 0; frame < c->frames; frame++)
        bits[order] += bits_for(c->steps[frame][axis] - sparse_predicted_steps(c, frame, axis));
    }
    c->second_order[axis] = bits[1] < bits[0];
  }
}

smoe_status smoe_sparse_write_path(sparse_tracker *t, smoe_writer *out, smoe_job *job) {
  smoe_coder coder;
  smoe_coder_start_writing(&coder, job->allowance);
  smoe_sparse_code_camera(&coder, &t->camera);
  const smoe_status status = smoe_coder_finish(&coder);
  // No bytes would stand for no path.
  smoe_put_sized(
      out, coder.position ? (smoe_bytes){coder.output, coder.position} : (smoe_bytes){NULL, 1});
  smoe_coder_free(&coder);
  return status == SMOE_OK ? smoe_writer_status(out) : status;
}

static smoe_status bring_up_to_date(sparse_tracker *t, smoe_job *job) {
  choose_orders(&t->camera);
  for (int frame = 0; frame < t->camera.frames; frame++)
    t->views[frame] = smoe_sparse_view_at(&t->camera, (float)frame);
  smoe_writer counter = {.only_counts = true};
  const smoe_status status = smoe_sparse_write_path(t, &counter, job);
  t->size = counter.size;
  return status;
}

// Enough for all that any frame sees, as far as the format allows.
static void choose_margins(sparse_camera *c) {
  const int sides[2] = {c->width, c->height};
  int margins[2][2] = {0};
  for (int frame = 0; frame < c->frames; frame++) {
    const sparse_view view = smoe_sparse_view_at(c, (float)frame);
    for (int corner = 0; corner < 4; corner++) {
      float at[2] = {(float)(corner % 2 * c->width), (float)(corner / 2 * c->height)};
      sparse_unwarp(&view, &at[0], &at[1]);
      for (int i = 0; i < 4; i++) {
        const float beyond = i % 2 ? at[i / 2] - (float)sides[i / 2] : -at[i / 2];
        const int most =
            smoe_min(sides[i / 2], (UINT16_MAX - sides[i / 2]) / 2) / SPARSE_MARGIN_UNIT;
        margins[i / 2][i % 2] = smoe_clamp(smoe_ceil((beyond - MARGIN_SLACK) / SPARSE_MARGIN_UNIT),
                                           margins[i / 2][i % 2], most);
      }
    }
  }
  memcpy(c->margins, margins, sizeof margins);
}

static void take_moves(sparse_camera *c, const float *measured, smoe_plane middle, double lam) {
  c->axes = 2;
  // Rounding to steps of q adds an error of stiffness * q^2 / 12, and halving q costs a bit.
  const normal_equations e = equations_for(middle, middle);
  const double stiffness = (e.stiffness[0][0] + e.stiffness[1][1]) / 2 + 1;
  const float best = STEP_FACTOR * (float)sqrt(6 * lam / (SMOE_LN2 * stiffness));
  c->precision =
      smoe_clamp(smoe_round(log2f(best / sparse_camera_unit(c))), 0, SPARSE_CAMERA_PRECISIONS - 1);
  for (int axis = 0; axis < AXES; axis++) {
    float squares = 0;
    for (int frame = 0; frame < c->frames; frame++) {
      const float steps = measured[frame * AXES + axis] / sparse_camera_unit(c);
      c->steps[frame][axis] = smoe_round(smoe_clampf(steps, -1e6f, 1e6f));
      squares += steps * steps;
    }
    if (squares > LEAST_AXIS_STEPS * LEAST_AXIS_STEPS * (float)c->frames)
      c->axes = axis / 2 * 2 + 2;
  }
  for (int frame = 0; frame < c->frames; frame++)
    for (int axis = c->axes; axis < AXES; axis++) c->steps[frame][axis] = 0;
  choose_margins(c);
}

smoe_status smoe_sparse_start_tracking(sparse_tracker *t, sparse_measured_path measured,
                                       const sparse_target *target, double lam, sparse_settings *s,
                                       smoe_job *job) {
  sparse_camera *c = &t->camera;
  *c =
      (sparse_camera){s->width, s->height, s->frames, s->has_backdrop, .has_light = measured.light};
  if (measured.moves)
    take_moves(c, measured.moves, luma_of(c, target, s->channels, c->frames / 2), lam);
  for (int i = 0; measured.light && i < 2 * c->frames; i++)
    c->steps[i / 2][SPARSE_BRIGHTENING + i % 2] = measured.light[i];
  smoe_sparse_use_stage(c, s);
  return bring_up_to_date(t, job);
}

// Settles one axis at a time, given the others: on its nearest step, or on the predicted one if the
// bits that this saves are worth its error.
static void move_frame(sparse_camera *c, int frame, const normal_equations *e, double lam) {
  const double unit = sparse_camera_unit(c);
  double moves[AXES] = {0};
  for (int round = 0, rounds = 12; round < rounds; round++)
    for (int axis = 0; axis < c->axes; axis++) {
      const double stiffness = e->stiffness[axis][axis] + lam;  // the lam keeps a flat frame still
      double push = OVERSHOOT * e->push[axis];
      for (int other = 0; other < c->axes; other++)
        push -= other == axis ? 0 : e->stiffness[axis][other] * moves[other];
      moves[axis] = fmin(fmax(push / stiffness, -MOST_MOVE), MOST_MOVE);
      if (round + 1 < rounds) continue;
      int *steps = &c->steps[frame][axis];
      const double ideal = *steps + moves[axis] / unit;
      const int nearest = smoe_round((float)ideal),
                predicted = sparse_predicted_steps(c, frame, axis);
      const double extra =
          (predicted - ideal) * (predicted - ideal) - (nearest - ideal) * (nearest - ideal);
      const int chosen =
          abs(nearest - predicted) == 1 && stiffness * unit * unit * extra < lam * bits_for(1)
              ? predicted
              : nearest;
      moves[axis] = (chosen - *steps) * unit;
      *steps = chosen;
    }
}

typedef struct {
  const sparse_tracker *tracker;
  sparse_scene scene;
  const sparse_target *target;
  int channels;
  normal_equations *equations;
  smoe_job job;
} measuring;

static smoe_status measure_frame(void *shared, int frame, int worker) {
  (void)worker;
  const measuring *m = shared;
  const sparse_camera *c = &m->tracker->camera;
  sparse_scene scene = m->scene;
  scene.view = m->tracker->views[frame];
  scene.channels = 1;
  const smoe_source source = smoe_sparse_source_of(&scene);
  smoe_job job = m->job;
  smoe_arena arena = smoe_job_arena(&job);
  const smoe_plane drawn = smoe_new_plane(&arena, c->width, c->height);
  const smoe_status status =
      arena.failed ? SMOE_OUT_OF_MEMORY
                   : smoe_render_planes(&source, &(smoe_grid){{c->width, 0, 1}, {c->height, 0, 1}},
                                        drawn.samples, &job);
  if (status == SMOE_OK)
    m->equations[frame] = equations_for(drawn, luma_of(c, m->target, m->channels, frame));
  smoe_arena_free(&arena);
  return status;
}

smoe_status smoe_sparse_track(sparse_tracker *t, sparse_scene scene, const sparse_target *target,
                              double lam, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  measuring m = {t,
                 scene,
                 target,
                 scene.channels,
                 SMOE_NEW(&arena, normal_equations, (size_t)t->camera.frames),
                 smoe_serial_job(job)};
  const smoe_status status = arena.failed
                                 ? SMOE_OUT_OF_MEMORY
                                 : smoe_parallel_for(job, t->camera.frames, measure_frame, &m);
  for (int frame = 0; frame < t->camera.frames && status == SMOE_OK; frame++)
    move_frame(&t->camera, frame, &m.equations[frame], lam);
  smoe_arena_free(&arena);
  return status == SMOE_OK ? bring_up_to_date(t, job) : status;
}
