// The choices for a tree. Where guessed costs lie close together, each way is coded in trial, with
// the coder's own prices and the block's true neighbours.
#include "detail/format/ink.h"
#include "detail/format/routines.h"
#include "detail/search/contest.h"

#define TOO_DEAR 1e30f
// A mode is worth a trial if its guessed cost is within this share of the best, and so many bits.
#define CLOSE_SHARE 0.02f
#define CLOSE_BITS 2
#define HOPELESS_BITS 10         // above the ceiling: no further mode is tried
#define SECOND_SPLIT_SHARE 0.5f  // of the margin
// From this precision on, the rounding of the format's cosines would show in the picture.
#define CORRECTED_PRECISION 7
#define SKIP_BITS 5  // that a skipped tree saves besides, in its finishes and its flag

// Adds the spectrum of what a decoder's transform of this one would still leave of the residual.
static void correct_spectrum(detail_search *s, const detail_block *b) {
  const int count = b->stride * b->height;
  int32_t values[DETAIL_AREA], drawn[DETAIL_AREA];
  for (int i = 0; i < count; i++) drawn[i] = values[i] = detail_limited((int64_t)s->spectrum[i]);
  smoe_detail_transform_back(b, drawn, b->height, b->width, true, s->luma);
  for (int i = 0; i < count; i++) s->residual[i] -= drawn[i];
  s->routines->transform(s->residual, &b->place, s->spectrum);
  for (int i = 0; i < count; i++) s->spectrum[i] += (float)values[i];
}

void smoe_detail_find_spectrum(detail_search *s, const detail_block *b) {
  memcpy(s->residual, b->predicted, sizeof(int32_t) * (size_t)(b->stride * b->height));
  s->tile->routines->take_from(s->tile, s->original[b->plane], &b->place, s->residual);
  s->routines->transform(s->residual, &b->place, s->spectrum);
  if (s->tile->precision >= CORRECTED_PRECISION) correct_spectrum(s, b);
}

static float code_block(detail_search *s, const detail_place *p, detail_mode mode, float ceiling,
                        int32_t **plan) {
  *(*plan)++ = mode.number;
  *(*plan)++ = mode.gains[0];
  *(*plan)++ = mode.gains[1];
  smoe_coder counter = {0};
  smoe_detail_code_mode(&counter, s->tile, s->kind, p, mode);
  float cost = (float)counter.bits;
  const float weight = smoe_detail_weight_of(s, p);
  detail_block *b = &s->pass.block;
  for (int plane = s->kind; plane <= 2 * s->kind; plane++) {
    detail_memory memory;
    smoe_detail_open_block(b, s->tile, plane, p, mode, &memory);
    smoe_detail_find_spectrum(s, b);
    const detail_aim aim = {s->spectrum, weight, ceiling - cost, s->effort.beam, s->effort.paths};
    cost += smoe_detail_choose_levels(&s->trellis, b, &memory, &aim, plan);
    smoe_detail_close_block(b, s->tile);
  }
  smoe_detail_mark(s->tile, s->kind, p, mode);
  return cost;
}

static float plan_block(detail_search *s, const detail_place *p, float ceiling, int32_t **plan) {
  detail_ranked_mode ranked[DETAIL_MOST_RANKED];
  const detail_mode hint = smoe_detail_guess_for(s, p)->mode;
  if (!s->effort.modes) return code_block(s, p, hint, ceiling, plan);
  int count = smoe_min(smoe_detail_rank_modes(s, p, &hint, ranked), s->effort.modes);
  while (ranked[count - 1].cost > ranked->cost * (1 + CLOSE_SHARE) + CLOSE_BITS) count--;
  detail_contest c = {s, p, &s->snapshots[DETAIL_DEPTH], *plan, .cost = TOO_DEAR};
  for (int i = 0; i < count && (!i || c.cost < ceiling + HOPELESS_BITS); i++) {
    int32_t *end = smoe_detail_next_way(&c);
    const float cost = code_block(s, p, ranked[i].mode, smoe_minf(ceiling, c.cost), &end);
    detail_enter(&c, cost, end);
  }
  return smoe_detail_end_contest(&c, plan);
}

static float plan_part(detail_search *s, const detail_place *p, float ceiling, int32_t **plan);

