// Passes over a window's pixels. A large window is cut into bands, which idle threads may share.
#include "sparse/state.h"

// Less would be done before a helper had heard of it. The cut never depends on the threads.
#define PIXELS_PER_PART 4000

typedef struct {
  const sparse_visit *visit;
  const sparse_window *window;
  bool chroma;
  float sign;
  sparse_rows rows;
  int parts;
  struct {
    _Alignas(64) sparse_effect effect;
  } results[SMOE_MAX_PARTS];
} pass;

static void start_pass(pass *p, const sparse_visit *visit, const sparse_window *w) {
  const sparse_canvas *canvas = &visit->annealer->canvas;
  const float area = (float)SMOE_PI * w->half_height * sqrtf(w->peak) / w->scale;
  p->visit = visit;
  p->window = w;
  p->rows.top = smoe_clamp((int)(w->y - w->half_height) / SPARSE_TILE, 0, canvas->rows);
  p->rows.bottom = smoe_clamp((int)(w->y + w->half_height) / SPARSE_TILE + 1, 0, canvas->rows);
  p->parts = area < 2 * PIXELS_PER_PART ? 1 : area < 8 * PIXELS_PER_PART ? 2 : SMOE_MAX_PARTS;
}

static sparse_rows rows_of(const pass *p, int part) {
  if (p->parts == 1) return p->rows;
  const int height = p->rows.bottom - p->rows.top;
  return (sparse_rows){p->rows.top + height * part / p->parts,
                       p->rows.top + height * (part + 1) / p->parts};
}

static void try_part(void *shared, int part) {
  pass *p = shared;
  p->visit->routines->try_window(&p->visit->annealer->canvas, p->window, rows_of(p, part),
                                 p->chroma, &p->results[part].effect);
}

static void paint_part(void *shared, int part) {
  const pass *p = shared;
  p->visit->routines->paint(&p->visit->annealer->canvas, p->window, rows_of(p, part), p->sign);
}

sparse_effect sparse_try(const sparse_visit *visit, const sparse_window *window, bool chroma) {
  pass p;
  start_pass(&p, visit, window);
  p.chroma = chroma;
  smoe_share_parts(visit->team, p.parts, try_part, &p);
  const float importance = chroma ? visit->annealer->target.chroma_importance : 1;
  sparse_effect sum = {0};
  for (int part = 0; part < p.parts; part++) {
    const sparse_effect *e = &p.results[part].effect;
    sum.change += importance * e->change;
    sum.curvature += importance * e->curvature;
    for (int i = 0; i < 2; i++) sum.slope[i] += importance * e->slope[i];
  }
  return sum;
}

void sparse_paint(const sparse_visit *visit, const sparse_window *window, float sign) {
  pass p;
  start_pass(&p, visit, window);
  p.sign = sign;
  smoe_share_parts(visit->team, p.parts, paint_part, &p);
}
