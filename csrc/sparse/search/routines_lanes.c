// The inner loops of the annealer.
#include "sparse/render/extent_lanes.h"
#include "sparse/search/routines.h"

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
  for (int band = smoe_max(top, rows.top); band < bottom; band += EXTENT_ROWS) {
    float lefts[EXTENT_ROWS], rights[EXTENT_ROWS];
    int froms[EXTENT_ROWS], tos[EXTENT_ROWS];
    find_extents(&w, (float)(band * SPARSE_TILE) + 0.5f, SPARSE_TILE, SPARSE_TILE - 1, lefts,
                 rights);
    for (int i = 0; i < EXTENT_ROWS; i++) {
      froms[i] = clamped_index((lefts[i] + 0.5f) * per_tile, c.columns);
      tos[i] = clamped_index((rights[i] + 3.5f) * per_tile, c.columns);
    }
    for (int row = band; row < smoe_min(band + EXTENT_ROWS, bottom); row++) {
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

const sparse_search_routine_table AT_LEVEL(sparse_search_routines) = {try_window, paint};
