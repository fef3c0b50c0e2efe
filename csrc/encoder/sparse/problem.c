// The annealer's problem for a layer: how finely it is fitted, and what counts.
#include "encoder/error.h"
#include "encoder/reference/reference.h"
#include "encoder/sparse/fitter.h"
#include "encoder/tunes/ssim.h"

// In grey levels. A soft picture is interpolated before it is clipped, so more would move its
// edges.
#define SOFT_OVERSHOOT 16
#define SHARP_OVERSHOOT 64
// Of a pixel that doesn't show. A little keeps the colours there tame, for when they are filtered.
#define HIDDEN_WEIGHT 0.01f
#define LEFT_EMPHASIS 0.03f  // the root of the weight of a square that is left to detail
#define WEIGHT_CELL 2        // fitted samples a side, for each of the weights that detail gets

// A scale of a large picture is left out of the fit if it and the finer ones hold less than a share
// of the size, as the estimate counts it. A smaller picture goes by a smaller share, since
// halving it saves less, and a small one is never halved.
#define LEAST_SHARE 0.05
#define CAREFUL_SHARE 0.02
#define CAREFUL_EFFORT 6
#define LARGE_SAMPLES (1 << 23)
#define LEAST_SAMPLES (1 << 16)
// If the finest scale of a large picture holds less than this share, it is fitted on under half as
// many samples. That halves the memory, and still shows most of that scale.
#define THINNED_SHARE 0.25
#define THINNED_PITCH 1.625f
// The sketch is most of a decoder's memory. At this shift it has a byte for each pixel.
#define THRIFTY_SKETCH_SHIFT 3

// Measuring and correcting take about the time that this saves, so an error is as quick as a
// budget.
#define SWEEPS_FOR_AN_ERROR 0.85
// If detail follows, kernels with more bits than this for a pixel get fewer sweeps. So the time no
// longer grows with their bytes. So do kernels over a reference, where a plain file might have had
// the quicker detail.
#define FULL_ANNEAL_BPP 0.15
#define SWEEPS_FOR_GAINS 0.25  // if the kernels only relight a reference for the detail
#define LEAST_SWEEPS 4

int smoe_sparse_softness_for(const sparse_fitter *f, double size) {
  if (f->part->tune != SMOE_TUNE_PERCEPTUAL || smoe_has_reference(f->part)) return 0;
  return smoe_softness_for(&f->looks, &f->part->raster, size, f->part->importance.focus);
}

static smoe_status measure_error(const void *state, const sparse_scene *scene, bool exact,
                                 double *error, smoe_job *job) {
  const smoe_part *part = state;
  const smoe_source drawn = smoe_sparse_source_of(scene);
  const smoe_status status = smoe_error_of_source(part, &drawn, exact, error, job);
  *error *= (double)part->shown_pixels;
  return status;
}

static sparse_settings shape_of(const smoe_part *part, const smoe_coded *coded) {
  const smoe_raster *r = &part->raster;
  return (sparse_settings){coded->revision,
                           r->width,
                           r->height,
                           r->channels,
                           SMOE_IMAGE,
                           .frames = 1,
                           .reference = part->reference};
}

smoe_status smoe_sparse_read_kernels(const smoe_part *part, const smoe_coded *coded,
                                     sparse_mixture *mixture, smoe_job *job) {
  return smoe_sparse_read_mixture(mixture, shape_of(part, coded), coded->payloads, coded->count,
                                  job);
}

