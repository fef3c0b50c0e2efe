// The inner loops of the search for detail.
#ifndef SMOE_DETAIL_SEARCH_ROUTINES_H
#define SMOE_DETAIL_SEARCH_ROUTINES_H

#include "detail/format/levels.h"

// For each coefficient of a ring, class of state and parity: the best level, and its cost in bits.
typedef struct {
  float costs[DETAIL_STATE_CLASSES][2][DETAIL_TREE];
  int32_t levels[DETAIL_STATE_CLASSES][2][DETAIL_TREE];
} detail_offers;

typedef struct {
  // The spectrum of a block of samples. Both have the stride for its width.
  void (*transform)(const int32_t *samples, const detail_place *place, float *spectrum);
  // A guess at the J of a spectrum, in bits. `weight` and `ramp` are as in detail_aim and the
  // header.
  float (*guess_cost)(const float *spectrum, const detail_place *place, float weight, int ramp);
  // The sums of a * b and of a * a.
  void (*compare)(const int32_t *a, const int32_t *b, int count, float *agreement, float *power);
  // b -= a * gain
  void (*take_share)(const int32_t *a, int gain, int count, int32_t *b);
  // `wanted` counts in parts, and `weight` is the bits for one squared.
  void (*make_offers)(const detail_forecast *forecast, const float *wanted, detail_ring ring,
                      float weight, detail_offers *offers);
} detail_search_routine_table;

SMOE_NARROW_ROUTINE_TABLES(detail_search_routine_table, smoe_detail_search_routines)

#endif
