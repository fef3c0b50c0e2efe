// An anneal that keeps the best code that fits the budget.
//
// One kernel is a tenth of a small code, so the size never settles as a file's does. Steering keeps
// it crossing the budget instead, and each crossing is a candidate. The schedule that files use
// (sparse/search/schedule.c) would lose 0.05 to 0.08 dB here, at 20 to 200 bytes.
#include "encoder/placeholder.h"

#include "common/stencil.h"
#include "encoder/importance.h"
#include "encoder/raster.h"
#include "placeholder/code.h"
#include "sparse/search/plan.h"

#define LEAST_BYTES 16
#define USUAL_BYTES 32

// How a code of `least_bytes` or more is fitted.
typedef struct {
  int least_bytes;
  int finest;      // level; the format draws a code soft if this is 3
  int shift;       // how often the canvas is halved for the fit
  float patience;  // a factor on the rounds
  int trials;
  float heat;           // the first temperature, in bits
  float sharpening;     // of the target, to make up some of the blur of a soft code
  float chroma_weight;  // above 1, it gives up PSNR to keep the colours
} style;

// These tables and the constants below were set by judgement.
static const style styles[] = {{300, 0, 0, 2, 32, 5, 0, 1},
                               {150, 1, 1, 10, 36, 4.5f, 0, 1},
                               {80, 1, 1, 6, 36, 5, 0, 1},
                               {50, 2, 1, 3, 30, 4, 0, 1.4f},
                               {0, 3, 3, 1.3f, 20, 3, 0.7f, 1.7f}};
static const int rounds_by_effort[SMOE_EFFORTS] = {6, 9, 13, 19, 28, 40, 70, 120, 220, 400};
#define LEAST_BIRTHS 16
#define BIRTHS_PER_KERNEL 0.5
#define LAST_HEAT 0.3f
#define COLD_ROUNDS 2
#define WARM_UP 0.1f
#define FIRST_LAM_FACTOR 6.0f
#define STEP_LAM_FACTOR 0.7  // the colours' step is that of a file with this much of the lam
#define SURPLUS_BYTES 2      // that steering aims above the budget
// From this part of the anneal on, the step is fixed and any surplus is pruned.
#define SETTLED 0.7f

// Within this factor, a usual ratio of the sides stands for the true one, since it is cheaper.
#define ASPECT_TOLERANCE 1.02
// Alpha gets so many bytes, and this share of all, at most. It is kept roughly: a simple outline
// leaves its bytes to the colour.
#define ALPHA_BYTES 5
#define ALPHA_SHARE 0.3
#define ALPHA_LEAST_LAM 2000
// The weight of the colour under clear pixels. Rough alpha lets some of it show.
#define HIDDEN_WEIGHT 0.05f

// One part's search. While alpha is fitted, it is the code's only part.
typedef struct {
  placeholder *code;
  const style *style;
  int budget;
  double lam, least_lam;
  sparse_annealer *annealer;
  smoe_job job;
  smoe_status status;  // after a failure, each step does nothing
  placeholder_part best;
  double least_error;
} search;

static placeholder_shape nearest_shape(int width, int height) {
  const double ratio = (double)smoe_max(width, height) / smoe_min(width, height);
  int best = 0;
  double least = INFINITY;
  for (int aspect = 0; aspect < PLACEHOLDER_ASPECTS &&
                       (aspect != PLACEHOLDER_USUAL_ASPECTS || least >= logf(ASPECT_TOLERANCE));
       aspect++) {
    const double miss = fabsf(logf((float)(smoe_placeholder_ratio(aspect) / ratio)));
    if (miss < least) best = aspect;
    least = fmin(miss, least);
  }
  return (placeholder_shape){best, best && height > width};
}

// Stretches the picture over the planes. A small one is enlarged.
static smoe_status stretch(const smoe_raster *r, const smoe_planes *planes, smoe_arena *arena,
                           smoe_job *job) {
  const smoe_planes small = smoe_new_planes(arena, r->channels, smoe_min(r->height, planes->rows),
                                            smoe_min(r->width, planes->columns));
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  const smoe_status status = smoe_sample_raster(r, (double)r->width / small.columns,
                                                (double)r->height / small.rows, &small, job);
  for (int plane = 0; plane < r->channels && status == SMOE_OK; plane++)
    smoe_resize(smoe_plane_of(&small, plane), (float)small.columns / (float)planes->columns,
                (float)small.rows / (float)planes->rows, smoe_plane_of(planes, plane));
  return status;
}

