// What the search's two stages share: the workers, a block's samples, and its J.
#include "ams/search/search.h"

int smoe_revised_kernel_room(int level) {
  static const int room[REVISED_LEVELS] = {0, 0, 0, 4, 12, 24, REVISED_MAX_KERNELS};
  return room[level];
}

static float *new_samples(smoe_arena *arena) { return SMOE_NEW(arena, float, REVISED_MAX_SAMPLES); }

revised_search *smoe_revised_new_searches(const revised_problem *problem,
                                          const revised_content *content, const smoe_job *job,
                                          smoe_arena *arena) {
  const revised_lattice *lattice = smoe_revised_new_lattice(problem->plane, arena);
  revised_prices *prices = SMOE_NEW(arena, revised_prices, 1);
  revised_borders *borders = SMOE_NEW(arena, revised_borders, 1);
  revised_search *searches = SMOE_NEW(arena, revised_search, (size_t)job->threads);
  if (arena->failed) return NULL;
  *borders = smoe_revised_new_borders(problem->plane, true, arena);
  unsigned levels = 0;
  for (int i = 0; i < content->block_count; i++) levels |= 1u << content->blocks[i].level;
  smoe_revised_price_symbols(lattice, problem->models, levels, prices);
  for (revised_search *s = searches; s < searches + job->threads; s++) {
    s->problem = problem;
    s->lattice = lattice;
    s->routines = smoe_revised_routines(job->simd);
    s->prices = prices;
    s->borders = borders;
    s->lam = (float)problem->lam;
    s->canvas.x = new_samples(arena);
    s->canvas.y = new_samples(arena);
    s->canvas.scale = new_samples(arena);
    s->canvas.target = new_samples(arena);
    s->canvas.total = new_samples(arena);
    s->canvas.value = new_samples(arena);
    s->canvas.residual = new_samples(arena);
  }
  return arena->failed ? NULL : searches;
}

void smoe_revised_begin(revised_search *s, const revised_block *block,
                        const revised_kernel *kernels) {
  const uint64_t place = (uint64_t)block->level << 32 | (uint64_t)block->y << 16 | block->x;
  s->random = smoe_random_stream(s->problem->seed, place);
  s->outlook = smoe_revised_look(s->borders, s->lattice, block);
  s->state.block = *block;
  for (int k = 0; k < block->count; k++) s->state.kernels[k] = kernels[block->first + k];
}

static bool goes_before(const revised_kernel *a, const revised_kernel *b) {
  return a->size != b->size ? a->size > b->size : a->row < b->row;
}

void smoe_revised_finish(revised_search *s, revised_block *block, revised_kernel *kernels) {
  *block = s->state.block;
  kernels += block->first;
  for (int k = 0; k < block->count; k++) {
    int at = k;
    for (; at > 0 && goes_before(&s->state.kernels[k], &kernels[at - 1]); at--)
      kernels[at] = kernels[at - 1];
    kernels[at] = s->state.kernels[k];
  }
}

smoe_box smoe_revised_lay_out(revised_search *s, int margin, int pitch) {
  const revised_plane *plane = &s->lattice->plane;
  const revised_block *block = &s->state.block;
  const int reach = (1 << block->level) + margin;
  const smoe_box box = {smoe_max(block->x - margin, 0), smoe_max(block->y - margin, 0),
                        smoe_min(block->x + reach, plane->width),
                        smoe_min(block->y + reach, plane->height)};
  revised_canvas *c = &s->canvas;
  c->across = smoe_ceil_div(box.right - box.left, REVISED_TILE * pitch);
  c->down = smoe_ceil_div(box.bottom - box.top, REVISED_TILE * pitch);
  c->pitch = (float)pitch;
  c->left = (float)(box.left - block->x) + c->pitch / 2;
  c->top = (float)(box.top - block->y) + c->pitch / 2;
  int n = 0;
  for (int row = 0; row < c->down; row++)
    for (int column = 0; column < c->across; column++) {
      const float left = c->left + c->pitch * (float)(column * REVISED_TILE);
      const float top = c->top + c->pitch * (float)(row * REVISED_TILE);
      for (int i = 0; i < REVISED_TILE_SAMPLES; i++, n++) {
        c->x[n] = left + (float)(pitch * (i % REVISED_TILE));
        c->y[n] = top + (float)(pitch * (i / REVISED_TILE));
      }
    }
  memset(c->scale, 0, sizeof(float) * (size_t)n);
  memset(c->target, 0, sizeof(float) * (size_t)n);
  return box;
}

void smoe_revised_redraw(revised_search *s) {
  const revised_block *block = &s->state.block;
  const revised_expert base = revised_base_of(s->lattice, block);
  s->routines->clear(&s->canvas, &base);
  for (int k = 0; k < block->count; k++) {
    const revised_window window =
        smoe_revised_window_of(s->lattice, block->level, &s->state.kernels[k]);
    s->routines->draw(&s->canvas, &window, 1);
  }
}

float smoe_revised_count_bits(const revised_search *s, const int *counts) {
  const int level = s->state.block.level;
  float bits = 0;
  int larger = 0;
  for (int size = s->lattice->sizes[level] - 1; size >= s->lattice->least_size[level]; size--) {
    bits +=
        s->prices->count[level - REVISED_LEAST_MIXED][size][revised_crowd(larger)][counts[size]];
    larger += counts[size];
  }
  return bits;
}

float smoe_revised_base_bits(const revised_search *s, const revised_block *block) {
  float bits = 0;
  for (int term = 0; term < revised_base_terms(block->level); term++) {
    const revised_prediction p = smoe_revised_predict_base(s->lattice, &s->outlook, block, term);
    bits += revised_index_bits(&s->prices->base[block->level][block->count > 0][term > 0][p.hint],
                               p.sign * (block->terms[term] - p.guess));
  }
  return bits;
}

revised_price_list smoe_revised_term_prices(const revised_search *s, const revised_kernel *kernel,
                                            int term) {
  if (term != REVISED_MEAN) return (revised_price_list){&s->prices->slopes[kernel->size], 1};
  const revised_prediction p =
      smoe_revised_predict_kernel(s->borders, s->lattice, &s->state.block, kernel);
  return (revised_price_list){&s->prices->means[kernel->size][p.hint], p.sign};
}

float smoe_revised_cost(const revised_search *s) {
  const revised_block *block = &s->state.block;
  float bits = s->prices->leaf[block->level] + smoe_revised_base_bits(s, block);
  int counts[REVISED_SIZES] = {0};
  for (const revised_kernel *k = s->state.kernels; k < s->state.kernels + block->count; k++) {
    counts[k->size]++;
    bits += s->prices->window[k->size][k->kind][k->shape];
    for (int term = 0; term < REVISED_KERNEL_TERMS; term++)
      bits += revised_term_bits(smoe_revised_term_prices(s, k, term), k->terms[term]);
  }
  return s->routines->error(&s->canvas) + s->lam * (bits + smoe_revised_count_bits(s, counts));
}