static float plan_split(detail_search *s, const detail_place *p, detail_split split, float ceiling,
                        int32_t **plan) {
  smoe_coder counter = {0};
  smoe_detail_code_split(&counter, s->tile, s->kind, p, split);
  *(*plan)++ = split;
  float cost = (float)counter.bits;
  if (split == DETAIL_WHOLE) return cost + plan_block(s, p, ceiling - cost, plan);
  detail_place halves[2];
  const int count = smoe_detail_halves(s->tile, p, split, halves);
  for (int i = 0; i < count; i++) {
    if (cost >= ceiling) return TOO_DEAR;
    cost += plan_part(s, &halves[i], ceiling - cost, plan);
  }
  return cost;
}

// Fills in the ways that are worth a trial, and returns their count.
static int ways_for(detail_search *s, const detail_place *p, detail_split ways[DETAIL_SPLITS]) {
  const float *costs = smoe_detail_guess_for(s, p)->costs;
  const detail_split better =
      costs[DETAIL_STACKED] < costs[DETAIL_SIDE_BY_SIDE] ? DETAIL_STACKED : DETAIL_SIDE_BY_SIDE;
  const detail_split worse = better == DETAIL_STACKED ? DETAIL_SIDE_BY_SIDE : DETAIL_STACKED;
  const float least = smoe_minf(costs[DETAIL_WHOLE], costs[better]);
  const float margin = s->effort.margin * sqrtf(least);
  int count = 0;
  if (costs[DETAIL_WHOLE] <= least + margin) ways[count++] = DETAIL_WHOLE;
  if (costs[better] < least + margin || !count) ways[count++] = better;
  // Both splits often lead to the same blocks. And a second trial of a large split takes long.
  if (costs[worse] < least + margin * SECOND_SPLIT_SHARE && costs[worse] > costs[better] + 0.01f &&
      p->log_width + p->log_height <= s->effort.log_second_area)
    ways[count++] = worse;
  return count;
}

// Above the ceiling, the cost is inexact. It is TOO_DEAR or more if the plan is unfinished.
static float plan_part(detail_search *s, const detail_place *p, float ceiling, int32_t **plan) {
  detail_split ways[DETAIL_SPLITS];
  const int count = ways_for(s, p, ways),
            depth = 2 * DETAIL_LOG_TREE - p->log_width - p->log_height;
  detail_contest c = {s, p, &s->snapshots[depth], *plan, .cost = TOO_DEAR};
  for (int i = 0; i < count; i++) {
    int32_t *end = smoe_detail_next_way(&c);
    const float cost = plan_split(s, p, ways[i], smoe_minf(ceiling, c.cost), &end);
    detail_enter(&c, cost, end);
  }
  return smoe_detail_end_contest(&c, plan);
}

// That of the kernels' picture as it is, in bits.
static float error_if_skipped(const detail_search *s, const detail_place *tree) {
  const detail_tile *t = s->tile;
  const int right = smoe_min(tree->x + DETAIL_TREE, t->width);
  float error = 0;
  for (int plane = s->kind; plane <= 2 * s->kind; plane++)
    for (int y = t->top; y < detail_band_end(t); y++)
      for (ptrdiff_t at = detail_row_at(t, y) + tree->x; at < detail_row_at(t, y) + right; at++) {
        const float miss = (float)(s->original[plane][at] - t->kernels[plane][at]);
        error += miss * miss;
      }
  return error * smoe_detail_weight_of(s, tree);
}

static bool is_all_ink(const detail_tile *t, const detail_place *tree) {
  const detail_ink *ink = t->header->ink;
  const size_t count = (size_t)smoe_min(DETAIL_TREE, t->width - tree->x);
  for (int y = t->top; ink && y < detail_band_end(t); y++)
    if (memchr(ink->numbers + (size_t)(t->box.top + y) * ink->width + t->box.left + tree->x, 0,
               count))
      return false;
  return ink;
}

const int32_t *smoe_detail_plan_tree(detail_search *s, const detail_place *tree, float *cost) {
  *cost = 0;
  if (is_all_ink(s->tile, tree)) return NULL;
  // A skipped tree is not deblocked, so it would leave a step in a smooth picture.
  const bool may_skip = detail_has_skips(s->tile->header) && !s->tile->header->is_smooth;
  const float skipped = may_skip ? error_if_skipped(s, tree) : TOO_DEAR;
  smoe_detail_survey(s, tree);
  *cost = plan_part(s, tree, TOO_DEAR, &(int32_t *){s->plan});
  const int32_t nothing[] = {DETAIL_WHOLE, DETAIL_KERNELS, 0, 0, 0, 0};
  if (may_skip && !memcmp(s->plan, nothing, sizeof *nothing * (5 + s->kind))) return NULL;
  if (*cost + SKIP_BITS < skipped) return s->plan;
  *cost = skipped;
  return NULL;
}