static float usual_pitch(const sparse_fitter *f, double size, double kernel_size) {
  const smoe_part *part = f->part;
  const int effort = part->options->effort;
  if (part->tune == SMOE_TUNE_PERCEPTUAL && !smoe_has_reference(part))
    return sparse_soft_pitch(smoe_sparse_softness_for(f, size));
  if (part->tune == SMOE_TUNE_SSIM) return 1;  // which looks at the finest scale
  const double lam = smoe_lam_for(&part->estimate, f->division.is_mixed ? size : kernel_size),
               least_share = effort < CAREFUL_EFFORT ? LEAST_SHARE : CAREFUL_SHARE;
  double samples = (double)part->raster.width * part->raster.height;
  int shift = 0;
  for (; shift < SMOE_FINE_SCALES && samples > LEAST_SAMPLES; shift++, samples /= 4) {
    const double share = smoe_fine_share(&part->estimate, lam, shift + 1);
    if (share < least_share * fmin(samples / LARGE_SAMPLES, 1)) continue;
    if (samples > LARGE_SAMPLES && share < THINNED_SHARE && effort < CAREFUL_EFFORT &&
        !smoe_has_reference(part))
      return THINNED_PITCH * (float)(1 << shift);
    break;
  }
  return (float)(1 << shift);
}

float smoe_sparse_pitch_for(const sparse_fitter *f, double size, double kernel_size) {
  const float usual = usual_pitch(f, size, kernel_size);
  if (!SMOE_SAVES_MEMORY || usual >= f->least_pitch) return usual;
  // A reference is compared in squares of whole pixels.
  return smoe_has_reference(f->part) ? 2 * usual : f->least_pitch;
}

// Multiplies each weight by the share of its sample's pixels that show.
static void weigh_by_stencil(const smoe_part *part, float pitch, smoe_plane weights) {
  const smoe_raster *r = &part->raster;
  for (int y = 0; y < weights.height; y++)
    for (int x = 0; x < weights.width; x++) {
      const int left = smoe_min((int)((float)x * pitch), r->width - 1),
                right = smoe_clamp((int)ceilf((float)(x + 1) * pitch), left + 1, r->width);
      const int top = smoe_min((int)((float)y * pitch), r->height - 1),
                bottom = smoe_clamp((int)ceilf((float)(y + 1) * pitch), top + 1, r->height);
      int shown = 0;
      for (int row = top; row < bottom; row++)
        for (int column = left; column < right; column++) shown += smoe_shows(part, column, row);
      smoe_line(weights, y)[x] *=
          smoe_maxf((float)shown / (float)((right - left) * (bottom - top)), HIDDEN_WEIGHT);
    }
}

static smoe_status apply_importance(const smoe_part *part, float pitch, const smoe_planes *emphasis,
                                    smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  const smoe_plane weights = smoe_new_plane(&arena, emphasis->columns, emphasis->rows);
  if (arena.failed) return SMOE_OUT_OF_MEMORY;
  smoe_sample_importance(&part->importance, pitch / (float)part->raster.width,
                         pitch / (float)part->raster.height, weights);
  if (part->stencil) weigh_by_stencil(part, pitch, weights);
  for (int plane = 0; plane < emphasis->count; plane++)
    for (size_t i = 0; i < smoe_area(weights); i++)
      smoe_row_of(emphasis, plane, 0)[i] *= sqrtf(weights.samples[i]);
  smoe_arena_free(&arena);
  return SMOE_OK;
}

static bool is_even(const smoe_part *part) {
  return part->tune == SMOE_TUNE_PSNR && !part->importance.map.samples && !part->stencil;
}

// Measures the picture as the problem weighs it.
static smoe_status estimate_weighted(const smoe_part *part, const smoe_planes *planes,
                                     const sparse_target *target, smoe_estimate *estimate,
                                     smoe_job *job) {
  const smoe_source source = smoe_planes_source(planes);
  const smoe_plane roots = {(float *)target->emphasis, planes->columns, planes->rows};
  if (smoe_has_reference(part))
    return smoe_make_estimate(&part->to_code, part->raster.width, part->raster.height,
                              &(smoe_weighting){1, roots, .is_root = true}, estimate, job);
  const smoe_weighting weighting = {
      target->pitch * target->pitch, roots, true, {target->discounts[0], target->discounts[1]}};
  return smoe_make_estimate(&source, planes->columns, planes->rows, &weighting, estimate, job);
}

