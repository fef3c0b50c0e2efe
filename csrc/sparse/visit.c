// A visit to one kernel. With the kernel taken off the canvas, one pass over a candidate's window
// gives the exact change in error, and its best colour in closed form.
#include <string.h>

#include "sparse/state.h"

#define MAX_TRIED 64

// A move is priced only if it could win by saving this many bits: fewer is faster and blinder.
#define HOPE_BITS (4 + KN[20])
#define CHROMA_HOPE (1.2f + KN[21])  // likewise, the factor by which its chroma's gain might grow
#define TYPICAL_BITS (15 + KN[22])   // of a kernel
#define MAX_SITE_BITS 16  // keeps a level that is still empty within reach

typedef struct {
  sparse_kernel kernel;
  float colour[3];
  float cost;         // what it adds to J
  float chroma_gain;  // in error, at best
  float bits;
} candidate;

typedef struct {
  sparse_visit *visit;
  const sparse_lattice *lattice;
  const sparse_context *context;  // NULL while a birth goes by the error alone
  uint64_t tried[MAX_TRIED];
} search;

static bool fits(const search *s, const sparse_window *w) {
  const smoe_box box = s->visit->box;
  return w->x - w->half_width >= (float)box.left && w->x + w->half_width <= (float)box.right &&
         w->y - w->half_height >= (float)box.top && w->y + w->half_height <= (float)box.bottom;
}

// Remembers the window, in a table where a later one may replace it.
static bool tried_before(search *s, const sparse_kernel *k) {
  const uint64_t key = 1 + ((uint64_t)k->x << 42 | (uint64_t)k->y << 20 | (uint64_t)(k->level << 12 | k->shape << 9 | k->angle << 1 | k->chroma));
  uint64_t *slot = &s->tried[key * 0x9e3779b97f4a7c15u >> 58];
  const bool found = *slot == key;
  *slot = key;
  return found;
}

static float best_shift(const sparse_effect *e, int i) { return -e->slope[i] / (e->curvature + 1e-3f); }

static float least_change(const sparse_effect *e) {
  return e->change + e->slope[0] * best_shift(e, 0) + e->slope[1] * best_shift(e, 1);
}

static sparse_channel pricing(const search *s) {
  return (sparse_channel){NULL, &s->visit->annealer->walk.tables, 0};
}

// Picks the better of the two colours around the ideal one. Returns the change in J.
static float choose_colour(const search *s, candidate *c, int plane, const sparse_effect *effect) {
  const sparse_level *level = &s->lattice->levels[c->kernel.level];
  const int i = plane == 2;
  const float step = (float)level->step / SPARSE_UNIT, from = c->colour[plane];
  const float ideal = (from + best_shift(effect, i)) / step, limit = (float)level->max_colour;
  const int below = smoe_floor(smoe_clampf(ideal, -limit, limit - 1));
  sparse_colour_odds odds;
  sparse_colour_odds_of(&s->visit->annealer->walk.model, s->context, &c->kernel, plane, &odds);
  float least = INFINITY, least_bits = 0;
  for (int index = below; index <= below + 1; index++) {
    sparse_channel channel = pricing(s);
    sparse_code_colour(&channel, &odds, index);
    const float shift = (float)index * step - from;
    const float cost = shift * (2 * effect->slope[i] + shift * effect->curvature) + s->visit->sweep.lam * channel.bits;
    if (cost < least || index == below) least = cost, least_bits = channel.bits, c->kernel.colour[plane] = (int16_t)index;
  }
  c->colour[plane] = c->kernel.colour[plane] * step;
  c->bits += least_bits;
  return least;
}

static float site_bits(const search *s, const sparse_kernel *k) {
  const uint8_t price = s->visit->annealer->walk.site_prices[k->level][sparse_site_of(s->lattice, k)];
  return smoe_minf((float)price / SPARSE_PRICE_UNIT, MAX_SITE_BITS);
}

static void price(const search *s, candidate *c, const sparse_effect *luma, const sparse_effect *chroma) {
  sparse_channel channel = pricing(s);
  sparse_code_form(&channel, &s->visit->annealer->walk.model, s->context, &c->kernel);
  c->bits = channel.bits + site_bits(s, &c->kernel);
  c->cost = s->visit->sweep.lam * c->bits + luma->change;
  c->cost += choose_colour(s, c, 0, luma);
  if (!c->kernel.chroma) return;
  c->cost += chroma->change + choose_colour(s, c, 1, chroma);
  c->cost += choose_colour(s, c, 2, chroma);
}

long STAT[32][3];
// Whether a candidate's cost is below `bar`. It comes with the colours, gain and bits of its parent.
static bool judge(const search *s, candidate *c, sparse_window *w, float bar) {
  const sparse_visit *v = s->visit;
  const sparse_canvas *canvas = &v->annealer->canvas;
  const float hoped_rate = s->context ? v->sweep.lam * (c->bits - HOPE_BITS) : 0;
  memcpy(w->colour, c->colour, sizeof w->colour);
  sparse_effect luma = {0}, chroma = {0};
  v->routines->try_window(canvas, w, false, &luma);
  const float luma_change = least_change(&luma);
  if (luma_change - CHROMA_HOPE * c->chroma_gain + hoped_rate >= bar) return false;
  c->chroma_gain = 0;
  if (c->kernel.chroma) {
    v->routines->try_window(canvas, w, true, &chroma);
    const float importance = v->annealer->target.chroma_importance;
    chroma = (sparse_effect){chroma.change * importance, {chroma.slope[0] * importance, chroma.slope[1] * importance}, chroma.curvature * importance};
    c->chroma_gain = smoe_maxf(-least_change(&chroma), 0);
    if (luma_change - c->chroma_gain + hoped_rate >= bar) return false;
  }
  if (s->context) {
    price(s, c, &luma, &chroma);
  } else {
    c->cost = luma_change - c->chroma_gain;
  }
  return c->cost < bar;
}

