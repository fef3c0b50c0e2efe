// The walk over levels and sites that writes or reads the kernels.
#include "sparse/format/syntax.h"

#include <string.h>

#define SITE_RATE 4
#define SHARED_FEATURES 3
#define HEAT_REACH 10  // in sites

// The limit on a stream's work: kernels' boxes over each sample of the sketch, on average
// over the picture and the frames.
#define MAX_OVERDRAW 512
#define KERNELS_PER_BYTE 8  // at most; real streams have less than one
#define SPARE_KERNELS 64
#define SPARE_SAMPLES 256  // eases it for the smallest pictures

typedef struct {
  sparse_walk *walk;
  const sparse_lattice *lattice;
  sparse_channel channel;
  sparse_kernels *list;
  bool reading;
  int done, room;
  int64_t kernels_left, work_left;
} walker;

int sparse_weight_count(void) { return sizeof(sparse_weights) / sizeof(int64_t); }

void sparse_walk_alloc(sparse_walk *walk, const sparse_lattice *lattice, int64_t *weights,
                       smoe_arena *arena) {
  size_t sites = 0, columns = 0;
  for (int i = lattice->settings.finest; i <= lattice->settings.coarsest; i++) {
    const size_t across = (size_t)lattice->levels[i].site_columns,
                 down = (size_t)lattice->levels[i].site_rows;
    if (across * down > sites) sites = across * down;
    if (across > columns) columns = across;
  }
  sparse_sketch_alloc(&walk->sketch, lattice, arena);
  sparse_motion_field_alloc(&walk->motion, &walk->sketch, arena);
  sparse_odds_tables_init(&walk->tables);
  walk->model = (sparse_model){&walk->sketch, (sparse_weights *)weights};
  walk->sites = SMOE_NEW(arena, sparse_site, sites);
  walk->heat = SMOE_NEW(arena, int, columns);
}

static const sparse_sample *sample_of_site(const sparse_sketch *sketch, const sparse_level *level,
                                           int column, int row) {
  const int size = level->site * level->pitch;
  return sparse_sample_at(sketch, column * size + size / 2, row * size + size / 2);
}

static void survey_sites(sparse_walk *walk, int number) {
  const sparse_sketch sketch = walk->sketch;
  const sparse_level copy = sketch.lattice->levels[number], *level = &copy;
  sparse_site *site = walk->sites;
  for (int row = 0; row < level->site_rows; row++)
    for (int column = 0; column < level->site_columns; column++) {
      const sparse_sample *s = sample_of_site(&sketch, level, column, row);
      const int cover = sparse_cover_grade(&sketch, sparse_half_octaves(s->weight) + 2, number);
      *site++ = (sparse_site){s->weight, (int16_t)sparse_quotient(s->luma, s->weight),
                              (uint8_t)cover, 0, 0};
    }
  memset(walk->heat, 0, sizeof(int) * (size_t)level->site_columns);
}

static bool make_room(walker *w) {
  if (w->done < w->room) return true;
  w->room = 2 * w->room + 1024;
  sparse_kernel *larger = SMOE_NEW(&w->list->arena, sparse_kernel, (size_t)w->room);
  if (larger && w->done) memcpy(larger, w->list->kernels, sizeof *larger * (size_t)w->done);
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
  const sparse_context context = sparse_walk_context(walk, &k);
  sparse_code_form(&w->channel, &walk->model, &context, &k);
  sparse_code_motion(&w->channel, &walk->model, &context, &k);
  for (int plane = 0; plane < (k.chroma ? 3 : 1); plane++) {
    sparse_colour_odds odds;
    sparse_colour_odds_of(&walk->model, &context, &k, plane, &odds);
    k.colour[plane] = (int16_t)sparse_code_colour(&w->channel, &odds, k.colour[plane]);
  }
  if (walk->contexts) walk->contexts[w->done] = context;
  if (w->reading) w->list->kernels[w->done] = k;
  w->done++;

  const int surprise = abs(sparse_residual(w->lattice, &context, &k, 0));
  const int64_t samples = sparse_sketch_add(&walk->sketch, &k, surprise) +
                          sparse_motion_field_add(&walk->motion, &context, &k);
  w->work_left -= samples * smoe_ceil_div(w->lattice->settings.frames, 1 << k.span);
  if (w->work_left < 0 || --w->kernels_left < 0) smoe_coder_fail(w->channel.coder, SMOE_TOO_LARGE);
  for (int i = smoe_max(column - HEAT_REACH, 0);
       i < smoe_min(column + HEAT_REACH, level->site_columns); i++)
    walk->heat[i] += 16 * (HEAT_REACH - abs(i - column));
}

