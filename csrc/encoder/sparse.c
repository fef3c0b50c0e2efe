// The method `sparse` as the encoder sees it. It sets the annealer's problem for a part: how finely
// it is fitted, and what counts.
#include "common/method.h"
#include "encoder/error.h"
#include "encoder/texture/fit.h"
#include "encoder/tunes/ssim.h"

#define SURVEY_SIDE 64  // samples that stand for the picture, each way
#define SATURATED_SHARE 0.02
// In grey levels. A soft picture is interpolated before it is clipped, so more would move its
// edges.
#define SOFT_OVERSHOOT 16
#define SHARP_OVERSHOOT 64
// Of a pixel that doesn't show. A little keeps the colours there tame, for when they are filtered.
#define HIDDEN_WEIGHT 0.01f
#define LEAST_SOFT_BYTES 16
// Below this lam, the step of the colours is under one grey level, so kernels can follow a deep
// picture's relief between whole levels. A sample counts as whole within the tolerance.
#define FRACTIONS_LAM 6
#define WHOLE_TOLERANCE 0.001f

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

// Measuring and correcting take about the time that this saves, so an error is as quick as a
// budget.
#define SWEEPS_FOR_AN_ERROR 0.85

typedef struct {
  const smoe_part *part;
  smoe_ground ground;
  int background[3];
  bool saturated;        // a good part of it is black or white in some channel
  bool keeps_fractions;  // of a grey level
  smoe_looks looks;      // for the perceptual tune
} fitter;

static smoe_status survey(fitter *f, double size, smoe_job *job) {
  const smoe_raster *r = &f->part->raster;
  const int columns = smoe_min(r->width, SURVEY_SIDE), rows = smoe_min(r->height, SURVEY_SIDE);
  const smoe_grid grid = {{columns, 0, (double)r->width / columns},
                          {rows, 0, (double)r->height / rows}};
  int saturated = 0;
  bool has_fractions = false;
  for (int y = 0; y < rows; y++)
    for (int x = 0; x < columns; x++)
      for (int channel = 0; channel < r->channels; channel++) {
        const float level =
            smoe_level_at(r, (int)smoe_axis_at(&grid.x, x), (int)smoe_axis_at(&grid.y, y), channel);
        saturated += smoe_round(level) % UINT8_MAX == 0;
        has_fractions |= fabsf(level - (float)smoe_round(level)) > WHOLE_TOLERANCE;
      }
  f->saturated = saturated > SATURATED_SHARE * rows * columns * r->channels;
  f->keeps_fractions = has_fractions && smoe_lam_for(&f->part->estimate, size) < FRACTIONS_LAM;
  // A ground is made even to within a grey level, which would flatten such relief.
  if (!f->part->stencil && !f->keeps_fractions) f->ground = smoe_find_ground(r);

  smoe_arena arena = smoe_job_arena(job);
  const smoe_planes planes = smoe_new_planes(&arena, r->channels, rows, columns);
  const smoe_source source = smoe_raster_source(r);
  const smoe_status status =
      arena.failed ? SMOE_OUT_OF_MEMORY : smoe_render_planes(&source, &grid, planes.samples, job);
  for (int plane = 0; plane < r->channels && status == SMOE_OK; plane++)
    f->background[plane] = f->ground.found
                               ? f->ground.background[plane]
                               : smoe_round((float)smoe_mean(smoe_plane_of(&planes, plane)));
  smoe_arena_free(&arena);
  return status;
}

// The setting `softness` for so many bytes.
static int softness_for(const fitter *f, double size) {
  if (f->part->tune != SMOE_TUNE_PERCEPTUAL) return 0;
  return smoe_softness_for(&f->looks, &f->part->raster, size, f->part->importance.focus);
}

static smoe_status start(smoe_part *part, double size, int *revision, smoe_arena *arena,
                         smoe_job *job) {
  fitter *f = part->fitter = SMOE_NEW(arena, fitter, 1);
  if (!f) return SMOE_OUT_OF_MEMORY;
  f->part = part;
  smoe_status status = survey(f, size, job);
  if (status == SMOE_OK && part->tune == SMOE_TUNE_PERCEPTUAL)
    status = smoe_study_looks(&part->raster, &f->ground, size, &f->looks, arena, job);
  *revision = status == SMOE_OK && size >= LEAST_SOFT_BYTES && softness_for(f, size);
  return status;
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
  return (sparse_settings){coded->revision, r->width,   r->height,
                           r->channels,     SMOE_IMAGE, .frames = 1};
}

// The caller frees the mixture, after a failure too.
static smoe_status read_mixture(const smoe_part *part, const smoe_coded *coded,
                                sparse_mixture *mixture, smoe_job *job) {
  return smoe_sparse_read_mixture(mixture, shape_of(part, coded), coded->payloads, coded->count,
                                  job);
}

static size_t size_of_payloads(const smoe_coded *coded) {
  size_t size = 0;
  for (int i = 0; i < coded->count; i++) size += coded->payloads[i].size;
  return size;
}

