// From a lam to a header, and through the tiles band by band.
#include "detail/search/encode.h"

#include "detail/format/kernels.h"
#include "detail/format/payload.h"
#include "detail/search/examples.h"
#include "detail/search/search.h"

// This and the search's other constants were moved up and down, one at a time, for the least J and
// time on the training pictures. training/detail_search.py gives those scores.
#define STEP_PER_ROOT_LAM 1.65
// A decoder of a wide picture holds a band of each tile in a row, and a region's decoder starts at
// a tile's top. Smaller tiles cost bytes, since they know nothing of each other.
#define USUAL_TILE 512

static const detail_effort efforts[] = {
    [1] = {0, 0, 0, 0, false, 3, 2, false},   [2] = {1, 0, 0, 1, false, 4, 3, true},
    [3] = {2, 0.3f, 0, 2, false, 4, 3, true}, [4] = {2, 0.6f, 0, 2, false, 5, 3, true},
    [5] = {2, 0.9f, 8, 2, false, 5, 4, true}, [6] = {2, 1.3f, 9, 3, false, 5, 6, true},
    [7] = {2, 1.8f, 10, 3, true, 6, 8, true}, [8] = {2, 2.4f, 11, 4, true, 7, 8, true},
    [9] = {2, 3.2f, 12, 5, true, 8, 8, true}};

typedef struct {
  const detail_order *order;
  detail_header header;
  const detail_tables *tables;
  detail_repeats *repeats;
  detail_search **searches;  // one for each worker
  smoe_coder *coders;        // one for each tile
  smoe_job *job;
} encoding;

static int step_index_for(double lam) {
  const double octaves = log2(STEP_PER_ROOT_LAM * sqrt(lam)) - DETAIL_LOG_LEAST_STEP;
  return (int)fmin(fmax(octaves * DETAIL_STEPS_PER_OCTAVE + 0.5, 0), DETAIL_STEPS - 1);
}

// Tiles of nearly one size share out well among threads.
static int tile_side_for(int length, int greatest) {
  const int trees = smoe_ceil_div(length, DETAIL_TREE);
  return DETAIL_TREE * smoe_ceil_div(trees, smoe_ceil_div(trees * DETAIL_TREE, greatest));
}

static detail_header header_for(const detail_order *o) {
  const int side = o->tile_side ? o->tile_side : USUAL_TILE;
  return (detail_header){
      o->width,
      o->height,
      o->kernels.colours.planes,
      o->shift,
      o->rough,
      tile_side_for(o->width, side),
      tile_side_for(o->height, side),
      {step_index_for(o->step_lam), step_index_for(o->step_lam / o->chroma_weight)},
      o->ramp,
      o->weights.samples != NULL,
      .is_smooth = o->is_smooth,
      .ink = o->ink};
}

static detail_search *new_search(const encoding *e, smoe_arena *arena) {
  const detail_order *o = e->order;
  detail_search *s = SMOE_NEW(arena, detail_search, 1);
  if (!s) return NULL;
  s->tile = s->pass.tile = SMOE_NEW(arena, detail_tile, 1);
  if (!s->tile) return NULL;
  smoe_detail_new_tile(s->tile, &e->header, e->tables, arena, e->job->simd);
  for (int plane = 0; plane < e->header.planes; plane++)
    s->original[plane] = smoe_detail_new_plane(s->tile, arena);
  s->band = smoe_detail_new_band(s->tile, arena);
  s->window = smoe_detail_new_window(&e->header, e->tables, e->header.tile_width, arena);
  s->kept = o->kept;
  s->simd = e->job->simd;
  s->routines = smoe_detail_search_routines(s->simd);
  s->effort = efforts[o->effort];
  s->weights[DETAIL_LUMA] = (float)(1 / ldexp(o->lam, 2 * s->tile->precision));
  s->weights[DETAIL_CHROMA] = s->weights[DETAIL_LUMA] * o->chroma_weight;
  smoe_detail_start_trellis(&s->trellis, e->tables, s->simd);
  if (DETAIL_TRAINS && o->examples) s->pass.watcher = smoe_detail_watcher_for(o->examples, s);
  return s;
}

