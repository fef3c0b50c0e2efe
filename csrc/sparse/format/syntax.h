// The walk over levels and sites that writes or reads the kernels.
#ifndef SMOE_SPARSE_SYNTAX_H
#define SMOE_SPARSE_SYNTAX_H

#include "sparse/format/motion.h"

#define SPARSE_MAX_KERNELS (1 << 23)
#define SPARSE_MAX_PER_SITE 8
#define SPARSE_PRICE_UNIT 8  // sites' prices count in 1 / SPARSE_PRICE_UNIT bit

// The sketch at a site, before the site's level is coded.
typedef struct {
  int64_t weight;
  int16_t luma;
  uint8_t cover, nearby, slope;  // grades
} sparse_site;

typedef struct {
  sparse_sketch sketch;
  sparse_motion_field motion;
  sparse_model model;
  sparse_odds_tables tables;
  sparse_site *sites;
  int *heat;
  // What the encoder wants to learn from a walk. Both may be NULL.
  uint8_t *site_prices[SPARSE_MAX_LEVELS];
  sparse_context *contexts;  // of each kernel
} sparse_walk;

void sparse_walk_alloc(sparse_walk *walk, const sparse_lattice *lattice, int64_t *weights,
                       smoe_arena *arena);
smoe_status sparse_walk_kernels(sparse_walk *walk, smoe_coder *coder, sparse_kernels *kernels,
                                smoe_job *job);

static inline sparse_context sparse_walk_context(const sparse_walk *walk, const sparse_kernel *k) {
  sparse_context context = sparse_context_of(&walk->sketch, k);
  sparse_predict_motion(&walk->motion, k, &context);
  return context;
}

static inline int sparse_max_kernels(const sparse_settings *s) {
  const int64_t by_size = (int64_t)s->width * s->height * s->frames / 2 + 64;
  return by_size < SPARSE_MAX_KERNELS ? (int)by_size : SPARSE_MAX_KERNELS;
}

// Where a kernel comes in its level.
static inline size_t sparse_site_of(const sparse_lattice *lattice, const sparse_kernel *k) {
  const sparse_level *level = sparse_level_of(lattice, k);
  return (size_t)(k->y / level->site) * (size_t)level->site_columns + (size_t)(k->x / level->site);
}

#endif
