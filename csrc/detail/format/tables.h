// The format's tables: those that were trained, and those that are worked out from formulas.
#ifndef SMOE_DETAIL_TABLES_H
#define SMOE_DETAIL_TABLES_H

#include "common/memory.h"
#include "detail/format/detail.h"
#include "detail/format/network.h"

#define DETAIL_MODELS 299       // of the trees, the modes, the steps and the finishes
#define DETAIL_PRIOR_WEIGHT 30  // in bits seen

// Both filters weigh each difference twice: clipped tightly, and clipped loosely.
enum { DETAIL_TIGHT, DETAIL_LOOSE, DETAIL_CLIPS };
#define DETAIL_FILTER_BITS 7  // of their weights
#define DETAIL_DEBLOCKING_REACH 8
#define DETAIL_CLASSES (4 * 4 * 3)  // of the steered filter: contrast, direction and coherence
#define DETAIL_TAPS 6               // pairs of opposite neighbours

typedef struct {
  int16_t deblocking[DETAIL_SIDES][DETAIL_CLIPS][DETAIL_DEBLOCKING_REACH];
  int16_t steering[DETAIL_CLASSES][DETAIL_TAPS * DETAIL_CLIPS];
} detail_filters;

// training/detail.py makes these.
typedef struct {
  detail_level_network levels;
  detail_ring_network rings;
  int16_t priors[DETAIL_MODELS];  // each model's first chance of a 1, in 256ths
  detail_filters filters[DETAIL_KINDS];
} detail_trained;

typedef union {
  int16_t numbers[sizeof(detail_trained) / sizeof(int16_t)];
  detail_trained trained;
} detail_table;

extern const detail_table smoe_detail_table;

#define DETAIL_BASIS_BITS 12
#define DETAIL_LOGIT_UNIT 16  // to a bit
#define DETAIL_MAX_LOGIT (12 * DETAIL_LOGIT_UNIT)
#define DETAIL_CHANCES (2 * DETAIL_MAX_LOGIT + 1)

// Of a 1, from the least logit on.
void smoe_detail_find_chances(uint16_t chances[DETAIL_CHANCES]);

// Blocks and bases have rows of whole vectors.
static inline int detail_stride_for(int width) { return smoe_max(width, 8); }

typedef struct {
  const int32_t *by_frequency;  // [frequency][place]
  const int32_t *by_place;      // [place][frequency]
} detail_basis;

// The filters' weights, as vectors take them.
typedef struct {
  // From the furthest sample before a border to the furthest after it.
  int16_t deblocking[DETAIL_SIDES][2 * DETAIL_DEBLOCKING_REACH][DETAIL_CLIPS];
  // In 32768ths, once for each sample of a cell's row. A last class has zeros.
  int16_t steering[DETAIL_CLASSES + 1][DETAIL_TAPS * DETAIL_CLIPS][DETAIL_CELL];
} detail_spread_filters;

typedef struct {
  const detail_trained *trained;
  detail_spread_filters filters[DETAIL_KINDS];
  detail_basis bases[DETAIL_LOG_TREE + 1];  // by the logarithm of the side
  uint16_t chances[DETAIL_CHANCES];
  int32_t output_biases[DETAIL_OUTPUTS];  // of the levels' network, as its sums count
  int32_t steps[DETAIL_STEPS];            // in the picture's ticks
} detail_tables;

// NULL if the arena fails.
const detail_tables *smoe_detail_new_tables(const detail_header *header,
                                            const detail_trained *trained, smoe_arena *arena);

static inline int detail_clamp_logit(int logit) {
  return smoe_clamp(logit, -DETAIL_MAX_LOGIT, DETAIL_MAX_LOGIT);
}

static inline uint32_t detail_chance_of(const detail_tables *tables, int logit) {
  return tables->chances[DETAIL_MAX_LOGIT + logit];
}

#endif