static void write_band(const encoding *e, detail_search *s) {
  detail_tile *t = s->tile;
  if (e->header.varied) smoe_detail_write_notches(s, e->order->weights);
  for (int x = 0; x < t->width; x += DETAIL_TREE) {
    const detail_place tree = detail_tree_at(t, x);
    const size_t number = detail_tree_number(&e->header, t->box.left + x, t->box.top + t->top);
    if (e->repeats) {
      s->repeats = &e->repeats[number];
      t->offsets = s->repeats->offsets;
      smoe_detail_code_offsets(s->pass.coder, t);
    }
    for (s->kind = 0; s->kind < detail_kinds(&e->header); s->kind++) {
      float cost;
      s->pass.plan = smoe_detail_plan_tree(s, &tree, &cost);
      if (e->order->tree_costs) e->order->tree_costs[number] += cost;
      smoe_detail_code_tree(&s->pass, s->kind, &tree);
    }
    smoe_detail_end_trees(t, x);
  }
  if (detail_has_filters(&e->header)) smoe_detail_write_finishes(s);
}

static void keep_luma(const detail_tile *t, smoe_plane luma) {
  for (int y = t->top; y < detail_band_end(t); y++)
    for (int x = 0; x < t->width; x++)
      smoe_line(luma, t->box.top + y)[t->box.left + x] =
          (float)t->samples[0][detail_row_at(t, y) + x] / (float)(1 << t->precision);
}

static smoe_status write_tile(void *shared, int index, int worker) {
  const encoding *e = shared;
  detail_search *s = e->searches[worker];
  detail_tile *t = s->tile;
  smoe_coder *coder = s->pass.coder = &e->coders[index];
  smoe_coder_start_writing(coder, e->job->allowance);
  smoe_detail_start_tile(t, index);
  while (detail_band_end(t) < t->height) {
    smoe_status status = smoe_detail_start_band(t, &s->band, &e->order->kernels, e->job);
    if (status == SMOE_OK)
      status = smoe_detail_draw_band(t, &e->order->original, s->original, e->job);
    if (status != SMOE_OK) return status;
    write_band(e, s);
    if (e->order->luma.samples) keep_luma(t, e->order->luma);
    smoe_detail_end_band(t);
    const double done = (index + (double)t->top / t->height) / detail_tile_count(&e->header);
    if (!worker && !smoe_job_may_go_on(e->job, done)) return SMOE_CANCELLED;
  }
  if (DETAIL_TRAINS && e->order->examples) smoe_detail_see_models(e->order->examples, t);
  return smoe_coder_finish(coder);
}

static void put_payload(encoding *e, smoe_writer *out) {
  // Ink may code to no bytes at all, but a size of 0 says that there is no ink. So one zero byte is
  // written then. That changes nothing, since a reader takes missing bytes for zeros.
  smoe_bytes ink = e->order->coded_ink;
  if (e->header.ink && !ink.size) ink = (smoe_bytes){NULL, 1};
  uint8_t header[DETAIL_HEADER_BYTES];
  smoe_detail_pack_header(&e->header, header);
  smoe_put(out, (smoe_bytes){header, sizeof header});
  if (*header & DETAIL_HAS_MORE)
    smoe_put_varint(out, ink.size << DETAIL_MORE_FLAGS | e->header.is_smooth * DETAIL_IS_SMOOTH |
                             e->header.has_repeats * DETAIL_HAS_REPEATS);
  smoe_put(out, ink);
  smoe_put_sized(out, e->order->payload);
  const int count = detail_tile_count(&e->header);
  for (int i = 0; i < count; i++) {
    if (i + 1 < count) smoe_put_varint(out, e->coders[i].position);
    smoe_put(out, (smoe_bytes){e->coders[i].output, e->coders[i].position});
  }
}

smoe_status smoe_detail_encode(const detail_order *order, smoe_writer *out, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  encoding e = {order, header_for(order), .job = job};
  const int count = detail_tile_count(&e.header), workers = smoe_min(job->threads, count);
  smoe_status status = DETAIL_FINDS_REPEATS
                           ? smoe_detail_find_repeats(&e.header, &order->original, order->lam,
                                                      &e.repeats, &arena, job)
                           : SMOE_OK;
  e.header.has_repeats = e.repeats;
  e.tables = smoe_detail_new_tables(&e.header, order->trained, &arena);
  e.coders = SMOE_NEW(&arena, smoe_coder, count);
  e.searches = SMOE_NEW(&arena, detail_search *, workers);
  for (int i = 0; i < workers && !arena.failed; i++) e.searches[i] = new_search(&e, &arena);
  if (status == SMOE_OK)
    status = arena.failed ? SMOE_OUT_OF_MEMORY : smoe_parallel_for(job, count, write_tile, &e);
  if (status == SMOE_OK) {
    put_payload(&e, out);
    status = smoe_writer_status(out);
  }
  for (int i = 0; e.coders && i < count; i++) smoe_coder_free(&e.coders[i]);
  smoe_arena_free(&arena);
  return status;
}
