// Contrast hides error, but not in skin or lettering, whose contrast is what people look at, nor
// in an even ground. The masking was chosen by trying values on the training pictures, for the
// SSIMULACRA2 that training/detail_search.py scores. The weights of skin and lettering were set by
// judgement, since that score is the same with and without them.
#include "encoder/tunes/cell_weights.h"

#include "encoder/tunes/ground.h"
#include "encoder/tunes/lettering.h"
#include "encoder/tunes/skin.h"

#define CELL SMOE_LETTERING_CELL
#define STRIP_CELLS 16

#define FLAT_VARIANCE 8.0f  // contrast below this hides nothing
#define MASKING_POWER 0.4f  // higher moves more bits from busy areas to calm ones
#define WINDOW 6            // how widely the contrast is blurred
#define SKIN_WEIGHT 1.3f
#define SKIN_UNMASKING 0.8f
#define LETTERING_WEIGHT 1.5f

typedef struct {
  smoe_plane luma;     // of each pixel. The rest have a sample for each cell.
  smoe_planes colour;  // the means
  smoe_plane variance, skin, lettering, ground_depth;
} measures;

static smoe_status measure_cells(const smoe_raster *r, const measures *m, smoe_arena *arena,
                                 smoe_job *job) {
  smoe_planes strip = smoe_new_planes(arena, r->channels, STRIP_CELLS * CELL, r->width);
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  const smoe_source source = smoe_raster_source(r);
  for (int top = 0; top < r->height; top += STRIP_CELLS * CELL) {
    strip.rows = smoe_min(STRIP_CELLS * CELL, r->height - top);
    const smoe_grid grid = {{r->width, 0, 1}, {strip.rows, top, 1}};
    const smoe_status status = smoe_render_planes(&source, &grid, strip.samples, job);
    if (status != SMOE_OK) return status;
    smoe_plane cells = {NULL, m->variance.width, smoe_ceil_div(strip.rows, CELL)};
    for (int plane = 0; plane < r->channels; plane++) {
      cells.samples = smoe_row_of(&m->colour, plane, top / CELL);
      smoe_reduce(smoe_plane_of(&strip, plane), CELL, cells);
    }
    const smoe_plane luma = smoe_plane_of(&strip, 0);
    smoe_copy_plane(luma, (smoe_plane){smoe_line(m->luma, top), luma.width, luma.height});
    for (size_t i = 0; i < smoe_area(luma); i++) luma.samples[i] *= luma.samples[i];
    cells.samples = smoe_line(m->variance, top / CELL);
    smoe_reduce(luma, CELL, cells);
  }
  for (size_t i = 0; i < smoe_area(m->variance); i++)
    m->variance.samples[i] =
        smoe_maxf(m->variance.samples[i] - m->colour.samples[i] * m->colour.samples[i], 0);
  return SMOE_OK;
}

// It is the logarithms that are averaged, so that an edge hides little in the calm beside it.
static void weigh_by_looks(const measures *m, smoe_plane weights) {
  const smoe_plane busy = m->variance;
  for (size_t i = 0; i < smoe_area(busy); i++)
    busy.samples[i] = logf(busy.samples[i] + FLAT_VARIANCE);
  smoe_blur(busy, WINDOW);
  const float usual = (float)smoe_mean(busy);
  for (size_t i = 0; i < smoe_area(busy); i++) {
    const float skin = m->skin.samples[i], log_lettering = logf(m->lettering.samples[i]);
    const float text = log_lettering / logf(LETTERING_WEIGHT);
    const bool is_ground = m->ground_depth.samples[i] > 0;
    float shows = MASKING_POWER * (usual - (is_ground ? logf(FLAT_VARIANCE) : busy.samples[i]));
    if (shows < 0) shows *= 1 - smoe_maxf(SKIN_UNMASKING * skin, text);
    weights.samples[i] *= expf(shows + logf(SKIN_WEIGHT) * skin + log_lettering);
  }
}

static smoe_status add_looks(const smoe_part *part, double size, smoe_plane weights,
                             smoe_arena *scratch, smoe_job *job) {
  const smoe_raster *r = &part->raster;
  const smoe_plane like = weights;
  const measures m = {smoe_new_plane(scratch, r->width, r->height),
                      smoe_new_planes(scratch, r->channels, like.height, like.width),
                      smoe_new_coarser_plane(scratch, like, 1),
                      smoe_new_coarser_plane(scratch, like, 1),
                      smoe_new_coarser_plane(scratch, like, 1),
                      smoe_new_coarser_plane(scratch, like, 1)};
  smoe_status status = measure_cells(r, &m, scratch, job);
  if (status == SMOE_OK)
    status = smoe_weigh_lettering(m.luma, size, LETTERING_WEIGHT, m.lettering, job);
  if (status != SMOE_OK) return status;
  smoe_find_skin(&m.colour, m.skin);
  const smoe_ground ground = part->stencil ? (smoe_ground){0} : smoe_find_ground(r);
  smoe_depth_in_ground(&ground, &m.colour, m.ground_depth);
  weigh_by_looks(&m, weights);
  return SMOE_OK;
}

smoe_status smoe_weigh_cells(const smoe_part *part, double size, smoe_plane *weights,
                             smoe_arena *arena, smoe_job *job) {
  *weights = (smoe_plane){0};
  const bool for_looks = part->tune == SMOE_TUNE_PERCEPTUAL;
  if (!for_looks && !part->importance.map.samples) return SMOE_OK;
  const smoe_plane picture = {NULL, part->raster.width, part->raster.height};
  *weights = smoe_new_coarser_plane(arena, picture, CELL);
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  smoe_sample_importance(&part->importance, 1.0f / (float)weights->width,
                         1.0f / (float)weights->height, *weights);
  smoe_arena scratch = smoe_job_arena(job);
  const smoe_status status = for_looks ? add_looks(part, size, *weights, &scratch, job) : SMOE_OK;
  smoe_arena_free(&scratch);
  return status;
}
