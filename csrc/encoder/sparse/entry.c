// The method `sparse` as the encoder sees it: a layer is kernels, then any detail, then any
// texture.
#include "encoder/sparse/fitter.h"
#include "encoder/texture/fit.h"
#include "encoder/tunes/drawn.h"

#define SURVEY_SIDE 64  // samples that stand for the picture, each way
#define SATURATED_SHARE 0.02
#define LEAST_SOFT_BYTES 16
// Below this lam, the step of the colours is under one grey level, so kernels can follow a deep
// picture's relief between whole levels.
#define FRACTIONS_LAM 6
// Ink is tried in a picture that has this share of its contrast in sharp marks. Dense text has
// less, but shows itself by its even ground.
#define DRAWN_SHARE 0.45f
#define DRAWN_SHARE_ON_GROUND 0.2f
#define LEAST_INK_BYTES 100
#define MOST_INK_FOCUS 2  // ink is alike everywhere, so it is not for a map that favours a place
// Of the progress: what the kernels take if detail follows them, and what ink does.
#define MIXED_KERNELS_TIME 0.7
#define FEW_KERNELS_TIME 0.15
#define INK_TIME 0.15

static smoe_status survey(sparse_fitter *f, double size, smoe_job *job) {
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
        has_fractions |= fabsf(level - (float)smoe_round(level)) > SPARSE_WHOLE_TOLERANCE;
      }
  f->saturated = saturated > SATURATED_SHARE * rows * columns * r->channels;
  f->keeps_fractions = has_fractions && smoe_lam_for(&f->part->estimate, size) < FRACTIONS_LAM;
  // A picture over a reference has neither a ground nor a background.
  if (smoe_has_reference(f->part)) return SMOE_OK;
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

static bool has_texture(const smoe_part *part) {
  return part->tune == SMOE_TUNE_PERCEPTUAL && !smoe_thrift_of(part).spares_decoder;
}

static smoe_status start(smoe_part *part, double size, int *revision, smoe_arena *arena,
                         smoe_job *job) {
  sparse_fitter *f = part->fitter = SMOE_NEW(arena, sparse_fitter, 1);
  if (!f) return SMOE_OUT_OF_MEMORY;
  f->part = part;
  smoe_status status = survey(f, size, job);
  if (status == SMOE_OK && part->tune == SMOE_TUNE_PERCEPTUAL)
    status = smoe_study_looks(&part->raster, &f->ground, size, part->importance.map.samples,
                              has_texture(part), &f->looks, arena, job);
  if (status == SMOE_OK && smoe_thrift_of(part).thinning)
    f->least_pitch = part->thrift.thinning * smoe_sparse_pitch_for(f, size, size);
  const bool may_add_detail = smoe_may_add_detail(part->method, part->options);
  if (SMOE_HAS_DETAIL && status == SMOE_OK && may_add_detail)
    status = smoe_sparse_divide(f, size, arena, job);
  if (status != SMOE_OK) return status;
  const bool has_ground =
      SMOE_SEARCHES &&
      (smoe_has_reference(part) ? smoe_find_ground(&part->raster) : f->ground).found;
  // The browser's encoder is spared ink, and the decoder that it takes to choose.
  f->tries_ink =
      SMOE_SEARCHES && may_add_detail && !part->stencil && size >= LEAST_INK_BYTES &&
      part->importance.focus <= MOST_INK_FOCUS &&
      smoe_share_of_marks(&part->raster) >= (has_ground ? DRAWN_SHARE_ON_GROUND : DRAWN_SHARE);
  // Detail lies over kernels of revision 1, whether they are soft or not.
  *revision = f->division.kernel_size || f->tries_ink ||
              (size >= LEAST_SOFT_BYTES && smoe_sparse_softness_for(f, size));
  return SMOE_OK;
}

// A layer as it is put together.
typedef struct {
  smoe_coded kernels;  // without any detail
  smoe_plane luma;     // with it, on its samples. Only the perceptual tune keeps this.
  smoe_arena arena;
} draft;

static smoe_plane new_luma(const smoe_raster *r, int softness, smoe_arena *arena) {
  const smoe_grid grid = sparse_samples_of(r, softness);
  return smoe_new_plane(arena, grid.x.count, grid.y.count);
}

static smoe_status add_picture(const sparse_fitter *f, smoe_wish wish, smoe_coded *coded, draft *d,
                               smoe_arena *arena, smoe_job *job) {
  const bool has_detail = SMOE_HAS_DETAIL && sparse_gets_detail(f, wish);
  sparse_weighing weighing;
  const double kernels_time = !has_detail            ? 1
                              : f->division.is_mixed ? MIXED_KERNELS_TIME
                                                     : FEW_KERNELS_TIME;
  smoe_job first = smoe_job_part(job, 0, kernels_time),
           second = smoe_job_part(job, kernels_time, 1);
  const smoe_status status =
      smoe_sparse_add_kernels(f, wish, coded, has_detail ? &weighing : NULL, arena, &first);
  d->kernels = *coded;
  if (status != SMOE_OK || !has_detail) return status;
  if (f->part->tune == SMOE_TUNE_PERCEPTUAL)
    d->luma = new_luma(&f->part->raster, f->division.softness, &d->arena);
  if (d->arena.failed) return SMOE_OUT_OF_MEMORY;
  return smoe_sparse_add_detail(f, wish, &weighing, coded, d->luma, arena, &second);
}

