// The annealer's canvas: the picture as the kernels now draw it, and its error.
#include "sparse/render/render.h"
#include "sparse/search/state.h"

#define OUTSIDE_WEIGHT 1e20f  // gives no kernel a gate on the pixels that pad the tiles

static size_t tile_count(const sparse_canvas *c) { return (size_t)c->columns * (size_t)c->rows; }

void sparse_canvas_alloc(sparse_annealer *a) {
  const sparse_settings *s = &a->lattice.settings;
  a->canvases = SMOE_NEW(&a->arena, sparse_canvas, (size_t)a->target.count);
  if (!a->canvases) return;
  for (sparse_canvas *c = a->canvases; c < a->canvases + a->target.count; c++) {
    c->columns = smoe_ceil_div(s->width, SPARSE_TILE);
    c->rows = smoe_ceil_div(s->height, SPARSE_TILE);
    c->luma = SMOE_NEW(&a->arena, sparse_luma_tile, tile_count(c));
    if (s->channels == 3) c->chroma = SMOE_NEW(&a->arena, sparse_chroma_tile, tile_count(c));
    if (a->target.emphasis)
      c->emphasis = smoe_arena_take(&a->arena, tile_count(c), sizeof *c->emphasis);
  }
  a->summaries =
      SMOE_NEW(&a->arena, sparse_error_summary, a->target.guides * tile_count(a->canvases));
}

const float *sparse_guide_at(const sparse_annealer *a, int view, float x, float y) {
  const sparse_canvas *c = a->canvases;
  const int column = smoe_clamp((int)x / SPARSE_TILE, 0, c->columns - 1),
            row = smoe_clamp((int)y / SPARSE_TILE, 0, c->rows - 1);
  return a->target.guide + 2 * (view * tile_count(c) + (size_t)row * c->columns + column);
}

// Copies `width` x `height` values into a tile, and pads it.
static inline void fill_tile(float *tile, const float *from, size_t stride, int width, int height,
                             float padding) {
  if (width == SPARSE_TILE && height == SPARSE_TILE) {
    for (int y = 0; y < SPARSE_TILE; y++)
      for (int x = 0; x < SPARSE_TILE; x++) tile[y * SPARSE_TILE + x] = from[y * stride + x];
    return;
  }
  for (int y = 0; y < SPARSE_TILE; y++)
    for (int x = 0; x < SPARSE_TILE; x++)
      tile[y * SPARSE_TILE + x] = x < width && y < height ? from[y * stride + x] : padding;
}

static float tile_error(const sparse_annealer *a, const sparse_canvas *canvas, size_t tile) {
  float squares[SPARSE_TILE_PIXELS], sum = 0;
  const float *luma = canvas->luma[tile].error;
  for (int i = 0; i < SPARSE_TILE_PIXELS; i++) squares[i] = luma[i] * luma[i];
  for (int c = 0; canvas->chroma && c < 2; c++) {
    const float *chroma = canvas->chroma[tile].error[c];
    for (int i = 0; i < SPARSE_TILE_PIXELS; i++)
      squares[i] += a->target.chroma_importance * chroma[i] * chroma[i];
  }
  for (int i = 0; i < 4; i++)
    sum += (squares[i] + squares[i + 4]) + (squares[i + 8] + squares[i + 12]);
  return sum;
}

