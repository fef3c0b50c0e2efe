// The quantiser, and the code of one level.
//
// Two quantisers take turns, as a state says. The first has the even multiples of the step, and
// the second the odd ones and 0. Each level's parity moves the state on. An encoder that looks
// ahead along this trellis lands nearer than it could with one quantiser, for the same bits.
#ifndef SMOE_DETAIL_LEVELS_H
#define SMOE_DETAIL_LEVELS_H

#include <stdlib.h>

#include "detail/format/block.h"

#define DETAIL_STATES 8
#define DETAIL_FLAGGED 3  // levels below this are told by flags alone
#define DETAIL_MAX_LEVEL (1 << 22)

static inline int detail_next_state(int state, int level) {
  return state >> 1 ^ (state & 1 ? 5 : 0) ^ (level & 1 ? 2 : 0);
}

// In parts, of a level that is not negative.
static inline int32_t detail_size_of(int state, int level, int step) {
  return level ? (2 * level - (state & 1)) * step : 0;
}

// The first state stays as it is through a run of zeros, so its odds are its own.
#define DETAIL_STATE_CLASSES 3
static inline int detail_class_of(int state) { return (state > 0) + (state & 1); }

// Which of the odds is the logit that a level is above `bound`, if it is not below.
static inline int detail_odds_for(int state, int bound) {
  if (!bound) return DETAIL_ABOVE_0 + detail_class_of(state);
  return (bound == 1 ? DETAIL_ABOVE_1 : DETAIL_ABOVE_2) + (state & 1);
}

// What a level has beyond DETAIL_FLAGGED.
int smoe_detail_code_tail(smoe_coder *coder, const detail_tables *tables, int scale, int value);

static inline int detail_code_level(smoe_coder *coder, const detail_tables *tables,
                                    const detail_forecast *f, int at, int state, int level) {
  int size = 0;
  while (size < DETAIL_FLAGGED &&
         smoe_code_bit_at(coder,
                          detail_chance_of(tables, f->odds[detail_odds_for(state, size)][at]),
                          abs(level) > size))
    size++;
  if (size == DETAIL_FLAGGED)
    size += smoe_detail_code_tail(coder, tables, f->odds[DETAIL_TAIL][at], abs(level) - size);
  return size && smoe_code_bit_at(coder, SMOE_CERTAIN / 2, level < 0) ? -size : size;
}

#endif
