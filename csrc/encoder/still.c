// Setting the annealer's problem for a still picture: how finely it is fitted, and what counts.
#include "encoder/still.h"

#include "encoder/tunes/ssim.h"

#define SURVEY_SIDE 64  // samples that stand for the picture, each way
#define SATURATED_SHARE 0.02
// In grey levels. A soft picture is interpolated before it is clipped, so more would move its
// edges.
#define SOFT_OVERSHOOT 16
#define SHARP_OVERSHOOT 64
// Of a pixel that doesn't show. A little keeps the colours there tame, for when they are filtered.
#define HIDDEN_WEIGHT 0.01f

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

// While the annealer steers towards an error, about so many pixels stand for all.
#define STEERING_PIXELS (1 << 16)
#define MEASURED_PIXELS (1 << 18)  // at a time
// Measuring and correcting take about the time that this saves, so an error is as quick as a
// budget.
#define SWEEPS_FOR_AN_ERROR 0.85

static smoe_status survey(smoe_still *still, smoe_job *job) {
  const smoe_raster *r = &still->raster;
  const int columns = smoe_min(r->width, SURVEY_SIDE), rows = smoe_min(r->height, SURVEY_SIDE);
  const smoe_grid grid = {{columns, 0, (double)r->width / columns},
                          {rows, 0, (double)r->height / rows}};
  int saturated = 0;
  for (int y = 0; y < rows; y++)
    for (int x = 0; x < columns; x++)
      for (int plane = 0; plane < r->planes; plane++)
        saturated +=
            smoe_pixel(r, (int)smoe_axis_at(&grid.x, x), (int)smoe_axis_at(&grid.y, y))[plane] %
                UINT8_MAX ==
            0;
  still->saturated = saturated > SATURATED_SHARE * rows * columns * r->planes;

  smoe_arena arena = smoe_job_arena(job);
  const smoe_planes planes = smoe_new_planes(&arena, r->planes, rows, columns);
  const smoe_source source = smoe_raster_source(r);
  const smoe_status status =
      arena.failed ? SMOE_OUT_OF_MEMORY : smoe_render_planes(&source, &grid, planes.samples, job);
  for (int plane = 0; plane < r->planes && status == SMOE_OK; plane++)
    still->background[plane] = still->ground.found
                                   ? still->ground.background[plane]
                                   : smoe_round((float)smoe_mean(smoe_plane_of(&planes, plane)));
  smoe_arena_free(&arena);
  return status;
}

smoe_status smoe_study_still(smoe_still *still, smoe_arena *arena, smoe_job *job) {
  smoe_status status = SMOE_OK;
  if (still->stencil)
    status = smoe_inpaint(&still->raster, still->stencil, still->hidden, arena, job);
  else
    still->ground = smoe_find_ground(&still->raster);
  if (status == SMOE_OK) status = survey(still, job);
  if (status != SMOE_OK) return status;
  const smoe_source source = smoe_raster_source(&still->raster);
  const smoe_weighting weighting = {still->importance.scale, .map = still->importance.map};
  return smoe_make_estimate(&source, still->raster.width, still->raster.height, &weighting,
                            &still->estimate, job);
}

static bool shows(const smoe_still *still, int x, int y) {
  return !still->stencil ||
         !(still->hidden >> still->stencil[(size_t)y * still->raster.width + x] & 1);
}

static double wanted_sum(const smoe_still *still) {
  size_t shown = 0;
  for (int y = 0; y < still->raster.height; y++)
    for (int x = 0; x < still->raster.width; x++) shown += shows(still, x, y);
  return still->wanted_error * (double)shown;
}

double smoe_lam_of(const smoe_still *still, double lam) {
  return still->wanted_error ? smoe_lam_for_error(&still->estimate, wanted_sum(still)) : lam;
}

