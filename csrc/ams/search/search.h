// What the search of one block works on. Every candidate is quantised, and judged by its J: the
// squared error plus lam times the bits.
#ifndef SMOE_REVISED_SEARCH_H
#define SMOE_REVISED_SEARCH_H

#include "ams/search/fit.h"
#include "ams/search/prices.h"
#include "ams/search/routines.h"
#include "common/random.h"

typedef struct {
  revised_block block;
  revised_kernel kernels[REVISED_MAX_KERNELS];
} revised_state;

// What one worker needs.
typedef struct {
  const revised_problem *problem;
  const revised_lattice *lattice;
  const revised_routine_table *routines;
  const revised_prices *prices;
  const revised_borders *borders;
  float lam;
  smoe_random random;
  revised_outlook outlook;
  revised_state state;  // which the canvas shows
  revised_canvas canvas;
  revised_equations equations;
  double factor[REVISED_UNKNOWNS * REVISED_UNKNOWNS];  // Cholesky's, of the equations
} revised_search;

// Makes a search for each worker, or returns NULL if the arena fails. The caller fills the borders.
revised_search *smoe_revised_new_searches(const revised_problem *problem,
                                          const revised_content *content, const smoe_job *job,
                                          smoe_arena *arena);

// Takes up a block, with random numbers that depend on it and not on the worker.
void smoe_revised_begin(revised_search *s, const revised_block *block,
                        const revised_kernel *kernels);
// Puts it back, with its kernels in the order that the syntax needs.
void smoe_revised_finish(revised_search *s, revised_block *block, revised_kernel *kernels);

// Places samples at the middles of squares of `pitch`, over the block and a margin. Returns the
// pixels that they cover. All samples are padding until the caller sets their scales.
smoe_box smoe_revised_lay_out(revised_search *s, int margin, int pitch);

static inline int revised_sample_at(const revised_canvas *canvas, int column, int row) {
  const int tile = row / REVISED_TILE * canvas->across + column / REVISED_TILE;
  return (tile * REVISED_TILE + row % REVISED_TILE) * REVISED_TILE + column % REVISED_TILE;
}

// Draws the state anew.
void smoe_revised_redraw(revised_search *s);
// The J of the state.
float smoe_revised_cost(const revised_search *s);

// The bits for the sizes and positions of a block's kernels, if it has `counts` of each size.
float smoe_revised_count_bits(const revised_search *s, const int *counts);
float smoe_revised_base_bits(const revised_search *s, const revised_block *block);

// What one of a kernel's indices costs.
typedef struct {
  const revised_index_prices *prices;
  int sign;
} revised_price_list;

revised_price_list smoe_revised_term_prices(const revised_search *s, const revised_kernel *kernel,
                                            int term);

static inline float revised_term_bits(revised_price_list list, int index) {
  return revised_index_bits(list.prices, list.sign * index);
}

#endif
