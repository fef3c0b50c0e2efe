// The walk over levels and sites that writes or reads the kernels.
#include "sparse/format/syntax.h"

// The limit on a stream's work: kernels' boxes over each sample of the sketch, on average
// over the picture and the frames.
#define MAX_OVERDRAW 512
#define KERNELS_PER_BYTE 8  // at most; real streams have less than one
#define FIRST_ROOM 256      // in kernels
#define SPARE_SAMPLES 256   // eases it for the smallest pictures

typedef struct {
  sparse_walk *walk;
  const sparse_lattice *lattice;
  sparse_channel channel;
  sparse_kernels *list;
  bool reading;
  int done, room;
  int64_t kernels_left, work_left;
} walker;

sparse_walk *smoe_sparse_new_walk(const sparse_settings *settings, sparse_weights *weights,
                                  smoe_arena *arena) {
  sparse_walk *walk = SMOE_NEW(arena, sparse_walk, 1);
  if (!weights && (weights = smoe_arena_take_unset(arena, 1, sizeof *weights)))
    smoe_sparse_start_weights(weights);
  if (arena->failed) return NULL;
  smoe_sparse_lattice_init(&walk->lattice, settings);
  smoe_sparse_sketch_alloc(&walk->sketch, &walk->lattice, arena);
  smoe_sparse_motion_field_alloc(&walk->motion, &walk->sketch, arena);
  smoe_sparse_odds_tables_init(&walk->tables);
  walk->model = (sparse_model){&walk->sketch, weights};
  smoe_sparse_sites_alloc(&walk->sites, &walk->model, &walk->tables, arena);
  return arena->failed ? NULL : walk;
}

static bool make_room(walker *w) {
  if (w->done < w->room) return true;
  w->room = 2 * w->done + FIRST_ROOM;
  sparse_kernel *larger = smoe_arena_regrow(&w->list->arena, w->list->kernels, (size_t)w->done,
                                            (size_t)w->room, sizeof *larger);
  if (larger) w->list->kernels = larger;
  return larger;
}

static void code_kernel(walker *w, int number, int column, int row) {
  const sparse_level *level = &w->lattice->levels[number];
  sparse_walk *walk = w->walk;
  if (w->reading && !make_room(w)) {
    smoe_coder_fail(w->channel.coder, SMOE_OUT_OF_MEMORY);
    return;
  }
  sparse_kernel k = w->list->kernels[w->done];
  const int left = column * level->site, top = row * level->site;
  k.level = (uint8_t)number;
  k.x = left +
        sparse_code_uniform(&w->channel, smoe_min(level->site, level->columns - left), k.x - left);
  k.y = top + sparse_code_uniform(&w->channel, smoe_min(level->site, level->rows - top), k.y - top);
  sparse_context context = {0};
  smoe_sparse_predict_timing(&walk->motion, &k, &context);
  const bool times_first = sparse_is_revised_video(&w->lattice->settings);
  if (times_first) smoe_sparse_code_timing(&w->channel, &walk->model, &context, &k);
  sparse_predict_rest(walk, &k, &context);
  smoe_sparse_code_form(&w->channel, &walk->model, &context, &k);
  if (!times_first) smoe_sparse_code_timing(&w->channel, &walk->model, &context, &k);
  smoe_sparse_code_motion(&w->channel, &walk->model, &context, &k);
  if (sparse_has_reference(&w->lattice->settings))
    smoe_sparse_code_gains(&w->channel, &walk->model, &context, &k);
  for (int plane = 0; plane < (k.chroma ? 3 : 1); plane++) {
    sparse_colour_odds odds;
    smoe_sparse_colour_odds_of(&walk->model, &context, &k, plane, &odds);
    k.colour[plane] = (int16_t)smoe_sparse_code_colour(&w->channel, &odds, k.colour[plane]);
  }
  if (walk->contexts) walk->contexts[w->done] = context;
  if (w->reading) w->list->kernels[w->done] = k;
  w->done++;

  const int residual =
      smoe_min(abs(sparse_residual(w->lattice, &context, &k, 0)), SPARSE_SKETCH_MAX_VALUE);
  const int64_t samples = smoe_sparse_sketch_add(&walk->sketch, &k, residual) +
                          smoe_sparse_motion_field_add(&walk->motion, &context, &k);
  w->work_left -= samples * smoe_ceil_div(w->lattice->settings.frames, 1 << k.span);
  if (w->work_left < 0 || --w->kernels_left < 0) smoe_coder_fail(w->channel.coder, SMOE_TOO_LARGE);
  smoe_sparse_sites_count_kernel(&walk->sites, column);
}

