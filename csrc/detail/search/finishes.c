// Which filters each tree gets. A band is tried on its own, as if the picture ended at its edges.
#include "detail/search/search.h"

#define MOST_TREES (DETAIL_MAX_TILE / DETAIL_TREE)

// Blocks show more than their error says, and the steered filter takes a decoder's time. So these
// many bits are held against a tree's finish.
static const float handicaps[DETAIL_FINISHES] = {[DETAIL_BARE] = 1, [DETAIL_STEERED] = 12};

// Adds each tree's error in bits, if all had this finish.
static void measure(detail_search *s, int plane, int finish, float (*errors)[DETAIL_FINISHES]) {
  const detail_tile *t = s->tile;
  const float ticks = (float)(1 << t->precision);
  const int rows = detail_band_end(t) - t->top;
  for (int left = 0; left < t->width; left += DETAIL_PIECE_WIDTH) {
    const int right = smoe_min(left + DETAIL_PIECE_WIDTH, t->width);
    const smoe_box box = {t->box.left + left, 0, t->box.left + right, rows};
    smoe_detail_finish(&s->window, plane, box, &s->piece, s->grey_levels, s->simd);
    for (int x = left; x < right; x += DETAIL_TREE) {
      float sums[DETAIL_TREE] = {0}, sum = 0;
      const int count = smoe_min(DETAIL_TREE, right - x);
      for (int y = 0; y < rows; y++)
        for (int i = 0; i < count; i++) {
          const float miss = s->grey_levels[y * DETAIL_PIECE_WIDTH + x - left + i] * ticks -
                             (float)s->original[plane][y * t->stride + x + i];
          sums[i] += miss * miss;
        }
      for (int i = 0; i < count; i++) sum += sums[i];
      const detail_place tree = detail_tree_at(t, x);
      s->kind = detail_kind_of(plane);
      errors[x / DETAIL_TREE][finish] = sum * smoe_detail_weight_of(s, &tree);
    }
  }
}

static void measure_all(detail_search *s, float errors[3][MOST_TREES][DETAIL_FINISHES]) {
  detail_tile *t = s->tile;
  s->window.box =
      (smoe_box){t->box.left, -DETAIL_KEPT_ROWS, t->box.right, detail_band_end(t) - t->top};
  for (int finish = 0; finish < DETAIL_FINISHES; finish++) {
    memset(t->finishes, finish, sizeof t->finishes);
    smoe_detail_fill_window(&s->window, t);
    s->window.is_filtered = finish != DETAIL_BARE;
    for (int plane = 0; plane < t->header->planes; plane++)
      measure(s, plane, finish, errors[plane]);
  }
}

static int best_finish(detail_tile *t, int plane, int tree, const float *errors) {
  int best = 0;
  float costs[DETAIL_FINISHES];
  for (int finish = 0; finish < DETAIL_FINISHES; finish++) {
    smoe_coder counter = {0};
    smoe_detail_code_finish(&counter, t, plane, tree, finish);
    costs[finish] = errors[finish] + (float)counter.bits + handicaps[finish];
    if (costs[finish] < costs[best]) best = finish;
  }
  return best;
}

void smoe_detail_write_finishes(detail_search *s) {
  detail_tile *t = s->tile;
  float errors[3][MOST_TREES][DETAIL_FINISHES];
  // Kernels at full size may have hard edges on the blocks' borders, which must not be softened.
  const bool tries = !t->header->is_smooth && (s->effort.tries_filters || !t->header->shift);
  if (tries) measure_all(s, errors);
  for (int tree = 0; tree * DETAIL_TREE < t->width; tree++)
    for (int plane = 0; plane < t->header->planes; plane++) {
      const int finish =
          tries ? best_finish(t, plane, tree, errors[plane][tree]) : DETAIL_DEBLOCKED;
      t->finishes[tree][plane] =
          (uint8_t)smoe_detail_code_finish(s->pass.coder, t, plane, tree, finish);
    }
}