// The samples of `drawn` lie `stride` pixels apart, from the start of the row `top`.
static double error_of_strip(const smoe_still *still, const smoe_colours *colours,
                             const smoe_planes *drawn, int top, int stride) {
  double sum = 0;
  for (int row = 0; row < drawn->rows; row++)
    for (int channel = 0; channel < drawn->count; channel++) {
      const float *matrix = colours->matrix[channel], *planes[3];
      for (int i = 0; i < drawn->count; i++) planes[i] = smoe_row_of(drawn, i, row);
      for (int column = 0; column < drawn->columns; column++) {
        const int x = column * stride, y = top + row * stride;
        float value = matrix[3];
        for (int i = 0; i < drawn->count; i++) value += matrix[i] * planes[i][column];
        value = smoe_clampf(value, 0, UINT8_MAX);
        if (!still->is_deep) value = (float)(int)(value + 0.5f);
        const float error = value - smoe_pixel(&still->raster, x, y)[channel];
        if (shows(still, x, y)) sum += error * error;
      }
    }
  return sum / drawn->count;
}

static smoe_status measure_error(const void *state, const sparse_scene *scene, bool exact,
                                 double *error, smoe_job *job) {
  const smoe_still *still = state;
  const smoe_raster *r = &still->raster;
  const double pixels = (double)r->width * r->height;
  // An odd stride does not fall in step with blocks or dither.
  const int stride = exact ? 1 : (int)sqrt(pixels / STEERING_PIXELS) | 1;
  const int columns = smoe_ceil_div(r->width, stride), rows = smoe_ceil_div(r->height, stride);
  const double start = 0.5 - 0.5 * stride;
  smoe_arena arena = smoe_job_arena(job);
  smoe_planes strip =
      smoe_new_planes(&arena, r->planes, smoe_min(MEASURED_PIXELS / columns, rows), columns);
  const smoe_source source = smoe_sparse_source_of(scene);
  smoe_status status = arena.failed ? SMOE_OUT_OF_MEMORY : SMOE_OK;
  double sum = 0;
  for (int done = 0; done < rows && status == SMOE_OK; done += strip.rows) {
    strip.rows = smoe_min(strip.rows, rows - done);
    const smoe_grid grid = {{columns, start, stride}, {strip.rows, start + done * stride, stride}};
    status = smoe_render_planes(&source, &grid, strip.samples, job);
    if (status == SMOE_OK)
      sum += error_of_strip(still, &source.colours, &strip, done * stride, stride);
  }
  *error = sum * pixels / ((double)columns * rows);
  smoe_arena_free(&arena);
  return status;
}

int smoe_softness_of(const smoe_still *still, double size) {
  return still->tune == SMOE_TUNE_PERCEPTUAL
             ? smoe_softness_for(&still->looks, &still->raster, size, still->importance.focus)
             : 0;
}

smoe_layers smoe_no_layers(int revision, double final_size, const smoe_job *job) {
  return (smoe_layers){revision, final_size, .arena = smoe_job_arena(job)};
}

void smoe_free_layers(smoe_layers *layers) {
  smoe_sparse_free_mixture(&layers->mixture);
  smoe_arena_free(&layers->arena);
}

static sparse_settings shape_of(const smoe_still *still, const smoe_layers *layers) {
  const smoe_raster *r = &still->raster;
  return (sparse_settings){layers->revision, r->width,   r->height,
                           r->planes,        SMOE_IMAGE, .frames = 1};
}

smoe_status smoe_read_back(const smoe_still *still, smoe_layers *layers, smoe_job *job) {
  if (layers->mixture.layers == layers->count) return SMOE_OK;
  smoe_sparse_free_mixture(&layers->mixture);
  return smoe_sparse_read_mixture(&layers->mixture, shape_of(still, layers), layers->payloads,
                                  layers->count, job);
}

