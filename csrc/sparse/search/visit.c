// A visit to one kernel. With the kernel taken off the canvas, one pass over a candidate's window
// gives the exact change in error, and its best colour in closed form.
#include <string.h>

#include "sparse/search/prices.h"

#define TRIED_BITS 6  // log2 of the windows that a visit remembers

// A move is priced only if it could win by saving this many bits: fewer is faster, and misses more.
#define RATE_MARGIN 4
#define CHROMA_MARGIN 1.2f       // likewise, the factor by which its chroma's gain might grow
#define CHROMA_RATE_MARGIN 1.5f  // and the bits that its chroma might save
#define CHROMA_TOGGLE_ODDS 3     // one visit in so many tries the other chroma flag
// A search ends once this part of its trials has been refused in a row. A kernel that moves has so
// many moves that this tells little, and gets all its trials.
#define PATIENCE 0.75f
// A move is dropped if this part of its loss on the sampled views, scaled to all, is so many bits
// more than it may lose. Whatever is kept has been tried on all views.
#define SAMPLE_TRUST 0.75f
#define SAMPLE_MARGIN 5

#define FLAT_VARIANCE 2.0f  // of the reference: less than this says little about a gain

// A birth goes in stages of so many trials, and ends after one that leaves it a gain of fewer bits.
#define FORM_TRIALS 5
#define ROUGH_TRIALS 10
#define PRICED_TRIALS 18
#define FORM_BITS 2.4f
#define ROUGH_BITS 7
#define BLIND_ANGLE_ODDS 5  // one first form in so many ignores the error's contours
// In temperatures. A kernel pays off only once its neighbours have made room for it.
#define BIRTH_SLACK 2.4f
#define DEATH_SLACK 2

typedef struct {
  sparse_kernel kernel;
  float colour[3], gain[2];
  float cost;               // what it adds to J
  float chroma_gain;        // in error, at best
  float sampled_change;     // in the luma error of the sampled views, at best
  float bits, chroma_bits;  // in all, and of the chroma's colours
} candidate;

typedef struct {
  sparse_visit *visit;
  const sparse_lattice *lattice;
  sparse_prices *prices;  // NULL while a birth goes by the error alone
  uint64_t tried[1 << TRIED_BITS];
} search;

static bool fits(const search *s, const sparse_window *w) {
  const smoe_box box = s->visit->box;
  float extent[4];
  smoe_sparse_extent(s->visit->pass->annealer, w, extent);
  return extent[0] >= (float)box.left && extent[2] <= (float)box.right &&
         extent[1] >= (float)box.top && extent[3] <= (float)box.bottom;
}

// Remembers the window, in a table where a later one may replace it.
static bool tried_before(search *s, const sparse_kernel *k) {
  const uint64_t form = (uint64_t)k->x << 42 | (uint64_t)k->y << 20 |
                        (uint64_t)(k->level << 12 | k->shape << 9 | k->angle << 1 | k->chroma);
  const int64_t motion =
      k->motion[0] + ((int64_t)k->motion[1] + (k->span * 256 + k->time) * 65536) * 65536;
  const uint64_t key = 1 + form + (uint64_t)motion * 0xd1342543de82ef95u;
  uint64_t *slot = &s->tried[sparse_hash(key, TRIED_BITS)];
  const bool found = *slot == key;
  *slot = key;
  return found;
}

static float best_shift(const sparse_effect *e, int i) {
  return -e->slope[i] / (e->curvature + 1e-3f);
}

// At the best colour, with the gain as it is.
static float change_at_best_colour(const sparse_effect *e) {
  return e->change + e->slope[0] * best_shift(e, 0) + e->slope[1] * best_shift(e, 1);
}

// The effect of a kernel whose gain is higher by `shift`.
static sparse_effect with_gain_shifted(sparse_effect e, float shift) {
  e.change += shift * (2 * e.gain_slope + shift * e.gain_curvature);
  for (int i = 0; i < 2; i++) e.slope[i] += shift * e.cross[i];
  return e;
}

// With the colour following. Where the reference is flat, the gain stays near to what it is.
static float best_gain_shift(const sparse_effect *e) {
  const float crossing = e->cross[0] * e->cross[0] + e->cross[1] * e->cross[1];
  const float slope =
      e->gain_slope + e->cross[0] * best_shift(e, 0) + e->cross[1] * best_shift(e, 1);
  const float curvature = smoe_maxf(e->gain_curvature - crossing / (e->curvature + 1e-3f), 0);
  return -slope / (curvature + FLAT_VARIANCE * e->curvature + 1e-3f);
}

