// Adaptive models, chosen by the block's shape and by its neighbours.
#include "detail/format/choices.h"

#include <stdlib.h>

#define AREAS (2 * DETAIL_SIDES - 1)
#define NOTCH_MODELS 4
#define OFFSET_MODELS 2

// Where each group of models starts.
enum {
  SPLIT_MODELS,
  STACKED_MODELS = SPLIT_MODELS + (AREAS - 1) * 2 * 3 + (AREAS - 1) * 3 * 3,
  DIRECTED_MODELS = STACKED_MODELS + DETAIL_KINDS * 3 * 3 * 3,
  JOINED_MODELS = DIRECTED_MODELS + DETAIL_KINDS * 5 * 3,
  GAIN_MODELS = JOINED_MODELS + DETAIL_KINDS * 5 * 3,
  SIGN_MODELS = GAIN_MODELS + 2 * 3 * DETAIL_MAX_GAIN,
  NOTCHES_MODELS = SIGN_MODELS + 3,
  FINISH_MODELS = NOTCHES_MODELS + 2 * NOTCH_MODELS,
  END_OF_MODELS = FINISH_MODELS + DETAIL_KINDS * DETAIL_FINISHES * 2
};
_Static_assert(END_OF_MODELS == DETAIL_MODELS, "each has a prior");

int smoe_detail_halves(const detail_tile *tile, const detail_place *p, detail_split split,
                       detail_place halves[2]) {
  detail_place *first = &halves[0], *second = &halves[1];
  *first = *p;
  if (split == DETAIL_STACKED) {
    first->log_height--;
    *second = *first;
    second->y += 1 << first->log_height;
    second->above_end = smoe_min(p->x + (1 << p->log_width), tile->width);
  } else {
    first->log_width--;
    *second = *first;
    second->x += 1 << first->log_width;
    second->left_end = smoe_min(p->y + (1 << p->log_height), tile->height);
  }
  return second->x < tile->width && second->y < tile->height ? 2 : 1;
}

static int middle_x(const detail_tile *t, const detail_place *p) {
  return smoe_min(p->x + (1 << p->log_width) / 2, t->width - 1);
}

static int middle_y(const detail_tile *t, const detail_place *p) {
  return smoe_min(p->y + (1 << p->log_height) / 2, t->height - 1);
}

detail_neighbours smoe_detail_neighbours_of(const detail_tile *t, int kind, const detail_place *p) {
  return (detail_neighbours){detail_cell_at(t, kind, p->x - 1, middle_y(t, p)),
                             detail_cell_at(t, kind, middle_x(t, p), p->y - 1)};
}

static int area_of(const detail_place *p) {
  return p->log_width + p->log_height - 2 * DETAIL_LOG_CELL;
}
static int sign_of(int x) { return (x > 0) - (x < 0); }

bool smoe_detail_code_skip(smoe_coder *coder, detail_tile *t, int kind, int tree, bool skips) {
  const bool *own = &t->is_skipped[kind][tree];
  return detail_has_skips(t->header) &&
         smoe_code_bit(coder, &t->skip_models[kind * 3 + *own + (tree && own[-1])], skips);
}