// The site of the next kernel to write, if it is of this level.
static size_t next_site(const walker *w, int number) {
  if (w->reading || w->done == w->list->count || w->list->kernels[w->done].level != number)
    return SIZE_MAX;
  return sparse_site_of(w->lattice, &w->list->kernels[w->done]);
}

// What is known of a row's sites before any is coded.
static void grade_row(sparse_walk *walk, const sparse_level *given, int row) {
  const sparse_level copy = *given, *level = &copy;  // or each byte stored might have changed it
  const int last = level->site_columns - 1;
  const sparse_site *rows[5];
  for (int i = 0; i < 5; i++)
    rows[i] = walk->sites +
              (size_t)smoe_clamp(row + i - 2, 0, level->site_rows - 1) * level->site_columns;
  sparse_site *here = walk->sites + (size_t)row * level->site_columns;
  for (int column = 0; column <= last; column++) {
    const int slope =
        abs(here[smoe_min(column + 1, last)].luma - here[smoe_max(column - 1, 0)].luma) +
        abs(rows[3][column].luma - rows[1][column].luma);
    const int nearby = smoe_max(
        smoe_max(here[smoe_min(column + 2, last)].cover, here[smoe_max(column - 2, 0)].cover),
        smoe_max(rows[0][column].cover, rows[4][column].cover));
    here[column].slope = (uint8_t)sparse_size_grade(slope, level);
    here[column].nearby = (uint8_t)(nearby / 2);
  }
}

// The loop that most of a decode's bits go through. The weights of the three features that a
// whole level shares always learn alike, so one row stands in for their sum.
static void code_row(walker *w, int number, int row, sparse_site_row shared) {
  const sparse_level level = w->lattice->levels[number];
  sparse_walk *walk = w->walk;
  const sparse_sketch sketch = walk->sketch;
  sparse_weights *weights = walk->model.weights;
  const size_t first = (size_t)row * (size_t)level.site_columns;
  const sparse_site *site = walk->sites + first;
  const int crowd_base = sparse_half_octaves(sketch.amplitudes[number]) / 2;
  const int place_price = smoe_round(2 * SPARSE_PRICE_UNIT * log2f((float)level.site));
  uint8_t *prices = walk->site_prices[number];
  int *heat = walk->heat;
  smoe_coder *coder = w->channel.coder;
  size_t next = next_site(w, number);

  for (int column = 0; column < level.site_columns; column++, site++, heat++) {
    const int64_t added = sample_of_site(&sketch, &level, column, row)->weight - site->weight;
    int64_t *slope = weights->site.slope[site->slope];
    int64_t *cover = weights->site.cover[site->cover][site->nearby];
    int64_t *warmth = weights->site.heat[sparse_grade(sparse_half_octaves(1 + (*heat >> 2)))];
    int64_t *crowd =
        weights->site
            .crowd[added ? sparse_grade(sparse_half_octaves(added) / 2 - crowd_base + 2) : 0];
    *heat -= (*heat + 7) >> 3;
    if (prices) {
      // Without the crowd, of which a kernel would count itself a part as it moves on.
      const int odds =
          sparse_odds_of(shared[0] + slope[0] + cover[0] + warmth[0] + weights->site.crowd[0][0]);
      prices[first + column] = (uint8_t)smoe_clamp(
          place_price - odds * SPARSE_PRICE_UNIT / SPARSE_ODDS_STEPS, 0, UINT8_MAX);
    }
    for (int found = 0; found < SPARSE_MAX_PER_SITE && coder->status == SMOE_OK; found++) {
      const int node = found > 0;
      const int odds =
          sparse_odds_of(shared[node] + slope[node] + cover[node] + warmth[node] + crowd[node]);
      const int one = walk->tables.chances[SPARSE_ODDS_LIMIT + odds];
      const int bit = smoe_code_rare_bit(coder, (uint32_t)one, next == first + column);
      const int lesson = sparse_lesson(one, bit, SITE_RATE);
      shared[node] += SHARED_FEATURES * lesson;
      slope[node] += lesson, cover[node] += lesson, warmth[node] += lesson, crowd[node] += lesson;
      if (!bit) break;
      code_kernel(w, number, column, row);
      next = next_site(w, number);
    }
  }
}

