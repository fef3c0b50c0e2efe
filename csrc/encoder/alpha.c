// Coding the stencil, and fitting the translucent values as a grey picture.
#include "encoder/alpha.h"

#include "common/stencil.h"
#include "encoder/error.h"

// A rough alpha that shows less of the subject is worse than none, which shows all of it. The last
// layer asks for less, since thin lettering would otherwise stay a solid box.
#define LEAST_OPACITY_KEPT 0.5
#define LEAST_OPACITY_AT_LAST 0.1

static smoe_status code_stencil(uint8_t *stencil, const smoe_raster *r, smoe_bytes *coded,
                                smoe_arena *arena, smoe_job *job) {
  if (!stencil) return SMOE_OUT_OF_MEMORY;
  smoe_coder coder;
  smoe_coder_start_writing(&coder, job->allowance);
  smoe_status status = smoe_code_stencil(&coder, stencil, r->width, r->height, job);
  if (status == SMOE_OK) status = smoe_coder_finish(&coder);
  *coded = (smoe_bytes){coder.output, coder.position};
  smoe_arena_adopt(arena, &coder.arena);
  return status;
}

smoe_status smoe_study_alpha(smoe_raster raster, const smoe_part *colour, smoe_studied_alpha *alpha,
                             smoe_arena *arena, smoe_job *job) {
  *alpha = (smoe_studied_alpha){raster, .stencil = smoe_stencil_of(&raster, arena)};
  const smoe_status status =
      code_stencil(alpha->stencil, &raster, &alpha->coded_stencil, arena, job);
  if (status != SMOE_OK) return status;
  const size_t pixels = (size_t)raster.width * raster.height;
  alpha->has_clear = memchr(alpha->stencil, SMOE_CLEAR, pixels);
  alpha->has_translucent = memchr(alpha->stencil, SMOE_TRANSLUCENT, pixels);
  alpha->values = (smoe_part){colour->method,
                              colour->options,
                              raster,
                              SMOE_TUNE_PSNR,
                              colour->importance,
                              alpha->stencil,
                              .hidden = 1 << SMOE_CLEAR | 1 << SMOE_OPAQUE,
                              .has_budget = colour->has_budget,
                              .thrift = colour->thrift};
  return alpha->has_translucent ? smoe_study_part(&alpha->values, arena, job) : SMOE_OK;
}

size_t smoe_stencil_size(const smoe_studied_alpha *alpha) {
  return (size_t)smoe_varint_bytes(alpha->coded_stencil.size) + alpha->coded_stencil.size;
}

smoe_status smoe_code_values(smoe_part *values, smoe_wish wish, smoe_coded *coded,
                             smoe_arena *arena, smoe_job *job) {
  if (wish.budget != SMOE_NO_BUDGET) wish.final_size = (double)wish.budget;
  // The file's revision is settled by now, and the values make do with it.
  const smoe_status status = smoe_start_part(values, wish.final_size, &(int){0}, arena, job);
  return status == SMOE_OK ? smoe_code_part(values, wish, coded, arena, job) : status;
}

smoe_status smoe_write_alpha(smoe_bytes coded_stencil, const smoe_coded *values, smoe_writer *out) {
  out->size = 0;
  smoe_put_sized(out, coded_stencil);
  smoe_put_sized(out, smoe_last_payload(values));
  return smoe_writer_status(out);
}

smoe_status smoe_write_rough_alpha(const smoe_studied_alpha *alpha, int revision, int64_t budget,
                                   bool is_last, smoe_writer *out, smoe_job *job) {
  const smoe_raster *r = &alpha->raster;
  const smoe_part *exact = &alpha->values;
  smoe_arena arena = smoe_job_arena(job);
  smoe_job before = smoe_job_part(job, 0, 0);
  uint8_t *stencil = smoe_arena_take_unset(&arena, (size_t)r->width, (size_t)r->height);
  if (stencil) memset(stencil, SMOE_TRANSLUCENT, (size_t)r->width * r->height);
  smoe_bytes coded_stencil = {0};
  smoe_part values = {
      exact->method,          exact->options, *r, SMOE_TUNE_PSNR, .importance = exact->importance,
      .thrift = exact->thrift};
  smoe_status status = code_stencil(stencil, r, &coded_stencil, &arena, &before);
  if (status == SMOE_OK) status = smoe_study_part(&values, &arena, &before);
  const int64_t taken = (int64_t)coded_stencil.size + smoe_varint_bytes(coded_stencil.size) +
                        smoe_varint_bytes((uint64_t)(budget > 0 ? budget : 0));
  smoe_coded coded = {.revision = revision};
  if (status == SMOE_OK)
    status = smoe_code_values(&values, (smoe_wish){.budget = budget - taken, .is_early = true},
                              &coded, &arena, job);
  if (status == SMOE_OK) status = smoe_write_alpha(coded_stencil, &coded, out);
  double kept = 0;  // it stays 0 if the alpha doesn't fit
  if (status == SMOE_OK && (int64_t)out->size <= budget)
    status = smoe_opacity_kept(&values, &coded, &kept, job);
  if (kept < (is_last ? LEAST_OPACITY_AT_LAST : LEAST_OPACITY_KEPT)) out->size = 0;
  smoe_arena_free(&arena);
  return status;
}
