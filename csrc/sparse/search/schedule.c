// The annealing schedule, and how it steers lam towards a budget or an error.
#include "sparse/search/schedule.h"

// The constants were set by judgement. training/sparse_search.py can compare other values at a
// given lam, which says nothing of those that steer.
#define LAST_TEMPERATURE 0.6f  // in bits
// During the warm-up, a picture of half the size is fitted, unless it is smaller than this or has a
// reference or a backdrop.
#define LEAST_HALVED_SIDE 32
// While the population grows, births are tried as if it had this part of its expected size.
#define GROWING_SIZE 0.8
#define LEAST_BIRTHS 24
#define SHORT_ANNEAL 40  // sweeps
#define COLD_SWEEPS 2
// Prices and the finest canvas go stale within a round. A long anneal can afford longer ones.
#define USUAL_ROUNDS 16
#define MOST_SWEEPS_A_ROUND 4
#define COLD_RESOLUTION 10  // the last sweeps of a long anneal take twice the care

// Steering starts so long after the warm-up. The colours' step is fixed before the end.
#define STEERING_DELAY 0.1f
#define STEP_FREEZES 0.7f
// The size lags behind lam, so steering adds this part of its last change. A surplus can be pruned
// at once, but a shortfall takes sweeps to fill, so lam answers that more strongly.
#define MOMENTUM 0.6
#define SHORTFALL_GAIN 0.8
#define SURPLUS_GAIN 0.6
#define SURPLUS_PER_BIT_OF_TEMPERATURE 0.02
#define MOST_SURPLUS 1.04
// At the end, a payload that fills this much of its budget is kept. One that is not too far above
// it is only pruned. Any other is swept again with another lam.
#define FULL 0.965
#define PRUNABLE 1.1
#define MAX_CORRECTIONS 40
#define CORRECTION_GAIN 4
#define PRUNED_FILL 0.998  // the least useful kernels are cheap, so pruning aims a little lower
// Above 0, a sweep spares most large kernels, which are slow and hardly feel lam.
#define CORRECTION_TEMPERATURE 0.01f

// Kernels that are still hot need more bytes for an error than they will in the end: so much more
// for the square of the temperature, and for the part of the anneal that is left.
#define EXCESS_OF_HEAT 0.018
#define EXCESS_OF_TIME 0.15
#define LEAST_ELASTICITY 0.1  // of the error against the size
#define CLOSE_ERROR 0.975     // an error from this part of the goal up to it is kept
#define NEAR_ERROR 0.95       // and one from this part, once pruning has gone too far
#define TRIMMABLE 0.97        // a goal that needs this part of the size is neared by pruning alone
#define MAX_STALLS 4          // sweeps that hardly lower the error, before a goal is given up
#define STALLED 0.997

// After a failure, each step does nothing.
typedef struct {
  const sparse_problem *problem;
  const sparse_plan *plan;
  sparse_annealer *annealer;
  smoe_job job;
  smoe_status status;
  double lam, size;  // the size is that of `coder`'s payload
  smoe_coder coder;
  smoe_arena halved;  // holds the warm-up's target, for as long as that is fitted
  int updates;        // of the aim, so far
} anneal;

static bool has_budget(const anneal *a) { return a->plan->wish.budget != SMOE_NO_BUDGET; }
static bool has_goal(const anneal *a) { return a->problem->goal.error > 0; }
static double budget_of(const anneal *a) {
  const size_t *side_bytes = a->problem->aim.side_bytes;
  return (double)a->plan->wish.budget - (side_bytes ? (double)*side_bytes : 0);
}

static int kernel_count(const anneal *a) {
  return smoe_sparse_annealer_kernels(a->annealer)->count;
}

static void code(anneal *a, sparse_coding how) {
  if (a->status != SMOE_OK) return;
  smoe_coder_free(&a->coder);
  smoe_coder_start_writing(&a->coder, a->job.allowance);
  smoe_job quiet = smoe_job_part(&a->job, 0, 0);
  a->status = smoe_sparse_annealer_code(a->annealer, &a->coder, how, &quiet);
  if (a->status == SMOE_OK) a->status = smoe_coder_finish(&a->coder);
  a->size = (double)a->coder.position;
}

static void keep_payload(const anneal *a, smoe_writer *payload) {
  payload->size = 0;
  if (a->status == SMOE_OK) smoe_put(payload, (smoe_bytes){a->coder.output, a->coder.position});
}

static void halve_planes(const smoe_planes *from, const smoe_planes *to) {
  for (int plane = 0; plane < from->count; plane++)
    smoe_reduce(smoe_plane_of(from, plane), 2, smoe_plane_of(to, plane));
}