static float least_change(const sparse_effect *e) {
  if (!SMOE_HAS_REFERENCE || !e->gain_curvature) return change_at_best_colour(e);
  const sparse_effect at_best_gain = with_gain_shifted(*e, best_gain_shift(e));
  return change_at_best_colour(&at_best_gain);
}

// Picks the better of the two colours around the ideal one. Returns the change in J.
static float choose_colour(const search *s, candidate *c, int plane, const sparse_effect *effect) {
  const sparse_level *level = sparse_level_of(s->lattice, &c->kernel);
  const int i = plane == 2;
  const float step = (float)level->step / SPARSE_UNIT, from = c->colour[plane];
  const float ideal = (from + best_shift(effect, i)) / step, limit = (float)level->max_colour;
  const int below = smoe_floor(smoe_clampf(ideal, -limit, limit - 1));
  const float *bits = smoe_sparse_price_colours(s->prices, &c->kernel, plane, below);
  float costs[2];
  for (int up = 0; up < 2; up++) {
    const float shift = (float)(below + up) * step - from;
    costs[up] = shift * (2 * effect->slope[i] + shift * effect->curvature) +
                s->visit->pass->round.lam * bits[up];
  }
  const int up = costs[1] < costs[0];
  c->kernel.colour[plane] = (int16_t)(below + up);
  c->colour[plane] = (float)(below + up) * step;
  c->bits += bits[up];
  return costs[up];
}

// Picks among the two gains around the ideal one and the predicted one, each at its best colour.
// Leaves the effect at that gain, and returns its bits.
static float choose_gain(const search *s, candidate *c, int which, sparse_effect *effect) {
  if (!sparse_has_reference(&s->lattice->settings)) return 0;
  const int step = sparse_level_of(s->lattice, &c->kernel)->gain_steps[which];
  const float per_gain = (float)SPARSE_WHOLE_GAIN / (float)step,
              limit = (float)SPARSE_MAX_GAIN / (float)step;
  const float from = c->gain[which], ideal = (from + best_gain_shift(effect)) * per_gain;
  const int below = smoe_floor(smoe_clampf(ideal, -limit, limit - 1));
  const int choices[] = {below, below + 1,
                         smoe_round((float)s->prices->context->gain[which] / (float)step)};
  sparse_kernel tried = c->kernel;
  float least = INFINITY, chosen_bits = 0;
  for (int i = 0; i < 3; i++) {
    tried.gain[which] = (int16_t)(choices[i] * step);
    const sparse_effect shifted = with_gain_shifted(*effect, (float)choices[i] / per_gain - from);
    const float bits = smoe_sparse_price_gain(s->prices, &tried, which);
    const float cost = change_at_best_colour(&shifted) + s->visit->pass->round.lam * bits;
    if (i && cost >= least) continue;
    least = cost;
    chosen_bits = bits;
    c->kernel.gain[which] = tried.gain[which];
  }
  c->gain[which] = (float)c->kernel.gain[which] / SPARSE_WHOLE_GAIN;
  *effect = with_gain_shifted(*effect, c->gain[which] - from);
  return chosen_bits;
}

// Returns false if a sample of the views shows that the candidate is far worse than its parent.
static bool try_luma(const search *s, candidate *c, const sparse_window *w, float threshold,
                     sparse_effect *luma) {
  const sparse_visit *v = s->visit;
  *luma = smoe_sparse_try(v, w, false, SPARSE_SAMPLED_VIEWS);
  if (v->stride == 1) return true;
  if (!s->prices) {  // a rough birth goes by the sample alone
    smoe_sparse_add_effect(luma, luma, (float)(v->stride - 1));
    return true;
  }
  const float loss = (least_change(luma) - c->sampled_change) * (float)v->stride;
  c->sampled_change = least_change(luma);
  if (c->cost + SAMPLE_TRUST * loss >= threshold + SAMPLE_MARGIN * v->pass->round.lam) return false;
  const sparse_effect others = smoe_sparse_try(v, w, false, SPARSE_OTHER_VIEWS);
  smoe_sparse_add_effect(luma, &others, 1);
  return true;
}

