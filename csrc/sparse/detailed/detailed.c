// The detail's samples are decoded in strips. Each strip is enlarged and given its texture in the
// same patches, and by the same routines, as a picture of kernels alone.
#include "sparse/detailed/detailed.h"

#include "sparse/render/soft.h"
#include "sparse/render/texture.h"

smoe_status smoe_sparse_size_detail(const sparse_settings *s, detail_header *header) {
  const smoe_grid samples = sparse_grid_at(s, sparse_soft_pitch(s->softness));
  header->width = samples.x.count;
  header->height = samples.y.count;
  return header->shift ? SMOE_CORRUPT : SMOE_OK;
}

static smoe_axis in_pixels(smoe_axis axis, double pitch) {
  return (smoe_axis){axis.count, axis.start * pitch, axis.step * pitch};
}

static smoe_status render_kernels(const void *model, const smoe_grid *grid, smoe_sink sink,
                                  smoe_job *job) {
  const sparse_detailed *d = model;
  const smoe_source kernels = smoe_sparse_source_of(&d->kernels);
  const double pitch = d->samples.x.step;
  const smoe_grid in_picture = {in_pixels(grid->x, pitch), in_pixels(grid->y, pitch)};
  return smoe_source_render(&kernels, &in_picture, sink, job);
}

smoe_source smoe_sparse_under_detail(const sparse_scene *scene, sparse_detailed *d) {
  const double pitch = scene->coarse.x.count ? scene->coarse.x.step : 1;
  *d = (sparse_detailed){*scene, scene->texture, .samples = {{.step = pitch}, {.step = pitch}}};
  d->kernels.coarse = (smoe_grid){0};
  d->kernels.texture = NULL;
  return (smoe_source){render_kernels, d, .colours = smoe_centred_colours(scene->channels, 1, 0)};
}

// How many of the grid's samples a patch may have along an axis, if the samples that they are made
// of must fit one too.
static int patch_side(const smoe_axis *samples, const smoe_axis *axis, int room) {
  const double side = 1 + (room - SPARSE_CUBIC_TAPS - 2) * samples->step / axis->step;
  return side < room ? (int)side : room;
}

// `strip` has the samples of the box `under`, and the two patches are for scratch.
static void pass_on_strip(const sparse_detailed *d, const smoe_grid *grid, smoe_box wanted,
                          const smoe_planes *strip, smoe_box under, sparse_patch patches[2],
                          smoe_sink sink, smoe_simd simd) {
  sparse_patch *samples = &patches[0], *result = &patches[1];
  const int side = patch_side(&d->samples.x, &grid->x, sparse_room_of(samples).columns);
  for (int left = 0; left < wanted.right; left += side) {
    result->box = (smoe_box){left, wanted.top, smoe_min(left + side, wanted.right), wanted.bottom};
    const smoe_box box = samples->box = smoe_sparse_coarse_box(&d->samples, grid, result->box);
    samples->rows = smoe_ceil_div(strip->rows, SPARSE_TILE);
    for (int plane = 0; plane < strip->count; plane++)
      for (int y = 0; y < samples->rows * SPARSE_TILE; y++)  // repeats the last row to a whole tile
        memcpy(sparse_patch_row(samples, plane, y),
               smoe_row_of(strip, plane, smoe_min(y, strip->rows - 1)) + box.left - under.left,
               sizeof(float) * (size_t)(box.right - box.left));
    smoe_sparse_render_routines(simd)->enlarge(&d->samples, grid, samples, strip->count, result);
    if (d->texture) smoe_sparse_add_texture(d->texture, grid, result);
    smoe_sparse_pass_on(&sink, result);
  }
}

static smoe_status render(const void *model, const smoe_grid *grid, smoe_sink sink, smoe_job *job) {
  const sparse_detailed *d = model;
  smoe_box wanted = {0, 0, grid->x.count, grid->y.count};
  smoe_box under = smoe_sparse_coarse_box(&d->samples, grid, wanted);
  smoe_arena arena = smoe_job_arena(job);
  sparse_patch *patches =
      smoe_sparse_new_patches(smoe_sparse_patch_size(grid, 2, &arena), 2, &arena);
  const int rows = arena.failed ? 0 : sparse_room_of(patches).rows;
  smoe_planes strip = smoe_new_planes(&arena, d->kernels.channels, rows, under.right - under.left);
  smoe_status status = arena.failed ? SMOE_OUT_OF_MEMORY : SMOE_OK;
  const int side = patch_side(&d->samples.y, &grid->y, rows);
  for (; wanted.top < grid->y.count && status == SMOE_OK; wanted.top = wanted.bottom) {
    wanted.bottom = smoe_min(wanted.top + side, grid->y.count);
    under = smoe_sparse_coarse_box(&d->samples, grid, wanted);
    strip.rows = under.bottom - under.top;
    const smoe_grid crop = {{strip.columns, under.left, 1}, {strip.rows, under.top, 1}};
    smoe_job part = smoe_job_part(job, (double)wanted.top / grid->y.count,
                                  (double)wanted.bottom / grid->y.count);
    status = smoe_render_planes(&d->with_detail, &crop, strip.samples, &part);
    if (status == SMOE_OK) pass_on_strip(d, grid, wanted, &strip, under, patches, sink, job->simd);
  }
  smoe_arena_free(&arena);
  return status;
}

smoe_source smoe_sparse_with_detail(const sparse_scene *scene, detail_picture *detail,
                                    sparse_detailed *d) {
  detail->kernels = smoe_sparse_under_detail(scene, d);
  d->samples.x.count = detail->payload.header.width;
  d->samples.y.count = detail->payload.header.height;
  d->with_detail = smoe_detail_source_of(detail);
  if (!scene->coarse.x.count && !scene->texture) return d->with_detail;
  return (smoe_source){render, d, .colours = d->with_detail.colours, .is_raster = scene->reference};
}
