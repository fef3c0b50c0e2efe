// The syntax of a plane's blocks, for writing, reading and pricing.
#include "ams/syntax.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  smoe_coder *coder;
  const ams_plane *plane;
  ams_models *models;
  smoe_bit_model (*trees)[AMS_PARAMETERS][1 << AMS_MAX_BITS];  // of the published form, by level
  ams_mean_map map;
  ams_block *blocks;
  int count;
} walk;

static bool is_reading(const walk *w) { return w->coder->direction == SMOE_READING; }

static void code_mode(smoe_coder *coder, const ams_plane *plane, ams_level_models *models,
                      ams_block *block) {
  int count = 1;
  while (count < ams_max_kernels(plane, block->level) &&
         smoe_code_bit(coder, &models->count[count], block->count > count))
    count++;
  block->count = (int16_t)count;
  block->kind =
      (int16_t)(block->level == 1 && count > 1 ? smoe_code_bit(coder, &models->kind, block->kind)
                                               : ams_default_kind(block->level));
}

static void code_published_kernel(walk *w, const ams_block *block, int16_t *indices) {
  for (int p = 0; p < AMS_PARAMETERS; p++) {
    const int levels = w->plane->quantisers[block->level][p].levels;
    if (levels && (block->count > 1 || p == AMS_MEAN || p >= AMS_SLOPE_U))
      indices[p] = (int16_t)smoe_code_tree(w->coder, w->trees[block->level][p],
                                           __builtin_ctz((unsigned)levels), indices[p]);
  }
}

// Kernels are sorted by row, so this is the least of `remaining` rows drawn evenly from `row` on.
static int code_row(smoe_coder *coder, int row, int rows, int remaining, int value) {
  for (; row + 1 < rows; row++) {
    uint32_t later = SMOE_CERTAIN;
    for (int i = 0; i < remaining; i++)
      later = later * (uint32_t)(rows - row - 1) / (uint32_t)(rows - row);
    if (!smoe_code_bit_at(coder, later ? later : 1, value > row)) break;
  }
  return row;
}

static void code_window(walk *w, ams_level_models *models, ams_block *block, int k) {
  const ams_quantiser *q = w->plane->quantisers[block->level];
  int16_t *i = block->indices[k];
  smoe_coder *coder = w->coder;
  const int from = k ? block->indices[k - 1][AMS_Y] : 0;
  i[AMS_Y] = (int16_t)code_row(coder, from, q[AMS_Y].levels, block->count - k, i[AMS_Y]);
  i[AMS_X] = (int16_t)smoe_code_uniform(coder, q[AMS_X].levels, i[AMS_X]);
  i[AMS_SIZE] =
      (int16_t)smoe_code_tree(coder, models->size[block->kind], AMS_WINDOW_BITS, i[AMS_SIZE]);
  i[AMS_SHAPE] =
      (int16_t)smoe_code_tree(coder, models->shape[block->kind], AMS_WINDOW_BITS, i[AMS_SHAPE]);
  const int angles = ams_angle_count(w->plane, block->level, i[AMS_SHAPE]);
  i[AMS_ANGLE] = (int16_t)smoe_code_uniform(coder, angles, i[AMS_ANGLE]);
}

static int16_t code_index(smoe_coder *coder, smoe_bit_model *models, int guess, int index) {
  index = guess + smoe_code_signed(coder, models, AMS_UNARY, index - guess);
  if (abs(index) <= AMS_MAX_INDEX) return (int16_t)index;
  smoe_coder_fail(coder, SMOE_CORRUPT);
  return 0;
}

static void code_compact_kernel(walk *w, ams_level_models *models, ams_block *block, int k) {
  int16_t *indices = block->indices[k];
  const bool many = block->count > 1;
  if (many) code_window(w, models, block, k);
  const ams_guess guess = ams_guess_mean(&w->map, w->plane, block, indices);
  indices[AMS_MEAN] =
      code_index(w->coder, models->mean[many][guess.context], guess.index, indices[AMS_MEAN]);
  for (int p = AMS_SLOPE_U; p <= AMS_SLOPE_V && !w->plane->chroma; p++)
    indices[p] = code_index(w->coder, models->slope[many][p - AMS_SLOPE_U], 0, indices[p]);
}

