// A drawing as ink alone, over no kernels. It replaces the annealed picture where it does better,
// as it does on small text and on whatever repeats itself.
#include "detail/search/encode.h"
#include "detail/search/palette.h"
#include "encoder/error.h"
#include "encoder/sparse/fitter.h"

// A search may leave so much of a budget unspent, since sizes jump with the count of the inks.
#define FULL 0.97
// Kernels enlarge sharply and describe the shapes, so a simple drawing keeps them unless ink is
// smaller by the worth of so many bytes.
#define KERNELS_WORTH 120
// The other tunes give up some squared error on purpose, so ink must win by this factor.
#define TUNE_HANDICAP 1.4

typedef struct {
  const smoe_part *part;
  detail_census census;
  smoe_bytes no_kernels;  // their payload
  smoe_arena *arena;
} inking;

static smoe_status take_census(inking *k, smoe_arena *arena, smoe_job *job) {
  const smoe_raster *r = &k->part->raster;
  smoe_arena scratch = smoe_job_arena(job);
  uint32_t *colours = SMOE_NEW(&scratch, uint32_t, (size_t)r->width *(size_t)r->height),
           *at = colours;
  if (!colours) return SMOE_OUT_OF_MEMORY;
  for (int y = 0; y < r->height; y++)
    for (int x = 0; x < r->width; x++, at++)
      for (int i = 0; i < r->channels; i++)
        *at = *at << 8 | (uint32_t)smoe_round(smoe_level_at(r, x, y, i));
  k->census = (detail_census){r->width, r->height, .channels = r->channels};
  const smoe_status status = smoe_detail_take_census(colours, (smoe_plane){0}, &k->census, arena);
  smoe_arena_free(&scratch);
  return status;
}

// Ink hides all of the picture, so the original may stand for the kernels under it.
static smoe_status code_at(const void *state, double lam, smoe_coded *coded, smoe_job *job) {
  const inking *k = state;
  const smoe_raster *r = &k->part->raster;
  smoe_arena scratch = smoe_job_arena(job);
  smoe_writer payload = smoe_new_writer(job);
  smoe_job after = smoe_job_part(job, 1, 1);
  detail_ink ink;
  detail_order order = {
      smoe_raster_source(r), r->width,           r->height,
      smoe_raster_source(r), k->no_kernels,      .rough = DETAIL_NEVER_ROUGH,
      .ink = &ink,           .lam = lam,         .step_lam = lam,
      .effort = 1,           .chroma_weight = 1, .trained = &smoe_detail_table.trained};
  smoe_status status =
      smoe_detail_make_ink(&k->census, lam, &ink, &order.coded_ink, NULL, &scratch, job);
  if (status == SMOE_OK) status = smoe_detail_encode(&order, &payload, &after);
  *coded = (smoe_coded){SPARSE_NEWEST_REVISION + 1, 1, .payloads = {smoe_written(&payload)},
                        .drops_reference = true};
  smoe_arena_adopt(k->arena, &payload.arena);
  smoe_arena_free(&scratch);
  return status;
}

// Less is better. It is infinite for a payload that misses the wish.
static smoe_status cost_of(const smoe_part *part, smoe_wish wish, const smoe_coded *coded,
                           double extra_bytes, double *cost, smoe_job *job) {
  double error = 0;
  const smoe_status status = smoe_error_of_coded(part, coded, &error, job);
  const double size = (double)smoe_last_size(coded), charged = size + extra_bytes;
  if (wish.budget != SMOE_NO_BUDGET)
    *cost = size <= (double)wish.budget ? error * (1 + extra_bytes / size) : INFINITY;
  else if (wish.error)
    *cost = error <= wish.error ? charged : INFINITY;
  else
    *cost = error * (double)part->shown_pixels + 8 * wish.lam * charged;
  return status;
}

smoe_status smoe_sparse_try_ink(const smoe_part *part, smoe_wish wish, smoe_coded *coded,
                                smoe_arena *arena, smoe_job *job) {
  smoe_arena scratch = smoe_job_arena(job);
  smoe_job before = smoe_job_part(job, 0, 0), after = smoe_job_part(job, 1, 1);
  inking k = {part, .arena = arena};
  smoe_coded inked = {.revision = SPARSE_NEWEST_REVISION};
  smoe_status status = smoe_sparse_write_no_kernels(part, &k.no_kernels, &scratch, &before);
  if (status == SMOE_OK) status = take_census(&k, &scratch, &before);
  const double lam =
      wish.budget == SMOE_NO_BUDGET ? wish.lam : smoe_lam_for(&part->estimate, (double)wish.budget);
  // Ink has no use for a reference, and so may have the bytes of that chunk.
  const size_t spared = smoe_chunk_size(part->reference_chunk.size);
  smoe_wish own = wish;
  if (own.budget != SMOE_NO_BUDGET) own.budget += (int64_t)spared;
  if (status == SMOE_OK)
    status = smoe_sparse_meet_wish(part, own, (smoe_dial){code_at, &k}, lam, FULL, &inked, job);
  smoe_arena_free(&scratch);
  if (status != SMOE_OK || !inked.count) return status;
  double with_ink, without;
  status = cost_of(part, own, &inked, KERNELS_WORTH - (double)spared, &with_ink, &after);
  if (status == SMOE_OK) status = cost_of(part, wish, coded, 0, &without, &after);
  const double handicap = part->tune == SMOE_TUNE_PSNR ? 1 : TUNE_HANDICAP;
  if (status == SMOE_OK && handicap * with_ink < without) *coded = inked;
  return status;
}
