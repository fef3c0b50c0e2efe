// Whether a reference pays. Encoding both ways would take twice the time, so the estimate is asked
// about the picture, and about what the reference leaves of it once it is roughly relit.
#include "encoder/part.h"
#include "encoder/reference/reference.h"

#define CELL 32  // pixels that share a gain, each way
#define RUN 256
// The reference must promise to save this share of the bytes, besides those of its chunk. Gains
// cost bits, and the estimate may be off.
#define LEAST_SAVING 0.2

typedef struct {
  const smoe_part *part;
  smoe_cells cells;
} leftover;

// A sample takes the nearest pixel.
static smoe_status render_leftover(const void *model, const smoe_grid *grid, smoe_sink sink,
                                   smoe_job *job) {
  const leftover *l = model;
  const smoe_raster *r = &l->part->raster;
  for (int row = 0; row < grid->y.count; row++)
    for (int left = 0; left < grid->x.count; left += RUN) {
      const int y = smoe_min((int)smoe_axis_at(&grid->y, row), r->height - 1);
      const int count = smoe_min(RUN, grid->x.count - left);
      float run[3][RUN], planes[3];
      for (int i = 0; i < count; i++) {
        const int x = smoe_min((int)smoe_axis_at(&grid->x, left + i), r->width - 1);
        const int16_t *pixel = smoe_reference_at(l->part->reference, x, y);
        smoe_planes_at(r, x, y, planes);
        for (int c = 0; c < r->channels; c++) {
          const float mean = smoe_row_of(&l->cells.reference, c, y / CELL)[x / CELL];
          const float gain = smoe_gain_in(&l->cells, x / CELL, y / CELL, c > 0);
          run[c][i] = planes[c] - mean - gain * ((float)pixel[c] / SMOE_REFERENCE_UNIT - mean);
        }
      }
      sink.take(sink.shared,
                &(smoe_patch){{left, row, left + count, row + 1}, {run[0], run[1], run[2]}, RUN});
    }
  return smoe_job_may_go_on(job, 0) ? SMOE_OK : SMOE_CANCELLED;
}

static smoe_status write_chunk(const smoe_input *given, smoe_adjustment *adjustment, int planes,
                               smoe_bytes *chunk, smoe_arena *arena, smoe_job *job) {
  smoe_writer writer = smoe_new_writer(job);
  const uint32_t name = smoe_name_of(given);
  for (int i = 0; i < SMOE_REFERENCE_NAME_BYTES; i++)
    smoe_put_byte(&writer, (int)(name >> 8 * i & 255));
  smoe_coder coder;
  smoe_coder_start_writing(&coder, job->allowance);
  smoe_code_adjustment(&coder, planes, adjustment);
  smoe_status status = smoe_coder_finish(&coder);
  smoe_put(&writer, (smoe_bytes){coder.output, coder.position});
  smoe_coder_free(&coder);
  if (status == SMOE_OK) status = smoe_writer_status(&writer);
  *chunk = smoe_written(&writer);
  smoe_arena_adopt(arena, &writer.arena);
  return status;
}

static smoe_status adjust(smoe_part *part, smoe_arena *arena, smoe_job *job) {
  const smoe_raster *r = &part->raster;
  const smoe_input *given = part->options->reference;
  smoe_reference plain = {NULL, r->width, r->height},
                 *adjusted = SMOE_NEW(arena, smoe_reference, 1);
  if (!adjusted) return SMOE_OUT_OF_MEMORY;
  part->reference = adjusted;
  smoe_adjustment adjustment;
  smoe_arena scratch = smoe_job_arena(job);
  smoe_status status = smoe_take_reference(given, &plain, &scratch, job);
  if (status == SMOE_OK)
    status = smoe_fit_adjustment(r, &plain, part->options->effort, &adjustment, job);
  if (status == SMOE_OK) status = smoe_adjust_reference(&plain, &adjustment, adjusted, arena, job);
  smoe_arena_free(&scratch);
  if (status != SMOE_OK) return status;
  return write_chunk(given, &adjustment, r->channels, &part->reference_chunk, arena, job);
}

static smoe_status estimate_leftover(smoe_part *part, smoe_arena *arena, smoe_job *job) {
  const smoe_raster *r = &part->raster;
  leftover *l = SMOE_NEW(arena, leftover, 1);
  if (!l) return SMOE_OUT_OF_MEMORY;
  l->part = part;
  part->to_code = (smoe_source){render_leftover, l, .colours = part->to_code.colours};
  const smoe_weighting weighting = {part->importance.scale, .map = part->importance.map};
  const smoe_status status = smoe_compare_cells(part, CELL, &l->cells, arena, job);
  if (status != SMOE_OK) return status;
  return smoe_make_estimate(&part->to_code, r->width, r->height, &weighting, &part->estimate, job);
}

// J, in bytes.
static double cost_at(const smoe_estimate *estimate, double lam) {
  return smoe_size_at(estimate, lam) + smoe_error_at(estimate, lam) / (8 * lam);
}

smoe_status smoe_study_reference(smoe_part *part, size_t budget, double error, smoe_arena *arena,
                                 smoe_job *job) {
  const smoe_part plain = *part;
  smoe_arena own = smoe_job_arena(job);
  smoe_status status = adjust(part, &own, job);
  if (status == SMOE_OK) status = estimate_leftover(part, &own, job);
  const double lam =
      budget ? smoe_lam_for(&plain.estimate, (double)budget) : smoe_wish_for(&plain, error).lam;
  const double saving = cost_at(&plain.estimate, lam) - cost_at(&part->estimate, lam) -
                        (double)smoe_chunk_size(part->reference_chunk.size);
  if (status == SMOE_OK && saving > LEAST_SAVING * smoe_size_at(&plain.estimate, lam))
    smoe_arena_adopt(arena, &own);
  else
    *part = plain;
  smoe_arena_free(&own);
  return status;
}
