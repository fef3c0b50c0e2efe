// Coding the stencil, and fitting the translucent values as a grey picture.
#include "encoder/alpha.h"

#include "common/stencil.h"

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

smoe_status smoe_study_alpha(smoe_raster raster, const smoe_importance *importance,
                             smoe_studied_alpha *alpha, smoe_arena *arena, smoe_job *job) {
  *alpha = (smoe_studied_alpha){raster, .stencil = smoe_stencil_of(&raster, arena)};
  const smoe_status status =
      code_stencil(alpha->stencil, &raster, &alpha->coded_stencil, arena, job);
  if (status != SMOE_OK) return status;
  const size_t pixels = (size_t)raster.width * raster.height;
  alpha->has_clear = memchr(alpha->stencil, SMOE_CLEAR, pixels);
  alpha->has_translucent = memchr(alpha->stencil, SMOE_TRANSLUCENT, pixels);
  alpha->values = (smoe_still){raster, SMOE_TUNE_PSNR, *importance, alpha->stencil,
                               .hidden = 1 << SMOE_CLEAR | 1 << SMOE_OPAQUE};
  return alpha->has_translucent ? smoe_study_still(&alpha->values, arena, job) : SMOE_OK;
}

size_t smoe_stencil_size(const smoe_studied_alpha *alpha) {
  return (size_t)smoe_varint_bytes(alpha->coded_stencil.size) + alpha->coded_stencil.size;
}

double smoe_values_size_at(const smoe_studied_alpha *alpha, double lam) {
  return alpha->has_translucent ? smoe_size_at(&alpha->values.estimate, lam) : 0;
}

// `values` may be NULL.
static smoe_status write_both(smoe_bytes stencil, const smoe_still *values, int revision,
                              sparse_wish wish, smoe_writer *out, smoe_job *job) {
  smoe_layers layers = smoe_no_layers(revision, (double)wish.budget, job);
  if (values && wish.budget == SMOE_NO_BUDGET)
    layers.final_size = smoe_size_at(&values->estimate, wish.lam);
  const smoe_status status = values ? smoe_fit_layer(values, wish, &layers, job) : SMOE_OK;
  out->size = 0;
  smoe_put_sized(out, stencil);
  smoe_put_sized(out, layers.payloads[0]);
  smoe_free_layers(&layers);
  return status == SMOE_OK ? smoe_writer_status(out) : status;
}

smoe_status smoe_write_alpha(const smoe_studied_alpha *alpha, int revision, sparse_wish wish,
                             smoe_writer *out, smoe_job *job) {
  return write_both(alpha->coded_stencil, alpha->has_translucent ? &alpha->values : NULL, revision,
                    wish, out, job);
}

smoe_status smoe_write_rough_alpha(const smoe_studied_alpha *alpha, int revision, sparse_wish wish,
                                   smoe_writer *out, smoe_job *job) {
  const smoe_raster *r = &alpha->raster;
  smoe_arena arena = smoe_job_arena(job);
  smoe_job before = smoe_job_part(job, 0, 0);
  uint8_t *stencil = smoe_arena_take_unset(&arena, (size_t)r->width, (size_t)r->height);
  if (stencil) memset(stencil, SMOE_TRANSLUCENT, (size_t)r->width * r->height);
  smoe_bytes coded = {0};
  smoe_still values = {*r, SMOE_TUNE_PSNR, .importance = alpha->values.importance};
  smoe_status status = code_stencil(stencil, r, &coded, &arena, &before);
  if (status == SMOE_OK) status = smoe_study_still(&values, &arena, &before);
  const int64_t budget = wish.budget;
  wish.budget -= (int64_t)coded.size + smoe_varint_bytes(coded.size) +
                 smoe_varint_bytes((uint64_t)(budget > 0 ? budget : 0));
  if (status == SMOE_OK) status = write_both(coded, &values, revision, wish, out, job);
  if ((int64_t)out->size > budget) out->size = 0;
  smoe_arena_free(&arena);
  return status;
}
