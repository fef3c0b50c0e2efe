// A watcher of the writer, which keeps a random share of what it sees.
#include "detail/search/examples.h"

#include "detail/format/routines.h"

static bool keeps(detail_examples *e, int count) {
  return count < e->room && smoe_random_unit(&e->random) < e->share;
}

static void copy_shared_inputs(const detail_pass *pass, int16_t *inputs) {
  memcpy(inputs, pass->block.inputs, sizeof pass->block.inputs);
  memcpy(inputs + DETAIL_BLOCK_INPUTS, pass->ring_inputs, sizeof pass->ring_inputs);
}

static void see_block(detail_examples *e, const detail_block *b) {
  const detail_tile *t = b->tile;
  smoe_detail_find_spectrum(e->search, b);
  const int columns = smoe_ceil_div(t->header->width, DETAIL_CELL);
  const int rows = smoe_ceil_div(t->header->height, DETAIL_CELL);
  for (int y = b->place.y; y < smoe_min(b->place.y + b->height, t->height); y += DETAIL_CELL)
    for (int x = b->place.x; x < smoe_min(b->place.x + b->width, t->width); x += DETAIL_CELL) {
      const size_t row = (size_t)b->plane * rows + (t->box.top + y) / DETAIL_CELL;
      uint8_t *sides = e->log_sides + 2 * (row * columns + (t->box.left + x) / DETAIL_CELL);
      sides[0] = (uint8_t)b->place.log_width;
      sides[1] = (uint8_t)b->place.log_height;
    }
}

static void see_flag(const detail_pass *pass, bool is_coded) {
  detail_examples *e = (detail_examples *)pass->watcher;
  if (!pass->ring.number) see_block(e, &pass->block);
  if (!keeps(e, e->ring_count)) return;
  detail_ring_example *example = &e->rings[e->ring_count++];
  copy_shared_inputs(pass, example->inputs);
  example->is_coded = is_coded;
}

static void see_ring(const detail_pass *pass) {
  detail_examples *e = (detail_examples *)pass->watcher;
  const detail_block *b = &pass->block;
  const detail_ring ring = pass->ring;
  detail_forecast forecast;
  detail_evidence evidence;
  pass->tile->routines->forecast(b, ring, &pass->memory, pass->ring_inputs, &forecast, &evidence);
  const float ticks = (float)b->step * (float)ring.step / DETAIL_PARTS;
  int state = pass->memory.state;
  for (int i = 0; i < ring.count; state = detail_next_state(state, pass->plan[i++])) {
    if (!keeps(e, e->level_count)) continue;
    detail_level_example *example = &e->levels[e->level_count++];
    copy_shared_inputs(pass, example->inputs);
    for (int k = 0; k < DETAIL_OWN_INPUTS; k++)
      example->inputs[DETAIL_SHARED_INPUTS + k] = evidence.inputs[k / 2][i][k % 2];
    for (int k = 0; k < DETAIL_GUESSES; k++)
      example->guesses[k] = (float)evidence.guesses[k][i] / (float)ring.step;
    example->state = (int16_t)state;
    example->level = (int16_t)smoe_min(abs(pass->plan[i]), INT16_MAX);
    example->wanted = e->search->spectrum[detail_index_of(b, ring.number, ring.first + i)] / ticks;
  }
}

detail_watcher *smoe_detail_watcher_for(detail_examples *e, detail_search *search) {
  e->watcher = (detail_watcher){see_flag, see_ring};
  e->search = search;
  return &e->watcher;
}

void smoe_detail_see_models(detail_examples *e, const detail_tile *tile) {
  for (int i = 0; i < DETAIL_MODELS; i++) {
    const smoe_bit_model *model = &tile->models[i];
    const double prior = tile->tables->trained->priors[i] / 256.0;
    e->ones[i] += (double)model->one / SMOE_MODEL_CERTAIN * (model->seen + 1) -
                  prior * (DETAIL_PRIOR_WEIGHT + 1);
    e->bits[i] += model->seen - DETAIL_PRIOR_WEIGHT;
  }
}
