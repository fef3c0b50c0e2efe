// Where errors count for more, the steps are finer.
#include "detail/search/search.h"

// A square keeps its neighbours' step, which is cheap to say, unless its own is this many notches
// off.
#define STICKINESS 0.8f

float smoe_detail_weight_of(const detail_search *s, const detail_place *p) {
  const detail_tile *t = s->tile;
  if (!t->header->varied) return s->weights[s->kind];
  const int right = smoe_min(p->x + (1 << p->log_width), t->width);
  const int bottom = smoe_min(p->y + (1 << p->log_height), t->height);
  float sum = 0, count = 0;
  for (int y = p->y; y < bottom; y += DETAIL_CELL)
    for (int x = p->x; x < right; x += DETAIL_CELL, count++)
      sum += s->cell_weights[(y - t->top) / DETAIL_CELL][x / DETAIL_CELL];
  return s->weights[s->kind] * sum / count;
}

// Between the map's samples by straight lines.
static float weight_at(smoe_plane map, float x, float y) {
  const int column = smoe_floor(x - 0.5f), row = smoe_floor(y - 0.5f);
  const float across = x - 0.5f - (float)column, down = y - 0.5f - (float)row;
  float sum = 0;
  for (int i = 0; i < 4; i++)
    sum += smoe_sample(map, column + i % 2, row + i / 2) * (i % 2 ? across : 1 - across) *
           (i / 2 ? down : 1 - down);
  return sum;
}

static void weigh_cells(detail_search *s, smoe_plane map) {
  const detail_tile *t = s->tile;
  const float across = (float)map.width / (float)t->header->width;
  const float down = (float)map.height / (float)t->header->height;
  for (int y = t->top; y < detail_band_end(t); y += DETAIL_CELL)
    for (int x = 0; x < t->width; x += DETAIL_CELL)
      s->cell_weights[(y - t->top) / DETAIL_CELL][x / DETAIL_CELL] =
          weight_at(map, (float)(t->box.left + x + DETAIL_CELL / 2) * across,
                    (float)(t->box.top + y + DETAIL_CELL / 2) * down);
}

void smoe_detail_write_notches(detail_search *s, smoe_plane weights) {
  detail_tile *t = s->tile;
  weigh_cells(s, weights);
  s->kind = DETAIL_LUMA;
  const int log_side = __builtin_ctz(DETAIL_SQUARE);
  for (int y = t->top; y < detail_band_end(t); y += DETAIL_SQUARE)
    for (int x = 0; x < t->width; x += DETAIL_SQUARE) {
      const detail_place square = {x, y, log_side, log_side, 0, 0};
      const float weight = smoe_detail_weight_of(s, &square) / s->weights[DETAIL_LUMA];
      const float wanted = smoe_clampf(-log2f(weight) / 2 * DETAIL_STEPS_PER_OCTAVE / DETAIL_NOTCH,
                                       -DETAIL_MAX_NOTCHES, DETAIL_MAX_NOTCHES);
      const int column = x / DETAIL_SQUARE, row = y / DETAIL_SQUARE;
      const int expected = smoe_detail_expected_notches(t, column, row);
      t->notches[row][column] =
          (int8_t)(fabsf(wanted - (float)expected) < STICKINESS ? expected : smoe_round(wanted));
    }
  smoe_detail_code_notches(s->pass.coder, t);
}
