// Passes over a window's pixels. A large window is cut into parts, which idle threads may share.
#include "sparse/search/state.h"

// Less would be done before a helper had heard of it. The cut never depends on the threads.
#define PIXELS_PER_PART 4000

typedef struct {
  const sparse_visit *visit;
  const sparse_window *window;
  bool chroma;
  float sign;  // 0 to try the window
  int parts;
  struct {
    _Alignas(64) sparse_effect effect;
  } results[SMOE_MAX_PARTS];
} pass;

void sparse_extent(const sparse_annealer *a, const sparse_window *window, float extent[4]) {
  float left = window->x, top = window->y, right = left, bottom = top;
  for (int view = 0; view < a->target.count; view++) {
    sparse_window w;
    if (!sparse_window_in(window, a->target.views[view], &w)) continue;
    left = smoe_minf(left, w.x);
    right = smoe_maxf(right, w.x);
    top = smoe_minf(top, w.y);
    bottom = smoe_maxf(bottom, w.y);
  }
  extent[0] = left - window->half_width;
  extent[2] = right + window->half_width;
  extent[1] = top - window->half_height;
  extent[3] = bottom + window->half_height;
}

static void start_pass(pass *p, const sparse_visit *visit, const sparse_window *w) {
  const int views = visit->annealer->target.count;
  const float area = (float)SMOE_PI * w->half_height * sqrtf(w->peak) / w->scale *
                     (w->fade_rate ? smoe_minf(1.5f / w->fade_rate, (float)views) : (float)views);
  p->visit = visit;
  p->window = w;
  p->parts = area < 2 * PIXELS_PER_PART ? 1 : area < 8 * PIXELS_PER_PART ? 2 : SMOE_MAX_PARTS;
}

// A part is a band of the only view, or else some of the views.
static sparse_rows rows_of(const pass *p, const sparse_window *w, int part) {
  const sparse_annealer *a = p->visit->annealer;
  const int rows = a->canvases->rows;
  if (p->parts == 1 || a->target.count > 1) return (sparse_rows){0, rows};
  const int top = smoe_clamp((int)(w->y - w->half_height) / SPARSE_TILE, 0, rows);
  const int height = smoe_clamp((int)(w->y + w->half_height) / SPARSE_TILE + 1, 0, rows) - top;
  return (sparse_rows){top + height * part / p->parts, top + height * (part + 1) / p->parts};
}

static void add_effect(sparse_effect *sum, const sparse_effect *e, float factor) {
  sum->change += factor * e->change;
  sum->curvature += factor * e->curvature;
  for (int i = 0; i < 2; i++) sum->slope[i] += factor * e->slope[i];
}

static void run_part(void *shared, int part) {
  pass *p = shared;
  const sparse_annealer *a = p->visit->annealer;
  sparse_effect sum = {0}, effect;
  for (int view = a->target.count > 1 ? part : 0; view < a->target.count; view += p->parts) {
    sparse_window w;
    if (!sparse_window_in(p->window, a->target.views[view], &w)) continue;
    if (p->sign) {
      p->visit->routines->paint(&a->canvases[view], &w, rows_of(p, &w, part), p->sign);
    } else if (!p->chroma || w.chroma) {
      p->visit->routines->try_window(&a->canvases[view], &w, rows_of(p, &w, part), p->chroma,
                                     &effect);
      if (a->target.views[view].depth_gain) effect = (sparse_effect){.change = effect.change};
      add_effect(&sum, &effect, 1);
    }
  }
  p->results[part].effect = sum;
}

sparse_effect sparse_try(const sparse_visit *visit, const sparse_window *window, bool chroma) {
  pass p;
  start_pass(&p, visit, window);
  p.chroma = chroma;
  p.sign = 0;
  smoe_share_parts(visit->team, p.parts, run_part, &p);
  const float importance = chroma ? visit->annealer->target.chroma_importance : 1;
  sparse_effect sum = {0};
  for (int part = 0; part < p.parts; part++) add_effect(&sum, &p.results[part].effect, importance);
  return sum;
}

void sparse_paint(const sparse_visit *visit, const sparse_window *window, float sign) {
  pass p;
  start_pass(&p, visit, window);
  p.sign = sign;
  smoe_share_parts(visit->team, p.parts, run_part, &p);
}
