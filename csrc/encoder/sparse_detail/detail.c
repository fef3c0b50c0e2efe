// Detail over the kernels of all layers, at a lam, or with a search for a budget or an error.
#include "detail/search/encode.h"
#include "encoder/error.h"
#include "encoder/sparse/fitter.h"
#include "sparse/detailed/detailed.h"

// The quantiser's step of an earlier attempt is kept while lam is within this factor of that one's.
// Sizes would jump whenever the step moved to its next value.
#define KEPT_STEP 1.3
#define FULL 0.985        // a search ends once it fills this share of its budget
#define AIMED_SLACK 0.35  // of what it may leave
#define SLOW_EFFORT 5     // detail takes several times as long at the next one
// For the perceptual tune, by SSIMULACRA2 on the training pictures.
#define LOOKS_RAMP 3
#define LOOKS_CHROMA_WEIGHT 0.7f

typedef struct {
  detail_order *order;
  const smoe_coded *kernels;
  smoe_arena *arena;
} detailing;

static smoe_status code_at(const void *state, double lam, smoe_coded *coded, smoe_job *job) {
  const detailing *d = state;
  detail_order *order = d->order;
  order->lam = lam;
  if (lam > KEPT_STEP * order->step_lam || KEPT_STEP * lam < order->step_lam) order->step_lam = lam;
  smoe_writer payload = smoe_new_writer(job);
  const smoe_status status = smoe_detail_encode(order, &payload, job);
  *coded = *d->kernels;
  coded->revision++;
  coded->payloads[coded->count - 1] = smoe_written(&payload);
  smoe_arena_adopt(d->arena, &payload.arena);
  return status;
}

smoe_status smoe_sparse_meet_wish(const smoe_part *part, smoe_wish wish, smoe_dial dial, double lam,
                                  double full, smoe_coded *coded, smoe_job *job) {
  const bool has_budget = wish.budget != SMOE_NO_BUDGET;
  if (!has_budget && !(SMOE_SEARCHES && wish.error)) return dial.code(dial.state, lam, coded, job);
  smoe_search search = smoe_search_for_budget(wish.budget);
  search.aim = -log(full) * AIMED_SLACK;
  search.close = -log(full);
  if (SMOE_SEARCHES && !has_budget) {
    search = smoe_search_for_error(wish.error, false);
    search.measure = smoe_error_of_coded;
    search.part = part;
    search.most_bytes = part->options->max_bytes;
  }
  search.least_setting = smoe_least_lam(part->method, part->options, &part->raster.units);
  smoe_status status = smoe_run_search(&search, dial, lam, job);
  // The ends of the bracket may have had different steps. A second search keeps the last one's.
  smoe_job after = smoe_job_part(job, 1, 1);
  if (status == SMOE_OK && has_budget && smoe_ended_at_jump(&search) &&
      search.best.slack > 2 * search.close)
    status = smoe_run_search(&search, dial, search.best.setting, &after);
  if (status == SMOE_OK && (!has_budget || search.best.slack >= 0)) *coded = search.best.coded;
  return status;
}

smoe_status smoe_sparse_samples_for_detail(const smoe_part *part, int softness, sparse_samples *s,
                                           smoe_arena *arena, smoe_job *job) {
  const smoe_raster *r = &part->raster;
  const float pitch = sparse_soft_pitch(softness);
  const smoe_grid grid = sparse_samples_of(r, softness);
  *s = (sparse_samples){smoe_raster_source(r), grid.x.count, grid.y.count, .pitch = pitch};
  if (!softness) return SMOE_OK;
  s->planes = smoe_new_planes(arena, r->channels, s->height, s->width);
  s->source = smoe_planes_source(&s->planes);
  smoe_job quiet = smoe_job_part(job, 0, 0);
  return arena->failed ? SMOE_OUT_OF_MEMORY
                       : smoe_sample_raster(r, pitch, pitch, &s->planes, &quiet);
}

// An anneal takes far longer than detail does at the same effort, so detail can afford more: most
// of all for looks, where it has fewer samples to code.
static int effort_for(const smoe_part *part) {
  const int effort = part->options->effort;
  if (part->tune != SMOE_TUNE_PERCEPTUAL) return effort + (effort < SLOW_EFFORT);
  return smoe_clamp(effort * 3 / 2, 1, SMOE_EFFORTS - 1);
}

static smoe_status add_over(const sparse_fitter *f, const sparse_mixture *mixture, smoe_wish wish,
                            const sparse_weighing *weighing, smoe_coded *coded, smoe_plane luma,
                            smoe_arena *arena, smoe_arena *scratch, smoe_job *job) {
  const smoe_part *part = f->part;
  const sparse_settings *s = &mixture->settings[mixture->layers - 1];
  sparse_samples samples;
  const smoe_status status =
      smoe_sparse_samples_for_detail(part, s->softness, &samples, scratch, job);
  if (status != SMOE_OK) return status;
  const sparse_scene scene = smoe_sparse_scene_of(s, mixture->windows, mixture->kernels.count);
  const smoe_coded kernels = *coded;
  sparse_detailed room;
  const bool for_looks = part->tune == SMOE_TUNE_PERCEPTUAL;
  detail_order order = {samples.source,
                        samples.width,
                        samples.height,
                        smoe_sparse_under_detail(&scene, &room),
                        smoe_last_payload(coded),
                        .rough = DETAIL_NEVER_ROUGH,
                        .effort = effort_for(part),
                        .weights = weighing->weights,
                        .kept = f->division.kept,
                        .chroma_weight = for_looks ? LOOKS_CHROMA_WEIGHT : 1,
                        .ramp = for_looks ? LOOKS_RAMP : 0,
                        .luma = luma,
                        .trained = &smoe_detail_table.trained};
  return smoe_sparse_meet_wish(part, wish,
                               (smoe_dial){code_at, &(detailing){&order, &kernels, arena}},
                               weighing->lam / (samples.pitch * samples.pitch), FULL, coded, job);
}

smoe_status smoe_sparse_add_detail(const sparse_fitter *f, smoe_wish wish,
                                   const sparse_weighing *weighing, smoe_coded *coded,
                                   smoe_plane luma, smoe_arena *arena, smoe_job *job) {
  sparse_mixture mixture;
  smoe_arena scratch = smoe_job_arena(job);
  smoe_job before = smoe_job_part(job, 0, 0);
  smoe_status status = smoe_sparse_read_kernels(f->part, coded, &mixture, &before);
  if (status == SMOE_OK)
    status = add_over(f, &mixture, wish, weighing, coded, luma, arena, &scratch, job);
  smoe_arena_free(&scratch);
  smoe_sparse_free_mixture(&mixture);
  return status;
}