static smoe_status start_with_halved_target(anneal *a) {
  sparse_target t = a->problem->target;
  const smoe_grid grid = sparse_grid_at(&a->problem->settings, t.pitch);
  const int rows = grid.y.count, columns = grid.x.count,
            count = t.count * a->problem->settings.channels;
  if (smoe_min(rows, columns) < LEAST_HALVED_SIDE || t.reference || t.behind)
    return smoe_sparse_annealer_set_target(a->annealer, &t);
  const smoe_planes half = smoe_new_planes(&a->halved, count + (t.emphasis ? 2 * t.count : 0),
                                           smoe_ceil_div(rows, 2), smoe_ceil_div(columns, 2));
  if (!half.samples) return SMOE_OUT_OF_MEMORY;
  halve_planes(&(smoe_planes){(float *)t.planes, count, rows, columns}, &half);
  t.planes = half.samples;
  if (t.emphasis) {
    const smoe_planes emphasis = {smoe_row_of(&half, count, 0), 2 * t.count, half.rows,
                                  half.columns};
    halve_planes(&(smoe_planes){(float *)t.emphasis, 2 * t.count, rows, columns}, &emphasis);
    t.emphasis = emphasis.samples;
  }
  t.pitch *= 2;
  t.discounts[0] = t.discounts[1];
  t.discounts[1] = 0;
  return smoe_sparse_annealer_set_target(a->annealer, &t);
}

static void sweep(anneal *a, float temperature, int births, int count, float lam_factor) {
  const sparse_effort *effort = &a->plan->effort;
  const bool careful = temperature == 0 && effort->sweeps >= SHORT_ANNEAL;
  // D is summed over the fitted pictures.
  const sparse_round round = {(float)(a->lam * a->plan->pictures) * lam_factor,
                              temperature / lam_factor,
                              count,
                              births,
                              effort->trials,
                              careful ? COLD_RESOLUTION : SPARSE_RESOLUTION};
  if (a->status == SMOE_OK) a->status = smoe_sparse_annealer_round(a->annealer, &round, &a->job);
}

static int births_for(const anneal *a, double size) {
  return LEAST_BIRTHS + (int)(a->plan->effort.births * size / SPARSE_BYTES_PER_KERNEL);
}

static void scale_lam(anneal *a, double factor) {
  a->lam = fmin(fmax(a->lam * fmin(fmax(factor, 0.25), 4), SMOE_LEAST_LAM), SMOE_GREATEST_LAM);
}

// Gives the colours the step that suits lam, if theirs is further from it than the tolerance.
static void requantise(anneal *a, int tolerance) {
  const int step = smoe_sparse_step_for(a->lam);
  if (abs(step - smoe_sparse_annealer_settings(a->annealer)->step) <= tolerance) return;
  smoe_sparse_annealer_set_step(a->annealer, step);
  code(a, SPARSE_BETWEEN_ROUNDS);
}

// Drops the least useful kernels. Some surplus may remain.
static void prune_to(anneal *a, double size) {
  smoe_sparse_annealer_prune(a->annealer,
                             (int)ceil(kernel_count(a) * (1 - PRUNED_FILL * size / a->size)));
}

// The error of the picture that a decoder would draw.
static double measure(anneal *a, bool exact) {
  const sparse_goal *goal = &a->problem->goal;
  double error = goal->error;
  if (a->status != SMOE_OK) return error;
  const sparse_scene sharp = smoe_sparse_annealer_scene(a->annealer);
  const sparse_scene scene =
      smoe_sparse_scene_of(smoe_sparse_annealer_settings(a->annealer), sharp.windows, sharp.count);
  smoe_job quiet = smoe_job_part(&a->job, 0, 0);
  a->status = goal->measure(goal->state, &scene, exact, &error, &quiet);
  return error;
}

// The size at which the present kernels' error would be the goal. A bit buys lam of the error.
static double size_for_goal(const anneal *a, double error) {
  const double elasticity = 8 * a->lam * a->size / fmax(error, 1);
  const double ratio = pow(error / a->problem->goal.error, 1 / fmax(elasticity, LEAST_ELASTICITY));
  return a->size * fmin(fmax(ratio, 0.5), 2);
}

// The budget that the goal is expected to need once the kernels have cooled.
static double budget_for_goal(anneal *a, float time, float temperature) {
  const double excess =
      EXCESS_OF_HEAT * temperature * temperature + EXCESS_OF_TIME * smoe_maxf(1 - time, 0);
  return size_for_goal(a, measure(a, false)) / (1 + excess);
}