static void sharpen(smoe_plane p, float amount, smoe_plane scratch) {
  smoe_copy_plane(p, scratch);
  smoe_blur(scratch, 2);
  for (size_t i = 0; i < smoe_area(p); i++)
    p.samples[i] += amount * (p.samples[i] - scratch.samples[i]);
}

// The mean colour. For alpha it is that of the rim, since the mean would leave a haze on what is
// clear.
static void choose_background(const smoe_planes *planes, smoe_plane weights, bool is_alpha,
                              sparse_settings *s) {
  for (int plane = 0; plane < planes->count; plane++) {
    double sum = 0, mass = 0;
    int rim = 0, opaque = 0;
    for (int y = 0; y < planes->rows; y++)
      for (int x = 0; x < planes->columns; x++) {
        const float value = smoe_row_of(planes, plane, y)[x];
        const bool on_rim = !x || !y || x == planes->columns - 1 || y == planes->rows - 1;
        const float weight = is_alpha ? on_rim : smoe_line(weights, y)[x];
        sum += weight * value;
        mass += weight;
        rim += on_rim;
        opaque += on_rim && value > INT8_MIN + PLACEHOLDER_LUMA_STEP / 2;
      }
    const float mean = is_alpha && 2 * opaque < rim ? INT8_MIN : (float)(sum / mass);
    if (plane)
      s->background[plane] =
          PLACEHOLDER_CHROMA_STEP * smoe_clamp(smoe_round(mean / PLACEHOLDER_CHROMA_STEP),
                                               -PLACEHOLDER_MAX_CHROMA, PLACEHOLDER_MAX_CHROMA);
    else
      *s->background =
          INT8_MIN +
          PLACEHOLDER_LUMA_STEP * smoe_clamp(smoe_round((mean - INT8_MIN) / PLACEHOLDER_LUMA_STEP),
                                             0, UINT8_MAX / PLACEHOLDER_LUMA_STEP);
  }
}

typedef struct {
  smoe_raster raster;
  const smoe_raster *opacity;  // by which the colour counts; may be NULL
  const smoe_importance *importance;
  bool is_alpha;
} subject;

static smoe_status set_target(const subject *what, const style *style, sparse_settings *s,
                              sparse_target *target, smoe_estimate *estimate, smoe_arena *arena,
                              smoe_job *job) {
  static const sparse_view only_view;
  // What a small picture doesn't show is not worth fitting.
  const int shift = smoe_max(
      style->shift, 4.0 * what->raster.width * what->raster.height <= s->width * s->height);
  const smoe_planes planes =
      smoe_new_planes(arena, s->channels, s->height >> shift, s->width >> shift);
  const smoe_planes emphasis = smoe_new_planes(arena, 2, planes.rows, planes.columns);
  smoe_status status = stretch(&what->raster, &planes, arena, job);
  if (status != SMOE_OK) return status;
  const smoe_plane weights = smoe_plane_of(&emphasis, 0), scratch = smoe_plane_of(&emphasis, 1);
  smoe_sample_importance(what->importance, 1.0f / (float)planes.columns, 1.0f / (float)planes.rows,
                         weights);
  if (what->opacity &&
      (status =
           stretch(what->opacity, &(smoe_planes){scratch.samples, 1, planes.rows, planes.columns},
                   arena, job)) != SMOE_OK)
    return status;
  for (size_t i = 0; what->opacity && i < smoe_area(weights); i++)
    weights.samples[i] *= smoe_maxf(scratch.samples[i] - INT8_MIN, 0) / UINT8_MAX + HIDDEN_WEIGHT;
  choose_background(&planes, weights, what->is_alpha, s);
  for (int plane = 0; plane < planes.count; plane++)
    sharpen(smoe_plane_of(&planes, plane), style->sharpening, scratch);
  for (size_t i = 0; i < smoe_area(weights); i++) {
    scratch.samples[i] = sqrtf(style->chroma_weight * weights.samples[i]);
    weights.samples[i] = sqrtf(weights.samples[i]);
  }
  *target = (sparse_target){
      1, &only_view, (float)(1 << shift), planes.samples, emphasis.samples, .guides = 1};
  const smoe_source source = smoe_planes_source(&planes);
  return smoe_make_estimate(&source, planes.columns, planes.rows,
                            &(smoe_weighting){target->pitch * target->pitch, weights, true, {0}},
                            estimate, job);
}

