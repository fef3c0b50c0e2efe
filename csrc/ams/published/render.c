// Reconstruction: each block's regression, blended over the overlaps, on any grid.
#include "ams/published/routines.h"

// Rows in a task. Fewer share out better among threads, and dequantise each block more often.
#define BAND_ROWS 64

typedef struct {
  const ams_plane *plane;
  const ams_block *blocks;
  int count;
  const smoe_grid *grid;
  const ams_routine_table *routines;
  float *x, *shares;  // a padded row; shares has one for each worker
  size_t row_floats;
  float *out;
} rendering;

typedef struct {
  int from, to;
} range;

// Blocks at the picture's edge also take the samples beyond it.
static range samples_of(ams_extent extent, int length, const smoe_axis *axis) {
  return (range){extent.outer_start ? smoe_axis_first(axis, extent.outer_start) : 0,
                 extent.outer_end < length ? smoe_axis_first(axis, extent.outer_end) : axis->count};
}

static void add_block(const rendering *r, const ams_block *block, range band, float *shares) {
  const ams_extent rows = ams_rows(r->plane, block), columns = ams_columns(r->plane, block);
  range down = samples_of(rows, r->plane->height, &r->grid->y);
  down = (range){smoe_max(down.from, band.from), smoe_min(down.to, band.to)};
  if (down.from >= down.to) return;
  const range across = samples_of(columns, r->plane->width, &r->grid->x);
  const int overlap = r->plane->overlap, count = across.to - across.from;
  const float *x = r->x + across.from;
  for (int i = 0; i < count; i++) shares[i] = ams_ramp(columns, overlap, x[i]);

  ams_kernel kernels[AMS_MAX_KERNELS];
  ams_dequantise(r->plane, block, kernels);
  const ams_mixture mixture = {kernels, block->count, block->kind};
  for (int row = down.from; row < down.to; row++) {
    const float y = smoe_axis_at(&r->grid->y, row);
    r->routines->add_row(&mixture, x, (float)block->x, y - (float)block->y, shares,
                         ams_ramp(rows, overlap, y), count,
                         r->out + (size_t)row * (size_t)r->grid->x.count + across.from);
  }
}

static smoe_status render_band(void *shared, int index, int worker) {
  const rendering *r = shared;
  const range band = {index * BAND_ROWS, smoe_min((index + 1) * BAND_ROWS, r->grid->y.count)};
  for (int i = 0; i < r->count; i++)
    add_block(r, &r->blocks[i], band, r->shares + worker * r->row_floats);
  return SMOE_OK;
}

smoe_status ams_render(const ams_plane *plane, const ams_block *blocks, int count,
                       const smoe_grid *grid, float *out, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  rendering r = {plane, blocks, count, grid, ams_routines(job->simd), .out = out};
  const int bands = smoe_ceil_div(grid->y.count, BAND_ROWS);
  r.row_floats = (size_t)grid->x.count + SMOE_MAX_LANES;
  r.x = SMOE_NEW(&arena, float, r.row_floats);
  const size_t share_floats = r.row_floats * (size_t)smoe_min(job->threads, bands);
  r.shares = SMOE_NEW(&arena, float, share_floats);
  smoe_status status = SMOE_OUT_OF_MEMORY;
  if (!arena.failed) {
    for (int i = 0; i < grid->x.count; i++) r.x[i] = smoe_axis_at(&grid->x, i);
    status = smoe_parallel_for(job, bands, render_band, &r);
  }
  smoe_arena_free(&arena);
  return status;
}