static void steer(anneal *a, float time, float temperature) {
  const double before = a->size;
  code(a, SPARSE_BETWEEN_ROUNDS);
  const double budget = has_budget(a) ? budget_of(a) : budget_for_goal(a, time, temperature);
  const double wanted = budget * (1 + SURPLUS_PER_BIT_OF_TEMPERATURE * temperature);
  const double ratio = fmax(a->size + MOMENTUM * (a->size - before), 1) / fmax(wanted, 1);
  scale_lam(a, powf((float)ratio, ratio < 1 ? SHORTFALL_GAIN : SURPLUS_GAIN));
  if (a->size > MOST_SURPLUS * wanted) {
    prune_to(a, MOST_SURPLUS * wanted);
    code(a, SPARSE_BETWEEN_ROUNDS);
  }
  if (time < STEP_FREEZES) requantise(a, SPARSE_OCTAVE / 8);
}

static void update_aim(anneal *a, float time) {
  const sparse_aim *aim = &a->problem->aim;
  const int before = a->updates, most = sizeof aim->times / sizeof *aim->times;
  while (a->updates < most && aim->times[a->updates] && time >= aim->times[a->updates])
    a->updates++;
  if (a->updates == before || a->status != SMOE_OK) return;
  const sparse_scene scene = smoe_sparse_annealer_scene(a->annealer);
  smoe_job quiet = smoe_job_part(&a->job, 0, 0);
  a->status = aim->update(aim->state, &scene, a->lam * a->plan->pictures, &quiet);
}

static void prepare_round(anneal *a, float time, float temperature) {
  const float warm_up = a->plan->effort.warm_up;
  if (a->halved.taken && time >= warm_up && a->status == SMOE_OK) {
    smoe_arena_free(&a->halved);
    a->status = smoe_sparse_annealer_set_target(a->annealer, &a->problem->target);
  }
  update_aim(a, time);
  if (!(has_budget(a) || has_goal(a)) || time < warm_up + STEERING_DELAY)
    code(a, SPARSE_BETWEEN_ROUNDS);
  else
    steer(a, time, temperature);
}

// `time` is 1 when the cooling ends.
static float temperature_at(const sparse_effort *effort, float time) {
  const float share =
      smoe_minf((float)effort->sweeps / SHORT_ANNEAL, 1);  // a short anneal has no time to cool
  return time >= 1 ? 0 : share * (effort->heat + (LAST_TEMPERATURE - effort->heat) * time);
}

static void cool(anneal *a, const smoe_job *job) {
  const sparse_effort *effort = &a->plan->effort;
  const int total = effort->sweeps + COLD_SWEEPS;
  const int longest = smoe_min(1 + effort->sweeps / USUAL_ROUNDS, MOST_SWEEPS_A_ROUND);
  for (int done = 0, count; done < total && a->status == SMOE_OK; done += count) {
    const float time = (float)done / (float)effort->sweeps,
                temperature = temperature_at(effort, time);
    const bool growing = time < 2 * effort->warm_up && done < SHORT_ANNEAL;
    count = growing || time >= 1 ? 1 : smoe_min(longest, effort->sweeps - done);
    const double size = fmax(a->size, growing ? GROWING_SIZE * a->plan->expected_size : 0);
    a->job = smoe_job_part(job, (double)done / total, (double)(done + count) / total);
    sweep(a, temperature, births_for(a, size), count,
          powf(effort->first_lam_factor, smoe_maxf(1 - time / effort->warm_up, 0)));
    if (done + count < total) prepare_round(a, time, temperature);
  }
  a->job = smoe_job_part(job, 1, 1);
}

// Sweeps and pruning, until the payload fills the budget or nothing more helps. `best` comes with
// the smallest payload, and is left with the largest that fits.
static void meet_budget(anneal *a, double budget, smoe_writer *best) {
  bool found = false;
  for (int correction = 0; correction < MAX_CORRECTIONS && a->status == SMOE_OK; correction++) {
    code(a, SPARSE_FOR_GOOD);
    const double size = a->size;
    if (size <= budget) {
      if (!found || size >= (double)best->size) keep_payload(a, best);
      found = true;
      if (size >= FULL * budget || a->lam <= SMOE_LEAST_LAM) break;
      scale_lam(a, powf((float)(size / budget), CORRECTION_GAIN));
    } else if (size < PRUNABLE * budget + 8 || correction > MAX_CORRECTIONS / 2) {
      prune_to(a, budget);
      continue;
    } else {
      scale_lam(a, size / fmax(budget, 1));
      prune_to(a, PRUNABLE * budget);
    }
    code(a, SPARSE_BETWEEN_ROUNDS);
    requantise(a, SPARSE_OCTAVE);
    sweep(a, CORRECTION_TEMPERATURE, size <= budget ? births_for(a, size) : 0, 1, 1);
  }
  while (!found && kernel_count(a) && a->status == SMOE_OK) {
    smoe_sparse_annealer_prune(a->annealer, 1 + kernel_count(a) / 8);
    code(a, SPARSE_FOR_GOOD);
    if ((found = a->size <= budget)) keep_payload(a, best);
  }
}

