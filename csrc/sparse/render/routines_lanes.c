// The inner loops of rendering and of the annealer.
#include "common/lanes.h"
#include "sparse/render/routines.h"

#define SPAN_ROWS 16  // rows whose spans are worked out at once

// The window's extent in x, over each band of `thickness` from top + i * pitch down.
// Each end is reached at the y nearest to that of the ellipse's own extreme.
static inline void find_spans(const sparse_window *w, float top, float pitch, float thickness,
                              float *lefts, float *rights) {
  const float extreme = w->shear * w->half_height * w->half_height / w->half_width;
  const float widen = 1 / w->scale;
  for (int i = 0; i < SPAN_ROWS; i += LANES) {
    const vf from = (vramp() + (float)i) * pitch + (top - w->y), to = from + thickness;
    const vf left = vmin(vmax(vset(-extreme), from), to),
             right = vmin(vmax(vset(extreme), from), to);
    vstore(lefts + i,
           w->x + left * w->shear - vsqrt(vmax(w->peak - left * left * w->fall, vset(0))) * widen);
    vstore(rights + i, w->x + right * w->shear +
                           vsqrt(vmax(w->peak - right * right * w->fall, vset(0))) * widen);
  }
}

static inline int clamped_index(float index, int count) {
  return (int)smoe_clampf(index, 0, (float)count);
}

// The spans are only bounds: a sample's weight does not depend on them, or on the patch.
SPECIALISED void add_window_as(bool chroma, sparse_patch *p, const sparse_window w) {
  _Static_assert(SPARSE_PATCH_ROWS == SPAN_ROWS, "one call finds a patch's spans");
  const int columns = p->box.right - p->box.left, rows = p->box.bottom - p->box.top;
  float lefts[SPAN_ROWS], rights[SPAN_ROWS];
  find_spans(&w, p->y[0], 1 / p->y_density, 0, lefts, rights);
  const int first = clamped_index((w.y - w.half_height - p->y[0]) * p->y_density + 1, rows);
  const int last = clamped_index((w.y + w.half_height - p->y[0]) * p->y_density + 1, rows);
  int froms[SPAN_ROWS], tos[SPAN_ROWS];
  for (int row = 0; row < SPAN_ROWS; row++) {
    froms[row] = clamped_index((lefts[row] - p->x[0]) * p->x_density + 1, columns) & -LANES;
    tos[row] = clamped_index((rights[row] - p->x[0]) * p->x_density + 1, columns);
  }
  for (int row = first; row < last; row++) {
    const float dy = p->y[row] - w.y, height = w.peak - w.fall * (dy * dy), shift = w.shear * dy;
    for (int i = froms[row]; i < tos[row]; i += LANES) {
      const vf z = (vload(p->x + i) - w.x - shift) * w.scale, t = height - z * z;
      const vf inside = vif_less(t, vset(w.peak * SPARSE_LEAST_HEIGHT), vset(0), t);
      const vf cube = inside * inside * inside, weight = cube * cube;
      for (int sum = 0; sum < SPARSE_SUMS; sum++) {
        if (!chroma && sum != 0 && sum != SPARSE_LUMA_WEIGHT) continue;
        float *at = &p->sums[sum][row][i];
        vstore(at, vload(at) + (sum < 3 ? weight * w.colour[sum] : weight));
      }
    }
  }
}

static void add_window(sparse_patch *patch, const sparse_window *window) {
  if (window->chroma)
    add_window_as(true, patch, *window);
  else
    add_window_as(false, patch, *window);
}

static void normalise(sparse_patch *p, int channels) {
  for (int c = 0; c < channels; c++)
    for (int row = 0; row < p->box.bottom - p->box.top; row++) {
      const float *weights = p->sums[c ? SPARSE_CHROMA_WEIGHT : SPARSE_LUMA_WEIGHT][row];
      for (int i = 0; i < p->box.right - p->box.left; i += LANES)
        vstore(&p->sums[c][row][i], vload(&p->sums[c][row][i]) / vload(weights + i));
    }
}

typedef enum { TRY_LUMA, TRY_CHROMA, PAINT_LUMA, PAINT_BOTH } action;

typedef struct {
  vf change, slope[2], curvature;
} sums;

SPECIALISED void try_plane(vf gate, float colour, const float *value, const float *error,
                           vf *change, vf *slope) {
  const vf before = vload(error), moved = gate * (colour - vload(value)), after = before + moved;
  *change = vfma(moved, before + after, *change);
  *slope = vfma(gate, after, *slope);
}

SPECIALISED vf paint_weight(vf weight, float *total) {
  const vf after = vmax(vload(total) + weight, vset(SPARSE_BACKGROUND_WEIGHT));
  vstore(total, after);
  return weight / after;
}

SPECIALISED void paint_plane(vf gate, vf emphasis, float colour, float *value, float *error) {
  const vf moved = gate * (colour - vload(value));
  vstore(value, vload(value) + moved);
  vstore(error, vfma(moved, emphasis, vload(error)));
}

