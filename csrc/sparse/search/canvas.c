// The pyramid of canvases. The finest is drawn from the kernels, and each other reduced from it.
#include <string.h>

#include "sparse/render/render.h"
#include "sparse/search/state.h"

#define HALF_RANGE 127.5f
#define BEYOND_LIMIT 3  // in grey levels: small errors then still leave black and white exact
#define LEAST_TILES 4   // on the longer side of a canvas: a smaller one saves no time

static size_t tile_count(const sparse_canvas *c) { return (size_t)c->columns * (size_t)c->rows; }

static void alloc_scale(sparse_annealer *a, int number, int columns, int rows) {
  smoe_arena *arena = &a->canvas_arena;
  sparse_scale *scale = &a->scales[number];
  const bool colour = a->lattice->settings.channels == 3;
  const size_t tiles = (size_t)columns * (size_t)rows;
  scale->views = SMOE_NEW(arena, sparse_canvas, (size_t)a->target.count);
  scale->summaries = SMOE_NEW(arena, sparse_error_summary, (size_t)a->target.guides * tiles);
  for (int view = 0; view < a->target.count && !arena->failed; view++) {
    sparse_canvas *c = &scale->views[view];
    *c = (sparse_canvas){columns, rows, .pitch = a->target.pitch * (float)(1 << number)};
    for (int i = number; i < 2; i++) c->discounts[i - number] = a->target.discounts[i];
    c->luma = SMOE_NEW(arena, sparse_luma_tile, tiles);
    if (colour) c->chroma = SMOE_NEW(arena, sparse_chroma_tile, tiles);
    const bool emphasised = number || a->target.emphasis;
    if (emphasised) c->luma_emphasis = SMOE_NEW(arena, sparse_tile, tiles);
    if (emphasised && colour) c->chroma_emphasis = SMOE_NEW(arena, sparse_tile, tiles);
    for (int i = 0; a->target.reference && i <= colour; i++)
      c->reference[i] = SMOE_NEW(arena, sparse_reference_tile, tiles);
    if (number || a->target.hides_contrast) c->detail = SMOE_NEW(arena, sparse_detail_tile, tiles);
  }
}

smoe_status smoe_sparse_annealer_set_target(sparse_annealer *a, const sparse_target *target) {
  const sparse_settings *s = &a->lattice->settings;
  smoe_arena_free(&a->canvas_arena);
  a->target = *target;
  a->drawn = false;
  a->scale_count = 0;
  for (int number = 0; number < SPARSE_MAX_SCALES; number++) {
    const smoe_grid grid = sparse_grid_at(s, target->pitch);
    const int columns = smoe_ceil_div(grid.x.count, SPARSE_TILE << number);
    const int rows = smoe_ceil_div(grid.y.count, SPARSE_TILE << number);
    if (number && smoe_max(columns, rows) < LEAST_TILES) break;
    alloc_scale(a, a->scale_count++, columns, rows);
  }
  if (!a->canvas_arena.failed) return SMOE_OK;
  a->scale_count = 0;
  return SMOE_OUT_OF_MEMORY;
}

static void summarise(const sparse_annealer *a, const sparse_scale *scale, int view, size_t tile) {
  const sparse_canvas *c = &scale->views[view];
  sparse_error_summary summary = {0};
  for (int plane = 0; plane < a->lattice->settings.channels; plane++) {
    const float *e = plane ? c->chroma[tile].error[plane - 1] : c->luma[tile].error;
    float rows[2][SPARSE_TILE];
    for (int x = 0; x < SPARSE_TILE; x++) {
      rows[0][x] = e[x] + e[SPARSE_TILE + x];
      rows[1][x] = e[2 * SPARSE_TILE + x] + e[3 * SPARSE_TILE + x];
    }
    for (int i = 0; i < 4; i++) {
      const float quarter = rows[i / 2][i % 2 * 2] + rows[i / 2][i % 2 * 2 + 1];
      summary.sum[plane] += quarter;
      summary.energy += quarter * quarter;
    }
  }
  scale->summaries[view * tile_count(c) + tile] = summary;
}