detail_split smoe_detail_code_split(smoe_coder *coder, detail_tile *t, int kind,
                                    const detail_place *p, detail_split split) {
  if (!area_of(p)) return DETAIL_WHOLE;
  const detail_neighbours n = smoe_detail_neighbours_of(t, kind, p);
  const detail_cell *luma = detail_cell_at(t, DETAIL_LUMA, middle_x(t, p), middle_y(t, p));
  const int lower = p->log_height - n.left->log_height,
            narrower = p->log_width - n.above->log_width;
  const int finer = (lower > 0) + (narrower > 0), area = area_of(p) - 1;
  const int smaller = 2 * (p->log_width + p->log_height) - n.left->log_width - n.left->log_height -
                      n.above->log_width - n.above->log_height;
  int context = (area * 3 + finer) * 2 + (smaller > 2 * finer - 1);
  if (kind == DETAIL_CHROMA) {
    const int below = p->log_width + p->log_height - luma->log_width - luma->log_height;
    context = (AREAS - 1) * 6 + (area * 3 + finer) * 3 + (below > 0) + (below > 2);
  }
  if (!smoe_code_bit(coder, &t->models[SPLIT_MODELS + context], split != DETAIL_WHOLE))
    return DETAIL_WHOLE;
  if (!detail_may_split(p, DETAIL_STACKED)) return DETAIL_SIDE_BY_SIDE;
  if (!detail_may_split(p, DETAIL_SIDE_BY_SIDE)) return DETAIL_STACKED;
  const int flatter = kind == DETAIL_CHROMA ? luma->log_width - luma->log_height
                                            : n.left->log_width - n.left->log_height +
                                                  n.above->log_width - n.above->log_height;
  context = ((kind * 3 + 1 + p->log_width - p->log_height) * 3 + 1 +
             sign_of(smoe_max(lower, 0) - smoe_max(narrower, 0))) *
                3 +
            1 + sign_of(flatter);
  return smoe_code_bit(coder, &t->models[STACKED_MODELS + context], split == DETAIL_STACKED)
             ? DETAIL_STACKED
             : DETAIL_SIDE_BY_SIDE;
}

int smoe_detail_luma_mode(const detail_tile *t, const detail_place *p) {
  return detail_cell_at(t, DETAIL_LUMA, middle_x(t, p), middle_y(t, p))->mode.number;
}

// Directions near those of the neighbours are the likelier, and so are the two axes.
static int code_direction(smoe_coder *coder, detail_neighbours n, int direction) {
  int weights[DETAIL_DIRECTIONS], total = 0;
  for (int i = 0; i < DETAIL_DIRECTIONS; i++) weights[i] = 8;
  weights[DETAIL_HORIZONTAL] = weights[DETAIL_VERTICAL] = 32;
  const int bump[] = {64, 16, 8, 4};
  for (int side = 0; side < 2; side++) {
    const int other = (side ? n.above : n.left)->mode.number;
    for (int off = -3; off <= 3 && detail_is_directed(other); off++)
      if (other + off >= 0 && other + off < DETAIL_DIRECTIONS)
        weights[other + off] += bump[abs(off)];
  }
  for (int i = 0; i < DETAIL_DIRECTIONS; i++) total += weights[i];
  int first = 0, end = DETAIL_DIRECTIONS;
  while (end - first > 1) {
    const int middle = (first + end) / 2;
    int upper = 0;
    for (int i = middle; i < end; i++) upper += weights[i];
    if (smoe_code_bit_at(coder, (uint32_t)(upper * SMOE_CERTAIN / total), direction >= middle)) {
      first = middle;
      total = upper;
    } else {
      end = middle;
      total -= upper;
    }
  }
  return first;
}

static int code_gain(smoe_coder *coder, detail_tile *t, int plane, detail_neighbours n, int gain) {
  const int nearby = n.left->mode.gains[plane] + n.above->mode.gains[plane];
  smoe_bit_model *models =
      &t->models[GAIN_MODELS + (plane * 3 + (nearby != 0) + (abs(nearby) > 4)) * DETAIL_MAX_GAIN];
  int size = 0;
  while (size < DETAIL_MAX_GAIN && smoe_code_bit(coder, &models[size], abs(gain) > size)) size++;
  return size && smoe_code_bit(coder, &t->models[SIGN_MODELS + 1 + sign_of(nearby)], gain < 0)
             ? -size
             : size;
}

