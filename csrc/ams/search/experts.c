// Quantised experts for given windows, chosen for J.
#include "ams/search/experts.h"

// This is added to each term's squared weight, so that a term which hardly shows can't grow large.
// A larger ridge would pull the other terms towards 0 too.
#define RIDGE 0.05f
// Least squares charge a change of this many steps one bit. Fewer keeps the indices nearer to
// where they were, and leaves more to the descent.
#define STEPS_PER_BIT 4
#define LEAST_TERM_BITS 3     // a kernel's terms hardly ever cost less
#define MAX_DESCENT_PASSES 8  // more trade time for the last few bits

// Rounds to an index that is far enough from the limits to take one more step either way.
static int nearest_index(float value) {
  return smoe_round(smoe_clampf(value, 1 - REVISED_MAX_INDEX, REVISED_MAX_INDEX - 1));
}

// A value t changes the error by t * (t * square - 2 * linear). Sets the index of least J, and
// returns the cost of its bits.
static float choose_index(const revised_search *s, revised_kernel *kernel, int term, float step,
                          float square, float linear) {
  const revised_price_list prices = smoe_revised_term_prices(s, kernel, term);
  const int below = nearest_index(linear / ((square + RIDGE) * step) - 0.5f);
  float least = s->lam * revised_term_bits(prices, 0), least_rate = least;
  kernel->terms[term] = 0;
  for (int index = below; index <= below + 1; index++) {
    const float t = (float)index * step, rate = s->lam * revised_term_bits(prices, index);
    const float cost = t * (t * square - 2 * linear) + rate;
    if (cost < least) {
      least = cost;
      least_rate = rate;
      kernel->terms[term] = (int16_t)index;
    }
  }
  return least_rate;
}

// Whether even unquantised terms would lower the error by less than this. Most windows end here.
static bool cannot_gain(const revised_trial *t, float needed) {
  const float a = t->square[0][0] + RIDGE, b = t->square[0][1], c = t->square[1][1] + RIDGE;
  const float p = t->linear[0], q = t->linear[1];
  const float determinant = a * c - b * b;
  // The sums are rough, so those of a window that the base could stand in for may make no sense.
  if (a <= 0 || determinant <= 0) return true;
  return c * p * p - 2 * b * p * q + a * q * q < needed * determinant;
}

float smoe_revised_choose_expert(const revised_search *s, const revised_slack *slack, float limit,
                                 revised_kernel *kernel) {
  const revised_window window = smoe_revised_window_of(s->lattice, s->state.block.level, kernel);
  revised_trial t;
  s->routines->try_window(&s->canvas, &window, slack, &t);
  float cost = t.constant + s->lam * s->prices->window[kernel->size][kernel->kind][kernel->shape];
  if (cannot_gain(&t, cost + LEAST_TERM_BITS * s->lam - limit)) return INFINITY;
  const float step = (float)s->lattice->kernel_steps[kernel->size] / REVISED_UNIT;
  // The slope is chosen first, as if the mean were then free.
  for (int term = REVISED_KERNEL_TERMS - 1; term >= 0; term--) {
    const float with_mean = term ? t.square[0][term] / (t.square[0][0] + RIDGE) : 0;
    cost +=
        choose_index(s, kernel, term, step, t.square[term][term] - with_mean * t.square[0][term],
                     t.linear[term] - with_mean * t.linear[0]);
    const float value = (float)kernel->terms[term] * step;
    cost += value * (value * t.square[term][term] - 2 * t.linear[term]);
    for (int other = 0; other < term; other++) t.linear[other] -= value * t.square[other][term];
  }
  return cost;
}

typedef struct {
  int number;  // in the equations
  float step;
  int16_t *index;
  revised_price_list prices;  // of a kernel's term
} unknown;

static float square_of(const revised_search *s, const unknown *a, const unknown *b) {
  return s->equations.square[smoe_max(a->number, b->number)][smoe_min(a->number, b->number)];
}

static float bits_at(const revised_search *s, const unknown *u, int index) {
  if (u->number >= REVISED_TERMS) return revised_term_bits(u->prices, index);
  revised_block block = s->state.block;
  block.terms[u->number] = (int16_t)index;
  return smoe_revised_base_bits(s, &block);
}

// Returns the change in error.
static float move_unknown(revised_search *s, const unknown *all, int count, const unknown *u,
                          int steps) {
  const float move = (float)steps * u->step;
  const float change = move * (move * square_of(s, u, u) - 2 * s->equations.linear[u->number]);
  *u->index = (int16_t)(*u->index + steps);
  for (int j = 0; steps && j < count; j++)
    s->equations.linear[all[j].number] -= move * square_of(s, u, &all[j]);
  return change;
}

