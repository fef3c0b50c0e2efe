// The inner loops of the annealer.
#include "common/reference.h"
#include "sparse/render/extent_lanes.h"
#include "sparse/search/reduce_lanes.h"

// Trials leave out the rim of a window, where t is below this part of its peak: a wider rim is
// quicker, and blinder to faint overlaps.
#define RIM 0.4f
#define PAINTED_RIM 0.15f
#define LISTED 96  // tiles at once

typedef enum { TRY_LUMA, TRY_CHROMA, PAINT_LUMA, PAINT_BOTH } action;
typedef enum { PLAIN, EMPHASISED, DISCOUNTED, REDUCED, REFERENCED } canvas_kind;

typedef struct {
  vf change, slope[2], curvature;
  vf detail_change;
  vf gain_slope, gain_curvature, cross[2];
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

SPECIALISED void paint_plane(vf gate, vf emphasis, vf colour, float *value, float *error) {
  const vf moved = gate * (colour - vload(value));
  vstore(value, vload(value) + moved);
  vstore(error, vfma(moved, emphasis, vload(error)));
}

SPECIALISED vf emphasis_at(canvas_kind kind, sparse_tile *emphasis, size_t tile, int lane) {
  return kind == PLAIN ? vset(1) : vload(emphasis[tile] + lane);
}

SPECIALISED void try_detail(vf gate, const sparse_detail_tile *t, int lane, sums *s) {
  const vf faded = gate * vload(t->value + lane);
  s->detail_change = vfma(faded, vfma(vload(t->error + lane), vset(-2), faded), s->detail_change);
}

// A plane in which the expert is `colour` plus `gain` times `reference`. Returns the error after.
SPECIALISED vf try_gain(vf gate, float colour, float gain, vf reference, const float *value,
                        const float *error, sums *s) {
  const vf before = vload(error), lever = gate * reference;
  const vf moved = vfma(lever, vset(gain), gate * (colour - vload(value))), after = before + moved;
  s->change = vfma(moved, before + after, s->change);
  s->gain_slope = vfma(lever, after, s->gain_slope);
  s->gain_curvature = vfma(lever, lever, s->gain_curvature);
  return after;
}

// As `act`, on a canvas with a reference, for the luma or for the chroma.
SPECIALISED void act_on_reference(bool paints, bool chroma, const sparse_canvas *c,
                                  const sparse_window *w, size_t tile, int lane, vf weight,
                                  sums *s) {
  float *total = (chroma ? c->chroma[tile].weight : c->luma[tile].weight) + lane;
  const vf emphasis = vload((chroma ? c->chroma_emphasis : c->luma_emphasis)[tile] + lane);
  const vf gate =
      paints ? paint_weight(weight, total) : weight * emphasis * vrecip(weight + vload(total));
  sparse_reference_tile *r = &c->reference[chroma][tile];
  const float gain = w->gain[chroma];
  for (int i = 0; i <= chroma; i++) {
    float *value = (chroma ? c->chroma[tile].value[i] : c->luma[tile].value) + lane;
    float *error = (chroma ? c->chroma[tile].error[i] : c->luma[tile].error) + lane;
    const vf mean = vload(r->mean[i] + lane);
    if (paints) {
      paint_plane(gate, emphasis, w->colour[chroma + i] + gain * mean, value, error);
      continue;
    }
    const vf after = try_gain(gate, w->colour[chroma + i], gain, mean, value, error, s);
    s->slope[i] = vfma(gate, after, s->slope[i]);
    s->cross[i] = vfma(gate, gate * mean, s->cross[i]);
  }
  s->curvature = vfma(gate, gate, s->curvature);
  if (!c->detail) return;  // its samples hide nothing
  const vf contrast = vload(r->contrast + lane);
  sparse_detail_tile *detail = &c->detail[tile];
  if (paints) {
    paint_plane(gate, emphasis, gain * contrast, r->value + lane, r->error + lane);
    if (!chroma) paint_plane(gate, emphasis, vset(0), detail->value + lane, detail->error + lane);
  } else {
    try_gain(gate, 0, gain, contrast, r->value + lane, r->error + lane, s);
    if (!chroma) try_detail(gate, detail, lane, s);
  }
}

// Acts on the samples of one tile from `lane` on, whose weights are cube^2.
SPECIALISED void act(action what, canvas_kind kind, const sparse_canvas *c, const sparse_window *w,
                     size_t tile, int lane, vf cube, float sign, sums *s) {
  if (kind == REFERENCED) {
    const bool paints = what >= PAINT_LUMA;
    const vf weight = paints ? cube * cube * sign : cube * cube;
    act_on_reference(paints, what == TRY_CHROMA, c, w, tile, lane, weight, s);
    if (what == PAINT_BOTH) act_on_reference(true, true, c, w, tile, lane, weight, s);
    return;
  }
  const vf emphasis =
      emphasis_at(kind, what == TRY_CHROMA ? c->chroma_emphasis : c->luma_emphasis, tile, lane);
  if (what == TRY_LUMA) {
    const sparse_luma_tile *t = &c->luma[tile];
    const vf gate = cube * cube * emphasis * vrecip(vfma(cube, cube, vload(t->weight + lane)));
    try_plane(gate, w->colour[0], t->value + lane, t->error + lane, &s->change, &s->slope[0]);
    s->curvature = vfma(gate, gate, s->curvature);
    if (kind == REDUCED) try_detail(gate, &c->detail[tile], lane, s);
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
    const vf luma_gate = paint_weight(weight, l->weight + lane);
    paint_plane(luma_gate, emphasis, vset(w->colour[0]), l->value + lane, l->error + lane);
    if (kind == REDUCED)
      paint_plane(luma_gate, emphasis, vset(0), c->detail[tile].value + lane,
                  c->detail[tile].error + lane);
    if (what == PAINT_LUMA) return;
    sparse_chroma_tile *t = &c->chroma[tile];
    const vf gate = paint_weight(weight, t->weight + lane);
    for (int i = 0; i < 2; i++)
      paint_plane(gate, emphasis_at(kind, c->chroma_emphasis, tile, lane), vset(w->colour[1 + i]),
                  t->value[i] + lane, t->error[i] + lane);
  }
}

enum { VECTORS = SPARSE_TILE_PIXELS / LANES };  // in a tile

// Adds to each sample of a tile the one whose index differs in the bit `distance`.
SPECIALISED void add_partners(vf tile[VECTORS], int distance) {
  vf partners[VECTORS];
  for (int i = 0; i < VECTORS; i++)
    partners[i] = distance < LANES ? vexchange(tile[i], distance) : tile[i ^ distance / LANES];
  for (int i = 0; i < VECTORS; i++) tile[i] += partners[i];
}

// The discounted error of a tile e is e . M e. This applies M, which mixes each sample with the
// means of its 2 x 2 and of the tile.
SPECIALISED void weigh_scales(const sparse_canvas *c, const vf tile[VECTORS], vf out[VECTORS]) {
  vf sums[VECTORS];
  memcpy(sums, tile, sizeof sums);
  add_partners(sums, 1);
  add_partners(sums, SPARSE_TILE);
  const vf of_square = vset((c->discounts[0] - c->discounts[1]) / 4);
  for (int i = 0; i < VECTORS; i++)
    out[i] = vfma(sums[i], of_square, tile[i] * (1 - c->discounts[0]));
  add_partners(sums, 2);
  add_partners(sums, 2 * SPARSE_TILE);
  for (int i = 0; i < VECTORS; i++) out[i] = vfma(sums[i], vset(c->discounts[1] / 16), out[i]);
}

// As `act` for a trial, on a whole tile.
SPECIALISED void try_discounted(bool chroma, const sparse_canvas *c, const sparse_window *w,
                                size_t tile, const vf cubes[VECTORS], sums *s) {
  const float *weight = chroma ? c->chroma[tile].weight : c->luma[tile].weight;
  const float *emphasis = chroma ? c->chroma_emphasis[tile] : c->luma_emphasis[tile];
  vf gates[VECTORS], weighed_gates[VECTORS], moved[VECTORS], weighed_moves[VECTORS];
  for (int i = 0; i < VECTORS; i++)
    gates[i] = cubes[i] * cubes[i] * vload(emphasis + i * LANES) *
               vrecip(vfma(cubes[i], cubes[i], vload(weight + i * LANES)));
  weigh_scales(c, gates, weighed_gates);
  for (int i = 0; i < VECTORS; i++) s->curvature = vfma(gates[i], weighed_gates[i], s->curvature);
  for (int plane = 0; plane <= chroma; plane++) {
    const float *value = chroma ? c->chroma[tile].value[plane] : c->luma[tile].value;
    const float *error = chroma ? c->chroma[tile].error[plane] : c->luma[tile].error;
    for (int i = 0; i < VECTORS; i++)
      moved[i] = gates[i] * (w->colour[chroma + plane] - vload(value + i * LANES));
    weigh_scales(c, moved, weighed_moves);
    for (int i = 0; i < VECTORS; i++) {
      const vf before = vload(error + i * LANES), after = before + moved[i];
      s->change = vfma(weighed_moves[i], before + after, s->change);
      s->slope[plane] = vfma(weighed_gates[i], after, s->slope[plane]);
    }
  }
}

// Tiles under a window, with the two coordinates of each one's first sample in which
// t = peak - down^2 - across^2. Rows are short, so a loop over each would mispredict its end. They
// are listed without a branch, and one loop then takes all.
typedef struct {
  uint32_t tiles[LISTED + LANES];
  float across[LISTED + LANES], down[LISTED + LANES];
} tile_list;

SPECIALISED vf cube_at(const sparse_window *w, vf down, vf across) {
  const vf t = vmax(vfma(-across, across, vfma(-down, down, vset(w->peak))), vset(0));
  return t * t * t;
}

SPECIALISED void act_on_list(action what, canvas_kind kind, const sparse_canvas *c,
                             const sparse_window *w, float steepness, const tile_list *list,
                             int count, float sign, sums *s) {
  static const float tile_x[] = {0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3};
  static const float tile_y[] = {0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3};
  vf first_down[VECTORS], first_across[VECTORS];
  for (int v = 0; v < VECTORS; v++) {
    const vf x = vload(tile_x + v * LANES), y = vload(tile_y + v * LANES);
    first_down[v] = y * steepness;
    first_across[v] = vfma(y, vset(-w->shear), x) * w->scale;
  }
  if (kind == DISCOUNTED) {
    for (int i = 0; i < count; i++) {
      vf cubes[VECTORS];
      for (int v = 0; v < VECTORS; v++)
        cubes[v] = cube_at(w, first_down[v] + list->down[i], first_across[v] + list->across[i]);
      try_discounted(what == TRY_CHROMA, c, w, list->tiles[i], cubes, s);
    }
    return;
  }
  for (int v = 0; v < VECTORS; v++)
    for (int i = 0; i < count; i++) {
      const vf cube = cube_at(w, first_down[v] + list->down[i], first_across[v] + list->across[i]);
      act(what, kind, c, w, list->tiles[i], v * LANES, cube, sign, s);
    }
}

// The window counts in the canvas's samples.
SPECIALISED sums over_tiles(action what, canvas_kind kind, const sparse_canvas c,
                            const sparse_window w, sparse_rows rows, float sign) {
  const float per_tile = 1.0f / SPARSE_TILE, kept = 1 - (what <= TRY_CHROMA ? RIM : PAINTED_RIM);
  const float steepness = sqrtf(w.fall), stride = w.scale * SPARSE_TILE;
  sparse_window core = w;
  core.peak *= kept;
  core.half_width *= sqrtf(kept);
  core.half_height *= sqrtf(kept);
  const int top = clamped_index((w.y - core.half_height + 0.5f) * per_tile, rows.bottom);
  const int bottom = clamped_index((w.y + core.half_height + 3.5f) * per_tile, rows.bottom);
  const vf zero = vset(0);  // each by name, or the compiler clears them in memory, which is slow
  sums s = {zero, {zero, zero}, zero, zero, zero, zero, {zero, zero}};
  tile_list list;
  int count = 0;
  for (int band = smoe_max(top, rows.top); band < bottom; band += EXTENT_ROWS) {
    float lefts[EXTENT_ROWS], rights[EXTENT_ROWS], acrosses[EXTENT_ROWS], downs[EXTENT_ROWS];
    int froms[EXTENT_ROWS], tos[EXTENT_ROWS];
    const float first_y = (float)(band * SPARSE_TILE) + 0.5f;
    find_extents(&core, first_y, SPARSE_TILE, SPARSE_TILE - 1, lefts, rights);
#pragma GCC unroll 1  // or it is unrolled before it is vectorised
    for (int i = 0; i < EXTENT_ROWS; i++) {
      froms[i] = clamped_index((lefts[i] + 0.5f) * per_tile, c.columns);
      tos[i] = clamped_index((rights[i] + 3.5f) * per_tile, c.columns);
      const float dy = first_y - w.y + (float)(i * SPARSE_TILE);
      downs[i] = dy * steepness;
      acrosses[i] = ((float)(froms[i] * SPARSE_TILE) + 0.5f - w.x - w.shear * dy) * w.scale;
    }
    for (int i = 0; i < smoe_min(EXTENT_ROWS, bottom - band); i++)
      for (int done = 0; done < tos[i] - froms[i]; done += LANES) {
        const vu tiles = vcount() + (uint32_t)((band + i) * c.columns + froms[i] + done);
        memcpy(list.tiles + count, &tiles, sizeof tiles);
        vstore(list.across + count, vfma(vramp() + (float)done, vset(stride), vset(acrosses[i])));
        vstore(list.down + count, vset(downs[i]));
        count += smoe_min(tos[i] - froms[i] - done, LANES);
        if (count < LISTED) continue;
        act_on_list(what, kind, &c, &w, steepness, &list, count, sign, &s);
        count = 0;
      }
  }
  act_on_list(what, kind, &c, &w, steepness, &list, count, sign, &s);
  return s;
}

SPECIALISED sums on_canvas(action what, const sparse_canvas *c, const sparse_window *given,
                           sparse_rows rows, float sign) {
  const float density = 1 / c->pitch;
  sparse_window w = *given;
  w.x *= density;
  w.y *= density;
  w.half_width *= density;
  w.half_height *= density;
  w.scale *= c->pitch;
  w.fall *= c->pitch * c->pitch;
  if (SMOE_HAS_REFERENCE && *c->reference) return over_tiles(what, REFERENCED, *c, w, rows, sign);
  if (c->detail) return over_tiles(what, REDUCED, *c, w, rows, sign);
  if (what <= TRY_CHROMA && c->discounts[0]) return over_tiles(what, DISCOUNTED, *c, w, rows, sign);
  if (c->luma_emphasis) return over_tiles(what, EMPHASISED, *c, w, rows, sign);
  return over_tiles(what, PLAIN, *c, w, rows, sign);
}

static void try_window(const sparse_canvas *c, const sparse_window *w, sparse_rows rows,
                       bool chroma, sparse_effect *effect) {
  const sums s = chroma ? on_canvas(TRY_CHROMA, c, w, rows, 0) : on_canvas(TRY_LUMA, c, w, rows, 0);
  *effect = (sparse_effect){vsum(s.change + s.detail_change),
                            {vsum(s.slope[0]), chroma ? vsum(s.slope[1]) : 0},
                            .curvature = vsum(s.curvature)};
  if (!SMOE_HAS_REFERENCE || !*c->reference) return;
  effect->gain_slope = vsum(s.gain_slope);
  effect->gain_curvature = vsum(s.gain_curvature);
  for (int i = 0; i <= chroma; i++) effect->cross[i] = vsum(s.cross[i]);
}

static void paint(const sparse_canvas *c, const sparse_window *w, sparse_rows rows, float sign) {
  if (w->chroma)
    on_canvas(PAINT_BOTH, c, w, rows, sign);
  else
    on_canvas(PAINT_LUMA, c, w, rows, sign);
}

const sparse_search_routine_table AT_LEVEL(smoe_sparse_search_routines) = {
    try_window, paint, AT_LEVEL(smoe_sparse_reduce)};