// Acts on the pixels of one tile from `lane` on, whose weights are cube^2.
SPECIALISED void act(action what, bool emphasised, const sparse_canvas *c, const sparse_window *w,
                     size_t tile, int lane, vf cube, float sign, sums *s) {
  const vf emphasis = emphasised ? vload(c->emphasis[tile] + lane) : vset(1);
  if (what == TRY_LUMA) {
    const sparse_luma_tile *t = &c->luma[tile];
    const vf gate = cube * cube * emphasis * vrecip(vfma(cube, cube, vload(t->weight + lane)));
    try_plane(gate, w->colour[0], t->value + lane, t->error + lane, &s->change, &s->slope[0]);
    s->curvature = vfma(gate, gate, s->curvature);
  } else if (what == TRY_CHROMA) {
    const sparse_chroma_tile *t = &c->chroma[tile];
    const vf gate = cube * cube * emphasis * vrecip(vfma(cube, cube, vload(t->weight + lane)));
    vf change = vset(0);
    for (int i = 0; i < 2; i++)
      try_plane(gate, w->colour[1 + i], t->value[i] + lane, t->error[i] + lane, &change,
                &s->slope[i]);
    s->change += change;
    s->curvature = vfma(gate, gate, s->curvature);
  } else {
    const vf weight = cube * cube * sign;
    sparse_luma_tile *l = &c->luma[tile];
    paint_plane(paint_weight(weight, l->weight + lane), emphasis, w->colour[0], l->value + lane,
                l->error + lane);
    if (what == PAINT_LUMA) return;
    sparse_chroma_tile *t = &c->chroma[tile];
    const vf gate = paint_weight(weight, t->weight + lane);
    for (int i = 0; i < 2; i++)
      paint_plane(gate, emphasis, w->colour[1 + i], t->value[i] + lane, t->error[i] + lane);
  }
}

SPECIALISED sums over_tiles(action what, bool emphasised, const sparse_canvas c,
                            const sparse_window w, sparse_rows rows, float sign) {
  static const float tile_x[] = {0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3};
  static const float tile_y[] = {0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3};
  const float per_tile = 1.0f / SPARSE_TILE;
  const int top = clamped_index((w.y - w.half_height + 0.5f) * per_tile, rows.bottom);
  const int bottom = clamped_index((w.y + w.half_height + 3.5f) * per_tile, rows.bottom);
  sums s = {vset(0), {vset(0), vset(0)}, vset(0)};
  for (int band = smoe_max(top, rows.top); band < bottom; band += SPAN_ROWS) {
    float lefts[SPAN_ROWS], rights[SPAN_ROWS];
    int froms[SPAN_ROWS], tos[SPAN_ROWS];
    find_spans(&w, (float)(band * SPARSE_TILE) + 0.5f, SPARSE_TILE, SPARSE_TILE - 1, lefts, rights);
    for (int i = 0; i < SPAN_ROWS; i++) {
      froms[i] = clamped_index((lefts[i] + 0.5f) * per_tile, c.columns);
      tos[i] = clamped_index((rights[i] + 3.5f) * per_tile, c.columns);
    }
    for (int row = band; row < smoe_min(band + SPAN_ROWS, bottom); row++) {
      const int from = froms[row - band];
      const size_t start = (size_t)row * (size_t)c.columns;
      for (int lane = 0; lane < SPARSE_TILE_PIXELS; lane += LANES) {
        const vf dy = vload(tile_y + lane) + ((float)(row * SPARSE_TILE) + 0.5f - w.y);
        const vf dx = vload(tile_x + lane) + ((float)(from * SPARSE_TILE) + 0.5f - w.x);
        const vf height = vfma(dy * -w.fall, dy, vset(w.peak));
        vf z = vfma(dy, vset(-w.shear), dx) * w.scale;
        for (size_t tile = start + from; tile < start + tos[row - band]; tile++) {
          const vf t = vmax(vfma(-z, z, height), vset(0));
          act(what, emphasised, &c, &w, tile, lane, t * t * t, sign, &s);
          z += w.scale * SPARSE_TILE;
        }
      }
    }
  }
  return s;
}

static void try_window(const sparse_canvas *c, const sparse_window *w, sparse_rows rows,
                       bool chroma, sparse_effect *effect) {
  const sums s = c->emphasis ? (chroma ? over_tiles(TRY_CHROMA, true, *c, *w, rows, 0)
                                       : over_tiles(TRY_LUMA, true, *c, *w, rows, 0))
                             : (chroma ? over_tiles(TRY_CHROMA, false, *c, *w, rows, 0)
                                       : over_tiles(TRY_LUMA, false, *c, *w, rows, 0));
  *effect = (sparse_effect){
      vsum(s.change), {vsum(s.slope[0]), chroma ? vsum(s.slope[1]) : 0}, vsum(s.curvature)};
}

static void paint(const sparse_canvas *c, const sparse_window *w, sparse_rows rows, float sign) {
  if (c->emphasis)
    over_tiles(w->chroma ? PAINT_BOTH : PAINT_LUMA, true, *c, *w, rows, sign);
  else if (w->chroma)
    over_tiles(PAINT_BOTH, false, *c, *w, rows, sign);
  else
    over_tiles(PAINT_LUMA, false, *c, *w, rows, sign);
}

const sparse_routine_table AT_LEVEL(sparse_routines) = {add_window, normalise, try_window, paint};