// Copies `width` x `height` values into a tile, and pads it.
SPECIALISED void fill_tile(float *tile, const float *from, size_t stride, int width, int height,
                           float padding) {
  if (width == SPARSE_TILE && height == SPARSE_TILE) {
    for (int y = 0; y < SPARSE_TILE; y++)
      memcpy(tile + y * SPARSE_TILE, from + y * stride, sizeof(float) * SPARSE_TILE);
    return;
  }
  for (int y = 0; y < SPARSE_TILE; y++)
    for (int x = 0; x < SPARSE_TILE; x++)
      tile[y * SPARSE_TILE + x] = x < width && y < height ? from[y * stride + x] : padding;
}

typedef struct {
  const sparse_annealer *annealer;
  smoe_grid grid;
  int view;
  smoe_colours colours;
} drawing;

// Moves the target of each channel that is black or white to where the kernels now draw it, as far
// as the decoder would clip that to the same.
static void forgive_clipping(const drawing *d, sparse_tile values[3], sparse_tile targets[3]) {
  const int planes = d->colours.planes;
  const float least = BEYOND_LIMIT, most = BEYOND_LIMIT + d->annealer->target.overshoot;
  const float clipped_from = HALF_RANGE - d->annealer->target.clipped_within;
  sparse_tile moves[3];
  for (int channel = 0; channel < planes; channel++)
    for (int i = 0; i < SPARSE_TILE_PIXELS; i++) {
      // Both count from the middle of the range.
      float wanted = 0.5f, drawn = 0.5f;
      for (int plane = 0; plane < planes; plane++) {
        wanted += d->colours.matrix[channel][plane] * targets[plane][i];
        drawn += d->colours.matrix[channel][plane] * values[plane][i];
      }
      const float side = wanted < 0 ? -1 : 1;
      const float aim = side * (HALF_RANGE + smoe_clampf(side * drawn - HALF_RANGE, least, most));
      moves[channel][i] = side * wanted > clipped_from ? aim - wanted : 0;
    }
  // The axes are orthogonal, so the matrix's inverse is its transpose over the count of channels.
  for (int plane = 0; plane < planes; plane++)
    for (int channel = 0; channel < planes; channel++)
      for (int i = 0; i < SPARSE_TILE_PIXELS; i++)
        targets[plane][i] += d->colours.matrix[channel][plane] / (float)planes * moves[channel][i];
}

// Fills in a tile's reference, and adds that to the values. The canvas has its emphasis already.
static void take_reference(const drawing *d, const sparse_sums *gains, size_t tile, size_t sample,
                           int width, int height, sparse_tile values[3]) {
  const sparse_canvas *c = d->annealer->scales->views;
  const size_t stride = (size_t)d->grid.x.count, samples = stride * d->grid.y.count;
  const float *means = d->annealer->target.reference + sample,
              *hidden = means + d->colours.planes * samples;
  for (int plane = 0; plane < d->colours.planes; plane++) {
    float *mean = c->reference[plane > 0][tile].mean[plane == 2];
    fill_tile(mean, means + plane * samples, stride, width, height, 0);
    for (int i = 0; i < SPARSE_TILE_PIXELS; i++)
      values[plane][i] += gains->colours[plane][i] * mean[i];
  }
  for (int which = 0; c->detail && which < 2 && c->reference[which]; which++) {
    sparse_reference_tile *r = &c->reference[which][tile];
    const float *emphasis = which ? c->chroma_emphasis[tile] : c->luma_emphasis[tile];
    sparse_tile along;
    fill_tile(r->contrast, hidden + (SPARSE_HIDDEN_CONTRAST + which) * samples, stride, width,
              height, 0);
    fill_tile(along, hidden + (SPARSE_HIDDEN_ALONG + which) * samples, stride, width, height, 0);
    for (int i = 0; i < SPARSE_TILE_PIXELS; i++) {
      r->value[i] = gains->colours[which][i] * r->contrast[i];
      r->error[i] = (r->value[i] - along[i]) * emphasis[i];
    }
  }
}

