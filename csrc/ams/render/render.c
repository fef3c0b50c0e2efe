// Reconstruction in bands of rows. Each band takes the blocks that reach it, in coding order.
#include "ams/render/render.h"

#include "ams/render/routines.h"

// Rows in a task. Fewer share out better among threads, and dequantise each block more often.
// A very wide band has fewer, to bound its memory.
#define BAND_ROWS 32
#define BAND_SAMPLES (1 << 18)
#define TINY_LEVEL 1
#define FAR 1e9f

typedef struct {
  smoe_axis samples;
  double density;  // samples to a pixel
  int length;      // of the plane
} plane_axis;

typedef struct {
  const revised_lattice *lattice;
  const revised_content *content;
  plane_axis x, y;
  float *columns;  // where each lies
  bool on_pixels;  // the samples are the plane's own
} plane_view;

typedef struct {
  plane_view views[3];
  int planes, width, height, band_rows;
  const revised_render_routine_table *routines;
  size_t stride;
  float *scratch;  // for each worker, a band of each plane and one of the shares' totals
  smoe_sink sink;
} rendering;

typedef struct {
  int from, to;
} range;

// Where samples lie further apart than a block's ramp is wide, the ramp is widened to that
// distance. A block's share is then the part of a sample's own square that it covers, so that none
// is missed.
static inline revised_extent extent_of(int start, int side, int ramp, const plane_axis *axis) {
  const int end = smoe_min(start + side, axis->length);
  const bool sparse = axis->samples.step > ramp;
  return (revised_extent){(float)start,
                          (float)end,
                          sparse ? (float)axis->samples.step : (float)ramp,
                          start > 0,
                          end < axis->length,
                          sparse ? 0 : -FAR,
                          sparse ? (float)(end - start) : FAR};
}

static inline int first_sample_from(const plane_axis *axis, float position) {
  const double index = (position - axis->samples.start) * axis->density + 0.5;
  return index < 0 ? 0 : index < axis->samples.count ? (int)index : axis->samples.count;
}

// Blocks at the picture's edge also take the samples beyond it.
static inline range samples_of(revised_extent e, const plane_axis *axis) {
  return (range){e.fades_in ? first_sample_from(axis, e.start - e.ramp / 2) : 0,
                 e.fades_out ? first_sample_from(axis, e.end + e.ramp / 2) : axis->samples.count};
}

static inline float share_at(revised_extent e, float position) {
  return (e.fades_in ? smoe_clampf((position - e.start) / e.ramp + 0.5f, 0, 1) : 1) -
         (e.fades_out ? smoe_clampf((position - e.end) / e.ramp + 0.5f, 0, 1) : 0);
}

// Most blocks of a detailed picture are tiny, and have hard borders. On the plane's own pixels,
// their shares are all 1, and a plain loop is much quicker than setting up vectors.
static inline void add_tiny_block(const rendering *r, const plane_view *v,
                                  const revised_block *block, range band, float *sums,
                                  float *totals) {
  const revised_expert base = revised_base_of(v->lattice, block);
  const int left = block->x - (int)v->x.samples.start, top = block->y - (int)v->y.samples.start;
  const int right = smoe_min(left + (1 << block->level), r->width);
  const int bottom = smoe_min(top + (1 << block->level), band.to);
  for (int row = smoe_max(top, band.from); row < bottom; row++)
    for (int column = smoe_max(left, 0); column < right; column++) {
      const float dx = (float)(column - left) + 0.5f - base.x,
                  dy = (float)(row - top) + 0.5f - base.y;
      const size_t at = (size_t)(row - band.from) * r->stride + column;
      sums[at] += dx * base.ux * base.slope_u + (dy * base.vy * base.slope_v + base.mean);
      totals[at] += 1;
    }
}

static void add_block(const rendering *r, const plane_view *v, const revised_block *block,
                      range band, float *sums, float *totals) {
  const int ramp = v->lattice->plane.ramps[block->level], side = 1 << block->level;
  const revised_extent down = extent_of(block->y, side, ramp, &v->y);
  range rows = samples_of(down, &v->y);
  rows = (range){smoe_max(rows.from, band.from), smoe_min(rows.to, band.to)};
  if (rows.from >= rows.to) return;
  const revised_extent across = extent_of(block->x, side, ramp, &v->x);
  const range columns = samples_of(across, &v->x);
  if (columns.from >= columns.to) return;

  float y[BAND_ROWS], shares[BAND_ROWS];
  for (int row = rows.from; row < rows.to; row++) {
    const float position = smoe_axis_at(&v->y.samples, row);
    y[row - rows.from] = smoe_clampf(position - down.start, down.least, down.greatest);
    shares[row - rows.from] = share_at(down, position);
  }
  revised_window windows[REVISED_MAX_KERNELS];
  for (int k = 0; k < block->count; k++)
    windows[k] =
        smoe_revised_window_of(v->lattice, block->level, &v->content->kernels[block->first + k]);
  const revised_strip strip = {revised_base_of(v->lattice, block),
                               windows,
                               block->count,
                               across,
                               columns.from,
                               columns.to,
                               v->columns,
                               rows.to - rows.from,
                               y,
                               shares,
                               r->stride};
  const size_t first = (size_t)(rows.from - band.from) * r->stride;
  r->routines->add_strip(&strip, sums + first, totals + first);
}

