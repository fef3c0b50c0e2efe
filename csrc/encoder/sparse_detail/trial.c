// Settling a close choice between kernels and detail, by coding the picture both ways at the least
// effort. That takes about a tenth of the time of the default anneal, or more if detail has to be
// coded again to come near a budget.
#include "encoder/error.h"
#include "encoder/search.h"
#include "encoder/sparse/fitter.h"

// At lower efforts the trial would take too much of the time.
#define LEAST_EFFORT 4
// Kernels gain more from effort than detail does. So detail must lead the trial by this share of
// its size to be level at FITTED_EFFORT. training/sparse_division.py fits it.
#define EVEN_QUICK_LEAD 0.23
#define FITTED_EFFORT 5
#define LEAD_PER_EFFORT 0.04  // more, for each further effort. This is a judgement.
// The trial must be held at about the file's own size, since more bytes favour detail. But the lam
// that is estimated for a budget can give a drawing twice that size. So lam is corrected until the
// trial's size is within this factor of the budget, above or below.
#define NEAR_BUDGET 1.25

typedef struct {
  const sparse_fitter *fitter;
  sparse_division division;
  double size;  // that the part is expected to have
  smoe_arena *arena;
} trial;

static smoe_status code_quickly(const void *state, double lam, smoe_coded *coded, smoe_job *job) {
  const trial *t = state;
  smoe_options options = *t->fitter->part->options;
  smoe_part part = *t->fitter->part;
  sparse_fitter fitter = *t->fitter;
  options.effort = 0;
  part.options = &options;
  part.fitter = &fitter;
  fitter.part = &part;
  fitter.division = t->division;

  const smoe_wish wish = {lam, SMOE_NO_BUDGET, .final_size = t->size};
  *coded = (smoe_coded){.revision = t->division.kernel_size ? SPARSE_NEWEST_REVISION : 0};
  return part.method->fit(&part, wish, coded, t->arena, job);
}

// Also finds the lam, which is left as the attempt's setting.
static smoe_status code_at_final_rate(const trial *t, smoe_attempt *attempt, smoe_job *job) {
  const smoe_part *part = t->fitter->part;
  attempt->setting = smoe_lam_for(&part->estimate, t->size);
  if (!part->has_budget) return code_quickly(t, attempt->setting, &attempt->coded, job);
  // A search accepts only sizes below its budget. So it is given the largest size that will do, and
  // aims below that, at the real budget.
  smoe_search search = smoe_search_for_budget((int64_t)(NEAR_BUDGET * t->size));
  search.aim = log(NEAR_BUDGET);
  search.close = 2 * log(NEAR_BUDGET);
  search.narrowest = SMOE_WIDE_BRACKET;
  search.least_setting = smoe_least_lam(part->method, part->options, &part->raster.units);
  const smoe_status status =
      smoe_run_search(&search, (smoe_dial){code_quickly, t}, attempt->setting, job);
  *attempt = search.best;
  return status;
}

// J: the size, plus the bytes that the squared error is worth at the attempt's lam.
static smoe_status cost_of(const smoe_part *part, const smoe_attempt *a, double *cost,
                           smoe_job *job) {
  double error = 0;
  const smoe_status status = smoe_error_of_coded(part, &a->coded, &error, job);
  *cost = (double)smoe_last_size(&a->coded) + error * (double)part->shown_pixels / (8 * a->setting);
  return status;
}

// The J that detail saves, as a share of its size.
static smoe_status find_lead(const sparse_fitter *f, double size, double *lead, smoe_arena *arena,
                             smoe_job *job) {
  const trial with_detail = {f, f->division, size, arena},
              kernels_alone = {f, .size = size, .arena = arena};
  smoe_attempt detail;
  smoe_status status = code_at_final_rate(&with_detail, &detail, job);
  if (status != SMOE_OK) return status;
  smoe_attempt kernels = {.setting = detail.setting};
  double detail_cost = 0, kernels_cost = 0;
  status = code_quickly(&kernels_alone, kernels.setting, &kernels.coded, job);
  if (status == SMOE_OK) status = cost_of(f->part, &detail, &detail_cost, job);
  if (status == SMOE_OK) status = cost_of(f->part, &kernels, &kernels_cost, job);
  *lead = (kernels_cost - detail_cost) / (double)smoe_last_size(&detail.coded);
  return status;
}

// The trial goes by the plain squared error, so it can't speak for a tune or a map.
bool smoe_sparse_may_try_both(const smoe_part *part) {
  return part->options->effort >= LEAST_EFFORT && part->tune == SMOE_TUNE_PSNR &&
         !part->importance.map.samples && !smoe_has_reference(part);
}

smoe_status smoe_sparse_try_both(sparse_fitter *f, double size, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  double lead = 0;
  const smoe_status status = find_lead(f, size, &lead, &arena, job);
  smoe_arena_free(&arena);
  const double needed =
      EVEN_QUICK_LEAD + LEAD_PER_EFFORT * (f->part->options->effort - FITTED_EFFORT);
  if (lead < needed) f->division = (sparse_division){0};  // all goes to the kernels
  return status;
}