static void code_tree(walk *w, int x, int y, int level) {
  if (x >= w->plane->width || y >= w->plane->height || w->coder->status != SMOE_OK) return;
  ams_level_models *models = &w->models->levels[level];
  ams_block *block = &w->blocks[w->count];
  if (level && smoe_code_bit(w->coder, &models->split, block->level < level)) {
    const int half = ams_block_size(level - 1);
    for (int i = 0; i < 4; i++) code_tree(w, x + i % 2 * half, y + i / 2 * half, level - 1);
    return;
  }
  if (is_reading(w)) *block = (ams_block){.x = x, .y = y, .level = (int16_t)level};
  w->count++;
  code_mode(w->coder, w->plane, models, block);
  for (int k = 0; k < block->count; k++) {
    if (w->plane->compact)
      code_compact_kernel(w, models, block, k);
    else
      code_published_kernel(w, block, block->indices[k]);
  }
  if (w->plane->compact) ams_mean_map_add(&w->map, w->plane, block);
}

smoe_status ams_code_plane(smoe_coder *coder, const ams_plane *plane, ams_models *models,
                           ams_block *blocks, int *count) {
  smoe_arena arena = {0};
  walk w = {.coder = coder, .plane = plane, .models = models, .blocks = blocks};
  w.map = ams_mean_map_alloc(plane, &arena);
  w.trees = smoe_arena_take(&arena, AMS_LEVELS, sizeof *w.trees);
  if (arena.failed) smoe_coder_fail(coder, SMOE_OUT_OF_MEMORY);
  for (int i = 0; !arena.failed && i < AMS_LEVELS * AMS_PARAMETERS; i++)
    smoe_reset_models(w.trees[i / AMS_PARAMETERS][i % AMS_PARAMETERS], 1 << AMS_MAX_BITS);
  for (int y = 0; y < plane->height; y += AMS_LARGEST)
    for (int x = 0; x < plane->width; x += AMS_LARGEST) code_tree(&w, x, y, AMS_LEVELS - 1);
  *count = w.count;
  smoe_arena_free(&arena);
  return coder->status;
}

static float take_bits(smoe_coder *counter) {
  const double bits = counter->bits;
  counter->bits = 0;
  return (float)bits;
}

// The block's own flag, and its share of those that split its ancestors.
static float tree_bits(ams_models *models, int level) {
  smoe_coder counter = {0};
  float bits = 0;
  for (int above = smoe_max(level, 1); above < AMS_LEVELS; above++) {
    smoe_code_bit(&counter, &models->levels[above].split, above > level);
    bits += take_bits(&counter) / (float)(1 << 2 * (above - level));
  }
  return bits;
}

void ams_price_symbols(const ams_plane *plane, const ams_models *models, int level,
                       ams_prices *prices) {
  ams_models copy = *models;
  ams_level_models *m = &copy.levels[level];
  smoe_coder counter = {0};
  const float rows = (float)plane->quantisers[level][AMS_Y].levels;
  const float columns = (float)plane->quantisers[level][AMS_X].levels;
  for (int two = 0; two < 2; two++) {  // the kind, or whether there are many kernels
    float positions = 0;
    for (int count = 1; count <= ams_max_kernels(plane, level); count++) {
      code_mode(
          &counter, plane, m,
          &(ams_block){.level = (int16_t)level, .kind = (int16_t)two, .count = (int16_t)count});
      positions +=
          log2f(columns * (rows + (float)count - 1) / (float)count);  // rows are a multiset
      prices->block[two][count] =
          take_bits(&counter) + tree_bits(&copy, level) + (count > 1 ? positions : 0);
    }
    for (int i = 0; i < 1 << AMS_WINDOW_BITS; i++) {
      smoe_code_tree(&counter, m->size[two], AMS_WINDOW_BITS, i);
      prices->size[two][i] = take_bits(&counter);
      smoe_code_tree(&counter, m->shape[two], AMS_WINDOW_BITS, i);
      smoe_code_uniform(&counter, ams_angle_count(plane, level, i), 0);
      prices->shape[two][i] = take_bits(&counter);
    }
    for (int i = 0; i < AMS_PRICED; i++) {
      for (int context = 0; context < AMS_MEAN_CONTEXTS; context++) {
        code_index(&counter, m->mean[two][context], 0, i);
        prices->mean[two][context][i] = take_bits(&counter);
      }
      for (int axis = 0; axis < 2; axis++) {
        if (!plane->chroma) code_index(&counter, m->slope[two][axis], 0, i);
        prices->slope[two][axis][i] = take_bits(&counter);
      }
    }
  }
}