// The pixels between the samples that are fitted, for a picture of this size.
static float pitch_for(const smoe_still *still, double size, int effort) {
  if (still->tune == SMOE_TUNE_PERCEPTUAL) return sparse_soft_pitch(smoe_softness_of(still, size));
  if (still->tune == SMOE_TUNE_SSIM) return 1;  // which looks at the finest scale
  const double lam = smoe_lam_for(&still->estimate, size),
               least_share = effort < CAREFUL_EFFORT ? LEAST_SHARE : CAREFUL_SHARE;
  double samples = (double)still->raster.width * still->raster.height;
  int shift = 0;
  for (; shift < SMOE_FINE_SCALES && samples > LEAST_SAMPLES; shift++, samples /= 4) {
    const double share = smoe_fine_share(&still->estimate, lam, shift + 1);
    if (share < least_share * fmin(samples / LARGE_SAMPLES, 1)) continue;
    if (samples > LARGE_SAMPLES && share < THINNED_SHARE && effort < CAREFUL_EFFORT)
      return THINNED_PITCH * (float)(1 << shift);
    break;
  }
  return (float)(1 << shift);
}

// Multiplies each weight by the share of its sample's pixels that show.
static void weigh_by_stencil(const smoe_still *still, float pitch, smoe_plane weights) {
  const smoe_raster *r = &still->raster;
  for (int y = 0; y < weights.height; y++)
    for (int x = 0; x < weights.width; x++) {
      const int left = smoe_min((int)((float)x * pitch), r->width - 1),
                right = smoe_clamp((int)ceilf((float)(x + 1) * pitch), left + 1, r->width);
      const int top = smoe_min((int)((float)y * pitch), r->height - 1),
                bottom = smoe_clamp((int)ceilf((float)(y + 1) * pitch), top + 1, r->height);
      int shown = 0;
      for (int row = top; row < bottom; row++)
        for (int column = left; column < right; column++) shown += shows(still, column, row);
      smoe_line(weights, y)[x] *=
          smoe_maxf((float)shown / (float)((right - left) * (bottom - top)), HIDDEN_WEIGHT);
    }
}

static smoe_status apply_importance(const smoe_still *still, float pitch,
                                    const smoe_planes *emphasis, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  const smoe_plane weights = smoe_new_plane(&arena, emphasis->columns, emphasis->rows);
  if (arena.failed) return SMOE_OUT_OF_MEMORY;
  smoe_sample_importance(&still->importance, pitch / (float)still->raster.width,
                         pitch / (float)still->raster.height, weights);
  if (still->stencil) weigh_by_stencil(still, pitch, weights);
  for (int plane = 0; plane < emphasis->count; plane++)
    for (size_t i = 0; i < smoe_area(weights); i++)
      smoe_row_of(emphasis, plane, 0)[i] *= sqrtf(weights.samples[i]);
  smoe_arena_free(&arena);
  return SMOE_OK;
}

// Gives the problem its emphasis and its aim, and measures the picture as they weigh it.
static smoe_status weigh(const smoe_still *still, const smoe_planes *planes,
                         sparse_problem *problem, smoe_estimate *estimate, smoe_arena *arena,
                         smoe_job *job) {
  const float pitch = problem->target.pitch;
  const smoe_planes emphasis = smoe_new_planes(arena, 2, planes->rows, planes->columns);
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  problem->target.emphasis = emphasis.samples;
  smoe_status status = SMOE_OK;
  if (still->tune == SMOE_TUNE_PERCEPTUAL)
    status = smoe_aim_at_looks(&still->looks, planes, &emphasis, problem, arena);
  if (still->tune == SMOE_TUNE_SSIM) status = smoe_aim_at_ssim(planes, &emphasis, problem, arena);
  for (size_t i = 0;
       still->tune == SMOE_TUNE_PSNR && i < 2 * smoe_area(smoe_plane_of(&emphasis, 0)); i++)
    emphasis.samples[i] = 1;
  if (status == SMOE_OK && (still->importance.map.samples || still->stencil))
    status = apply_importance(still, pitch, &emphasis, job);
  if (status == SMOE_OK && (still->tune != SMOE_TUNE_PSNR || still->stencil)) {
    const smoe_source source = smoe_planes_source(planes);
    const float *discounts = problem->target.discounts;
    const smoe_weighting weighting = {
        pitch * pitch, smoe_plane_of(&emphasis, 0), true, {discounts[0], discounts[1]}};
    status = smoe_make_estimate(&source, planes->columns, planes->rows, &weighting, estimate, job);
  }
  return status == SMOE_OK && still->ground.found
             ? smoe_hold_ground(&still->ground, planes, &emphasis, &problem->aim, arena)
             : status;
}

