// What one thread has for the search of a tile. Costs are J, counted in bits.
#ifndef SMOE_DETAIL_SEARCH_H
#define SMOE_DETAIL_SEARCH_H

#include "common/filters.h"
#include "detail/format/choices.h"
#include "detail/format/syntax.h"
#include "detail/render/window.h"
#include "detail/search/repeats.h"
#include "detail/search/routines.h"
#include "detail/search/trellis.h"

#define DETAIL_DEPTH (2 * DETAIL_SIDES - 1)
// Two planes' levels, and for each of the smallest blocks two splits, a mode and two ring counts.
#define DETAIL_PLAN_ROOM (2 * DETAIL_AREA + 7 * DETAIL_TREE_CELLS * DETAIL_TREE_CELLS)

typedef struct {
  int log_aspect;  // of the most slender blocks that are tried
  // A way to split is coded in trial if its guessed cost exceeds the best by less than this times
  // the root of that. The worse of two splits is tried only in parts up to this area.
  float margin;
  int log_second_area;
  int modes;    // that are coded in trial, at most. With 0, the survey's is taken unchecked.
  bool climbs;  // the survey too looks for a better direction beside its first
  float beam;   // these two are as in detail_aim
  int paths;
  bool tries_filters;  // else every tree is deblocked, and no more
} detail_effort;

// The survey's guesses for a part of a tree.
typedef struct {
  float costs[DETAIL_SPLITS], least;
  detail_mode mode;
  bool is_known;
} detail_guess;

// The sums of products of a picture's slopes across and down.
typedef struct {
  float xx, yy, xy;
} detail_tensor;

// A part of a tile as one way of coding left it, for when the next way turns out worse.
typedef struct {
  int32_t samples[2][DETAIL_AREA], plan[DETAIL_PLAN_ROOM];
  detail_cell cells[DETAIL_TREE_CELLS * DETAIL_TREE_CELLS];
  detail_spectrum spectra[2][DETAIL_TREE_CELLS * DETAIL_TREE_CELLS];
} detail_snapshot;

typedef struct {
  detail_pass pass;  // its block serves the search too
  detail_trellis trellis;
  int32_t luma[DETAIL_AREA], residual[DETAIL_AREA];
  float spectrum[DETAIL_AREA];
  const detail_search_routine_table *routines;

  detail_tile *tile;
  detail_band band;
  int32_t *original[3];
  detail_effort effort;
  float weights[DETAIL_KINDS];  // bits for a squared tick of error
  // A further factor for each of the band's cells, if the steps vary.
  float cell_weights[DETAIL_TREE_CELLS][DETAIL_MAX_TILE / DETAIL_CELL];

  smoe_plane kept;  // as in detail_order

  detail_window window;
  detail_piece piece;
  float grey_levels[DETAIL_PIECE_HEIGHT * DETAIL_PIECE_WIDTH];
  smoe_simd simd;

  const detail_repeats *repeats;  // of the tree in hand, if the picture has any

  int kind;  // of the tree in hand
  detail_guess guesses[DETAIL_SIDES][DETAIL_SIDES][DETAIL_TREE_CELLS * DETAIL_TREE_CELLS];
  detail_tensor tensors[DETAIL_TREE_CELLS + 1][DETAIL_TREE_CELLS + 1];  // summed from the corner
  detail_snapshot snapshots[DETAIL_DEPTH + 1];                          // the last is for modes
  int32_t plan[DETAIL_PLAN_ROOM];
} detail_search;

// weights.c
float smoe_detail_weight_of(const detail_search *search, const detail_place *place);
// Weighs the band's cells, and chooses its squares' steps. The plane is as in detail_order.
void smoe_detail_write_notches(detail_search *search, smoe_plane weights);

// finishes.c: chooses the filters for the band's trees.
void smoe_detail_write_finishes(detail_search *search);

// modes.c
typedef struct {
  detail_mode mode;
  float cost;
} detail_ranked_mode;

// Guesses the cost of the likely modes of a block, given the samples around it as they stand, and
// returns their count. The best is first. `hint` is a mode to start from, or NULL.
#define DETAIL_MOST_RANKED (DETAIL_COPIED + DETAIL_MAX_OFFSETS)
int smoe_detail_rank_modes(detail_search *search, const detail_place *place,
                           const detail_mode *hint, detail_ranked_mode *ranked);

// survey.c: guesses at the cost of every way to split a tree. It overwrites the tree's samples.
void smoe_detail_survey(detail_search *search, const detail_place *tree);
const detail_guess *smoe_detail_guess_for(detail_search *search, const detail_place *place);
int smoe_detail_main_direction(const detail_search *search, const detail_place *place);

// trees.c: the plan for a tree, as detail_pass takes it. It holds until the next call.
const int32_t *smoe_detail_plan_tree(detail_search *search, const detail_place *tree, float *cost);
// Leaves in `spectrum` that of what an open block's prediction leaves.
void smoe_detail_find_spectrum(detail_search *search, const detail_block *block);

#endif
