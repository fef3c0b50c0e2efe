// The tail of a large level, which is taken to fall off geometrically.
#include "detail/format/levels.h"

#define LEAST_SCALE (-2 * DETAIL_LOGIT_UNIT)
#define LONGEST_RUN 12

// `scale` is the logarithm of the distance over which the chance halves. The high part of the
// value is unary, and its low bits are as good as even, but for the first.
int smoe_detail_code_tail(smoe_coder *coder, const detail_tables *tables, int scale, int value) {
  // The logits of 2^-2^-x for x from -2 to 1, in quarters.
  static const int8_t going_on[] = {-63, -51, -42, -34, -25, -19, -12, -6, 0, 5, 10, 16};
  scale = smoe_max(scale, LEAST_SCALE);
  int bits = smoe_max(scale, 0) / DETAIL_LOGIT_UNIT;
  const int part = scale - bits * DETAIL_LOGIT_UNIT;
  const uint32_t chance = detail_chance_of(tables, going_on[(part - LEAST_SCALE) / 4] + 2);
  const int unit = 1 << bits;
  int coded = 0;
  // A run that is too long goes on in ever larger strides.
  for (int run = 1; smoe_code_bit_at(coder, chance, value - coded >= 1 << bits); run++) {
    coded += 1 << bits;
    bits += run >= LONGEST_RUN;
    if (coded >= DETAIL_MAX_LEVEL) {
      smoe_coder_fail(coder, SMOE_CORRUPT);
      return 0;
    }
  }
  for (int bit = bits - 1; bit >= 0; bit--) {
    const int logit = 2 << bit == unit ? -6 : 0;
    coded += smoe_code_bit_at(coder, detail_chance_of(tables, logit), (value - coded) >> bit & 1)
             << bit;
  }
  return coded;
}