// The column of the site of the next kernel to write, or -1 if that is not in this row.
static int next_column(const walker *w, int number, int row) {
  if (w->reading || w->done == w->list->count) return -1;
  const sparse_kernel *k = &w->list->kernels[w->done];
  const int site = w->lattice->levels[number].site;
  return k->level == number && k->y / site == row ? k->x / site : -1;
}

static void code_row(walker *w, int number, int row) {
  sparse_sites *sites = &w->walk->sites;
  smoe_coder *coder = w->channel.coder;
  smoe_sparse_sites_start_row(sites, row);
  for (int column = 0;; column++) {
    column = smoe_sparse_code_next_site(sites, coder, column, next_column(w, number, row));
    if (column == sites->columns) return;
    int found = 0;
    do {
      code_kernel(w, number, column, row);
    } while (++found < SPARSE_MAX_PER_SITE &&
             smoe_sparse_code_further_kernel(sites, coder, next_column(w, number, row) == column));
  }
}

static void code_level(walker *w, int number, smoe_job *job) {
  sparse_sites *sites = &w->walk->sites;
  smoe_sparse_sites_start_level(sites, number, w->walk->site_prices[number]);
  for (int row = 0; row < sites->rows && w->channel.coder->status == SMOE_OK; row++) {
    code_row(w, number, row);
    if (!smoe_job_may_go_on(job, 0)) smoe_coder_fail(w->channel.coder, SMOE_CANCELLED);
  }
  smoe_sparse_sites_finish_level(sites);
}

static int64_t kernels_within(size_t bytes) {
  return KERNELS_PER_BYTE * (int64_t)bytes + SPARSE_SPARE_KERNELS;
}

// It goes by the frame and not the stage. A warp can enlarge a window's area by 13 / 8 at most, so
// kernels under a camera get 8 / 13 as much.
static int64_t most_work(const sparse_settings *s) {
  const int pitch = 1 << s->sketch_shift;
  const int64_t samples = (int64_t)smoe_ceil_div(s->width - s->margins[0], pitch) *
                          smoe_ceil_div(s->height - s->margins[1], pitch);
  return (samples + SPARE_SAMPLES) * (s->has_camera ? MAX_OVERDRAW * 8 / 13 : MAX_OVERDRAW) *
         s->frames;
}

smoe_status smoe_sparse_walk_kernels(sparse_walk *walk, smoe_coder *coder, sparse_kernels *kernels,
                                     smoe_job *job) {
  const sparse_lattice *lattice = walk->sketch.lattice;
  const sparse_settings *s = &lattice->settings;
  walker w = {walk,
              lattice,
              {.coder = coder, .tables = &walk->tables},
              kernels,
              smoe_direction_of(coder) == SMOE_READING,
              .kernels_left = sparse_max_kernels(s),
              .work_left = most_work(s)};
  if (w.reading) {
    w.done = kernels->count;  // of the earlier layers
    w.kernels_left -= w.done;
    if (kernels_within(coder->size) < w.kernels_left) w.kernels_left = kernels_within(coder->size);
  }
  if (s->layer == 0) smoe_sparse_sketch_clear(&walk->sketch, job->simd);
  if (s->layer == 0 && sparse_has_reference(s))
    smoe_sparse_shift_weights_for_reference(walk->model.weights);
  if (sparse_is_revised_video(s)) smoe_sparse_shift_weights_for_video(walk->model.weights);
  if (s->layer == 1) smoe_sparse_shift_weights_for_layers(walk->model.weights);
  smoe_sparse_motion_field_clear(&walk->motion);
  for (int level = s->coarsest; level >= s->finest && coder->status == SMOE_OK; level--)
    code_level(&w, level, job);
  if (w.reading) kernels->count = w.done;
  if (!w.reading && w.done > kernels_within(coder->position))
    smoe_coder_fail(coder, SMOE_TOO_LARGE);
  if (w.done != kernels->count) smoe_coder_fail(coder, SMOE_CORRUPT);  // out of coding order
  return coder->status;
}