detail_mode smoe_detail_code_mode(smoe_coder *coder, detail_tile *t, int kind,
                                  const detail_place *p, detail_mode mode) {
  const detail_neighbours n = smoe_detail_neighbours_of(t, kind, p);
  const int context = (kind * 5 + area_of(p) / 2) * 3;
  const int directed =
      detail_is_directed(n.left->mode.number) + detail_is_directed(n.above->mode.number);
  const int joined =
      (n.left->mode.number != DETAIL_KERNELS) + (n.above->mode.number != DETAIL_KERNELS);
  const int luma = kind == DETAIL_CHROMA ? smoe_detail_luma_mode(t, p) : 0;
  const int copied = detail_is_copied(n.left->mode.number) + detail_is_copied(n.above->mode.number);
  const bool may_copy = kind == DETAIL_CHROMA ? detail_is_copied(luma) : t->offsets.count;
  if (may_copy && smoe_code_bit(coder, &t->copy_models[OFFSET_MODELS + kind * 3 + copied],
                                detail_is_copied(mode.number)))
    mode.number =
        (uint8_t)(kind == DETAIL_CHROMA
                      ? luma
                      : smoe_code_choice(coder, DETAIL_COPIED, t->offsets.count, mode.number));
  else if (detail_is_directed(luma) &&
           smoe_code_bit(coder, &t->models[DIRECTED_MODELS + context + directed],
                         detail_is_directed(mode.number)))
    mode.number = (uint8_t)(kind == DETAIL_CHROMA ? luma : code_direction(coder, n, mode.number));
  else
    mode.number = smoe_code_bit(coder, &t->models[JOINED_MODELS + context + joined],
                                mode.number == DETAIL_JOINED)
                      ? DETAIL_JOINED
                      : DETAIL_KERNELS;
  for (int plane = 0; plane < 2; plane++)
    mode.gains[plane] =
        (int8_t)(kind == DETAIL_CHROMA ? code_gain(coder, t, plane, n, mode.gains[plane]) : 0);
  return mode;
}

void smoe_detail_code_offsets(smoe_coder *coder, detail_tile *t) {
  detail_offsets *o = &t->offsets;
  o->count = smoe_code_unsigned(coder, t->copy_models, OFFSET_MODELS, o->count);
  if (o->count > DETAIL_MAX_OFFSETS) {
    smoe_coder_fail(coder, SMOE_CORRUPT);
    o->count = 0;
  }
  for (int i = 0; i < o->count; i++) {
    o->across[i] = (int16_t)smoe_code_choice(coder, -t->width, 2 * t->width, o->across[i]);
    o->down[i] = (int16_t)smoe_code_choice(coder, -t->top - DETAIL_TREE, t->top + 2 * DETAIL_TREE,
                                           o->down[i]);
  }
}

static int notches_before(const detail_tile *t, int x, int y, bool above) {
  return y && (above || !x) ? t->notches[y - 1][x] : x ? t->notches[y][x - 1] : 0;
}

int smoe_detail_expected_notches(const detail_tile *t, int x, int y) {
  return (notches_before(t, x, y, false) + notches_before(t, x, y, true)) / 2;
}

void smoe_detail_code_notches(smoe_coder *coder, detail_tile *t) {
  for (int y = t->top / DETAIL_SQUARE; y * DETAIL_SQUARE < detail_band_end(t); y++)
    for (int x = 0; x * DETAIL_SQUARE < t->width; x++) {
      const bool differ = notches_before(t, x, y, false) != notches_before(t, x, y, true);
      const int expected = smoe_detail_expected_notches(t, x, y);
      smoe_bit_model *models = &t->models[NOTCHES_MODELS + differ * NOTCH_MODELS];
      const int notches =
          expected + smoe_code_signed(coder, models, NOTCH_MODELS, t->notches[y][x] - expected);
      if (abs(notches) > DETAIL_MAX_NOTCHES) smoe_coder_fail(coder, SMOE_CORRUPT);
      t->notches[y][x] = (int8_t)smoe_clamp(notches, -DETAIL_MAX_NOTCHES, DETAIL_MAX_NOTCHES);
    }
}

int smoe_detail_code_finish(smoe_coder *coder, detail_tile *t, int plane, int tree, int finish) {
  if (t->is_skipped[detail_kind_of(plane)][tree]) return DETAIL_BARE;
  const int before = tree ? t->finishes[tree - 1][plane] : DETAIL_DEBLOCKED;
  smoe_bit_model *models =
      &t->models[FINISH_MODELS + (detail_kind_of(plane) * DETAIL_FINISHES + before) * 2];
  int coded = DETAIL_BARE;
  while (coded < DETAIL_STEERED && smoe_code_bit(coder, &models[coded], finish > coded)) coded++;
  return coded;
}