static int step_for(double lam) {
  const int choice =
      smoe_round((float)(smoe_sparse_step_for(STEP_LAM_FACTOR * lam) - PLACEHOLDER_LEAST_STEP) /
                 PLACEHOLDER_STEP_SPACING);
  return PLACEHOLDER_LEAST_STEP +
         PLACEHOLDER_STEP_SPACING * smoe_clamp(choice, 0, PLACEHOLDER_STEPS - 1);
}

static smoe_status write_code(placeholder *p, smoe_writer *out, smoe_job *job) {
  smoe_coder coder;
  smoe_coder_start_writing(&coder, job->allowance);
  smoe_status status = smoe_placeholder_code(&coder, p, job);
  if (status == SMOE_OK) status = smoe_coder_finish(&coder);
  smoe_put(out,
           coder.position ? (smoe_bytes){coder.output, coder.position} : (smoe_bytes){NULL, 1});
  smoe_coder_free(&coder);
  return status == SMOE_OK ? smoe_writer_status(out) : status;
}

static void keep_as_best(search *s, const placeholder_part *part) {
  sparse_kernels *kept = &s->best.kernels;
  s->best.settings = part->settings;
  kept->count = part->kernels.count;
  kept->kernels = smoe_arena_regrow(&kept->arena, part->kernels.kernels, (size_t)kept->count,
                                    (size_t)kept->count, sizeof *kept->kernels);
  if (!kept->kernels) s->status = SMOE_OUT_OF_MEMORY;
}

// Keeps the present kernels if they are the best that fit, and returns the code's size.
static int consider(search *s) {
  if (s->status != SMOE_OK) return 0;
  smoe_coder prices;
  smoe_coder_start_writing(&prices, s->job.allowance);
  s->status = smoe_sparse_annealer_code(s->annealer, &prices, SPARSE_BETWEEN_ROUNDS, &s->job);
  smoe_coder_free(&prices);
  placeholder_part *part = s->code->parts;
  *part = (placeholder_part){*smoe_sparse_annealer_settings(s->annealer),
                             *smoe_sparse_annealer_kernels(s->annealer)};
  smoe_writer size = {.only_counts = true};
  if (s->status == SMOE_OK) s->status = write_code(s->code, &size, &s->job);
  if (s->status != SMOE_OK || (part->kernels.count && size.size > (size_t)s->budget))
    return (int)size.size;
  const double error = smoe_sparse_annealer_error(s->annealer, &s->job);
  if (error < s->least_error) keep_as_best(s, part);
  s->least_error = fmin(error, s->least_error);
  return (int)size.size;
}

static void anneal(search *s, int effort, const smoe_job *job) {
  const int rounds = (int)(s->style->patience * (float)rounds_by_effort[effort]);
  const int births = LEAST_BIRTHS + (int)(BIRTHS_PER_KERNEL * s->budget / SPARSE_BYTES_PER_KERNEL);
  consider(s);
  for (int round = 0; round < rounds + COLD_ROUNDS && s->status == SMOE_OK; round++) {
    const float time = (float)round / (float)rounds,
                factor = powf(FIRST_LAM_FACTOR, smoe_maxf(1 - time / WARM_UP, 0));
    const float heat =
        time < 1 ? (s->style->heat + (LAST_HEAT - s->style->heat) * time) / factor : 0;
    s->job = smoe_job_part(job, smoe_minf(time, 1), smoe_minf(time, 1));
    s->status = smoe_sparse_annealer_round(s->annealer,
                                           &(sparse_round){(float)s->lam * factor, heat, 1, births,
                                                           s->style->trials, SPARSE_RESOLUTION},
                                           &s->job);
    if (time < SETTLED && step_for(s->lam) != smoe_sparse_annealer_settings(s->annealer)->step)
      smoe_sparse_annealer_set_step(s->annealer, step_for(s->lam));
    int size = consider(s);
    if (time >= WARM_UP)
      s->lam =
          fmin(fmax(s->lam * size / (s->budget + SURPLUS_BYTES), s->least_lam), SMOE_GREATEST_LAM);
    while (time >= SETTLED && size > s->budget && s->code->parts->kernels.count &&
           s->status == SMOE_OK) {
      smoe_sparse_annealer_prune(s->annealer,
                                 smoe_max((int)((size - s->budget) / SPARSE_BYTES_PER_KERNEL), 1));
      size = consider(s);
    }
  }
}

