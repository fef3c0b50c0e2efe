// The best splits of a tree, by guessed costs. Within the tree, the original's own samples stand in
// for a block's coded neighbours, so that each block is guessed once, whatever lies around it.
#include "detail/search/search.h"

#define UNKNOWN 1e30f
// A block that costs less than this many times its block_bits has too little to gain from a split.
#define LEAST_SPLIT 5

// What a block costs besides its mode and its coefficients. It is more than its flags do, since
// the original is a better neighbour than the decoded picture will be.
static const float block_bits[DETAIL_KINDS] = {6, 8};

// Slopes are taken at each pixel's upper left corner, from the four pixels around it.
static void sum_tensors(detail_search *s, const detail_place *tree) {
  const detail_tile *t = s->tile;
  for (int row = 0; row < DETAIL_TREE_CELLS; row++) {
    float xx[DETAIL_TREE] = {0}, yy[DETAIL_TREE] = {0}, xy[DETAIL_TREE] = {0};
    for (int y = row * DETAIL_CELL; y < (row + 1) * DETAIL_CELL; y++) {
      const int32_t *here = s->original[0] + detail_offset_of(t, tree) + y * t->stride;
      const int32_t *above = y ? here - t->stride : here;
      for (int x = !tree->x; x < DETAIL_TREE; x++) {
        const float rising = (float)(above[x] - here[x - 1]),
                    falling = (float)(here[x] - above[x - 1]);
        const float across = falling + rising, down = falling - rising;
        xx[x] += across * across;
        yy[x] += down * down;
        xy[x] += across * down;
      }
    }
    detail_tensor sum = {0};
    for (int x = 0; x < DETAIL_TREE; x++) {
      sum = (detail_tensor){sum.xx + xx[x], sum.yy + yy[x], sum.xy + xy[x]};
      const detail_tensor before = s->tensors[row][x / DETAIL_CELL + 1];
      s->tensors[row + 1][x / DETAIL_CELL + 1] =
          (detail_tensor){before.xx + sum.xx, before.yy + sum.yy, before.xy + sum.xy};
    }
  }
}

int smoe_detail_main_direction(const detail_search *s, const detail_place *p) {
  const int left = p->x % DETAIL_TREE / DETAIL_CELL,
            right = left + (1 << p->log_width) / DETAIL_CELL;
  const int top = p->y % DETAIL_TREE / DETAIL_CELL,
            bottom = top + (1 << p->log_height) / DETAIL_CELL;
  const detail_tensor a = s->tensors[bottom][right], b = s->tensors[bottom][left],
                      c = s->tensors[top][right], d = s->tensors[top][left];
  const float xx = a.xx - b.xx - c.xx + d.xx, yy = a.yy - b.yy - c.yy + d.yy,
              xy = a.xy - b.xy - c.xy + d.xy;
  // The contours' slope against the nearer axis.
  const float gap = fabsf(xx - yy), slope = 2 * xy / (gap + sqrtf(gap * gap + 4 * xy * xy) + 1);
  // Halfway between the slopes of the directions, in 64ths.
  static const float bounds[] = {1.5f, 5.5f, 11.5f, 19, 27.5f, 37, 47, 58};
  int turn = 0;
  while (turn < 8 && 64 * fabsf(slope) > bounds[turn]) turn++;
  if (slope < 0) turn = -turn;
  return xx > yy ? DETAIL_VERTICAL + turn : DETAIL_HORIZONTAL - turn;
}

// With squares alone, a square is split side by side, and each half then stacked.
static bool is_tried(const detail_search *s, const detail_place *p, detail_split split) {
  const int wider = p->log_width - p->log_height + (split == DETAIL_STACKED ? 1 : -1);
  return detail_may_split(p, split) && wider <= s->effort.log_aspect &&
         -wider <= smoe_max(s->effort.log_aspect, 1);
}

static detail_guess *slot_for(detail_search *s, const detail_place *p) {
  const int column = p->x % DETAIL_TREE >> p->log_width, row = p->y % DETAIL_TREE >> p->log_height;
  detail_guess *of_this_shape =
      s->guesses[p->log_width - DETAIL_LOG_CELL][p->log_height - DETAIL_LOG_CELL];
  return &of_this_shape[row * (DETAIL_TREE >> p->log_width) + column];
}

const detail_guess *smoe_detail_guess_for(detail_search *s, const detail_place *p) {
  detail_guess *guess = slot_for(s, p);
  if (guess->is_known) return guess;
  *guess = (detail_guess){{UNKNOWN, UNKNOWN, UNKNOWN}, UNKNOWN, .is_known = true};
  if (abs(p->log_width - p->log_height) <= s->effort.log_aspect) {
    detail_ranked_mode ranked[DETAIL_MOST_RANKED];
    smoe_detail_rank_modes(s, p, NULL, ranked);
    guess->least = guess->costs[DETAIL_WHOLE] = ranked->cost + block_bits[s->kind];
    guess->mode = ranked->mode;
    if (guess->least < LEAST_SPLIT * block_bits[s->kind]) return guess;
  }
  for (detail_split split = DETAIL_SIDE_BY_SIDE; split < DETAIL_SPLITS; split++) {
    if (!is_tried(s, p, split)) continue;
    detail_place halves[2];
    const int count = smoe_detail_halves(s->tile, p, split, halves);
    guess->costs[split] = 0;
    for (int i = 0; i < count; i++)
      guess->costs[split] += smoe_detail_guess_for(s, &halves[i])->least;
    guess->least = smoe_minf(guess->least, guess->costs[split]);
  }
  return guess;
}

void smoe_detail_survey(detail_search *s, const detail_place *tree) {
  detail_tile *t = s->tile;
  for (int width = 0; width < DETAIL_SIDES; width++)
    for (int height = 0; height < DETAIL_SIDES; height++)
      for (int i = 0; i < DETAIL_TREE_CELLS * DETAIL_TREE_CELLS >> (width + height); i++)
        s->guesses[width][height][i].is_known = false;
  for (int plane = s->kind; plane <= 2 * s->kind; plane++)
    for (int y = 0; y < DETAIL_TREE; y++) {
      const ptrdiff_t at = detail_offset_of(t, tree) + y * t->stride;
      memcpy(t->samples[plane] + at, s->original[plane] + at, sizeof(int32_t) * DETAIL_TREE);
    }
  smoe_detail_mark(t, s->kind, tree, (detail_mode){DETAIL_JOINED, {0}});
  if (s->kind == DETAIL_LUMA) sum_tensors(s, tree);
  smoe_detail_guess_for(s, tree);
}