// Later layers keep most of the first one's settings, so those are chosen for the last.
static sparse_settings first_settings(const smoe_still *still, const smoe_layers *layers,
                                      int effort) {
  sparse_settings s = shape_of(still, layers);
  memcpy(s.background, still->background, sizeof s.background);
  s.sketch_shift = smoe_sparse_sketch_shift_for(&s, layers->final_size,
                                                pitch_for(still, layers->final_size, effort));
  return s;
}

static smoe_status set_problem(const smoe_still *still, sparse_wish wish, const smoe_layers *layers,
                               sparse_problem *problem, smoe_arena *arena, smoe_job *job) {
  static const sparse_view only_view;
  wish.spent = (double)layers->size;
  const double size =
      wish.budget == SMOE_NO_BUDGET ? layers->final_size : wish.spent + (double)wish.budget;
  const float pitch = pitch_for(still, size, wish.effort);
  sparse_settings *s = &problem->settings;
  *s = layers->count ? layers->mixture.settings[layers->count - 1]
                     : first_settings(still, layers, wish.effort);
  s->layer = layers->count;
  s->softness = layers->revision ? smoe_softness_of(still, size) : 0;

  const smoe_grid grid = sparse_grid_at(s, pitch);
  const smoe_planes planes = smoe_new_planes(arena, s->channels, grid.y.count, grid.x.count);
  smoe_status status = arena->failed
                           ? SMOE_OUT_OF_MEMORY
                           : smoe_sample_raster(&still->raster, pitch, pitch, &planes, job);
  problem->target = (sparse_target){1, &only_view, pitch, planes.samples, .guides = 1};
  if (still->saturated) problem->target.overshoot = s->softness ? SOFT_OVERSHOOT : SHARP_OVERSHOOT;
  problem->earlier = layers->payloads;
  if (still->wanted_error && wish.budget == SMOE_NO_BUDGET)
    problem->goal = (sparse_goal){wanted_sum(still), measure_error, still};
  smoe_estimate estimate = still->estimate;
  const bool is_even = still->tune == SMOE_TUNE_PSNR && !still->importance.map.samples &&
                       !still->stencil && !still->ground.found;
  if (status == SMOE_OK && !is_even) status = weigh(still, &planes, problem, &estimate, arena, job);
  if (status == SMOE_OK) problem->plan = smoe_sparse_plan(wish, &estimate, &problem->target, 1, s);
  if (problem->goal.error)
    problem->plan.effort.sweeps = (int)ceil(SWEEPS_FOR_AN_ERROR * problem->plan.effort.sweeps);
  return status;
}

smoe_status smoe_fit_layer(const smoe_still *still, sparse_wish wish, smoe_layers *layers,
                           smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  smoe_job before = smoe_job_part(job, 0, 0);
  smoe_writer payload = smoe_new_writer(job);
  sparse_problem problem = {0};
  smoe_status status = smoe_read_back(still, layers, &before);
  if (status == SMOE_OK) status = set_problem(still, wish, layers, &problem, &arena, &before);
  if (status == SMOE_OK) status = smoe_sparse_anneal(&problem, &payload, job);
  layers->payloads[layers->count++] = smoe_written(&payload);
  layers->size += payload.size;
  smoe_arena_adopt(&layers->arena, &payload.arena);
  smoe_arena_free(&arena);
  return status;
}