// Gives the problem the emphasis and the aim of the tune, the map and the stencil.
static smoe_status weigh(const sparse_fitter *f, const smoe_planes *planes,
                         const smoe_planes *emphasis, sparse_problem *problem, smoe_arena *arena,
                         smoe_job *job) {
  const smoe_part *part = f->part;
  problem->target.emphasis = emphasis->samples;
  smoe_status status = SMOE_OK;
  if (part->tune == SMOE_TUNE_PERCEPTUAL)
    status = smoe_aim_at_looks(&f->looks, planes, emphasis, problem, arena);
  if (part->tune == SMOE_TUNE_SSIM) status = smoe_aim_at_ssim(planes, emphasis, problem, arena);
  for (size_t i = 0; part->tune == SMOE_TUNE_PSNR && i < 2 * smoe_area(smoe_plane_of(emphasis, 0));
       i++)
    emphasis->samples[i] = 1;
  if (status == SMOE_OK && (part->importance.map.samples || part->stencil))
    status = apply_importance(part, problem->target.pitch, emphasis, job);
  return status;
}

// Detail counts an error as the luma's emphasis does.
static smoe_status weigh_for_detail(smoe_plane roots, smoe_plane *weights, smoe_arena *arena) {
  *weights = smoe_new_coarser_plane(arena, roots, WEIGHT_CELL);
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  smoe_reduce(roots, WEIGHT_CELL, *weights);
  for (size_t i = 0; i < smoe_area(*weights); i++) weights->samples[i] *= weights->samples[i];
  return SMOE_OK;
}

// The kernels pass over the squares that are left to detail. A square spans so many samples.
static void keep_to_own_squares(smoe_plane kept, float side, const smoe_planes *emphasis) {
  for (int plane = 0; plane < emphasis->count; plane++)
    for (int y = 0; y < emphasis->rows; y++)
      for (int x = 0; x < emphasis->columns; x++)
        if (!smoe_sample(kept, (int)(((float)x + 0.5f) / side), (int)(((float)y + 0.5f) / side)))
          smoe_row_of(emphasis, plane, y)[x] *= LEFT_EMPHASIS;
}

// Later layers keep most of the first one's settings, so those are chosen for the last.
static smoe_status choose_settings(const sparse_fitter *f, const smoe_coded *earlier,
                                   smoe_wish wish, sparse_settings *s, smoe_job *job) {
  if (!earlier->count) {
    *s = shape_of(f->part, earlier);
    memcpy(s->background, f->background, sizeof s->background);
    const double kernel_size =
        sparse_gets_detail(f, wish) ? f->division.kernel_size : wish.final_size;
    const float pitch = smoe_sparse_pitch_for(f, wish.final_size, kernel_size);
    s->sketch_shift = smoe_sparse_sketch_shift_for(s, kernel_size, pitch);
    if (smoe_thrift_of(f->part).spares_decoder)
      s->sketch_shift = smoe_max(s->sketch_shift, THRIFTY_SKETCH_SHIFT);
    return SMOE_OK;
  }
  sparse_mixture mixture;
  const smoe_status status = smoe_sparse_read_kernels(f->part, earlier, &mixture, job);
  *s = mixture.settings[earlier->count - 1];
  s->layer = earlier->count;
  smoe_sparse_free_mixture(&mixture);
  return status;
}

// A layer's problem as it is put together. All of its planes live in the arena.
typedef struct {
  const sparse_fitter *fitter;
  sparse_problem problem;
  smoe_planes planes, emphasis;
  smoe_cells cells;  // of any reference, on the same samples
  smoe_estimate estimate;
  smoe_arena arena;
} setup;