// Fits the code's first part, whose kernels then live in `arena`.
static smoe_status fit_part(const subject *what, int budget, const smoe_options *o,
                            placeholder *code, smoe_arena *arena, smoe_job *job) {
  search s = {code,
              styles,
              budget,
              .least_lam = what->is_alpha ? ALPHA_LEAST_LAM : SMOE_LEAST_LAM,
              .job = smoe_job_part(job, 0, 0),
              .best.kernels.arena = smoe_job_arena(job),
              .least_error = INFINITY};
  while (budget < s.style->least_bytes) s.style++;
  sparse_settings settings =
      smoe_placeholder_settings(code->shape, what->raster.channels, s.style->finest);
  sparse_target target;
  smoe_estimate estimate;
  s.status = set_target(what, s.style, &settings, &target, &estimate, arena, &s.job);
  if (s.status != SMOE_OK) return s.status;
  s.lam = fmax(smoe_lam_for(&estimate, budget), s.least_lam);
  settings.step = step_for(s.lam);
  s.status = smoe_sparse_annealer_new(&settings, NULL, o->seed, &s.annealer, &s.job);
  if (s.status == SMOE_OK) s.status = smoe_sparse_annealer_set_target(s.annealer, &target);
  anneal(&s, o->effort, job);
  smoe_sparse_annealer_free(s.annealer);
  smoe_arena_adopt(arena, &s.best.kernels.arena);
  *code->parts = s.best;
  return s.status;
}

static smoe_status fit_code(const smoe_raster *picture, const smoe_options *o, int budget,
                            placeholder *code, smoe_arena *arena, smoe_job *job) {
  smoe_importance importance;
  smoe_status status = smoe_take_importance(o, &importance);
  const smoe_raster opacity = smoe_alpha_of(picture);
  subject colour = {smoe_colour_of(picture), .importance = &importance};
  if (status != SMOE_OK) return status;
  if (smoe_is_opaque(&opacity)) return fit_part(&colour, budget, o, code, arena, job);

  smoe_job part = smoe_job_part(job, 0, ALPHA_SHARE);
  status = fit_part(&(subject){opacity, NULL, &importance, true},
                    ALPHA_BYTES + (int)(ALPHA_SHARE * budget), o, code, arena, &part);
  if (status != SMOE_OK) return status;
  code->parts[code->part_count++] = *code->parts;
  // The alpha's blurred edge shows colour beyond the true one, so the visible colour is spread
  // there.
  const uint8_t *stencil = smoe_stencil_of(&opacity, arena);
  part = smoe_job_part(job, ALPHA_SHARE, 1);
  status = stencil ? smoe_inpaint(&colour.raster, stencil, 1 << SMOE_CLEAR, false, arena, &part)
                   : SMOE_OUT_OF_MEMORY;
  colour.opacity = &opacity;
  return status == SMOE_OK ? fit_part(&colour, budget, o, code, arena, &part) : status;
}

smoe_status smoe_write_placeholder(const smoe_raster *picture, const smoe_options *o,
                                   smoe_writer *out, smoe_job *given) {
  const size_t budget = o->max_bytes ? o->max_bytes : USUAL_BYTES;
  if (budget < LEAST_BYTES || budget > PLACEHOLDER_MAX_BYTES) return SMOE_BAD_ARGUMENT;
  smoe_job job = *given;
  job.threads = 1;  // starting one would take longer than a round
  smoe_arena arena = smoe_job_arena(&job);
  placeholder code = {nearest_shape(picture->width, picture->height), .part_count = 1};
  smoe_status status = fit_code(picture, o, (int)budget, &code, &arena, &job);
  if (status == SMOE_OK) status = write_code(&code, out, &job);
  smoe_arena_free(&arena);
  return status;
}
