// The walk over levels and sites that writes or reads the kernels.
#ifndef SMOE_SPARSE_SYNTAX_H
#define SMOE_SPARSE_SYNTAX_H

#include "sparse/format/gains.h"
#include "sparse/format/motion.h"
#include "sparse/format/payload.h"
#include "sparse/format/sites.h"

#define SPARSE_MAX_KERNELS (1 << 23)
#define SPARSE_SPARE_KERNELS 64  // eases the limits on kernels for the smallest streams

typedef struct {
  sparse_lattice lattice;  // a later layer gives it its own settings
  sparse_sketch sketch;
  sparse_motion_field motion;
  sparse_model model;
  sparse_odds_tables tables;
  sparse_sites sites;
  // What the encoder wants to learn from a walk. Both may be NULL.
  uint8_t *site_prices[SPARSE_MAX_LEVELS];
  sparse_context *contexts;  // of each kernel
} sparse_walk;

// `weights` is NULL for the trained ones. Returns NULL if the arena fails.
sparse_walk *smoe_sparse_new_walk(const sparse_settings *settings, sparse_weights *weights,
                                  smoe_arena *arena);
// Writes the kernels, or reads more of them. A later layer goes on with the sketch and the weights
// as the last walk left them.
smoe_status smoe_sparse_walk_kernels(sparse_walk *walk, smoe_coder *coder, sparse_kernels *kernels,
                                     smoe_job *job);

// As smoe_sparse_read_mixture, but it leaves the walk in `arena`, for an encoder to go on with.
// The windows are a step of their own, so that a decoder can free the walk first.
smoe_status smoe_sparse_read_layers(sparse_mixture *mixture, sparse_settings shape,
                                    const smoe_bytes *layers, int count, sparse_walk **walk,
                                    smoe_arena *arena, smoe_job *job);
smoe_status smoe_sparse_add_windows(sparse_mixture *mixture);

// Fills the rest of a context, after what the timing needs. In a video of revision 2, that takes
// the span and the time.
static inline void sparse_predict_rest(const sparse_walk *walk, const sparse_kernel *k,
                                       sparse_context *context) {
  const int slice = smoe_sparse_slice_of(&walk->lattice, k->span, k->time);
  smoe_sparse_predict_motion(&walk->motion, k, slice, context);
  smoe_sparse_predict_looks(&walk->sketch, k, slice, context);
}

static inline sparse_context sparse_walk_context(const sparse_walk *walk, const sparse_kernel *k) {
  sparse_context context = {0};
  smoe_sparse_predict_timing(&walk->motion, k, &context);
  sparse_predict_rest(walk, k, &context);
  return context;
}

static inline int sparse_max_kernels(const sparse_settings *s) {
  const int64_t by_size =
      (int64_t)(s->width - s->margins[0]) * (s->height - s->margins[1]) * s->frames / 2 +
      SPARSE_SPARE_KERNELS;
  return by_size < SPARSE_MAX_KERNELS ? (int)by_size : SPARSE_MAX_KERNELS;
}

// Where a kernel comes in its level.
static inline size_t sparse_site_of(const sparse_lattice *lattice, const sparse_kernel *k) {
  const sparse_level *level = sparse_level_of(lattice, k);
  return (size_t)(k->y / level->site) * (size_t)level->site_columns + (size_t)(k->x / level->site);
}

#endif
