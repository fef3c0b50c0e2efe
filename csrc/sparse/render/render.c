// The gated sum of the kernels on any grid. Each patch takes the kernels that touch it, in order.
#include "sparse/render/render.h"

#include "sparse/render/backdrop.h"
#include "sparse/render/soft.h"
#include "sparse/render/texture.h"

typedef struct {
  const sparse_scene *scene;
  const smoe_grid *grid;
  // Where the windows are evaluated: that grid, or a soft scene's coarse one.
  const smoe_grid *drawn;
  const sparse_render_routine_table *routines;
  sparse_window *windows;
  sparse_window *gain_windows;  // over a reference: the same, with their gains for colours
  smoe_box *boxes;
  int count;
  // For each worker: one, and one more to enlarge a soft scene into, or for the gains.
  sparse_patch *patches;
  sparse_patch_size size;
  int *touching;  // two lists of [count] for each worker
  sparse_patch_sink sink;
  void *shared;
} rendering;

static bool is_soft(const rendering *r) { return SPARSE_FINISHES && r->drawn != r->grid; }

static bool has_reference(const sparse_scene *s) { return SMOE_HAS_REFERENCE && s->reference; }

static int patches_per_worker(const rendering *r) {
  return 1 + (is_soft(r) || has_reference(r->scene));
}

static void draw_patch(const rendering *r, const sparse_window *windows, const float background[3],
                       const int *chosen, int count, sparse_patch *patch) {
  r->routines->start(patch, r->drawn, background);
  if (SPARSE_SLICES && r->scene->backdrop)
    smoe_sparse_put_backdrop(r->scene->backdrop, &r->scene->view, patch);
  r->routines->add_windows(patch, windows, chosen, count);
  r->routines->normalise(patch, r->scene->channels);
}

static void add_reference(const rendering *r, const sparse_patch *gains, sparse_patch *patch) {
  const smoe_box box = patch->box;
  for (int y = 0; y < box.bottom - box.top; y++) {
    const int row = (int)smoe_axis_at(&r->grid->y, box.top + y);
    for (int x = 0; x < box.right - box.left; x++) {
      const int column = (int)patch->x[x / SPARSE_TILE][x % SPARSE_TILE];
      const int16_t *pixel = smoe_reference_at(r->scene->reference, column, row);
      for (int c = 0; c < r->scene->channels; c++) {
        const float gain = sparse_patch_row(gains, c, y)[x];
        float *value = sparse_patch_row(patch, c, y) + x;
        *value += gain * ((float)pixel[c] / SMOE_REFERENCE_UNIT);
        if (!c && r->scene->shows_reliance) *value = fabsf(gain);
      }
    }
  }
  patch->gains = gains;
}

static smoe_box drawn_box(const rendering *r, smoe_box box) {
  return is_soft(r) ? smoe_sparse_coarse_box(r->drawn, r->grid, box) : box;
}

static smoe_status render_band(void *shared, int index, int worker) {
  const rendering *r = shared;
  smoe_box box = {0, index * r->size.rows, r->grid->x.count,
                  smoe_min((index + 1) * r->size.rows, r->grid->y.count)};
  const smoe_box band = drawn_box(r, box);
  int *in_band = r->touching + (size_t)worker * 2 * r->count, *in_patch = in_band + r->count;
  int band_count = 0;
  for (int i = 0; i < r->count; i++) {
    in_band[band_count] = i;
    band_count += (r->boxes[i].top < band.bottom) & (r->boxes[i].bottom > band.top);
  }
  sparse_patch *patch = &r->patches[worker * patches_per_worker(r)], *result = patch + is_soft(r);
  for (; box.left < r->grid->x.count; box.left = box.right) {
    box.right = smoe_min(box.left + r->size.columns, r->grid->x.count);
    patch->box = drawn_box(r, box);
    result->box = box;
    int count = 0;
    for (int i = 0; i < band_count; i++) {
      const smoe_box *other = &r->boxes[in_band[i]];
      in_patch[count] = in_band[i];
      count += (other->left < patch->box.right) & (other->right > patch->box.left);
    }
    draw_patch(r, r->windows, r->scene->background, in_patch, count, patch);
    if (has_reference(r->scene)) {
      sparse_patch *gains = patch + 1;
      gains->box = box;
      draw_patch(r, r->gain_windows, (float[]){1, 1, 1}, in_patch, count, gains);
      add_reference(r, gains, patch);
    }
    if (is_soft(r)) r->routines->enlarge(r->drawn, r->grid, patch, r->scene->channels, result);
    if (SPARSE_FINISHES && r->scene->texture)
      smoe_sparse_add_texture(r->scene->texture, r->grid, result);
    r->sink(r->shared, result);
  }
  return SMOE_OK;
}