// Adds the backdrop to values that were drawn over a background of 0.
SPECIALISED void take_backdrop(const drawing *d, const sparse_sums *sums, size_t sample, int width,
                               int height, sparse_tile values[3]) {
  const sparse_target *target = &d->annealer->target;
  const size_t stride = (size_t)d->grid.x.count, samples = stride * d->grid.y.count;
  const int planes = d->colours.planes, first = d->view % target->behind_count * planes;
  for (int plane = 0; plane < planes; plane++) {
    const float *weights = plane ? sums->chroma_weight : sums->luma_weight;
    sparse_tile behind;
    fill_tile(behind, target->behind + (first + plane) * samples + sample, stride, width, height,
              0);
    for (int i = 0; i < SPARSE_TILE_PIXELS; i++)
      values[plane][i] += SPARSE_BACKGROUND_WEIGHT / weights[i] * behind[i];
  }
}

// `width` and `height` are those of the tile's part that lies within the picture.
SPECIALISED void take_tile(const drawing *d, const sparse_patch *p, int column, int row, int width,
                           int height) {
  const int x = p->box.left + column * SPARSE_TILE, y = p->box.top + row * SPARSE_TILE;
  const sparse_sums *sums = sparse_tile_at(p, row, column);
  const sparse_annealer *a = d->annealer;
  const sparse_canvas *c = &a->scales->views[d->view];
  const int channels = a->lattice->settings.channels;
  const size_t stride = (size_t)d->grid.x.count, sample = y * stride + x;
  const size_t tile = (size_t)(y / SPARSE_TILE) * c->columns + x / SPARSE_TILE;
  const size_t samples = stride * d->grid.y.count;
  sparse_tile *const emphasis[2] = {c->luma_emphasis, c->chroma_emphasis};
  for (int i = 0; i < 2 && emphasis[i]; i++)
    fill_tile(emphasis[i][tile], a->target.emphasis + (2 * d->view + i) * samples + sample, stride,
              width, height, 0);
  fill_tile(c->luma[tile].weight, sums->luma_weight, SPARSE_TILE, width, height,
            SPARSE_OUTSIDE_WEIGHT);
  if (c->chroma)
    fill_tile(c->chroma[tile].weight, sums->chroma_weight, SPARSE_TILE, width, height,
              SPARSE_OUTSIDE_WEIGHT);
  sparse_tile values[3], targets[3];
  for (int plane = 0; plane < channels; plane++) {
    const float *target = a->target.planes + (d->view * channels + plane) * samples;
    fill_tile(values[plane], sums->colours[plane], SPARSE_TILE, width, height, 0);
    fill_tile(targets[plane], target + sample, stride, width, height, 0);
  }
  if (SMOE_HAS_REFERENCE && a->target.reference)
    take_reference(d, sparse_tile_at(p->gains, row, column), tile, sample, width, height, values);
  if (SPARSE_SLICES && a->target.behind) take_backdrop(d, sums, sample, width, height, values);
  if (a->target.overshoot) forgive_clipping(d, values, targets);
  for (int plane = 0; plane < channels; plane++) {
    const float *value = values[plane];
    sparse_tile error;
    for (int i = 0; i < SPARSE_TILE_PIXELS; i++) error[i] = value[i] - targets[plane][i];
    if (c->luma_emphasis)
      for (int i = 0; i < SPARSE_TILE_PIXELS; i++) error[i] *= emphasis[plane > 0][tile][i];
    memcpy(plane ? c->chroma[tile].value[plane - 1] : c->luma[tile].value, value, sizeof error);
    memcpy(plane ? c->chroma[tile].error[plane - 1] : c->luma[tile].error, error, sizeof error);
  }
  if (d->view < a->target.guides) summarise(a, a->scales, d->view, tile);
}

static void take_patch(void *shared, const sparse_patch *p) {
  for (int row = 0; row < p->rows; row++)
    for (int column = 0; column < p->columns; column++) {
      const int x = p->box.left + column * SPARSE_TILE, y = p->box.top + row * SPARSE_TILE;
      const int width = p->box.right - x, height = p->box.bottom - y;
      if (width >= SPARSE_TILE && height >= SPARSE_TILE)
        take_tile(shared, p, column, row, SPARSE_TILE, SPARSE_TILE);
      else
        take_tile(shared, p, column, row, smoe_min(width, SPARSE_TILE),
                  smoe_min(height, SPARSE_TILE));
    }
}