// Fills the planes, and gives the target any reference on the same samples.
static smoe_status sample_picture(setup *u, smoe_job *job) {
  const smoe_part *part = u->fitter->part;
  sparse_target *target = &u->problem.target;
  smoe_status status = SMOE_OUT_OF_MEMORY;
  if (smoe_has_reference(part)) {
    status = smoe_compare_cells(part, (int)target->pitch, &u->cells, &u->arena, job);
    u->planes = u->cells.picture;
    target->reference = u->cells.reference.samples;
    target->hides_contrast = target->pitch > 1 || part->tune == SMOE_TUNE_PERCEPTUAL;
  } else {
    u->planes =
        smoe_new_planes(&u->arena, part->raster.channels, u->emphasis.rows, u->emphasis.columns);
    if (!u->arena.failed)
      status = smoe_sample_raster(&part->raster, target->pitch, target->pitch, &u->planes, job);
  }
  target->planes = u->planes.samples;
  return status;
}

// For a picture of `size` bytes, of which the kernels get `kernel_size`.
static smoe_status set_target(setup *u, double size, double kernel_size, smoe_job *job) {
  static const sparse_view only_view;
  const sparse_fitter *f = u->fitter;
  const smoe_part *part = f->part;
  sparse_problem *problem = &u->problem;
  const float pitch = smoe_sparse_pitch_for(f, size, kernel_size);
  const smoe_grid grid = sparse_grid_at(&problem->settings, pitch);
  const bool has_emphasis =
      !is_even(part) || f->ground.found || f->division.is_mixed || smoe_has_reference(part);
  u->emphasis = smoe_new_planes(&u->arena, has_emphasis ? 2 : 0, grid.y.count, grid.x.count);
  if (u->arena.failed) return SMOE_OUT_OF_MEMORY;
  problem->target = (sparse_target){1, &only_view, pitch, .guides = 1};
  // Detail would spend bits on taking an overshoot back.
  if (f->saturated && !f->division.kernel_size)
    problem->target.overshoot = problem->settings.softness ? SOFT_OVERSHOOT : SHARP_OVERSHOOT;
  problem->target.clipped_within = f->keeps_fractions ? SPARSE_WHOLE_TOLERANCE : 0.5f;
  u->estimate = part->estimate;
  smoe_status status = sample_picture(u, job);
  if (status == SMOE_OK && has_emphasis)
    status = weigh(f, &u->planes, &u->emphasis, problem, &u->arena, job);
  if (status == SMOE_OK && smoe_has_reference(part) && part->tune == SMOE_TUNE_PERCEPTUAL) {
    // The reference keeps the fine detail and its light, and a discount would make ghosts cheap.
    problem->aim = (sparse_aim){0};
    problem->target.discounts[0] = problem->target.discounts[1] = 0;
    status = smoe_stress_changes(part, &u->cells, &u->emphasis, job);
  }
  if (status == SMOE_OK && (part->tune != SMOE_TUNE_PSNR || part->stencil))
    status = estimate_weighted(part, &u->planes, &problem->target, &u->estimate, job);
  return status;
}

// Takes from the kernels what is left to detail. The weights that detail gets live in `arena`.
static smoe_status leave_to_detail(setup *u, smoe_plane *weights, smoe_arena *arena,
                                   smoe_job *job) {
  const sparse_fitter *f = u->fitter;
  const sparse_target *target = &u->problem.target;
  const smoe_status status =
      is_even(f->part) ? SMOE_OK : weigh_for_detail(smoe_plane_of(&u->emphasis, 0), weights, arena);
  if (status != SMOE_OK || !f->division.is_mixed) return status;
  const float side =
      DETAIL_SQUARE * sparse_soft_pitch(u->problem.settings.softness) / target->pitch;
  keep_to_own_squares(f->division.kept, side, &u->emphasis);
  return estimate_weighted(f->part, &u->planes, target, &u->estimate, job);
}