// Back-substitution that rounds as it goes, so that later unknowns make up for the rounding.
// Returns the change in J.
static float round_least_squares(revised_search *s, const unknown *all, int n) {
  double *lower = s->factor, solution[REVISED_UNKNOWNS];
  for (int i = 0; i < n; i++) {
    const float one_bit = STEPS_PER_BIT * all[i].step;
    for (int j = 0; j <= i; j++) lower[i * n + j] = square_of(s, &all[i], &all[j]);
    lower[i * n + i] += s->lam / (one_bit * one_bit);
  }
  smoe_cholesky(lower, n);
  for (int i = 0; i < n; i++) {
    solution[i] = s->equations.linear[all[i].number];
    for (int j = 0; j < i; j++) solution[i] -= lower[i * n + j] * solution[j];
    solution[i] /= lower[i * n + i];
  }
  float change = 0;
  for (int i = n - 1; i >= 0; i--) {
    const unknown *u = &all[i];
    for (int j = i + 1; j < n; j++) solution[i] -= lower[j * n + i] * solution[j];
    const int index =
        nearest_index((float)(*u->index + solution[i] / (lower[i * n + i] * u->step)));
    const int steps = index - *u->index;
    solution[i] = (float)steps * u->step;
    if (!steps) continue;
    change += s->lam * (bits_at(s, u, index) - bits_at(s, u, *u->index));
    change += move_unknown(s, all, n, u, steps);
  }
  return change;
}

// Returns the change in J.
static float coordinate_descent(revised_search *s, const unknown *all, int count) {
  float total = 0, before = 1;
  for (int pass = 0; total < before && pass < MAX_DESCENT_PASSES; pass++) {
    before = total;
    for (const unknown *u = all; u < all + count; u++) {
      const float bits = bits_at(s, u, *u->index);
      for (int steps = -1; steps <= 1; steps += 2) {
        const float move = (float)steps * u->step;
        const float error = move * (move * square_of(s, u, u) - 2 * s->equations.linear[u->number]);
        if (error >= s->lam * bits || abs(*u->index + steps) >= REVISED_MAX_INDEX) continue;
        const float change = error + s->lam * (bits_at(s, u, *u->index + steps) - bits);
        if (change >= 0) continue;
        move_unknown(s, all, count, u, steps);
        total += change;
        break;
      }
    }
  }
  return total;
}

static int list_unknowns(revised_search *s, unknown *all) {
  revised_block *block = &s->state.block;
  int count = 0;
  for (int term = 0; term < revised_base_terms(block->level); term++)
    all[count++] = (unknown){term, (float)s->lattice->base_steps[block->level] / REVISED_UNIT,
                             .index = &block->terms[term]};
  for (int k = 0; k < block->count; k++) {
    revised_kernel *kernel = &s->state.kernels[k];
    for (int term = 0; term < REVISED_KERNEL_TERMS; term++)
      if (term == REVISED_MEAN || kernel->terms[term])
        all[count++] = (unknown){REVISED_FIRST_UNKNOWN(k) + term,
                                 (float)s->lattice->kernel_steps[kernel->size] / REVISED_UNIT,
                                 &kernel->terms[term], smoe_revised_term_prices(s, kernel, term)};
  }
  return count;
}

void smoe_revised_solve_experts(revised_search *s) {
  const revised_block *block = &s->state.block;
  const revised_expert base = revised_base_of(s->lattice, block);
  revised_window windows[REVISED_MAX_KERNELS];
  for (int k = 0; k < block->count; k++)
    windows[k] = smoe_revised_window_of(s->lattice, block->level, &s->state.kernels[k]);
  s->routines->equations(&s->canvas, &base, windows, block->count, &s->equations);
  unknown all[REVISED_UNKNOWNS];
  int16_t before[REVISED_UNKNOWNS];
  const int count = list_unknowns(s, all);
  for (int i = 0; i < count; i++) before[i] = *all[i].index;
  const float rounding = round_least_squares(s, all, count);
  if (rounding + coordinate_descent(s, all, count) > 0) {
    // Rounding lost more than it gained, so descend from the start instead.
    for (int i = 0; i < count; i++) move_unknown(s, all, count, &all[i], before[i] - *all[i].index);
    coordinate_descent(s, all, count);
  }
  bool changed = false;
  for (int i = 0; i < count; i++) changed |= before[i] != *all[i].index;
  if (changed) smoe_revised_redraw(s);
}