smoe_status smoe_sparse_render_patches(const sparse_scene *scene, const smoe_grid *grid,
                                       sparse_patch_sink sink, void *shared, smoe_job *job) {
  const int count = scene->count;
  // Each thread needs patches of its own. Small patches make more bands, but they are chosen for
  // lack of memory, so the threads are counted as for the largest.
  smoe_job team = *job;
  team.threads = smoe_min(job->threads, smoe_ceil_div(grid->y.count, SPARSE_PATCH_ROWS));
  smoe_arena arena = smoe_job_arena(job);
  const smoe_grid *drawn = smoe_sparse_shows_softness(&scene->coarse, grid) ? &scene->coarse : grid;
  rendering r = {scene,           grid, drawn, smoe_sparse_render_routines(job->simd), .sink = sink,
                 .shared = shared};
  r.windows = smoe_arena_take_unset(&arena, (size_t)count, sizeof *r.windows);
  if (has_reference(scene))
    r.gain_windows = smoe_arena_take_unset(&arena, (size_t)count, sizeof *r.windows);
  r.boxes = smoe_arena_take_unset(&arena, (size_t)count, sizeof *r.boxes);
  r.touching = smoe_arena_take_unset(&arena, (size_t)count * 2 * team.threads, sizeof *r.touching);
  const int patches = team.threads * patches_per_worker(&r);
  r.size = smoe_sparse_patch_size(grid, patches, &arena);
  r.patches = smoe_sparse_new_patches(r.size, patches, &arena);
  const smoe_box all = drawn_box(&r, (smoe_box){0, 0, grid->x.count, grid->y.count});
  const float top = smoe_axis_at(&drawn->y, all.top - 1),
              bottom = smoe_axis_at(&drawn->y, all.bottom);
  for (int i = 0; !arena.failed && i < count; i++) {
    sparse_window *w = &r.windows[r.count];
    if (!sparse_window_in(&scene->windows[i], &scene->view, w)) continue;
    // Most windows miss a strip of the picture, and this tells so sooner than their box would.
    if (w->y + w->half_height < top || w->y - w->half_height > bottom) continue;
    const smoe_box box = r.boxes[r.count] = sparse_box_of(w, drawn);
    r.count += box.left < box.right && box.top < box.bottom;
  }
  for (int i = 0; has_reference(scene) && i < r.count; i++) {
    r.gain_windows[i] = r.windows[i];
    for (int c = 0; c < 3; c++) r.gain_windows[i].colour[c] = r.windows[i].gain[c > 0];
  }
  const int bands = smoe_ceil_div(grid->y.count, r.size.rows);
  const smoe_status status =
      arena.failed ? SMOE_OUT_OF_MEMORY : smoe_parallel_for(&team, bands, render_band, &r);
  smoe_arena_free(&arena);
  return status;
}

sparse_scene smoe_sparse_scene_of(const sparse_settings *s, const sparse_window *windows,
                                  int count) {
  sparse_scene scene = {
      .windows = windows, .count = count, .channels = s->channels, .reference = s->reference};
  for (int i = 0; i < 3; i++) scene.background[i] = (float)s->background[i];
  if (s->softness) scene.coarse = sparse_grid_at(s, sparse_soft_pitch(s->softness));
  return scene;
}

void smoe_sparse_pass_on(void *shared, const sparse_patch *p) {
  const smoe_sink *sink = shared;
  const smoe_patch patch = {
      p->box,
      {sparse_patch_row(p, 0, 0), sparse_patch_row(p, 1, 0), sparse_patch_row(p, 2, 0)},
      (size_t)sparse_room_of(p).columns};
  sink->take(sink->shared, &patch);
}

static smoe_status render(const void *scene, const smoe_grid *grid, smoe_sink sink, smoe_job *job) {
  return smoe_sparse_render_patches(scene, grid, smoe_sparse_pass_on, &sink, job);
}

smoe_source smoe_sparse_source_of(const sparse_scene *scene) {
  return (smoe_source){render, scene, .colours = smoe_centred_colours(scene->channels, 1, 0),
                       .is_raster = has_reference(scene)};
}