static void make_plan(setup *u, smoe_wish wish, double spent, bool has_detail) {
  const smoe_part *part = u->fitter->part;
  sparse_problem *problem = &u->problem;
  const sparse_wish own = {wish.lam, wish.budget, part->options->effort, part->options->seed,
                           .spent = spent};
  problem->plan = smoe_sparse_plan(own, &u->estimate, &problem->target, 1, &problem->settings);
  double time = 1;
  if (SMOE_SEARCHES && wish.error) {
    problem->goal = (sparse_goal){wish.error * (double)part->shown_pixels, measure_error, part};
    time = SWEEPS_FOR_AN_ERROR;
  }
  const double pixels = (double)part->raster.width * part->raster.height;
  if (has_detail || smoe_has_reference(part))
    time = fmin(FULL_ANNEAL_BPP * pixels / 8 / problem->plan.expected_size, time);
  if (has_detail && smoe_has_reference(part)) time *= SWEEPS_FOR_GAINS;
  problem->plan.effort.sweeps =
      smoe_max((int)ceil(time * problem->plan.effort.sweeps), LEAST_SWEEPS);
}

static smoe_status set_problem(setup *u, smoe_wish wish, const smoe_coded *earlier,
                               sparse_weighing *for_detail, smoe_arena *arena, smoe_job *job) {
  const sparse_fitter *f = u->fitter;
  const double spent = (double)sparse_size_of_payloads(earlier);
  const bool has_budget = wish.budget != SMOE_NO_BUDGET;
  const double size = has_budget ? spent + (double)wish.budget : wish.final_size;
  const double kernel_size = for_detail ? f->division.kernel_size : size;
  sparse_settings *s = &u->problem.settings;
  u->problem.earlier = earlier->payloads;
  smoe_status status = choose_settings(f, earlier, wish, s, job);
  s->softness = !earlier->revision ? 0
                : for_detail       ? f->division.softness
                                   : smoe_sparse_softness_for(f, size);
  if (status == SMOE_OK) status = set_target(u, size, kernel_size, job);
  if (status == SMOE_OK && for_detail) {
    *for_detail =
        (sparse_weighing){.lam = has_budget ? smoe_lam_for(&u->estimate, size) : wish.lam};
    status = leave_to_detail(u, &for_detail->weights, arena, job);
    // In their own squares, kernels follow the same lam as detail. Else they get their share.
    if (has_budget || !f->division.is_mixed)
      wish.budget = (int64_t)fmax(fmin(kernel_size, size) - spent, 0);
    wish.error = 0;
  }
  if (status == SMOE_OK && f->ground.found)
    status = smoe_hold_ground(&f->ground, &u->planes, &u->emphasis, &u->problem.aim, &u->arena);
  if (status == SMOE_OK) make_plan(u, wish, spent, for_detail);
  return status;
}

smoe_status smoe_sparse_add_kernels(const sparse_fitter *f, smoe_wish wish, smoe_coded *coded,
                                    sparse_weighing *for_detail, smoe_arena *arena, smoe_job *job) {
  setup u = {f, .arena = smoe_job_arena(job)};
  smoe_job before = smoe_job_part(job, 0, 0);
  smoe_writer payload = smoe_new_writer(job);
  smoe_status status = set_problem(&u, wish, coded, for_detail, arena, &before);
  if (status == SMOE_OK) status = smoe_sparse_anneal(&u.problem, &payload, job);
  coded->payloads[coded->count++] = smoe_written(&payload);
  smoe_arena_adopt(arena, &payload.arena);
  smoe_arena_free(&u.arena);
  return status;
}

smoe_status smoe_sparse_write_no_kernels(const smoe_part *part, smoe_bytes *payload,
                                         smoe_arena *arena, smoe_job *job) {
  sparse_settings s = shape_of(part, &(smoe_coded){.revision = SPARSE_NEWEST_REVISION});
  s.reference = NULL;  // ink, which this is for, needs none
  smoe_sparse_use_usual_lattice(&s);
  s.coarsest = (SPARSE_MAX_LOG_RADIUS - s.radius) / s.growth;  // which has the fewest sites
  smoe_writer blank = smoe_new_writer(job);
  const smoe_status status = smoe_sparse_write_blank(s, &blank, job);
  *payload = smoe_written(&blank);
  smoe_arena_adopt(arena, &blank.arena);
  return status;
}
