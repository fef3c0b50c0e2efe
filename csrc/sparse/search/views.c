// The annealer's problem for several views, with or without a camera path or a backdrop.
#include "sparse/search/views.h"

#include "sparse/search/schedule.h"

typedef struct {
  sparse_tracker tracker;
  const sparse_target *target;
} camera_aim;

static smoe_status refine_path(void *state, const sparse_scene *scene, double lam, smoe_job *job) {
  camera_aim *aim = state;
  return smoe_sparse_track(&aim->tracker, *scene, aim->target, lam, job);
}

// Gives the problem the path's stage and views.
static smoe_status follow_path(camera_aim *aim, sparse_measured_path path, double lam,
                               sparse_problem *problem, smoe_job *job) {
  aim->target = &problem->target;
  const smoe_status status = smoe_sparse_start_tracking(
      &aim->tracker, path, aim->target, lam * aim->target->count, &problem->settings, job);
  problem->target.views = aim->tracker.views;
  problem->aim = (sparse_aim){
      refine_path, aim, {0.15f, 0.22f, 0.3f, 0.4f, 0.5f, 0.62f, 0.75f, 0.9f}, &aim->tracker.size};
  // A path over a backdrop was measured against that very picture, and needs no refining.
  if (problem->settings.has_backdrop) problem->aim = (sparse_aim){.side_bytes = &aim->tracker.size};
  return status;
}

// Draws what each frame shows of the backdrop once, since the canvases need it in every round.
static smoe_status draw_backdrop(const smoe_planes *backdrop, const sparse_camera *camera,
                                 sparse_problem *problem, smoe_arena *arena, smoe_job *job) {
  const int channels = problem->settings.channels;
  const int frames = camera->axes || camera->has_light ? camera->frames : 1;
  const smoe_planes seen = smoe_new_planes(arena, frames * channels, camera->height, camera->width);
  const smoe_grid grid = {{camera->width, 0, 1}, {camera->height, 0, 1}};
  smoe_job quiet = smoe_job_part(job, 0, 0);
  smoe_status status = seen.samples ? SMOE_OK : SMOE_OUT_OF_MEMORY;
  for (int frame = 0; frame < frames && status == SMOE_OK; frame++) {
    const sparse_scene scene = {.channels = channels,
                                .view = smoe_sparse_view_at(camera, (float)frame),
                                .backdrop = backdrop};
    const smoe_source source = smoe_sparse_source_of(&scene);
    status = smoe_render_planes(&source, &grid, smoe_row_of(&seen, frame * channels, 0), &quiet);
  }
  problem->target.behind = seen.samples;
  problem->target.behind_count = frames;
  return status;
}

smoe_status smoe_sparse_fit_views(sparse_settings shape, const sparse_target *target, int extent,
                                  sparse_measured_path path, const smoe_planes *backdrop,
                                  sparse_wish wish, smoe_writer *payload, smoe_job *job) {
  const smoe_planes first = {(float *)target->planes, shape.channels, shape.height, shape.width};
  const smoe_source source = smoe_planes_source(&first);
  smoe_estimate estimate;
  smoe_status status = smoe_make_estimate(&source, shape.width, shape.height,
                                          &(smoe_weighting){.factor = 1}, &estimate, job);
  if (status != SMOE_OK) return status;
  sparse_problem problem = {shape, .target = *target};
  if (!target->emphasis) smoe_sparse_use_mean_background(target, &problem.settings);

  const bool has_path = path.moves || path.light;
  const bool has_lam = wish.budget == SMOE_NO_BUDGET || wish.expected_size;
  const double lam = has_lam ? wish.lam : smoe_lam_for(&estimate, (double)wish.budget);
  camera_aim aim = {.tracker.camera = {shape.width, shape.height, .frames = shape.frames}};
  smoe_writer kernels = smoe_new_writer(job);
  smoe_arena arena = smoe_job_arena(job);
  if (has_path) status = follow_path(&aim, path, lam, &problem, job);
  if (status == SMOE_OK && backdrop)
    status = draw_backdrop(backdrop, &aim.tracker.camera, &problem, &arena, job);
  problem.plan = smoe_sparse_plan(wish, &estimate, &problem.target, extent, &problem.settings);
  if (status == SMOE_OK) status = smoe_sparse_anneal(&problem, &kernels, job);
  if (status == SMOE_OK && has_path) status = smoe_sparse_write_path(&aim.tracker, payload, job);
  smoe_put(payload, smoe_written(&kernels));
  smoe_arena_free(&kernels.arena);
  smoe_arena_free(&arena);
  return status == SMOE_OK ? smoe_writer_status(payload) : status;
}
