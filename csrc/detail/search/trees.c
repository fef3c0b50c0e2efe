// The choices for a tree. Where the survey's guesses lie close together, each way is coded in
// trial, with the coder's own prices and the block's true neighbours.
#include "detail/format/routines.h"
#include "detail/search/search.h"

#define TOO_DEAR 1e30f

static void copy_rows(void *tile, ptrdiff_t stride, void *kept, size_t size, int rows, bool back) {
  for (int y = 0; y < rows; y++) {
    char *there = (char *)tile + y * stride, *here = (char *)kept + y * size;
    memcpy(back ? there : here, back ? here : there, size);
  }
}

// Takes a snapshot of a place, or puts it back.
static void copy_place(detail_search *s, const detail_place *p, detail_snapshot *kept, bool back) {
  detail_tile *t = s->tile;
  const size_t width = (size_t)1 << p->log_width, columns = width / DETAIL_CELL;
  const int height = 1 << p->log_height, rows = height / DETAIL_CELL;
  const int corner = detail_cell_index(t, p->x, p->y);
  copy_rows(t->cells[s->kind] + corner, t->cell_stride * sizeof(detail_cell), kept->cells,
            columns * sizeof(detail_cell), rows, back);
  for (int i = 0; i <= s->kind; i++) {
    copy_rows(t->samples[s->kind + i] + detail_offset_of(t, p), t->stride * sizeof(int32_t),
              kept->samples[i], width * sizeof(int32_t), height, back);
    copy_rows(t->spectra[s->kind + i] + corner, t->cell_stride * sizeof(detail_spectrum),
              kept->spectra[i], columns * sizeof(detail_spectrum), rows, back);
  }
}

// Several ways to code one place, tried in turn. The best one's samples and plan are left in the
// end.
typedef struct {
  detail_search *search;
  const detail_place *place;
  detail_snapshot *snapshot;
  int32_t *start, *end;  // of the plan
  float cost;
  bool best_is_last;
} contest;

// Returns where the next way's plan starts.
static int32_t *next_way(contest *c) {
  if (c->best_is_last) {
    copy_place(c->search, c->place, c->snapshot, false);
    memcpy(c->snapshot->plan, c->start, sizeof *c->start * (size_t)(c->end - c->start));
  }
  c->best_is_last = false;
  return c->start;
}

static void enter(contest *c, float cost, int32_t *end) {
  if (c->end && cost >= c->cost) return;
  c->cost = cost;
  c->end = end;
  c->best_is_last = true;
}

static float finish(contest *c, int32_t **plan) {
  if (!c->best_is_last) {
    copy_place(c->search, c->place, c->snapshot, true);
    memcpy(c->start, c->snapshot->plan, sizeof *c->start * (size_t)(c->end - c->start));
  }
  *plan = c->end;
  return c->cost;
}

void smoe_detail_find_spectrum(detail_search *s, const detail_block *b) {
  memcpy(s->residual, b->predicted, sizeof(int32_t) * (size_t)(b->stride * b->height));
  s->tile->routines->take_from(s->tile, s->original[b->plane], &b->place, s->residual);
  s->routines->transform(s->residual, &b->place, s->spectrum);
}

static float code_plane(detail_search *s, int plane, const detail_place *p, detail_mode mode,
                        float weight, float ceiling, int32_t **plan) {
  detail_tile *t = s->tile;
  detail_block *b = &s->pass.block;
  detail_memory memory;
  smoe_detail_open_block(b, t, plane, p, mode, &memory);
  smoe_detail_find_spectrum(s, b);
  const detail_aim aim = {s->spectrum, weight, ceiling, s->effort.beam};
  const float cost = smoe_detail_choose_levels(&s->trellis, b, &memory, &aim, plan);
  smoe_detail_close_block(b, t);
  return cost;
}

static float plan_block(detail_search *s, const detail_place *p, float ceiling, int32_t **plan) {
  detail_ranked_mode ranked[DETAIL_MOST_RANKED];
  const int count = smoe_min(
      smoe_detail_rank_modes(s, p, &smoe_detail_guess_for(s, p)->mode, ranked), s->effort.modes);
  const float weight = smoe_detail_weight_of(s, p);
  contest c = {s, p, &s->snapshots[DETAIL_DEPTH], *plan, .cost = TOO_DEAR};
  for (int i = 0; i < count && ranked[i].cost <= ranked->cost * (1 + smoe_knob[24]) + smoe_knob[25];
       i++) {
    const detail_mode mode = ranked[i].mode;
    int32_t *end = next_way(&c);
    *end++ = mode.number;
    *end++ = mode.gains[0];
    *end++ = mode.gains[1];
    smoe_coder counter = {0};
    smoe_detail_code_mode(&counter, s->tile, s->kind, p, mode);
    float cost = (float)counter.bits;
    for (int plane = s->kind; plane <= 2 * s->kind; plane++)
      cost += code_plane(s, plane, p, mode, weight, smoe_minf(ceiling, c.cost) - cost, &end);
    smoe_detail_mark(s->tile, s->kind, p, mode);
    enter(&c, cost, end);
  }
  return finish(&c, plan);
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
  for (int i = 0; i < count && cost < ceiling; i++)
    cost += plan_part(s, &halves[i], ceiling - cost, plan);
  return cost;
}

// Above the ceiling, the cost is inexact and the plan may be unfinished.
static float plan_part(detail_search *s, const detail_place *p, float ceiling, int32_t **plan) {
  const detail_guess *guess = smoe_detail_guess_for(s, p);
  const float *costs = guess->costs;
  detail_split order[] = {DETAIL_SIDE_BY_SIDE, DETAIL_STACKED, DETAIL_WHOLE};
  for (int i = 1; i < DETAIL_SPLITS; i++)
    for (int k = i; k && costs[order[k]] < costs[order[k - 1]]; k--) {
      const detail_split earlier = order[k - 1];
      order[k - 1] = order[k];
      order[k] = earlier;
    }
  contest c = {s, p, &s->snapshots[2 * DETAIL_LOG_TREE - p->log_width - p->log_height], *plan,
               .cost = TOO_DEAR};
  bool has_split = false;
  for (int i = 0; i < DETAIL_SPLITS; i++) {
    const float behind = costs[order[i]] - guess->least;
    const float margin = s->effort.margin * sqrtf(guess->least);
    if (i && behind >= margin) break;
    // Both splits often lead to the same blocks. And a trial of a large split takes long.
    if (order[i] != DETAIL_WHOLE && has_split &&
        (behind < 0.01f || behind > smoe_knob[26] * margin ||
         p->log_width + p->log_height > smoe_knob[27]))
      continue;
    has_split |= order[i] != DETAIL_WHOLE;
    int32_t *end = next_way(&c);
    const float cost = plan_split(s, p, order[i], smoe_minf(ceiling, c.cost), &end);
    enter(&c, cost, end);
  }
  return finish(&c, plan);
}

float smoe_detail_plan_tree(detail_search *s, const detail_place *tree) {
  smoe_detail_survey(s, tree);
  return plan_part(s, tree, TOO_DEAR, &(int32_t *){s->plan});
}