static smoe_status draw_luma(const smoe_raster *r, const sparse_mixture *mixture, draft *d,
                             smoe_job *job) {
  sparse_settings s = mixture->settings[mixture->layers - 1];
  const smoe_grid grid = sparse_samples_of(r, s.softness);
  d->luma = new_luma(r, s.softness, &d->arena);
  s.softness = 0;
  s.channels = 1;
  const sparse_scene scene = smoe_sparse_scene_of(&s, mixture->windows, mixture->kernels.count);
  const smoe_source source = smoe_sparse_source_of(&scene);
  return d->arena.failed ? SMOE_OUT_OF_MEMORY
                         : smoe_render_planes(&source, &grid, d->luma.samples, job);
}

static smoe_status add_texture(const sparse_fitter *f, size_t room, draft *d, smoe_coded *coded,
                               smoe_arena *arena, smoe_job *job) {
  sparse_mixture mixture;
  smoe_writer chunk = smoe_new_writer(job);
  smoe_status status = smoe_sparse_read_kernels(f->part, &d->kernels, &mixture, job);
  if (status == SMOE_OK && coded->revision == d->kernels.revision)
    status = draw_luma(&f->part->raster, &mixture, d, job);
  if (status == SMOE_OK) status = smoe_fit_texture(&f->looks, &mixture, d->luma, room, &chunk, job);
  coded->texture = smoe_written(&chunk);
  smoe_arena_adopt(arena, &chunk.arena);
  smoe_sparse_free_mixture(&mixture);
  return status;
}

// The bytes that texture is worth, where all layers have so many.
static size_t texture_bytes(const sparse_fitter *f, double size) {
  return has_texture(f->part) ? (size_t)smoe_texture_bytes(&f->looks, size) : 0;
}

// Texture is fitted last, and may also have what is left of a budget.
static smoe_status add_layer(const sparse_fitter *f, smoe_wish wish, smoe_coded *coded, draft *d,
                             smoe_arena *arena, smoe_job *job) {
  const int64_t budget = wish.budget;
  size_t room = 0;  // for texture
  if (budget != SMOE_NO_BUDGET) {
    room = texture_bytes(f, (double)sparse_size_of_payloads(coded) + (double)budget);
    if (budget - (int64_t)smoe_chunk_size(room) < budget / 2) room = 0;
    wish.budget -= (int64_t)smoe_chunk_size(room);
  }
  coded->texture = (smoe_bytes){0};
  const smoe_status status = add_picture(f, wish, coded, d, arena, job);
  if (status != SMOE_OK) return status;
  if (budget == SMOE_NO_BUDGET) {
    room = texture_bytes(f, (double)sparse_size_of_payloads(coded));
  } else if (room) {
    const int64_t left = budget - (int64_t)smoe_last_size(coded);
    room = left > 0 ? (size_t)left : 0;
    while (room && (int64_t)smoe_chunk_size(room) > left) room--;
  }
  smoe_job after = smoe_job_part(job, 1, 1);
  return room ? add_texture(f, room, d, coded, arena, &after) : SMOE_OK;
}

static smoe_status fit(const smoe_part *part, smoe_wish wish, smoe_coded *coded, smoe_arena *arena,
                       smoe_job *job) {
  const sparse_fitter *f = part->fitter;
  // Ink would hide all that earlier layers have drawn.
  const bool tries_ink =
      SMOE_SEARCHES && SMOE_HAS_DETAIL && f->tries_ink && !wish.is_early && !coded->count;
  smoe_job first = smoe_job_part(job, 0, tries_ink ? 1 - INK_TIME : 1),
           second = smoe_job_part(job, 1 - INK_TIME, 1);
  draft d = {.arena = smoe_job_arena(job)};
  const smoe_status status = add_layer(f, wish, coded, &d, arena, &first);
  smoe_arena_free(&d.arena);
  return status == SMOE_OK && tries_ink ? smoe_sparse_try_ink(part, wish, coded, arena, &second)
                                        : status;
}

// The browser's encoder has no decoder, and reads nothing back but kernels alone.
static smoe_status read_kernels(const smoe_part *part, const smoe_coded *coded, smoe_source *source,
                                smoe_arena *arena, smoe_job *job) {
  sparse_scene *scene = SMOE_NEW(arena, sparse_scene, 1);
  if (!scene) return SMOE_OUT_OF_MEMORY;
  sparse_mixture m;
  const smoe_status status = smoe_sparse_read_kernels(part, coded, &m, job);
  if (status == SMOE_OK) {
    *scene = smoe_sparse_scene_of(&m.settings[m.layers - 1], m.windows, m.kernels.count);
    *source = smoe_sparse_source_of(scene);
    smoe_arena_adopt(arena, &m.window_arena);
  }
  smoe_sparse_free_mixture(&m);
  return status;
}

const smoe_method_writer smoe_sparse_writer = {SMOE_SPARSE,
                                               .meets_budget = true,
                                               .aims_at_error = true,
                                               .follows_estimate = true,
                                               .may_add_detail = true,
                                               .start = start,
                                               .fit = fit,
                                               .reader = SMOE_SEARCHES ? &smoe_sparse_reader : NULL,
                                               .read = SMOE_SEARCHES ? NULL : read_kernels};