// One step towards the size that the goal needs. Returns whether it only pruned.
static bool correct_size(anneal *a, double error, bool has_just_pruned) {
  const bool is_met = error <= a->problem->goal.error;
  const double ratio = size_for_goal(a, is_met ? error : error / CLOSE_ERROR) / a->size;
  // Pruning leaves the other kernels as they are, so it costs about twice the error that lam says.
  if (is_met) prune_to(a, a->size * (1 + ratio) / 2);
  if (is_met && ratio >= TRIMMABLE) return true;
  // After too much pruning, a sweep mends the gaps by itself.
  if (is_met || !has_just_pruned) scale_lam(a, pow(ratio, is_met ? -2 : -CORRECTION_GAIN));
  code(a, SPARSE_BETWEEN_ROUNDS);
  requantise(a, SPARSE_OCTAVE);
  sweep(a, CORRECTION_TEMPERATURE, is_met ? 0 : births_for(a, a->size), 1, 1);
  return false;
}

// Corrections, until the error is just within the goal or nothing more helps. `best` is left with
// the smallest payload that is within it, or else with that of the least error.
static void meet_goal(anneal *a, smoe_writer *best) {
  const double goal = a->problem->goal.error;
  double kept = INFINITY;  // the error of `best`
  bool has_just_pruned = false;
  for (int correction = 0, stalls = 0; correction < MAX_CORRECTIONS; correction++) {
    code(a, SPARSE_FOR_GOOD);
    const double error = measure(a, true);
    const bool is_met = error <= goal;
    stalls = kept > goal && error > STALLED * kept ? stalls + 1 : 0;
    if (kept > goal ? error < kept : is_met && a->size <= (double)best->size) {
      keep_payload(a, best);
      kept = error;
    }
    if (a->status != SMOE_OK || stalls == MAX_STALLS || (is_met && !kernel_count(a))) break;
    if (kept <= goal && kept >= (is_met ? CLOSE_ERROR : NEAR_ERROR) * goal) break;
    has_just_pruned = correct_size(a, error, has_just_pruned);
  }
}

smoe_status smoe_sparse_write_blank(sparse_settings s, smoe_writer *payload, smoe_job *job) {
  s.finest = s.coarsest;
  s.step = smoe_sparse_step_for(SMOE_GREATEST_LAM);
  s.softness = 0;
  s.sketch_shift = smoe_sparse_least_sketch_shift(&s) + SPARSE_SKETCH_SHIFTS - 1;
  smoe_coder coder;
  smoe_coder_start_writing(&coder, job->allowance);
  smoe_status status = smoe_sparse_write_payload(&coder, s, &(sparse_kernels){0}, job);
  if (status == SMOE_OK) status = smoe_coder_finish(&coder);
  payload->size = 0;
  smoe_put(payload, (smoe_bytes){coder.output, coder.position});
  smoe_coder_free(&coder);
  return status == SMOE_OK ? smoe_writer_status(payload) : status;
}

smoe_status smoe_sparse_anneal(const sparse_problem *problem, smoe_writer *payload, smoe_job *job) {
  anneal a = {problem, &problem->plan, .job = smoe_job_part(job, 0, 0),
              .lam = problem->plan.wish.lam, .halved = smoe_job_arena(job)};
  const int64_t budget = problem->plan.wish.budget;
  if (has_budget(&a) && !problem->settings.layer) {
    a.status = smoe_sparse_write_blank(problem->settings, payload, &a.job);
    if (a.status != SMOE_OK || budget <= (int64_t)payload->size) return a.status;
  }
  a.status = smoe_sparse_annealer_new(&problem->settings, problem->earlier, problem->plan.wish.seed,
                                      &a.annealer, &a.job);
  if (a.status != SMOE_OK) return a.status;
  a.status = start_with_halved_target(&a);
  if (problem->settings.layer) {  // whose smallest payload depends on the layers before
    code(&a, SPARSE_FOR_GOOD);
    keep_payload(&a, payload);
  }
  code(&a, SPARSE_BETWEEN_ROUNDS);
  if (budget > (int64_t)payload->size) cool(&a, job);
  if (has_goal(&a)) {
    meet_goal(&a, payload);
  } else if (!has_budget(&a)) {
    code(&a, SPARSE_FOR_GOOD);
    keep_payload(&a, payload);
  } else if (budget > (int64_t)payload->size) {
    meet_budget(&a, budget_of(&a), payload);
  }
  smoe_coder_free(&a.coder);
  smoe_arena_free(&a.halved);
  smoe_sparse_annealer_free(a.annealer);
  return a.status == SMOE_OK ? smoe_writer_status(payload) : a.status;
}