// The first block of a row of trees. For one beyond the last, it is the count of all blocks.
static int first_block_of(const revised_content *content, int tree_row) {
  int low = 0, high = content->block_count;
  while (low < high) {
    const int middle = low + (high - low) / 2;
    if (content->blocks[middle].y / REVISED_TREE < tree_row)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

static int tree_row_at(const plane_view *v, float y) {
  return (int)smoe_clampf(y, 0, (float)(v->y.length - 1)) / REVISED_TREE;
}

static void add_blocks(const rendering *r, const plane_view *v, range band, float *sums,
                       float *totals) {
  const float margin = smoe_maxf(REVISED_MAX_RAMP, (float)v->y.samples.step) / 2;
  const float top = smoe_axis_at(&v->y.samples, band.from) - margin;
  const float bottom = smoe_axis_at(&v->y.samples, band.to - 1) + margin;
  const revised_block *blocks = v->content->blocks;
  const revised_block *end = blocks + first_block_of(v->content, tree_row_at(v, bottom) + 1);
  const int reached = (int)smoe_minf(top, (float)(v->y.length - 1)),
            unreached = (int)smoe_maxf(bottom, 0) + 1;
  for (const revised_block *b = blocks + first_block_of(v->content, tree_row_at(v, top)); b < end;
       b++) {
    if (b->y + (1 << b->level) <= reached || b->y >= unreached) continue;
    if (b->level <= TINY_LEVEL && v->on_pixels && v->lattice->plane.ramps[b->level] == 1)
      add_tiny_block(r, v, b, band, sums, totals);
    else
      add_block(r, v, b, band, sums, totals);
  }
}

static smoe_status render_band(void *shared, int index, int worker) {
  const rendering *r = shared;
  const range band = {index * r->band_rows, smoe_min((index + 1) * r->band_rows, r->height)};
  const size_t room = r->band_rows * r->stride, used = (band.to - band.from) * r->stride;
  float *sums = r->scratch + worker * (r->planes + 1) * room, *totals = sums + r->planes * room;
  smoe_patch patch = {{0, band.from, r->width, band.to}, .stride = r->stride};
  for (int plane = 0; plane < r->planes; plane++, sums += room) {
    memset(sums, 0, sizeof(float) * used);
    memset(totals, 0, sizeof(float) * used);
    add_blocks(r, &r->views[plane], band, sums, totals);
    r->routines->normalise(sums, totals, used);
    patch.planes[plane] = sums;
  }
  if (r->planes == 1) patch.planes[1] = totals;  // for smoe_revised_render_plane
  r->sink.take(r->sink.shared, &patch);
  return SMOE_OK;
}

static plane_axis axis_of(smoe_axis samples, int length, bool halved) {
  if (halved) samples = (smoe_axis){samples.count, samples.start / 2, samples.step / 2};
  return (plane_axis){samples, 1 / samples.step, length};
}

static smoe_status render(const void *model, const smoe_grid *grid, smoe_sink sink, smoe_job *job) {
  const revised_picture *picture = model;
  rendering r = {.planes = picture->colours.planes,
                 .width = grid->x.count,
                 .height = grid->y.count,
                 .band_rows = smoe_clamp(BAND_SAMPLES / grid->x.count, 1, BAND_ROWS),
                 .routines = smoe_revised_render_routines(job->simd),
                 .stride = smoe_padded((size_t)grid->x.count),
                 .sink = sink};
  smoe_arena arena = smoe_job_arena(job);
  for (int plane = 0; plane < r.planes; plane++) {
    const revised_picture_plane *p = &picture->planes[plane];
    plane_view *v = &r.views[plane];
    *v = (plane_view){
        smoe_revised_new_lattice(&p->plane, &arena), &p->content,
        axis_of(grid->x, p->plane.width, p->halved), axis_of(grid->y, p->plane.height, p->halved),
        SMOE_NEW(&arena, float, r.stride),           false};
    v->on_pixels = smoe_is_on_pixels(&v->x.samples, v->x.length) &&
                   smoe_is_on_pixels(&v->y.samples, v->y.length);
    for (size_t i = 0; v->columns && i < r.stride; i++)
      v->columns[i] = smoe_axis_at(&v->x.samples, (int)i);
  }
  const int bands = smoe_ceil_div(r.height, r.band_rows), workers = smoe_min(job->threads, bands);
  r.scratch = smoe_new_planes(&arena, r.planes + 1, workers * r.band_rows, (int)r.stride).samples;
  const smoe_status status =
      arena.failed ? SMOE_OUT_OF_MEMORY : smoe_parallel_for(job, bands, render_band, &r);
  smoe_arena_free(&arena);
  return status;
}

smoe_source smoe_revised_source_of(const revised_picture *picture) {
  return (smoe_source){render, picture, .colours = picture->colours};
}

// `shared` is two sets of one plane: for the values, and for the totals if they are wanted.
static void keep_values_and_totals(void *shared, const smoe_patch *patch) {
  smoe_planes *outputs = shared;
  for (int i = 0; i < 2 && outputs[i].samples; i++) {
    const smoe_patch one = {patch->box, {patch->planes[i]}, patch->stride};
    smoe_sink_into(&outputs[i]).take(&outputs[i], &one);
  }
}

smoe_status smoe_revised_render_plane(const revised_plane *plane, const revised_content *content,
                                      const smoe_grid *grid, float *out, float *totals,
                                      smoe_job *job) {
  const revised_picture picture = {{.planes = 1}, {{*plane, *content, false}}};
  smoe_planes outputs[] = {{out, 1, grid->y.count, grid->x.count},
                           {totals, 1, grid->y.count, grid->x.count}};
  return render(&picture, grid, (smoe_sink){keep_values_and_totals, outputs}, job);
}
