// A quick guess at what a block would cost in each of the modes that are likely to suit it.
#include "detail/format/routines.h"
#include "detail/search/routines.h"
#include "detail/search/search.h"

// Roughly what a mode costs. A gain has GAIN_INDEX_BITS more for each unit of its index.
#define DIRECTION_BITS 5.0f
#define OTHER_MODE_BITS 1.7f
#define GAIN_BITS 2.0f
#define GAIN_INDEX_BITS 0.5f
// With finer ticks than this, a large block's coefficient may be beyond the format's limit.
#define SAFE_PRECISION 10
#define OUT_OF_REACH 1e20f

typedef struct {
  detail_search *search;
  const detail_place *place;
  float weight;
  detail_ranked_mode *ranked;
  int count;
  uint64_t tried;
  bool is_rough;  // the modes' own bits are guessed too
} ranking;

static void find_residual(const ranking *r, int plane, const int32_t *wanted, int mode,
                          int32_t *residual) {
  const detail_tile *t = r->search->tile;
  t->routines->predict(t, plane, r->place, mode, residual);
  t->routines->take_from(t, wanted, r->place, residual);
}

static float guess_cost(const ranking *r, const int32_t *residual) {
  detail_search *s = r->search;
  s->routines->transform(residual, r->place, s->spectrum);
  const int count = detail_stride_for(1 << r->place->log_width) << r->place->log_height;
  for (int i = 0; s->tile->precision > SAFE_PRECISION && i < count; i++)
    if (fabsf(s->spectrum[i]) > DETAIL_MAX_VALUE / 2) return OUT_OF_REACH;
  return s->routines->guess_cost(s->spectrum, r->place, r->weight, s->tile->header->ramp);
}

// Takes the best share of the luma's detail out of a chroma plane's residual.
static int fit_gain(const ranking *r, int32_t *residual) {
  const int32_t *luma = r->search->luma;
  const int count = detail_stride_for(1 << r->place->log_width) << r->place->log_height;
  float agreement, power;
  r->search->routines->compare(luma, residual, count, &agreement, &power);
  int best = 0;
  float least = 0;
  for (int index = 1; index <= DETAIL_MAX_GAIN; index++) {
    const float gain = (float)detail_gain_of(index) / 32;
    const float cost = r->weight * gain * (gain * power - 2 * fabsf(agreement)) + GAIN_BITS +
                       GAIN_INDEX_BITS * (float)index;
    if (cost >= least) continue;
    least = cost;
    best = index;
  }
  if (agreement < 0) best = -best;
  if (best) r->search->routines->take_share(luma, detail_gain_of(best), count, residual);
  return best;
}

static void try_mode(ranking *r, int number) {
  if (r->tried >> number & 1) return;
  r->tried |= (uint64_t)1 << number;
  detail_search *s = r->search;
  detail_ranked_mode found = {{(uint8_t)number, {0}}, 0};
  if (s->kind == DETAIL_CHROMA) find_residual(r, 0, s->tile->samples[0], number, s->luma);
  for (int plane = s->kind; plane <= 2 * s->kind; plane++) {
    find_residual(r, plane, s->original[plane], number, s->residual);
    if (plane) found.mode.gains[plane - 1] = (int8_t)fit_gain(r, s->residual);
    found.cost += guess_cost(r, s->residual);
  }
  if (r->is_rough) {
    found.cost +=
        detail_is_directed(number) && s->kind == DETAIL_LUMA ? DIRECTION_BITS : OTHER_MODE_BITS;
    for (int i = 0; i < 2; i++)
      found.cost += found.mode.gains[i] ? GAIN_BITS + 2 * GAIN_INDEX_BITS : 0;
  } else {
    smoe_coder counter = {0};
    smoe_detail_code_mode(&counter, s->tile, s->kind, r->place, found.mode);
    found.cost += (float)counter.bits;
  }
  int at = r->count++;
  for (; at && r->ranked[at - 1].cost > found.cost; at--) r->ranked[at] = r->ranked[at - 1];
  r->ranked[at] = found;
}

static int best_direction(const ranking *r) {
  int at = 0;
  while (!detail_is_directed(r->ranked[at].mode.number)) at++;
  return r->ranked[at].mode.number;
}

static bool keeps_kernels(const detail_search *s, const detail_place *p) {
  const int left = s->tile->box.left + p->x, top = s->tile->box.top + p->y;
  for (int y = top; s->kept.samples && y < top + (1 << p->log_height); y += DETAIL_SQUARE)
    for (int x = left; x < left + (1 << p->log_width); x += DETAIL_SQUARE)
      if (smoe_sample(s->kept, x / DETAIL_SQUARE, y / DETAIL_SQUARE) > 0) return true;
  return false;
}

int smoe_detail_rank_modes(detail_search *s, const detail_place *p, const detail_mode *hint,
                           detail_ranked_mode *ranked) {
  ranking r = {s, p, smoe_detail_weight_of(s, p), ranked, 0, 0, !hint};
  if (keeps_kernels(s, p)) {
    try_mode(&r, DETAIL_KERNELS);
    return r.count;
  }
  try_mode(&r, DETAIL_JOINED);
  // Kernels of a reduced picture seldom do on their own, so the survey passes over them.
  if (hint || !s->tile->header->shift) try_mode(&r, DETAIL_KERNELS);
  if (s->kind == DETAIL_CHROMA) {
    const int luma = smoe_detail_luma_mode(s->tile, p);
    if (detail_is_directed(luma) || detail_is_copied(luma)) try_mode(&r, luma);
    return r.count;
  }
  const smoe_box box = {p->x, p->y, p->x + (1 << p->log_width), p->y + (1 << p->log_height)};
  for (int i = 0; i < s->tile->offsets.count; i++)
    if (smoe_boxes_meet(box, s->repeats->boxes[i])) try_mode(&r, DETAIL_COPIED + i);
  const int direction = smoe_detail_main_direction(s, p), last = DETAIL_DIRECTIONS - 1;
  try_mode(&r, direction);
  // The two diagonals at the ends are one line, seen from either side.
  if (direction <= 1 || direction >= last - 1) try_mode(&r, direction <= 1 ? last : 0);
  if (!hint && !s->effort.climbs) return r.count;
  if (hint) {
    const detail_neighbours near = smoe_detail_neighbours_of(s->tile, DETAIL_LUMA, p);
    const int others[] = {hint->number, DETAIL_HORIZONTAL, DETAIL_VERTICAL, near.left->mode.number,
                          near.above->mode.number};
    // A neighbour in another tree may have an offset that this one lacks.
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
      if (others[i] < DETAIL_COPIED + s->tile->offsets.count) try_mode(&r, others[i]);
  }
  for (int from = -1; from != best_direction(&r);) {
    from = best_direction(&r);
    try_mode(&r, smoe_max(from - 1, 0));
    try_mode(&r, smoe_min(from + 1, last));
  }
  return r.count;
}