// What the Metropolis rule lets a cost rise by.
static float slack(search *s, float temperature) {
  return -temperature * s->visit->sweep.lam * logf(smoe_random_unit(&s->visit->random));
}

static bool consider(search *s, candidate *best, candidate c, float temperature) {
  if (tried_before(s, &c.kernel)) return false;
  sparse_window w = sparse_window_of(s->lattice, &c.kernel);
  if (!fits(s, &w)) return false;
  extern _Thread_local int last_move;
  if (KN[63]) STAT[last_move][0]++;
  if (judge(s, &c, &w, best->cost + slack(s, temperature))) { if (KN[63]) STAT[last_move][1]++; *best = c; }
  return true;
}

static void wander(search *s, candidate *best, int trials, float temperature) {
  for (int attempts = 4 * trials; trials > 0 && attempts > 0; attempts--) {
    candidate c = *best;
    if (sparse_mutate(s->lattice, &c.kernel, &s->visit->random)) trials -= consider(s, best, c, temperature);
  }
}

static void toggle_chroma(search *s, candidate *best) {
  candidate c = *best;
  c.kernel.chroma ^= 1;
  c.chroma_gain = c.kernel.chroma ? INFINITY : 0;
  c.bits = 0;
  extern _Thread_local int last_move; last_move = 10;
  if (s->lattice->settings.channels == 3) consider(s, best, c, s->visit->sweep.temperature);
}

static void assess(search *s, candidate *c) {
  sparse_window w = sparse_window_of(s->lattice, &c->kernel);
  tried_before(s, &c->kernel);
  c->cost = INFINITY;
  judge(s, c, &w, INFINITY);
}

static void settle(search *s, sparse_member *member, candidate *best, float bar) {
  member->life = best->cost < bar ? SPARSE_ALIVE : SPARSE_DEAD;
  if (member->life == SPARSE_DEAD) return;
  if (!best->kernel.chroma) best->kernel.colour[1] = best->kernel.colour[2] = 0;
  member->kernel = best->kernel;
  member->cost = best->cost;
  const sparse_window w = sparse_window_of(s->lattice, &member->kernel);
  s->visit->routines->paint(&s->visit->annealer->canvas, &w, 1);
}

static void revisit(search *s, sparse_member *member) {
  sparse_visit *v = s->visit;
  const sparse_window w = sparse_window_of(s->lattice, &member->kernel);
  v->routines->paint(&v->annealer->canvas, &w, -1);
  s->context = &member->context;
  candidate best = {member->kernel, {w.colour[0], w.colour[1], w.colour[2]}, 0, 0, 0};
  assess(s, &best);
  if (smoe_random_below(&v->random, 3) == 0) toggle_chroma(s, &best);
  wander(s, &best, v->sweep.trials, v->sweep.temperature);
  settle(s, member, &best, slack(s, v->sweep.temperature * (1.3f + KN[23])));
}

// A birth goes in stages, and gives up as soon as its gain falls short of a kernel's usual price.
static void conceive(search *s, sparse_member *member) {
  sparse_visit *v = s->visit;
  const float usual = v->sweep.lam * TYPICAL_BITS;
  candidate best = {.kernel = member->kernel};
  member->life = SPARSE_DEAD;
  extern _Thread_local int last_move; last_move = 11;
  if (KN[63]) STAT[20][0]++;
  for (int i = 0; i < 4 + KN[24]; i++) {
    candidate c = {.kernel = member->kernel, .chroma_gain = member->kernel.chroma ? INFINITY : 0};
    if (i) sparse_draw_form(s->lattice, &c.kernel, smoe_random_unit(&v->random) < 0.2f + KN[42] ? smoe_random_unit(&v->random) : member->half_turns, &v->random);
    consider(s, &best, c, 0);
  }
  if (best.cost > -(0.15f + KN[25]) * usual) return;
  if (KN[63]) STAT[21][0]++;
  wander(s, &best, 6 + (int)KN[26], 0);
  if (best.cost > -(0.4f + KN[27]) * usual) return;
  if (KN[63]) STAT[22][0]++;
  member->context = sparse_context_of(&v->annealer->walk.sketch, &best.kernel);
  s->context = &member->context;
  assess(s, &best);
  toggle_chroma(s, &best);
  wander(s, &best, 10 + (int)KN[28], 0);
  settle(s, member, &best, v->sweep.lam * v->sweep.temperature * (2 + KN[29]));
  if (KN[63]) STAT[22][1] += member->life == SPARSE_ALIVE;
}

void sparse_visit_member(sparse_visit *visit, sparse_member *member) {
  search s = {visit, &visit->annealer->lattice, NULL, {0}};
  if (member->life == SPARSE_UNBORN)
    conceive(&s, member);
  else
    revisit(&s, member);
}
#include <stdio.h>
__attribute__((destructor)) static void stats(void) {
  for (int i = 0; KN[63] && i < 32; i++) if (STAT[i][0]) printf("%d: %ld %.3f\n", i, STAT[i][0], (double)STAT[i][1] / STAT[i][0]);
}
