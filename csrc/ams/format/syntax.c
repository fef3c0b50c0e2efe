// The syntax of a revised plane, for writing and for reading.
#include "ams/format/syntax.h"

#include "ams/format/rows.h"

// No split is surer than this, which bounds the blocks that a byte can declare.
#define SUREST_SPLIT (15 << 20)
#define FIRST_ROOM 1024  // for blocks, and for kernels

const uint8_t smoe_revised_priors[REVISED_PRIOR_TABLES * REVISED_MODELS] = {
#include "ams/format/priors_1.inc"
};

typedef struct {
  smoe_coder *coder;
  const revised_lattice *lattice;
  revised_models *models;
  revised_borders borders;
  uint8_t *above, left[REVISED_TREE];  // for each column and row, the level of its latest block
  revised_content *content;
  revised_store *store;  // NULL in a writer
  int blocks, kernels;   // done. The content's counts are the room in its arrays.
} plane_coder;

int16_t smoe_revised_code_index(smoe_coder *coder, revised_index_models *models,
                                revised_prediction p, int index) {
  int value = (index - p.guess) * p.sign;
  if (smoe_code_bit(coder, &models->nonzero, value != 0)) {
    const int sign = smoe_code_bit(coder, &models->against, value < 0) ? -1 : 1;
    value = sign * (1 + smoe_code_unsigned(coder, models->larger, REVISED_UNARY, abs(value) - 1));
  } else {
    value = 0;
  }
  index = p.guess + p.sign * value;
  if (abs(index) <= REVISED_MAX_INDEX) return (int16_t)index;
  smoe_coder_fail(coder, SMOE_CORRUPT);
  return 0;
}

// How many kernels have a size, where `larger` have a larger one.
static int code_count(smoe_coder *coder, revised_models *models, int level, int size, int larger,
                      int value) {
  smoe_bit_model(*by_crowd)[REVISED_CROWDS] = models->another[level - REVISED_LEAST_MIXED][size];
  int count = 0;
  while (
      larger + count < REVISED_MAX_KERNELS &&
      smoe_code_bit(coder, &by_crowd[revised_crowd(count)][revised_crowd(larger)], value > count))
    count++;
  return count;
}

void smoe_revised_code_window(smoe_coder *coder, revised_models *models, revised_kernel *k) {
  k->kind = (uint8_t)smoe_code_bit(coder, &models->kind[k->size], k->kind);
  int shape = 0;
  while (shape + 1 < REVISED_SHAPES &&
         smoe_code_bit(coder, &models->longer[k->size][k->kind][shape], k->shape > shape))
    shape++;
  k->shape = (uint8_t)shape;
  k->angle = (uint8_t)smoe_code_uniform(coder, smoe_revised_angles[shape], k->angle);
}

static void code_base(plane_coder *pc, revised_block *block) {
  const revised_outlook outlook = smoe_revised_look(&pc->borders, pc->lattice, block);
  for (int term = revised_base_terms(block->level) - 1; term >= 0; term--) {
    const revised_prediction p = smoe_revised_predict_base(pc->lattice, &outlook, block, term);
    revised_index_models *models = pc->models->base[block->level][block->count > 0][term > 0];
    block->terms[term] = smoe_revised_code_index(pc->coder, &models[p.hint], p, block->terms[term]);
  }
}

static void code_kernels(plane_coder *pc, const revised_block *block, int size, int count,
                         revised_kernel *kernels) {
  const int positions = pc->lattice->positions[block->level][size];
  int row = 0;
  for (revised_kernel *k = kernels; k < kernels + count; k++) {
    row = ams_code_row(pc->coder, row, positions, (int)(kernels + count - k), k->row);
    k->size = (uint8_t)size;
    k->row = (uint8_t)row;
    k->column = (uint8_t)smoe_code_uniform(pc->coder, positions, k->column);
    smoe_revised_code_window(pc->coder, pc->models, k);
    const revised_prediction p = smoe_revised_predict_kernel(&pc->borders, pc->lattice, block, k);
    k->terms[REVISED_MEAN] = smoe_revised_code_index(pc->coder, &pc->models->means[size][p.hint], p,
                                                     k->terms[REVISED_MEAN]);
    k->terms[REVISED_SLOPE_V] =
        smoe_revised_code_index(pc->coder, &pc->models->slopes[size],
                                (revised_prediction){.sign = 1}, k->terms[REVISED_SLOPE_V]);
  }
}