static void code_level(walker *w, int number, smoe_job *job) {
  const sparse_level *level = &w->lattice->levels[number];
  sparse_weights *weights = w->walk->model.weights;
  const int area =
      sparse_half_octaves((int64_t)level->site * level->pitch * 64 / level->radius + 1) - 6;
  int64_t *rows[SHARED_FEATURES] = {weights->site.level[number],
                                    weights->site.scale[sparse_scale_grade(level)],
                                    weights->site.area[sparse_grade(area)]};
  sparse_site_row before, shared;
  for (int node = 0; node < 2; node++)
    before[node] = shared[node] = rows[0][node] + rows[1][node] + rows[2][node];
  survey_sites(w->walk, number);
  for (int row = 0; row < level->site_rows && w->channel.coder->status == SMOE_OK; row++) {
    grade_row(w->walk, level, row);
    code_row(w, number, row, shared);
    if (!smoe_job_may_go_on(job, 0)) smoe_coder_fail(w->channel.coder, SMOE_CANCELLED);
  }
  for (int i = 0; i < SHARED_FEATURES; i++)
    for (int node = 0; node < 2; node++)
      rows[i][node] += (shared[node] - before[node]) / SHARED_FEATURES;
}

static int64_t kernels_within(size_t bytes) {
  return KERNELS_PER_BYTE * (int64_t)bytes + SPARE_KERNELS;
}

smoe_status sparse_walk_kernels(sparse_walk *walk, smoe_coder *coder, sparse_kernels *kernels,
                                smoe_job *job) {
  const sparse_lattice *lattice = walk->sketch.lattice;
  const sparse_settings *s = &lattice->settings;
  walker w = {walk,
              lattice,
              {coder, &walk->tables, 0},
              kernels,
              coder->direction == SMOE_READING,
              .kernels_left = sparse_max_kernels(s),
              .work_left = ((int64_t)walk->sketch.columns * walk->sketch.rows + SPARE_SAMPLES) *
                           MAX_OVERDRAW * s->frames};
  if (w.reading && kernels_within(coder->size) < w.kernels_left)
    w.kernels_left = kernels_within(coder->size);
  sparse_sketch_clear(&walk->sketch);
  sparse_motion_field_clear(&walk->motion);
  for (int level = s->coarsest; level >= s->finest && coder->status == SMOE_OK; level--)
    code_level(&w, level, job);
  if (w.reading) kernels->count = w.done;
  if (!w.reading && w.done > kernels_within(coder->position))
    smoe_coder_fail(coder, SMOE_TOO_LARGE);
  if (w.done != kernels->count) smoe_coder_fail(coder, SMOE_CORRUPT);  // out of coding order
  return coder->status;
}

smoe_status sparse_code(smoe_coder *coder, const sparse_settings *settings, int64_t *weights,
                        sparse_kernels *kernels, smoe_job *job) {
  smoe_arena arena = {0};
  sparse_lattice lattice;
  sparse_walk walk = {0};
  sparse_lattice_init(&lattice, settings);
  sparse_walk_alloc(&walk, &lattice, weights, &arena);
  const smoe_status status =
      arena.failed ? SMOE_OUT_OF_MEMORY : sparse_walk_kernels(&walk, coder, kernels, job);
  smoe_arena_free(&arena);
  return status;
}