// Whether a candidate's cost is below the threshold. It comes with the colours, gain and bits of
// its parent, which stand in for the parts not yet worked out, so that most are refused early.
static bool evaluate(const search *s, candidate *c, sparse_window *w, float threshold) {
  const sparse_visit *v = s->visit;
  const float lam = s->prices ? v->pass->round.lam : 0;
  const float chroma_at_best = -CHROMA_MARGIN * c->chroma_gain;
  memcpy(w->colour, c->colour, sizeof w->colour);
  memcpy(w->gain, c->gain, sizeof w->gain);
  sparse_effect luma;
  if (!try_luma(s, c, w, threshold, &luma)) return false;
  c->cost = least_change(&luma);
  if (c->cost + chroma_at_best + lam * (c->bits - RATE_MARGIN) >= threshold) return false;
  if (s->prices) {
    c->bits = smoe_sparse_price_window(s->prices, &c->kernel) + choose_gain(s, c, 0, &luma);
    c->cost = luma.change + lam * c->bits;
    c->cost += choose_colour(s, c, 0, &luma);
  }
  if (!c->kernel.chroma) return c->cost < threshold;

  const float least_rate = lam * (c->chroma_bits - CHROMA_RATE_MARGIN);
  if (c->cost + chroma_at_best + least_rate >= threshold) return false;
  sparse_effect chroma = smoe_sparse_try(v, w, true, SPARSE_ALL_VIEWS);
  c->chroma_gain = smoe_maxf(-least_change(&chroma), 0);
  if (c->cost - c->chroma_gain + least_rate >= threshold) return false;
  if (!s->prices) {
    c->cost -= c->chroma_gain;
    return true;
  }
  const float other_bits = c->bits;
  const float gain_bits = choose_gain(s, c, 1, &chroma);
  c->bits += gain_bits;
  c->cost += chroma.change + lam * gain_bits + choose_colour(s, c, 1, &chroma);
  c->cost += choose_colour(s, c, 2, &chroma);
  c->chroma_bits = c->bits - other_bits;
  return c->cost < threshold;
}

// What the Metropolis rule lets a cost rise by.
static float slack(search *s, float temperature) {
  return -temperature * s->visit->pass->round.lam * (float)SMOE_LN2 *
         smoe_rough_log2(smoe_random_unit(&s->visit->random));
}

static bool consider(search *s, candidate *best, candidate c, float temperature) {
  if (sparse_minor_of(s->visit->pass, &c.kernel) < s->visit->pass->least ||
      tried_before(s, &c.kernel))
    return false;
  sparse_window w = smoe_sparse_window_of(s->lattice, &c.kernel);
  if (!fits(s, &w)) return false;
  if (evaluate(s, &c, &w, best->cost + slack(s, temperature))) *best = c;
  return true;
}

// The change of place and angle from `before` to `k`, made once more. False if there is none to
// make, since the kernel changed its size or would leave the lattice.
static bool repeat_move(const search *s, const sparse_kernel *before, sparse_kernel *k) {
  if (k->level != before->level || k->shape != before->shape) return false;
  const sparse_level *level = sparse_level_of(s->lattice, k);
  k->x += k->x - before->x;
  k->y += k->y - before->y;
  k->angle = (uint8_t)((2 * k->angle - before->angle) & (sparse_angle_count(k->shape) - 1));
  return k->x >= 0 && k->y >= 0 && k->x < level->columns && k->y < level->rows;
}

// A move that gains is tried again at once. A kernel that refuses many in a row ends its visit
// early.
static void local_search(search *s, candidate *best, int trials, float temperature) {
  const bool is_still = sparse_is_still(&s->lattice->settings);
  const int patience = is_still ? 1 + (int)(PATIENCE * (float)trials) : trials;
  for (int attempts = 4 * trials, refused = 0; trials > 0 && attempts > 0 && refused < patience;
       attempts--) {
    const candidate before = *best;
    candidate c = before;
    if (!smoe_sparse_mutate(s->lattice, &c.kernel, &s->visit->random) ||
        !consider(s, best, c, temperature))
      continue;
    trials--;
    refused = best->cost == before.cost ? refused + 1 : 0;
    c = *best;
    if (best->cost < before.cost && repeat_move(s, &before.kernel, &c.kernel))
      trials -= consider(s, best, c, temperature);
  }
}