// The pixels between the samples that are fitted, for a picture of this size.
static float pitch_for(const fitter *f, double size) {
  const smoe_part *part = f->part;
  const int effort = part->options->effort;
  if (part->tune == SMOE_TUNE_PERCEPTUAL) return sparse_soft_pitch(softness_for(f, size));
  if (part->tune == SMOE_TUNE_SSIM) return 1;  // which looks at the finest scale
  const double lam = smoe_lam_for(&part->estimate, size),
               least_share = effort < CAREFUL_EFFORT ? LEAST_SHARE : CAREFUL_SHARE;
  double samples = (double)part->raster.width * part->raster.height;
  int shift = 0;
  for (; shift < SMOE_FINE_SCALES && samples > LEAST_SAMPLES; shift++, samples /= 4) {
    const double share = smoe_fine_share(&part->estimate, lam, shift + 1);
    if (share < least_share * fmin(samples / LARGE_SAMPLES, 1)) continue;
    if (samples > LARGE_SAMPLES && share < THINNED_SHARE && effort < CAREFUL_EFFORT)
      return THINNED_PITCH * (float)(1 << shift);
    break;
  }
  return (float)(1 << shift);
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

// Gives the problem its emphasis and its aim, and measures the picture as they weigh it.
static smoe_status weigh(const fitter *f, const smoe_planes *planes, sparse_problem *problem,
                         smoe_estimate *estimate, smoe_arena *arena, smoe_job *job) {
  const smoe_part *part = f->part;
  const float pitch = problem->target.pitch;
  const smoe_planes emphasis = smoe_new_planes(arena, 2, planes->rows, planes->columns);
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  problem->target.emphasis = emphasis.samples;
  smoe_status status = SMOE_OK;
  if (part->tune == SMOE_TUNE_PERCEPTUAL)
    status = smoe_aim_at_looks(&f->looks, planes, &emphasis, problem, arena);
  if (part->tune == SMOE_TUNE_SSIM) status = smoe_aim_at_ssim(planes, &emphasis, problem, arena);
  for (size_t i = 0; part->tune == SMOE_TUNE_PSNR && i < 2 * smoe_area(smoe_plane_of(&emphasis, 0));
       i++)
    emphasis.samples[i] = 1;
  if (status == SMOE_OK && (part->importance.map.samples || part->stencil))
    status = apply_importance(part, pitch, &emphasis, job);
  if (status == SMOE_OK && (part->tune != SMOE_TUNE_PSNR || part->stencil)) {
    const smoe_source source = smoe_planes_source(planes);
    const float *discounts = problem->target.discounts;
    const smoe_weighting weighting = {
        pitch * pitch, smoe_plane_of(&emphasis, 0), true, {discounts[0], discounts[1]}};
    status = smoe_make_estimate(&source, planes->columns, planes->rows, &weighting, estimate, job);
  }
  return status == SMOE_OK && f->ground.found
             ? smoe_hold_ground(&f->ground, planes, &emphasis, &problem->aim, arena)
             : status;
}

// Later layers keep most of the first one's settings, so those are chosen for the last.
static smoe_status choose_settings(const fitter *f, const smoe_coded *earlier, double final_size,
                                   sparse_settings *s, smoe_job *job) {
  if (!earlier->count) {
    *s = shape_of(f->part, earlier);
    memcpy(s->background, f->background, sizeof s->background);
    s->sketch_shift = smoe_sparse_sketch_shift_for(s, final_size, pitch_for(f, final_size));
    return SMOE_OK;
  }
  sparse_mixture mixture;
  const smoe_status status = read_mixture(f->part, earlier, &mixture, job);
  *s = mixture.settings[earlier->count - 1];
  s->layer = earlier->count;
  smoe_sparse_free_mixture(&mixture);
  return status;
}

static smoe_status set_problem(const fitter *f, smoe_wish wish, const smoe_coded *earlier,
                               sparse_problem *problem, smoe_arena *arena, smoe_job *job) {
  static const sparse_view only_view;
  const smoe_part *part = f->part;
  const double spent = (double)size_of_payloads(earlier);
  const double size = wish.budget == SMOE_NO_BUDGET ? wish.final_size : spent + (double)wish.budget;
  const float pitch = pitch_for(f, size);
  sparse_settings *s = &problem->settings;
  smoe_status status = choose_settings(f, earlier, wish.final_size, s, job);
  if (status != SMOE_OK) return status;
  s->softness = earlier->revision ? softness_for(f, size) : 0;

  const smoe_grid grid = sparse_grid_at(s, pitch);
  const smoe_planes planes = smoe_new_planes(arena, s->channels, grid.y.count, grid.x.count);
  status = arena->failed ? SMOE_OUT_OF_MEMORY
                         : smoe_sample_raster(&part->raster, pitch, pitch, &planes, job);
  problem->target = (sparse_target){1, &only_view, pitch, planes.samples, .guides = 1};
  if (f->saturated) problem->target.overshoot = s->softness ? SOFT_OVERSHOOT : SHARP_OVERSHOOT;
  problem->target.clipped_within = f->keeps_fractions ? WHOLE_TOLERANCE : 0.5f;
  problem->earlier = earlier->payloads;
  if (SMOE_SEARCHES)
    problem->goal = (sparse_goal){wish.error * (double)part->shown_pixels, measure_error, part};
  smoe_estimate estimate = part->estimate;
  const bool is_even = part->tune == SMOE_TUNE_PSNR && !part->importance.map.samples &&
                       !part->stencil && !f->ground.found;
  if (status == SMOE_OK && !is_even) status = weigh(f, &planes, problem, &estimate, arena, job);
  if (status != SMOE_OK) return status;
  const sparse_wish own = {wish.lam, wish.budget, part->options->effort, part->options->seed,
                           spent};
  problem->plan = smoe_sparse_plan(own, &estimate, &problem->target, 1, s);
  if (problem->goal.error)
    problem->plan.effort.sweeps = (int)ceil(SWEEPS_FOR_AN_ERROR * problem->plan.effort.sweeps);
  return SMOE_OK;
}

static smoe_status add_kernels(const fitter *f, smoe_wish wish, smoe_coded *coded,
                               smoe_arena *arena, smoe_job *job) {
  smoe_arena scratch = smoe_job_arena(job);
  smoe_job before = smoe_job_part(job, 0, 0);
  smoe_writer payload = smoe_new_writer(job);
  sparse_problem problem = {0};
  smoe_status status = set_problem(f, wish, coded, &problem, &scratch, &before);
  if (status == SMOE_OK) status = smoe_sparse_anneal(&problem, &payload, job);
  coded->payloads[coded->count++] = smoe_written(&payload);
  smoe_arena_adopt(arena, &payload.arena);
  smoe_arena_free(&scratch);
  return status;
}

static smoe_status add_texture(const fitter *f, size_t room, smoe_coded *coded, smoe_arena *arena,
                               smoe_job *job) {
  sparse_mixture mixture;
  smoe_writer chunk = smoe_new_writer(job);
  smoe_status status = read_mixture(f->part, coded, &mixture, job);
  if (status == SMOE_OK) status = smoe_fit_texture(&f->looks, &mixture, room, &chunk, job);
  coded->texture = smoe_written(&chunk);
  smoe_arena_adopt(arena, &chunk.arena);
  smoe_sparse_free_mixture(&mixture);
  return status;
}

// The bytes that texture is worth, where the kernels of all layers have so many.
static size_t texture_bytes(const fitter *f, double size) {
  return f->part->tune == SMOE_TUNE_PERCEPTUAL ? (size_t)smoe_texture_bytes(&f->looks, size) : 0;
}

// Texture is fitted after the kernels, and may also have what they left of a budget.
static smoe_status fit(const smoe_part *part, smoe_wish wish, smoe_coded *coded, smoe_arena *arena,
                       smoe_job *job) {
  const fitter *f = part->fitter;
  const int64_t budget = wish.budget;
  size_t room = 0;  // for texture
  if (budget != SMOE_NO_BUDGET) {
    room = texture_bytes(f, (double)size_of_payloads(coded) + (double)budget);
    if (budget - (int64_t)smoe_chunk_size(room) < budget / 2) room = 0;
    wish.budget -= (int64_t)smoe_chunk_size(room);
  }
  coded->texture = (smoe_bytes){0};
  const smoe_status status = add_kernels(f, wish, coded, arena, job);
  if (status != SMOE_OK) return status;
  if (budget == SMOE_NO_BUDGET) {
    room = texture_bytes(f, (double)size_of_payloads(coded));
  } else if (room) {
    const int64_t left = budget - (int64_t)smoe_last_size(coded);
    room = left > 0 ? (size_t)left : 0;
    while (room && (int64_t)smoe_chunk_size(room) > left) room--;
  }
  smoe_job after = smoe_job_part(job, 1, 1);
  return room ? add_texture(f, room, coded, arena, &after) : SMOE_OK;
}

static smoe_status read_back(const smoe_part *part, const smoe_coded *coded, smoe_source *source,
                             smoe_arena *arena, smoe_job *job) {
  const smoe_raster *r = &part->raster;
  const smoe_info info = {SMOE_SPARSE, coded->revision, SMOE_IMAGE, r->width,
                          r->height,   .frames = 1,     .rows = 1,  .columns = 1};
  const smoe_bytes texture = coded->texture.size ? coded->texture : (smoe_bytes){0};
  const smoe_payload payload = {coded->payloads, coded->count, texture, info, r->channels};
  void *model;
  const smoe_status status = smoe_sparse_reader.read(&payload, &model, arena, job);
  if (status == SMOE_OK) *source = smoe_sparse_reader.look(model, &(smoe_viewpoint){0});
  return status;
}

const smoe_method_writer smoe_sparse_writer = {SMOE_SPARSE,
                                               .meets_budget = true,
                                               .aims_at_error = true,
                                               .follows_estimate = true,
                                               .start = start,
                                               .fit = fit,
                                               .read = SMOE_SEARCHES ? read_back : NULL};
