// Between a wish and a method: what the method can't do by itself, a search does for it.
#include "encoder/part.h"

#include "encoder/error.h"
#include "encoder/search.h"

// The estimate's lam for an error suits `sparse`. The others leave more error, and start lower.
#define FIRST_LAM_FOR_ERROR 0.68

smoe_status smoe_study_part(smoe_part *part, smoe_arena *arena, smoe_job *job) {
  smoe_raster *r = &part->raster;
  if (part->stencil) {
    // Every method but `sparse` codes in blocks. Around thin shapes, those methods take about a
    // tenth fewer bytes if the hidden pixels are filled in flat squares, and not smoothly.
    const bool in_squares = part->method->number != SMOE_SPARSE;
    const smoe_status status = smoe_inpaint(r, part->stencil, part->hidden, in_squares, arena, job);
    if (status != SMOE_OK) return status;
  }
  part->shown_pixels = smoe_count_shown(part);
  part->to_code = smoe_raster_source(r);
  const smoe_weighting weighting = {part->importance.scale, .map = part->importance.map};
  return smoe_make_estimate(&part->to_code, r->width, r->height, &weighting, &part->estimate, job);
}

smoe_wish smoe_wish_for(const smoe_part *part, double error) {
  const double lam = error ? smoe_lam_for_error(&part->estimate, error * (double)part->shown_pixels)
                           : part->options->lam;
  return (smoe_wish){lam, SMOE_NO_BUDGET, error, .final_size = smoe_size_at(&part->estimate, lam)};
}

smoe_status smoe_start_part(smoe_part *part, double size, int *revision, smoe_arena *arena,
                            const smoe_job *job) {
  smoe_job before = smoe_job_part(job, 0, 0);
  int needed = 0;
  const smoe_status status =
      part->fitter ? SMOE_OK : part->method->start(part, size, &needed, arena, &before);
  *revision = smoe_max(*revision, needed);
  return status;
}

static double first_lam_for(const smoe_part *part, int64_t budget) {
  if (part->method->may_add_detail) return smoe_lam_for(&part->estimate, (double)budget);
  return smoe_first_lam_for_budget(budget, (double)part->raster.width * part->raster.height);
}

typedef struct {
  const smoe_part *part;
  const smoe_coded *earlier;
  bool dial_is_error;
  smoe_arena *arena;
  bool is_early;
} fitting;

static smoe_status fit_at(const void *state, double setting, smoe_coded *coded, smoe_job *job) {
  const fitting *f = state;
  smoe_wish wish = f->dial_is_error ? smoe_wish_for(f->part, setting)
                                    : (smoe_wish){setting, .budget = SMOE_NO_BUDGET};
  wish.is_early = f->is_early;
  *coded = *f->earlier;
  return f->part->method->fit(f->part, wish, coded, f->arena, job);
}

smoe_status smoe_code_part(const smoe_part *part, smoe_wish wish, smoe_coded *coded,
                           smoe_arena *arena, smoe_job *job) {
  const smoe_method_writer *method = part->method;
  const bool has_budget = wish.budget != SMOE_NO_BUDGET;
  if (has_budget) wish.error = 0;
  if (!SMOE_SEARCHES || (has_budget ? method->meets_budget : !wish.error))
    return method->fit(part, wish, coded, arena, job);

  const fitting f = {part, coded, !has_budget && method->aims_at_error, arena, wish.is_early};
  smoe_search search;
  double first;
  if (has_budget) {
    search = smoe_search_for_budget(wish.budget);
    first = first_lam_for(part, wish.budget);
  } else {
    search = smoe_search_for_error(wish.error, f.dial_is_error);
    search.measure = smoe_error_of_coded;
    search.part = part;
    search.most_bytes = part->options->max_bytes;
    first = f.dial_is_error ? wish.error : FIRST_LAM_FOR_ERROR * wish.lam;
  }
  search.least_setting =
      fmin(search.least_setting, smoe_least_lam(method, part->options, &part->raster.units));
  if (method->close_gap) search.narrowest = SMOE_WIDE_BRACKET;
  smoe_status status = smoe_run_search(&search, (smoe_dial){fit_at, &f}, first, job);
  if (status == SMOE_OK && method->close_gap && smoe_ended_at_jump(&search))
    status = method->close_gap(part, &search, job);
  if (status == SMOE_OK) *coded = search.best.coded;
  return status;
}

#define REVISIONS 256  // more than there are

// The state is two fittings. The result has the values, sized, and then the colour. The two parts
// may differ in revision, so the result's is REVISIONS times that of the values, plus the colour's.
static smoe_status fit_both_at(const void *state, double lam, smoe_coded *coded, smoe_job *job) {
  const fitting *f = state;
  smoe_coded values, colour;
  smoe_job first = smoe_job_part(job, 0, SMOE_ALPHA_TIME),
           second = smoe_job_part(job, SMOE_ALPHA_TIME, 1);
  smoe_status status = fit_at(&f[0], lam, &values, &first);
  if (status == SMOE_OK) status = fit_at(&f[1], lam, &colour, &second);
  if (status != SMOE_OK) return status;
  smoe_writer both = smoe_new_writer(job);
  smoe_put_sized(&both, smoe_last_payload(&values));
  smoe_put(&both, smoe_last_payload(&colour));
  *coded = (smoe_coded){.count = 1, .payloads = {smoe_written(&both)}};
  coded->revision = REVISIONS * values.revision + colour.revision;
  status = smoe_writer_status(&both);
  smoe_arena_adopt(f->arena, &both.arena);
  return status;
}

smoe_status smoe_code_together(const smoe_part *values, const smoe_part *colour, int64_t budget,
                               smoe_coded *coded_values, smoe_coded *coded_colour,
                               smoe_arena *arena, smoe_job *job) {
  const fitting both[2] = {{values, coded_values, .arena = arena},
                           {colour, coded_colour, .arena = arena}};
  smoe_search search = smoe_search_for_budget(budget);
  const smoe_status status =
      smoe_run_search(&search, (smoe_dial){fit_both_at, both}, first_lam_for(colour, budget), job);
  if (status != SMOE_OK || search.best.slack < 0) return status;
  smoe_reader reader = {.rest = smoe_last_payload(&search.best.coded)};
  coded_values->revision = search.best.coded.revision / REVISIONS;
  coded_colour->revision = search.best.coded.revision % REVISIONS;
  coded_values->payloads[coded_values->count++] = smoe_take_sized(&reader);
  coded_colour->payloads[coded_colour->count++] = reader.rest;
  return SMOE_OK;
}
