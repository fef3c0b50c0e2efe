// What each effort spends on a picture, and the settings that suit a lam.
#include "sparse/search/plan.h"

#include "sparse/render/render.h"

// This table and the constants below were set by judgement, from size and time.
// training/sparse_search.py can compare other values of the constants, but not of the table.
static const sparse_effort efforts[SMOE_EFFORTS] = {
    {4, 22, 1.7f, 0.25f, 8, 6},   {10, 24, 1.6f, 0.2f, 8, 6},      {18, 24, 1.3f, 0.15f, 15, 6},
    {32, 26, 1.0f, 0.15f, 30, 7}, {56, 28, 0.8f, 0.12f, 30, 4.5f}, {98, 28, 0.7f, 0.1f, 30, 6},
    {160, 28, 0.7f, 0.1f, 30, 6}, {270, 28, 0.7f, 0.1f, 30, 6},    {460, 28, 0.7f, 0.1f, 30, 6},
    {840, 28, 0.7f, 0.1f, 30, 6}};

// A smaller picture gets more sweeps, up to a limit: they are quick, and each kernel counts more.
#define USUAL_PIXELS 200000
#define MAX_SWEEP_FACTOR 2.25
// A light field of many kernels gets fewer: each is tried on all fitted views.
#define USUAL_FIELD_BYTES 5000
#define LEAST_SWEEP_FACTOR 0.35
// A kernel that moves has more ways to be wrong. It gets longer and hotter visits, and fewer.
#define MOVING_SWEEPS 0.56
#define MOVING_TRIALS 1.5f
#define MOVING_BIRTHS 1.4f
#define MOVING_HEAT 9  // in bits
// A video's anneal is far from settled, and a fifth more sweeps save about 2% of its bytes. A group
// over a backdrop has few kernels, and so can afford still more.
#define VIDEO_SWEEPS 1.25
#define BACKDROP_SWEEPS 1.7
// A later layer finds the large shapes in place. It starts cooler and nearer to its lam, and spends
// its time on sweeps sooner than on births.
#define LATER_SWEEPS 1.25
#define LATER_BIRTHS 0.8f
#define LATER_HEAT 0.58f
#define LATER_LAM_FACTOR 4
// A sweep over a reference is slower, since each trial fits a gain too. There are fewer, and
// they are cooler and try fewer births.
#define REFERENCE_SWEEPS 0.85
#define REFERENCE_BIRTHS 0.7f
#define REFERENCE_HEAT 0.7f

// Where each pixel is unlike its neighbours, as along a soft edge of alpha, a coefficient costs far
// more than the estimate says. A lam that starts much too low would spend the anneal in rising.
#define LEAST_FIRST_LAM 16

#define STEP_PER_ROOT_LAM 0.42  // coarser colours cost fewer bits each, and need more kernels
#define FINEST_RADIUS_PER_ROOT_LAM 0.065  // smaller kernels could hardly ever pay for their bits
#define COARSEST_RADIUS 320
#define FINE_SKETCH_BPP 0.3  // above it, kernels are so dense that a finer sketch pays for its time
// How far one step of the finest kernels' motion takes them from the first view to the last.
#define MOTION_TRAVEL 1.5

static double clamp(double x, double low, double high) { return fmin(fmax(x, low), high); }

static sparse_effort effort_for(const sparse_plan *plan, const sparse_settings *s) {
  sparse_effort e = efforts[plan->wish.effort];
  const double pixels = (double)plan->pictures * s->width * s->height;
  double factor = clamp(sqrt(USUAL_PIXELS / pixels), 1, MAX_SWEEP_FACTOR);
  if (s->kind == SMOE_LIGHT_FIELD)
    factor *= clamp(sqrt(USUAL_FIELD_BYTES / plan->expected_size), LEAST_SWEEP_FACTOR, 1);
  if (!sparse_is_still(s)) {
    factor *= MOVING_SWEEPS;
    e.trials = (int)((float)e.trials * MOVING_TRIALS);
    e.births *= MOVING_BIRTHS;
    e.heat = MOVING_HEAT;
  }
  if (SPARSE_SLICES && s->kind == SMOE_VIDEO)
    factor *= s->has_backdrop ? BACKDROP_SWEEPS : VIDEO_SWEEPS;
  if (sparse_has_reference(s)) {
    factor *= REFERENCE_SWEEPS;
    e.births *= REFERENCE_BIRTHS;
    e.heat *= REFERENCE_HEAT;
  }
  if (s->layer) {
    factor *= LATER_SWEEPS;
    e.births *= LATER_BIRTHS;
    e.heat *= LATER_HEAT;
    e.first_lam_factor = LATER_LAM_FACTOR;
  }
  e.sweeps = smoe_max((int)(e.sweeps * factor), efforts[0].sweeps + plan->wish.effort);
  return e;
}

