// The gated sum of the kernels on any grid. Each patch takes the kernels that touch it, in order.
#include "sparse/render/render.h"

#include <string.h>

#define BAND_ROWS (2 * SPARSE_PATCH_ROWS)

typedef struct {
  const sparse_scene *scene;
  const smoe_grid *grid;
  const sparse_routine_table *routines;
  sparse_window *windows;
  smoe_box *boxes;
  int count;
  sparse_patch *patches;  // one for each worker
  int *touching;          // [count] for each worker
  sparse_patch_sink sink;
  void *shared;
} rendering;

static void start_patch(const rendering *r, sparse_patch *p, smoe_box box) {
  p->box = box;
  p->x_density = (float)(1 / r->grid->x.step);
  p->y_density = (float)(1 / r->grid->y.step);
  for (int i = 0; i < SPARSE_PATCH_COLUMNS; i++) p->x[i] = smoe_axis_at(&r->grid->x, box.left + i);
  for (int i = 0; i < SPARSE_PATCH_ROWS; i++) p->y[i] = smoe_axis_at(&r->grid->y, box.top + i);
  for (int sum = 0; sum < SPARSE_SUMS; sum++) {
    const float start = SPARSE_BACKGROUND_WEIGHT * (sum < 3 ? r->scene->background[sum] : 1);
    for (int i = 0; i < SPARSE_PATCH_COLUMNS; i++) p->sums[sum][0][i] = start;
    for (int row = 1; row < box.bottom - box.top; row++)
      memcpy(p->sums[sum][row], p->sums[sum][0], sizeof p->sums[sum][0]);
  }
}

static smoe_status render_band(void *shared, int index, int worker) {
  const rendering *r = shared;
  const smoe_box band = {0, index * BAND_ROWS, r->grid->x.count,
                         smoe_min((index + 1) * BAND_ROWS, r->grid->y.count)};
  int *touching = r->touching + (size_t)worker * r->count, count = 0;
  for (int i = 0; i < r->count; i++)
    if (smoe_boxes_meet(r->boxes[i], band)) touching[count++] = i;
  sparse_patch *patch = &r->patches[worker];
  for (int top = band.top; top < band.bottom; top += SPARSE_PATCH_ROWS)
    for (int left = 0; left < band.right; left += SPARSE_PATCH_COLUMNS) {
      const smoe_box box = {left, top, smoe_min(left + SPARSE_PATCH_COLUMNS, band.right),
                            smoe_min(top + SPARSE_PATCH_ROWS, band.bottom)};
      start_patch(r, patch, box);
      for (int i = 0; i < count; i++)
        if (smoe_boxes_meet(r->boxes[touching[i]], box))
          r->routines->add_window(patch, &r->windows[touching[i]]);
      r->routines->normalise(patch, r->scene->channels);
      r->sink(r->shared, patch);
    }
  return SMOE_OK;
}

static smoe_box box_of(const sparse_window *w, const smoe_grid *grid) {
  return (smoe_box){smoe_axis_first(&grid->x, w->x - w->half_width),
                    smoe_axis_first(&grid->y, w->y - w->half_height),
                    smoe_axis_first(&grid->x, w->x + w->half_width),
                    smoe_axis_first(&grid->y, w->y + w->half_height)};
}

smoe_status sparse_render_patches(const sparse_scene *scene, const smoe_grid *grid,
                                  sparse_patch_sink sink, void *shared, smoe_job *job) {
  const int count = scene->count;
  const int bands = smoe_ceil_div(grid->y.count, BAND_ROWS);
  const size_t workers = (size_t)smoe_min(job->threads, bands);
  smoe_arena arena = {0};
  rendering r = {scene, grid, sparse_routines(job->simd), .sink = sink, .shared = shared};
  r.windows = SMOE_NEW(&arena, sparse_window, (size_t)count);
  r.boxes = SMOE_NEW(&arena, smoe_box, (size_t)count);
  r.patches = SMOE_NEW(&arena, sparse_patch, workers);
  r.touching = SMOE_NEW(&arena, int, workers *(size_t)count);
  for (int i = 0; !arena.failed && i < count; i++) {
    if (!sparse_window_in(&scene->windows[i], scene->view, &r.windows[r.count])) continue;
    const smoe_box box = r.boxes[r.count] = box_of(&r.windows[r.count], grid);
    r.count += box.left < box.right && box.top < box.bottom;
  }
  const smoe_status status =
      arena.failed ? SMOE_OUT_OF_MEMORY : smoe_parallel_for(job, bands, render_band, &r);
  smoe_arena_free(&arena);
  return status;
}

typedef struct {
  float *planes;
  size_t width, height;
  int channels;
} picture;

static void copy_patch(void *shared, const sparse_patch *p) {
  const picture *out = shared;
  for (int c = 0; c < out->channels; c++)
    for (int row = p->box.top; row < p->box.bottom; row++)
      memcpy(out->planes + (c * out->height + row) * out->width + p->box.left,
             p->sums[c][row - p->box.top], sizeof(float) * (size_t)(p->box.right - p->box.left));
}

smoe_status sparse_render(const sparse_scene *scene, const smoe_grid *grid, float *out,
                          smoe_job *job) {
  picture p = {out, (size_t)grid->x.count, (size_t)grid->y.count, scene->channels};
  return sparse_render_patches(scene, grid, copy_patch, &p, job);
}

smoe_status sparse_segment(const sparse_scene *scene, const smoe_grid *grid, int32_t *labels,
                           smoe_job *job) {
  const size_t width = (size_t)grid->x.count, samples = width * (size_t)grid->y.count;
  smoe_arena arena = {0};
  float *heights = SMOE_NEW(&arena, float, samples);
  const float background = powf(SPARSE_BACKGROUND_WEIGHT, 1.0f / 6);
  smoe_status status = heights ? SMOE_OK : SMOE_OUT_OF_MEMORY;
  for (size_t i = 0; heights && i < samples; i++) heights[i] = background, labels[i] = -1;
  for (int k = 0; status == SMOE_OK && k < scene->count; k++) {
    sparse_window w;
    if (!sparse_window_in(&scene->windows[k], scene->view, &w)) continue;
    const smoe_box box = box_of(&w, grid);
    for (int row = box.top; row < box.bottom; row++)
      for (int column = box.left; column < box.right; column++) {
        const float dy = smoe_axis_at(&grid->y, row) - w.y;
        const float z = (smoe_axis_at(&grid->x, column) - w.x - w.shear * dy) * w.scale;
        const float height = w.peak - w.fall * dy * dy - z * z;
        const size_t at = row * width + column;
        if (height > heights[at]) heights[at] = height, labels[at] = k;
      }
    if (!smoe_job_may_go_on(job, 0)) status = SMOE_CANCELLED;
  }
  smoe_arena_free(&arena);
  return status;
}