smoe_status smoe_sparse_canvas_draw(const sparse_annealer *a, int view, smoe_job *job) {
  const sparse_settings *s = &a->lattice->settings;
  drawing d = {a, sparse_grid_at(s, a->target.pitch), view,
               smoe_centred_colours(s->channels, 1, 0)};
  sparse_scene scene = {a->windows, a->earlier.kernels.count + a->count, s->channels,
                        .view = a->target.views[view], .reference = s->reference};
  for (int i = 0; i < 3 && !scene.view.depth_gain && !s->has_backdrop; i++)
    scene.background[i] = (float)s->background[i];
  return smoe_sparse_render_patches(&scene, &d.grid, take_patch, &d, job);
}

static float error_of_tile(const sparse_tile error, const float discounts[2]) {
  float squares = 0, quarters[4] = {0}, quarter_squares = 0, sum = 0;
  for (int i = 0; i < SPARSE_TILE_PIXELS; i++) {
    squares += error[i] * error[i];
    quarters[i / 8 * 2 + i / 2 % 2] += error[i];
    sum += error[i];
  }
  for (int i = 0; i < 4; i++) quarter_squares += quarters[i] * quarters[i] / 4;
  return squares - discounts[0] * (squares - quarter_squares) -
         discounts[1] * (quarter_squares - sum * sum / SPARSE_TILE_PIXELS);
}

static double error_of_row(const sparse_canvas *c, int row) {
  const float *discounts = c->detail ? (const float[2]){0} : c->discounts;
  double sum = 0;
  for (size_t tile = (size_t)row * c->columns; tile < (size_t)(row + 1) * c->columns; tile++) {
    sum += error_of_tile(c->luma[tile].error, discounts);
    if (c->detail) sum += error_of_tile(c->detail[tile].error, discounts);
    for (int i = 0; i < 2 && c->reference[i]; i++)
      sum += error_of_tile(c->reference[i][tile].error, discounts);
    for (int plane = 0; c->chroma && plane < 2; plane++)
      sum += error_of_tile(c->chroma[tile].error[plane], discounts);
  }
  return sum * c->pitch * c->pitch;
}

static double error_of(const sparse_annealer *a, const sparse_scale *scale) {
  double sum = 0;
  for (const sparse_canvas *c = scale->views; c < scale->views + a->target.count; c++)
    for (int row = 0; row < c->rows; row++) sum += error_of_row(c, row);
  return sum;
}

typedef struct {
  const sparse_annealer *annealer;
  const sparse_scale *scale;
  const sparse_search_routine_table *routines;
} reducing;

static smoe_status reduce_row(void *shared, int index, int worker) {
  (void)worker;
  const reducing *r = shared;
  const int view = index / r->scale->views->rows, row = index % r->scale->views->rows;
  const sparse_canvas *c = &r->scale->views[view];
  r->routines->reduce(&r->scale[-1].views[view], c, row);
  for (int column = 0; view < r->annealer->target.guides && column < c->columns; column++)
    summarise(r->annealer, r->scale, view, (size_t)row * c->columns + column);
  return SMOE_OK;
}

smoe_status smoe_sparse_canvas_reduce(sparse_annealer *a, int number, smoe_job *job) {
  sparse_scale *scale = &a->scales[number];
  reducing r = {a, scale, smoe_sparse_search_routines(job->simd)};
  return smoe_parallel_for(job, a->target.count * scale->views->rows, reduce_row, &r);
}

// The finest canvas's, and what the sweeps have changed on each other one. The canvas below that
// one is as they found it, so reducing it again gives their start.
double smoe_sparse_annealer_error(sparse_annealer *a, smoe_job *job) {
  smoe_job serial = smoe_serial_job(job);
  double sum = error_of(a, a->scales);
  for (; a->scales_swept > 1; a->scales_swept--) {
    const int number = a->scales_swept - 1;
    sum += error_of(a, &a->scales[number]);
    smoe_sparse_canvas_reduce(a, number, &serial);
    sum -= error_of(a, &a->scales[number]);
  }
  return sum;
}