static void toggle_chroma(search *s, candidate *best) {
  candidate c = *best;
  c.kernel.chroma ^= 1;
  c.chroma_gain = c.kernel.chroma ? INFINITY : 0;
  c.bits = c.chroma_bits = 0;
  if (s->lattice->settings.channels == 3) consider(s, best, c, s->visit->pass->round.temperature);
}

static void try_predicted_motion(search *s, candidate *best) {
  if (sparse_is_still(&s->lattice->settings)) return;
  const sparse_context *context = s->prices->context;
  candidate c = *best;
  smoe_sparse_set_motion(
      s->lattice, &c.kernel,
      (float[]){(float)context->motion[0] / SPARSE_UNIT, (float)context->motion[1] / SPARSE_UNIT});
  c.bits -= RATE_MARGIN;
  consider(s, best, c, 0);
}

static void assess(search *s, candidate *c) {
  sparse_window w = smoe_sparse_window_of(s->lattice, &c->kernel);
  tried_before(s, &c->kernel);
  c->cost = 0;
  evaluate(s, c, &w, INFINITY);
}

static void commit(search *s, sparse_member *member, candidate *best, float threshold) {
  member->life = best->cost < threshold ? SPARSE_ALIVE : SPARSE_DEAD;
  if (member->life == SPARSE_DEAD) return;
  if (!best->kernel.chroma)
    best->kernel.colour[1] = best->kernel.colour[2] = best->kernel.gain[1] = 0;
  member->kernel = best->kernel;
  member->cost = best->cost;
  member->bits = best->bits;
  const sparse_window w = smoe_sparse_window_of(s->lattice, &member->kernel);
  smoe_sparse_paint(s->visit, &w, 1);
}

static void revisit(search *s, sparse_member *member) {
  sparse_visit *v = s->visit;
  const sparse_window w = smoe_sparse_window_of(s->lattice, &member->kernel);
  smoe_sparse_paint(v, &w, -1);
  s->prices = &(sparse_prices){.annealer = v->pass->annealer, .context = &member->context};
  candidate best = {.kernel = member->kernel,
                    .colour = {w.colour[0], w.colour[1], w.colour[2]},
                    .gain = {w.gain[0], w.gain[1]}};
  assess(s, &best);
  if (smoe_random_below(&v->random, CHROMA_TOGGLE_ODDS) == 0) toggle_chroma(s, &best);
  try_predicted_motion(s, &best);
  local_search(s, &best, v->pass->round.trials, v->pass->round.temperature);
  commit(s, member, &best, slack(s, v->pass->round.temperature * DEATH_SLACK));
}

static void propose_birth(search *s, sparse_member *member) {
  sparse_visit *v = s->visit;
  candidate best = {.kernel = member->kernel};
  member->life = SPARSE_DEAD;
  for (int i = 0; i < FORM_TRIALS; i++) {
    candidate c = {.kernel = member->kernel,
                   .gain = {1, 1},
                   .chroma_gain = member->kernel.chroma ? INFINITY : 0};
    const bool blind = smoe_random_below(&v->random, BLIND_ANGLE_ODDS) == 0;
    if (i)
      smoe_sparse_draw_form(v->pass, &c.kernel,
                            blind ? smoe_random_unit(&v->random) : member->half_turns, &v->random);
    consider(s, &best, c, 0);
  }
  if (best.cost > -FORM_BITS * v->pass->round.lam) return;
  local_search(s, &best, ROUGH_TRIALS, 0);
  if (best.cost > -ROUGH_BITS * v->pass->round.lam) return;
  member->context = sparse_walk_context(v->pass->annealer->walk, &best.kernel);
  s->prices = &(sparse_prices){.annealer = v->pass->annealer, .context = &member->context};
  assess(s, &best);
  toggle_chroma(s, &best);
  try_predicted_motion(s, &best);
  local_search(s, &best, PRICED_TRIALS, 0);
  commit(s, member, &best, v->pass->round.lam * v->pass->round.temperature * BIRTH_SLACK);
}

void smoe_sparse_visit_member(sparse_visit *visit, sparse_member *member) {
  search s = {visit, visit->pass->annealer->lattice, NULL, {0}};
  smoe_sparse_sample_views(visit, &member->kernel);
  if (member->life == SPARSE_PROPOSED)
    propose_birth(&s, member);
  else
    revisit(&s, member);
}
