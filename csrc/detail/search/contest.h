// Several ways to code one place, tried in turn. The best one's samples and plan are left.
#ifndef SMOE_DETAIL_CONTEST_H
#define SMOE_DETAIL_CONTEST_H

#include "detail/search/search.h"

typedef struct {
  detail_search *search;
  const detail_place *place;
  detail_snapshot *snapshot;
  int32_t *start, *end;  // of the best plan. The end is NULL before the first way.
  float cost;
  bool best_is_last;
} detail_contest;

// Returns where the next way's plan starts.
int32_t *smoe_detail_next_way(detail_contest *contest);

static inline void detail_enter(detail_contest *c, float cost, int32_t *end) {
  if (c->end && cost >= c->cost) return;
  c->cost = cost;
  c->end = end;
  c->best_is_last = true;
}

// Moves `plan` to the end of the best, and returns its cost.
float smoe_detail_end_contest(detail_contest *contest, int32_t **plan);

#endif
