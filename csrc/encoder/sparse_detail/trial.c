// Settling a close choice between kernels and detail, by coding the picture both ways at the least
// effort. That takes about a tenth of the time of the default anneal.
#include "encoder/error.h"
#include "encoder/sparse/fitter.h"

// At lower efforts the trial would take too much of the time.
#define LEAST_EFFORT 4
// Kernels gain more from effort than detail does. So detail must lead the trial by this share of
// its size to be level at FITTED_EFFORT. training/sparse_division.py fits it.
#define EVEN_QUICK_LEAD 0.23
#define FITTED_EFFORT 5
#define LEAD_PER_EFFORT 0.04  // more, for each further effort. This is a judgement.

typedef struct {
  double size, cost;  // in bytes, and J in bytes
} outcome;

static smoe_status code_quickly(const sparse_fitter *f, sparse_division division, double size,
                                outcome *o, smoe_job *job) {
  smoe_options options = *f->part->options;
  smoe_part part = *f->part;
  sparse_fitter fitter = *f;
  options.effort = 0;
  part.options = &options;
  part.fitter = &fitter;
  fitter.part = &part;
  fitter.division = division;

  const smoe_wish wish = {smoe_lam_for(&part.estimate, size), SMOE_NO_BUDGET, .final_size = size};
  smoe_coded coded = {.revision = division.kernel_size ? SPARSE_NEWEST_REVISION : 0};
  smoe_arena arena = smoe_job_arena(job);
  double error = 0;
  smoe_status status = part.method->fit(&part, wish, &coded, &arena, job);
  if (status == SMOE_OK) status = smoe_error_of_coded(&part, &coded, &error, job);
  o->size = (double)smoe_last_size(&coded);
  o->cost = o->size + error * (double)part.shown_pixels / (8 * wish.lam);
  smoe_arena_free(&arena);
  return status;
}

// The trial goes by the plain squared error, so it can't speak for a tune or a map.
bool smoe_sparse_may_try_both(const smoe_part *part) {
  return part->options->effort >= LEAST_EFFORT && part->tune == SMOE_TUNE_PSNR &&
         !part->importance.map.samples && !smoe_has_reference(part);
}

smoe_status smoe_sparse_try_both(sparse_fitter *f, double size, smoe_job *job) {
  const sparse_division all_to_kernels = {0};
  outcome kernels, detail;
  smoe_status status = code_quickly(f, all_to_kernels, size, &kernels, job);
  if (status == SMOE_OK) status = code_quickly(f, f->division, size, &detail, job);
  if (status != SMOE_OK) return status;
  const double needed =
      EVEN_QUICK_LEAD + LEAD_PER_EFFORT * (f->part->options->effort - FITTED_EFFORT);
  if (kernels.cost - detail.cost < needed * detail.size) f->division = all_to_kernels;
  return SMOE_OK;
}
