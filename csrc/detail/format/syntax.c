// Trees, blocks and rings, written and read by the same code.
#include "detail/format/syntax.h"

#include "detail/format/choices.h"
#include "detail/format/levels.h"
#include "detail/format/routines.h"

static bool writes(const detail_pass *pass) {
  return smoe_direction_of(pass->coder) != SMOE_READING;
}

static bool is_watched(const detail_pass *pass) {
  return DETAIL_TRAINS && writes(pass) && pass->watcher;
}

static int planned(detail_pass *pass) { return writes(pass) ? *pass->plan++ : 0; }

// `reads` is a constant at each call, so the compiler makes a version without the code for writing.
SPECIALISED void code_levels(detail_pass *pass, smoe_coder *coder, bool reads) {
  const detail_tables *tables = pass->tile->tables;
  const detail_forecast *forecast = &pass->forecast;
  const detail_ring ring = pass->ring;
  int state = pass->memory.state;
  for (int i = 0; i < ring.count; i++) {
    // Most levels are zeros in the first state, and those change nothing but the coder's range.
    if (reads && !state) {
      const uint32_t least = smoe_least_quiet_range(coder);
      uint32_t range = coder->range, narrower;
      for (; i < ring.count &&
             (narrower = smoe_range_of_zero(
                  range, detail_chance_of(tables, forecast->odds[DETAIL_ABOVE_0][i]))) > least;
           i++) {
        range = narrower;
        pass->sizes[i] = 0;
        pass->values[i] = forecast->means[i];
      }
      coder->range = range;
      if (i == ring.count) break;
    }
    const int level =
        detail_code_level(coder, tables, forecast, i, state, reads ? 0 : *pass->plan++);
    const int32_t size = pass->sizes[i] = detail_size_of(state, abs(level), ring.step);
    pass->values[i] = forecast->means[i] + (level < 0 ? -size : size);
    state = detail_next_state(state, level);
  }
  pass->memory.state = state;
}

static void code_ring(detail_pass *pass) {
  detail_block *block = &pass->block;
  const detail_routine_table *routines = pass->tile->routines;
  const detail_ring ring = pass->ring;
  if (!ring.number) smoe_detail_study_lines(block);
  if (is_watched(pass)) pass->watcher->see_ring(pass);
  routines->forecast(block, ring, &pass->memory, pass->ring_inputs, &pass->forecast, NULL);
  if (writes(pass))
    code_levels(pass, pass->coder, false);
  else
    code_levels(pass, pass->coder, true);
  routines->remember(block, ring, pass->values, pass->sizes,
                     &pass->records[detail_record_for(block, ring.number)], &pass->memory);
  smoe_detail_keep_ring(block, ring, pass->values, pass->sizes);
}

static bool code_ring_flag(detail_pass *pass, bool is_coded) {
  const int logit = pass->tile->routines->ring_logit(&pass->block, pass->ring_inputs);
  if (is_watched(pass)) pass->watcher->see_flag(pass, is_coded);
  return smoe_code_bit_at(pass->coder, detail_chance_of(pass->tile->tables, logit), is_coded);
}

static void code_plane(detail_pass *pass, int plane, const detail_place *place, detail_mode mode) {
  detail_block *block = &pass->block;
  const int rings = planned(pass);
  smoe_detail_open_block(block, pass->tile, plane, place, mode, &pass->memory);
  for (int number = 0; number < block->rings && pass->coder->status == SMOE_OK; number++) {
    pass->ring = detail_ring_of(block, number);
    pass->tile->routines->ring_inputs(block, pass->ring, &pass->memory, pass->ring_inputs);
    if (detail_may_end(number, &pass->memory) && !code_ring_flag(pass, number < rings)) break;
    code_ring(pass);
  }
  smoe_detail_close_block(block, pass->tile);
}

static void code_block(detail_pass *pass, int kind, const detail_place *place) {
  detail_mode mode = {.number = (uint8_t)planned(pass)};
  for (int plane = 0; plane < 2; plane++) mode.gains[plane] = (int8_t)planned(pass);
  mode = smoe_detail_code_mode(pass->coder, pass->tile, kind, place, mode);
  for (int plane = kind; plane <= 2 * kind; plane++) code_plane(pass, plane, place, mode);
  smoe_detail_mark(pass->tile, kind, place, mode);
}

static void code_part(detail_pass *pass, int kind, const detail_place *place) {
  const detail_split split =
      smoe_detail_code_split(pass->coder, pass->tile, kind, place, (detail_split)planned(pass));
  if (split == DETAIL_WHOLE) {
    code_block(pass, kind, place);
    return;
  }
  detail_place halves[2];
  const int count = smoe_detail_halves(pass->tile, place, split, halves);
  for (int i = 0; i < count && pass->coder->status == SMOE_OK; i++)
    code_part(pass, kind, &halves[i]);
}

static void skip_tree(detail_pass *pass, int kind, const detail_place *tree) {
  const detail_mode mode = {.number = DETAIL_KERNELS};
  for (int plane = kind; plane <= 2 * kind; plane++) {
    smoe_detail_open_block(&pass->block, pass->tile, plane, tree, mode, &pass->memory);
    smoe_detail_close_block(&pass->block, pass->tile);
  }
  smoe_detail_mark(pass->tile, kind, tree, mode);
}

void smoe_detail_code_tree(detail_pass *pass, int kind, const detail_place *tree) {
  const int number = tree->x / DETAIL_TREE;
  const bool skips = smoe_detail_code_skip(pass->coder, pass->tile, kind, number, !pass->plan);
  pass->tile->is_skipped[kind][number] = skips;
  (skips ? skip_tree : code_part)(pass, kind, tree);
  // Chroma's blocks may reach further beyond the tile than luma's, and take its detail there too.
  if (kind == DETAIL_LUMA)
    smoe_detail_repeat_edges(pass->tile, pass->tile->samples[0], tree->x, tree->x + DETAIL_TREE);
}

void smoe_detail_read_band(detail_pass *pass) {
  detail_tile *t = pass->tile;
  if (t->header->varied) smoe_detail_code_notches(pass->coder, t);
  for (int x = 0; x < t->width; x += DETAIL_TREE) {
    const detail_place tree = detail_tree_at(t, x);
    if (t->header->has_repeats) smoe_detail_code_offsets(pass->coder, t);
    for (int kind = 0; kind < detail_kinds(t->header) && pass->coder->status == SMOE_OK; kind++)
      smoe_detail_code_tree(pass, kind, &tree);
    smoe_detail_end_trees(t, x);
  }
  for (int tree = 0; tree * DETAIL_TREE < t->width && detail_has_filters(t->header); tree++)
    for (int plane = 0; plane < t->header->planes; plane++)
      t->finishes[tree][plane] = (uint8_t)smoe_detail_code_finish(pass->coder, t, plane, tree, 0);
}
