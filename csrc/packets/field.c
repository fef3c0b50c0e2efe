// Lagrange's interpolation, with the part that is the same for every packet worked out once.
#include "packets/field.h"

#define FIELD_POLYNOMIAL 0x11d

void smoe_start_basis(smoe_basis *b) {
  smoe_field *f = &b->field;
  for (int i = 0, power = 1; i < SMOE_FIELD_UNITS; i++) {
    f->powers[i] = f->powers[SMOE_FIELD_UNITS + i] = (uint8_t)power;
    f->logs[power] = (uint8_t)i;
    power = power << 1 ^ (power & 128 ? FIELD_POLYNOMIAL : 0);
  }
  // 0 has no logarithm. With this one it counts as a factor of 1, so a product of differences
  // needn't skip a number's difference from itself.
  f->logs[0] = 0;
  b->count = 0;
}

static int product_of_differences(const smoe_basis *b, int number) {
  int log = 0;
  for (int i = 0; i < b->count; i++) log += b->field.logs[number ^ b->numbers[i]];
  return b->field.powers[log % SMOE_FIELD_UNITS];
}

void smoe_finish_basis(smoe_basis *b) {
  for (int i = 0; i < b->count; i++)
    b->spreads[i] = (uint8_t)product_of_differences(b, b->numbers[i]);
}

void smoe_basis_of_parts(smoe_basis *b, int count) {
  smoe_start_basis(b);
  for (; b->count < count; b->count++) b->numbers[b->count] = (uint8_t)b->count;
  smoe_finish_basis(b);
}

void smoe_find_factors(const smoe_basis *b, int number, uint8_t factors[SMOE_MAX_PACKETS]) {
  bool is_held = false;
  for (int i = 0; i < b->count; i++) is_held |= factors[i] = b->numbers[i] == number;
  const int product = product_of_differences(b, number);
  for (int i = 0; i < b->count && !is_held; i++)
    factors[i] = (uint8_t)smoe_over(&b->field, product,
                                    smoe_times(&b->field, b->spreads[i], number ^ b->numbers[i]));
}

void smoe_add_multiple(const smoe_field *f, int factor, smoe_bytes bytes, uint8_t *sums) {
  for (size_t at = 0; factor && at < bytes.size; at++)
    sums[at] ^= (uint8_t)smoe_times(f, factor, bytes.data[at]);
}