int smoe_sparse_step_for(double lam) {
  const double scale = SPARSE_OCTAVE * log2f((float)(SPARSE_UNIT * STEP_PER_ROOT_LAM * sqrt(lam)));
  const int choice = smoe_round((float)(scale - SPARSE_LEAST_STEP) / SPARSE_STEP_SPACING);
  return SPARSE_LEAST_STEP + SPARSE_STEP_SPACING * smoe_clamp(choice, 0, SPARSE_STEP_CHOICES - 1);
}

// The level whose radius is nearest.
static int level_near(const sparse_settings *s, double radius) {
  const int level =
      smoe_round((float)(SPARSE_OCTAVE * log2f((float)radius) - s->radius) / (float)s->growth);
  return smoe_clamp(level, 0, (SPARSE_MAX_LOG_RADIUS - s->radius) / s->growth);
}

int smoe_sparse_sketch_shift_for(const sparse_settings *s, double size, float pitch) {
  const bool dense = 8 * size > FINE_SKETCH_BPP * s->width * s->height * s->frames;
  const int least = smoe_sparse_least_sketch_shift(s);
  return smoe_clamp(dense ? 1 : 2 + (int)log2f(pitch), least, least + SPARSE_SKETCH_SHIFTS - 1);
}

static int count_pictures(const sparse_target *target) {
  return target->count - (target->views[target->count - 1].depth_gain != 0);
}

void smoe_sparse_use_mean_background(const sparse_target *target, sparse_settings *s) {
  const smoe_grid grid = sparse_grid_at(s, target->pitch);
  const int pictures = count_pictures(target);
  const smoe_planes all = {(float *)target->planes, pictures * s->channels, grid.y.count,
                           grid.x.count};
  for (int plane = 0; plane < s->channels; plane++) {
    double sum = 0;
    for (int view = 0; view < pictures; view++)
      sum += smoe_mean(smoe_plane_of(&all, view * s->channels + plane));
    s->background[plane] = smoe_clamp(smoe_round((float)(sum / pictures)), INT8_MIN, INT8_MAX);
  }
}

sparse_plan smoe_sparse_plan(sparse_wish wish, const smoe_estimate *estimate,
                             const sparse_target *target, int extent, sparse_settings *s) {
  const bool is_forecast = SPARSE_SLICES && wish.expected_size;
  if (wish.budget != SMOE_NO_BUDGET && !is_forecast)
    wish.lam = smoe_lam_for(estimate, wish.spent + (double)wish.budget);
  sparse_plan plan = {wish, fmax(smoe_size_at(estimate, wish.lam) - wish.spent, 1),
                      .pictures = count_pictures(target)};
  if (is_forecast)
    plan.expected_size =
        fmax(wish.budget == SMOE_NO_BUDGET ? wish.expected_size : (double)wish.budget, 1);
  if (wish.budget != SMOE_NO_BUDGET) plan.wish.lam = wish.lam = fmax(wish.lam, LEAST_FIRST_LAM);
  plan.effort = effort_for(&plan, s);
  if (!s->layer) {
    smoe_sparse_use_usual_lattice(s);
    double radius = fmin(smoe_max(s->width, s->height) / 2.0, COARSEST_RADIUS);
    if (SPARSE_SLICES && s->has_backdrop) radius = fmin(radius, target->largest_radius);
    s->coarsest = level_near(s, radius);
    if (!s->sketch_shift)
      s->sketch_shift = smoe_sparse_sketch_shift_for(s, plan.expected_size, target->pitch);
    s->motion_step =
        smoe_clamp(smoe_round(2 * log2f(SPARSE_UNIT * (float)MOTION_TRAVEL / (float)extent)), 0,
                   SPARSE_MOTION_STEPS - 1);
  }
  const double least_radius =
      fmax(FINEST_RADIUS_PER_ROOT_LAM * sqrt(wish.lam), SPARSE_LEAST_MINOR * target->pitch);
  s->finest = smoe_min(level_near(s, least_radius), s->coarsest);
  s->step = smoe_sparse_step_for(wish.lam);
  return plan;
}