static void code_block(plane_coder *pc, revised_block *block) {
  const int level = block->level, least = pc->lattice->least_size[level];
  revised_kernel *kernels = pc->content->kernels + block->first;
  int counts[REVISED_SIZES] = {0}, total = 0;
  for (int k = 0; k < block->count; k++) counts[kernels[k].size]++;
  for (int size = pc->lattice->sizes[level] - 1; size >= least; size--) {
    counts[size] = code_count(pc->coder, pc->models, level, size, total, counts[size]);
    total += counts[size];
  }
  block->count = (uint8_t)total;
  pc->kernels += total;
  code_base(pc, block);
  for (int size = REVISED_SIZES - 1, done = 0; done < total; done += counts[size--])
    code_kernels(pc, block, size, counts[size], kernels + done);
  smoe_revised_add_borders(&pc->borders, pc->lattice, block, kernels);
}

static bool code_split(plane_coder *pc, int x, int y, int level, bool split) {
  const int smaller = (y && pc->above[x] < level) + (x && pc->left[y % REVISED_TREE] < level);
  smoe_bit_model *model = &pc->models->split[level][smaller];
  model->one = smoe_min(model->one, SUREST_SPLIT);
  return smoe_code_bit(pc->coder, model, split);
}

// Returns the array, or a larger one if it has no room for `more` items.
static void *with_room(smoe_coder *coder, smoe_arena *arena, void *items, int used, int more,
                       int *room, size_t size) {
  if (used + more <= *room) return items;
  if (used > REVISED_MAX_ITEMS) {
    smoe_coder_fail(coder, SMOE_TOO_LARGE);
    return items;
  }
  *room = 2 * used + FIRST_ROOM;
  void *larger = smoe_arena_regrow(arena, items, (size_t)used, (size_t)*room, size);
  if (!larger) smoe_coder_fail(coder, SMOE_OUT_OF_MEMORY);
  return larger;
}

// For one more block. The arrays grow as the stream fills them, so memory follows its bytes.
static inline bool make_room(plane_coder *pc) {
  revised_content *c = pc->content;
  if (pc->blocks < c->block_count && pc->kernels + REVISED_MAX_KERNELS <= c->kernel_count)
    return true;
  c->blocks = with_room(pc->coder, &pc->store->blocks, c->blocks, pc->blocks, 1, &c->block_count,
                        sizeof *c->blocks);
  c->kernels = with_room(pc->coder, &pc->store->kernels, c->kernels, pc->kernels,
                         REVISED_MAX_KERNELS, &c->kernel_count, sizeof *c->kernels);
  return pc->coder->status == SMOE_OK;
}

static void code_quadtree(plane_coder *pc, int x, int y, int level) {
  const revised_plane *plane = &pc->lattice->plane;
  if (x >= plane->width || y >= plane->height || pc->coder->status != SMOE_OK) return;
  if (pc->store && !make_room(pc)) return;
  if (pc->blocks == pc->content->block_count) {  // a writer's blocks don't cover the plane
    smoe_coder_fail(pc->coder, SMOE_BAD_ARGUMENT);
    return;
  }
  revised_block *block = &pc->content->blocks[pc->blocks];
  if (level && code_split(pc, x, y, level, block->level < level)) {
    const int half = 1 << (level - 1);
    for (int quarter = 0; quarter < 4; quarter++)
      code_quadtree(pc, x + quarter % 2 * half, y + quarter / 2 * half, level - 1);
    return;
  }
  if (pc->store)
    *block = (revised_block){
        .x = (uint16_t)x, .y = (uint16_t)y, .level = (uint8_t)level, .first = pc->kernels};
  pc->blocks++;
  code_block(pc, block);
  pc->above[x] = pc->left[y % REVISED_TREE] = (uint8_t)level;
  if (!level) return;  // which spares most blocks two calls
  memset(pc->above + x, level, (size_t)1 << level);
  memset(pc->left + y % REVISED_TREE, level, (size_t)1 << level);
}

smoe_status smoe_revised_code(smoe_coder *coder, const revised_plane *plane, smoe_bit_model *models,
                              revised_content *content, revised_store *store, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  if (store) *content = (revised_content){0};
  plane_coder pc = {
      .coder = coder, .models = (revised_models *)models, .content = content, .store = store};
  pc.lattice = smoe_revised_new_lattice(plane, &arena);
  pc.borders = smoe_revised_new_borders(plane, false, &arena);
  pc.above = SMOE_NEW(&arena, uint8_t, (size_t)plane->width + REVISED_TREE);
  if (arena.failed) smoe_coder_fail(coder, SMOE_OUT_OF_MEMORY);
  for (int y = 0; coder->status == SMOE_OK && y < plane->height; y += REVISED_TREE) {
    for (int x = 0; x < plane->width; x += REVISED_TREE)
      code_quadtree(&pc, x, y, REVISED_LEVELS - 1);
    if (!smoe_job_may_go_on(job, 0)) smoe_coder_fail(coder, SMOE_CANCELLED);
  }
  content->block_count = pc.blocks;
  content->kernel_count = pc.kernels;
  smoe_arena_free(&arena);
  return coder->status;
}
