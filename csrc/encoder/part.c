// Between a wish and a method: what the method can't do by itself, a search does for it.
#include "encoder/part.h"

#include "encoder/error.h"
#include "encoder/search.h"

// The estimate's lam for an error suits `sparse`. The other methods leave more error at a lam.
#define FIRST_LAM_FOR_ERROR 0.68

smoe_status smoe_study_part(smoe_part *part, smoe_arena *arena, smoe_job *job) {
  smoe_raster *r = &part->raster;
  smoe_status status =
      part->stencil ? smoe_inpaint(r, part->stencil, part->hidden, arena, job) : SMOE_OK;
  if (status != SMOE_OK) return status;
  part->shown_pixels = smoe_count_shown(part);
  const smoe_source source = smoe_raster_source(r);
  const smoe_weighting weighting = {part->importance.scale, .map = part->importance.map};
  return smoe_make_estimate(&source, r->width, r->height, &weighting, &part->estimate, job);
}

smoe_wish smoe_wish_for(const smoe_part *part, double error) {
  const double lam = error ? smoe_lam_for_error(&part->estimate, error * (double)part->shown_pixels)
                           : part->options->lam;
  return (smoe_wish){lam, SMOE_NO_BUDGET, error, smoe_size_at(&part->estimate, lam)};
}

typedef struct {
  const smoe_part *part;
  const smoe_coded *earlier;
  bool dial_is_error;
  smoe_arena *arena;
} fitting;

static smoe_status fit_at(const void *state, double setting, smoe_coded *coded, smoe_job *job) {
  const fitting *f = state;
  const smoe_wish at_lam = {setting, .budget = SMOE_NO_BUDGET};
  *coded = *f->earlier;
  return f->part->method->fit(f->part, f->dial_is_error ? smoe_wish_for(f->part, setting) : at_lam,
                              coded, f->arena, job);
}

smoe_status smoe_code_part(const smoe_part *part, smoe_wish wish, smoe_coded *coded,
                           smoe_arena *arena, smoe_job *job) {
  const smoe_method_writer *method = part->method;
  const bool has_budget = wish.budget != SMOE_NO_BUDGET;
  if (has_budget) wish.error = 0;
  if (has_budget ? method->meets_budget : !wish.error)
    return method->fit(part, wish, coded, arena, job);

  const fitting f = {part, coded, !has_budget && method->aims_at_error, arena};
  smoe_search search;
  double first;
  if (has_budget) {
    search = smoe_search_for_budget(wish.budget);
    first =
        smoe_first_lam_for_budget(wish.budget, (double)part->raster.width * part->raster.height);
  } else {
    search = smoe_search_for_error(wish.error, f.dial_is_error);
    search.measure = smoe_error_of_coded;
    search.part = part;
    search.most_bytes = part->options->max_bytes;
    first = f.dial_is_error ? wish.error : FIRST_LAM_FOR_ERROR * wish.lam;
  }
  if (method->close_gap) search.narrowest = SMOE_WIDE_BRACKET;
  smoe_status status = smoe_run_search(&search, (smoe_dial){fit_at, &f}, first, job);
  if (status == SMOE_OK && method->close_gap && smoe_ended_at_jump(&search))
    status = method->close_gap(part, &search, job);
  if (status == SMOE_OK) *coded = search.best.coded;
  return status;
}
