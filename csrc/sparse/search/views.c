// The annealer's problem for several views, with or without a camera path.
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

static smoe_status anneal_with_path(sparse_problem *problem, const smoe_estimate *estimate,
                                    int extent, sparse_measured_path path, sparse_wish wish,
                                    smoe_writer *payload, smoe_job *job) {
  camera_aim aim = {.target = &problem->target};
  const double lam = wish.budget == SMOE_NO_BUDGET || wish.expected_size
                         ? wish.lam
                         : smoe_lam_for(estimate, (double)wish.budget);
  smoe_status status = smoe_sparse_start_tracking(&aim.tracker, path, aim.target,
                                                  lam * aim.target->count, &problem->settings, job);
  if (status != SMOE_OK) return status;
  problem->target.views = aim.tracker.views;
  problem->plan = smoe_sparse_plan(wish, estimate, aim.target, extent, &problem->settings);
  problem->aim = (sparse_aim){
      refine_path, &aim, {0.15f, 0.22f, 0.3f, 0.4f, 0.5f, 0.62f, 0.75f, 0.9f}, &aim.tracker.size};
  // A path over a backdrop was measured against that very picture, and needs no refining.
  if (aim.target->backdrop) problem->aim = (sparse_aim){.side_bytes = &aim.tracker.size};
  smoe_writer kernels = smoe_new_writer(job);
  status = smoe_sparse_anneal(problem, &kernels, job);
  if (status == SMOE_OK) status = smoe_sparse_write_path(&aim.tracker, payload, job);
  smoe_put(payload, smoe_written(&kernels));
  smoe_arena_free(&kernels.arena);
  return status == SMOE_OK ? smoe_writer_status(payload) : status;
}

smoe_status smoe_sparse_fit_views(sparse_settings shape, const sparse_target *target, int extent,
                                  sparse_measured_path path, sparse_wish wish, smoe_writer *payload,
                                  smoe_job *job) {
  const smoe_planes first = {(float *)target->planes, shape.channels, shape.height, shape.width};
  const smoe_source source = smoe_planes_source(&first);
  smoe_estimate estimate;
  const smoe_status status = smoe_make_estimate(&source, shape.width, shape.height,
                                                &(smoe_weighting){.factor = 1}, &estimate, job);
  if (status != SMOE_OK) return status;
  sparse_problem problem = {shape, .target = *target};
  if (!target->emphasis) smoe_sparse_use_mean_background(target, &problem.settings);
  // The caller's views don't say where a backdrop lies.
  sparse_view views[SPARSE_CAMERA_FRAMES];
  if (target->backdrop) {
    const sparse_camera fixed = {shape.width, shape.height, .frames = shape.frames};
    for (int frame = 0; frame < shape.frames; frame++)
      views[frame] = smoe_sparse_view_at(&fixed, (float)frame);
    problem.target.views = views;
  }
  if (path.moves || path.light)
    return anneal_with_path(&problem, &estimate, extent, path, wish, payload, job);
  problem.plan = smoe_sparse_plan(wish, &estimate, target, extent, &problem.settings);
  return smoe_sparse_anneal(&problem, payload, job);
}