static sparse_error_summary summary_of(const sparse_annealer *a, const sparse_canvas *canvas,
                                       size_t tile) {
  sparse_error_summary summary = {0};
  for (int plane = 0; plane < a->lattice.settings.channels; plane++) {
    const float *e = plane ? canvas->chroma[tile].error[plane - 1] : canvas->luma[tile].error;
    const float q[4] = {e[0] + e[1] + e[4] + e[5], e[2] + e[3] + e[6] + e[7],
                        e[8] + e[9] + e[12] + e[13], e[10] + e[11] + e[14] + e[15]};
    summary.sum[plane] = q[0] + q[1] + q[2] + q[3];
    summary.energy += q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3];
  }
  const float *e = canvas->luma[tile].error;
  for (int i = 5; i <= 10; i += i % 2 ? 1 : 3) {
    const float dx = e[i - 3] - e[i - 5] + 2 * (e[i + 1] - e[i - 1]) + e[i + 5] - e[i + 3];
    const float dy = e[i + 3] - e[i - 5] + 2 * (e[i + 4] - e[i - 4]) + e[i + 5] - e[i - 3];
    summary.along[0] += dy * dy - dx * dx;
    summary.along[1] -= 2 * dx * dy;
  }
  return summary;
}

static void take_tile(sparse_annealer *a, int view, const sparse_patch *p, int x, int y) {
  const sparse_settings *s = &a->lattice.settings;
  const sparse_canvas *c = &a->canvases[view];
  const size_t stride = (size_t)s->width, pixel = y * stride + x;
  const size_t tile = (size_t)(y / SPARSE_TILE) * c->columns + x / SPARSE_TILE;
  const int width = smoe_min(s->width - x, SPARSE_TILE),
            height = smoe_min(s->height - y, SPARSE_TILE);
  const sparse_sums *sums =
      &p->tiles[(y - p->box.top) / SPARSE_TILE][(x - p->box.left) / SPARSE_TILE];
  if (c->emphasis)
    fill_tile(c->emphasis[tile], a->target.emphasis + pixel, stride, width, height, 0);
  for (int plane = 0; plane < s->channels; plane++) {
    float *weight = plane ? c->chroma[tile].weight : c->luma[tile].weight;
    float *value = plane ? c->chroma[tile].value[plane - 1] : c->luma[tile].value;
    float *error = plane ? c->chroma[tile].error[plane - 1] : c->luma[tile].error;
    float target[SPARSE_TILE_PIXELS];
    if (plane < 2)
      fill_tile(weight, plane ? sums->chroma_weight : sums->luma_weight, SPARSE_TILE, width, height,
                OUTSIDE_WEIGHT);
    fill_tile(value, sums->colours[plane], SPARSE_TILE, width, height, 0);
    fill_tile(target, a->target.planes + (view * s->channels + plane) * stride * s->height + pixel,
              stride, width, height, 0);
    for (int i = 0; i < SPARSE_TILE_PIXELS; i++) error[i] = value[i] - target[i];
    for (int i = 0; c->emphasis && i < SPARSE_TILE_PIXELS; i++) error[i] *= c->emphasis[tile][i];
  }
  if (view < a->target.guides) a->summaries[view * tile_count(c) + tile] = summary_of(a, c, tile);
}

typedef struct {
  sparse_annealer *annealer;
  int view;
} redrawing;

static void take_patch(void *shared, const sparse_patch *p) {
  const redrawing *r = shared;
  for (int y = p->box.top; y < p->box.bottom; y += SPARSE_TILE)
    for (int x = p->box.left; x < p->box.right; x += SPARSE_TILE)
      take_tile(r->annealer, r->view, p, x, y);
}

smoe_status sparse_canvas_redraw(sparse_annealer *a, int view, smoe_job *job) {
  const sparse_settings *s = &a->lattice.settings;
  const smoe_grid grid = {{s->width, 0, 1}, {s->height, 0, 1}};
  sparse_scene scene = {a->windows, a->coded.count, s->channels, {0}, a->target.views[view]};
  for (int i = 0; i < 3 && !scene.view.depth_gain; i++)
    scene.background[i] = (float)s->background[i];
  return sparse_render_patches(&scene, &grid, take_patch, &(redrawing){a, view}, job);
}

double sparse_annealer_error(const sparse_annealer *a) {
  double sum = 0;
  for (const sparse_canvas *c = a->canvases; c < a->canvases + a->target.count; c++)
    for (size_t tile = 0; tile < tile_count(c); tile++) sum += tile_error(a, c, tile);
  return sum;
}
