// The inner loops of the search for detail.
#ifndef SMOE_DETAIL_SEARCH_ROUTINES_H
#define SMOE_DETAIL_SEARCH_ROUTINES_H

#include "detail/format/tile.h"

typedef struct {
  // The spectrum of a block of samples. Both have the stride for its width.
  void (*transform)(const int32_t *samples, const detail_place *place, float *spectrum);
  // A guess at the J of a spectrum, in bits. `weight` and `ramp` are as in detail_aim and the
  // header.
  float (*guess_cost)(const float *spectrum, const detail_place *place, float weight, int ramp);
} detail_search_routine_table;

SMOE_NARROW_ROUTINE_TABLES(detail_search_routine_table, smoe_detail_search_routines)

#endif
