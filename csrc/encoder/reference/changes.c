// Finding what has come or gone. Light changes broad areas, and shifts many edges a little. A
// passer-by changes one small place much more than its surroundings. FULL_RATIO, SPREAD_GAIN and
// GONE_RATIO were chosen by the scores of training/sparse_changes.py. The other constants were set
// by judgement, from the looks of real cameras' pictures.
#include "decoder/draw.h"
#include "encoder/reference/reference.h"
#include "sparse/search/annealer.h"

#define MAP_SIDE 160  // samples along the picture's longer side, at most
// In blurs of those samples: what counts as light, a place, and its surroundings.
#define LIGHT_BLURS 40
#define PLACE_BLURS 3
#define SURROUNDING_BLURS 120
#define USUAL_SHARE 0.2f     // of the whole picture's change, that counts among the surroundings
#define UNNOTICED_CHANGE 10  // squared, in grey levels
// A place's change over that of its surroundings: from the first on it may be a thing, and from the
// second on it surely is.
#define LEAST_RATIO 1.3f
#define FULL_RATIO 2.6f
// A thing's mark is spread, and then raised to a plateau. Kernels that draw it would otherwise
// leave streaks beside it, where errors are cheap.
#define SPREAD_BLURS 12
#define SPREAD_GAIN 2
#define THING_EMPHASIS 2.3f  // the root of a weight
// A thing has gone where the reference's variance is over so many times the picture's. What is left
// of it then counts so many times more than other errors.
#define GONE_RATIO 4
#define GHOST_WEIGHT 5

// Adds the square of what the reference leaves, less the light.
static smoe_status measure_changes(const smoe_part *part, int side, smoe_plane changes,
                                   smoe_plane light, smoe_arena *arena, smoe_job *job) {
  const smoe_planes left =
      smoe_new_planes(arena, part->raster.channels, changes.height, changes.width);
  const smoe_picture picture = {part->to_code, NULL, changes.width * side, changes.height * side};
  const smoe_grid grid = {{changes.width, 0, side}, {changes.height, 0, side}};
  const smoe_status status =
      arena->failed ? SMOE_OUT_OF_MEMORY : smoe_draw_planes(&picture, &grid, left.samples, job);
  for (int plane = 0; plane < left.count && status == SMOE_OK; plane++) {
    const float *own = smoe_row_of(&left, plane, 0);
    smoe_copy_plane(smoe_plane_of(&left, plane), light);
    smoe_blur(light, LIGHT_BLURS);
    for (size_t i = 0; i < smoe_area(changes); i++)
      changes.samples[i] += (own[i] - light.samples[i]) * (own[i] - light.samples[i]);
  }
  return status;
}

// Turns the changes into how surely each place has a thing that has come or gone, from 0 to 1.
static void find_things(smoe_plane changes, smoe_plane around) {
  float *own = changes.samples;
  smoe_blur(changes, PLACE_BLURS);
  // The surroundings are a mean of roots, which the thing itself raises less.
  for (size_t i = 0; i < smoe_area(changes); i++)
    around.samples[i] = own[i] = sqrtf(own[i] + UNNOTICED_CHANGE);
  const float usual = (float)smoe_mean(around);
  smoe_blur(around, SURROUNDING_BLURS);
  for (size_t i = 0; i < smoe_area(changes); i++) {
    const float ratio = own[i] / (around.samples[i] + USUAL_SHARE * (usual - around.samples[i]));
    own[i] = smoe_clampf((ratio - LEAST_RATIO) / (FULL_RATIO - LEAST_RATIO), 0, 1);
  }
  smoe_blur(changes, SPREAD_BLURS);
  for (size_t i = 0; i < smoe_area(changes); i++) own[i] = smoe_minf(SPREAD_GAIN * own[i], 1);
}

// The variance of what the reference has there, and the picture lacks. `cells` are of the map's
// size.
static void find_ghosts(const smoe_cells *cells, smoe_plane things, smoe_plane ghosts,
                        smoe_plane scratch) {
  const smoe_plane own = smoe_plane_of(&cells->reference, 1);  // which is not needed otherwise
  smoe_local_variance(smoe_plane_of(&cells->reference, 0), PLACE_BLURS, ghosts, scratch);
  smoe_local_variance(smoe_plane_of(&cells->picture, 0), PLACE_BLURS, own, scratch);
  for (size_t i = 0; i < smoe_area(ghosts); i++)
    ghosts.samples[i] =
        things.samples[i] * smoe_maxf(ghosts.samples[i] - GONE_RATIO * own.samples[i], 0);
}

// The annealer is told that the reference hides so much more contrast, which the picture lacks. Any
// gain that is left there is then an error of its own.
static void exaggerate(smoe_plane ghosts, const smoe_cells *fitted) {
  const int first = fitted->picture.count;
  float *contrasts = smoe_row_of(&fitted->reference, first + SPARSE_HIDDEN_CONTRAST, 0),
        *along = smoe_row_of(&fitted->reference, first + SPARSE_HIDDEN_ALONG, 0);
  for (size_t i = 0; i < smoe_area(ghosts); i++) {
    const float larger = sqrtf(contrasts[i] * contrasts[i] + GHOST_WEIGHT * ghosts.samples[i]);
    along[i] *= contrasts[i] / larger;
    contrasts[i] = larger;
  }
}

smoe_status smoe_stress_changes(const smoe_part *part, const smoe_cells *fitted,
                                const smoe_planes *emphasis, smoe_job *job) {
  const smoe_raster *r = &part->raster;
  const int side = smoe_ceil_div(smoe_max(r->width, r->height), MAP_SIDE);
  const float step = (float)fitted->side / (float)side;
  smoe_arena arena = smoe_job_arena(job);
  const smoe_plane things =
      smoe_new_coarser_plane(&arena, (smoe_plane){NULL, r->width, r->height}, side);
  const smoe_plane ghosts = smoe_new_coarser_plane(&arena, things, 1),
                   scratch = smoe_new_coarser_plane(&arena, things, 1),
                   fine = smoe_new_plane(&arena, emphasis->columns, emphasis->rows);
  smoe_cells cells;
  smoe_status status = measure_changes(part, side, things, scratch, &arena, job);
  if (status == SMOE_OK) status = smoe_compare_cells(part, side, &cells, &arena, job);
  if (status == SMOE_OK) {
    find_things(things, scratch);
    find_ghosts(&cells, things, ghosts, scratch);
    smoe_resize(ghosts, step, step, fine);
    exaggerate(fine, fitted);
    // The tune's masking stays, so faint things count for the most.
    smoe_resize(things, step, step, fine);
    for (int plane = 0; plane < emphasis->count; plane++)
      for (size_t i = 0; i < smoe_area(fine); i++)
        smoe_row_of(emphasis, plane, 0)[i] *= 1 + fine.samples[i] * (THING_EMPHASIS - 1);
  }
  smoe_arena_free(&arena);
  return status;
}
