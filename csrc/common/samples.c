// Loading and storing a sample of any type. docs/format.md fixes how a stored one is rounded.
#include "common/samples.h"

#include <float.h>

// A float16 has a sign bit, five bits of exponent and ten of fraction. Below 2 * HALF_ONE, its bits
// count steps of HALF_STEP. With each further HALF_ONE of them, the step doubles.
#define HALF_SIGN 0x8000
#define HALF_ONE 1024
#define HALF_STEP 0x1p-24
#define HALF_NOT_FINITE 31  // as the exponent
#define HALF_GREATEST 65504

size_t smoe_sample_size(smoe_sample_type type) {
  static const uint8_t sizes[SMOE_SAMPLE_TYPES] = {1, 2, 2, 4, 8, 1, 2, 4, 8, 4, 8};
  return (unsigned)type < SMOE_SAMPLE_TYPES ? sizes[type] : 0;
}

static double from_half(uint16_t bits) {
  const int fraction = bits % HALF_ONE, exponent = bits % HALF_SIGN / HALF_ONE;
  if (exponent == HALF_NOT_FINITE) return NAN;
  const double steps = exponent ? (double)(HALF_ONE + fraction) * (1 << (exponent - 1)) : fraction;
  return (bits & HALF_SIGN ? -steps : steps) * HALF_STEP;
}

static uint16_t to_half(double value) {
  double steps = fabs(value) / HALF_STEP;
  int bits = value < 0 ? HALF_SIGN : 0;
  for (; steps >= 2 * HALF_ONE; steps /= 2) bits += HALF_ONE;
  return (uint16_t)(bits + (int)rint(steps));
}

#define LOADED(type) (*(type *)memcpy(&(type){0}, sample, sizeof(type)))
#define STORE(type, value) memcpy(sample, &(type){(type)(value)}, sizeof(type))

static double value_of(smoe_sample_type type, const void *sample) {
  // clang-format off
  switch (type) {
    case SMOE_UINT8: return LOADED(uint8_t);
    case SMOE_UINT16: return LOADED(uint16_t);
    case SMOE_FLOAT16: return from_half(LOADED(uint16_t));
    case SMOE_FLOAT32: return LOADED(float);
    case SMOE_FLOAT64: return LOADED(double);
    case SMOE_INT8: return LOADED(int8_t);
    case SMOE_INT16: return LOADED(int16_t);
    case SMOE_INT32: return LOADED(int32_t);
    case SMOE_INT64: return (double)LOADED(int64_t);
    case SMOE_UINT32: return LOADED(uint32_t);
    default: return (double)LOADED(uint64_t);
  }
  // clang-format on
}

float smoe_load_sample(const smoe_units *u, const void *sample) {
  const double own_span = u->type == SMOE_UINT8    ? UINT8_MAX
                          : u->type == SMOE_UINT16 ? UINT16_MAX
                                                   : 1;
  const double span = smoe_has_range(u) ? u->high - u->low : own_span;
  return (float)((value_of(u->type, sample) - u->low) / span * UINT8_MAX);
}

static double within(double value, double least, double greatest) {
  return value < least ? least : value > greatest ? greatest : value;
}

static void store_integer(smoe_sample_type type, void *sample, double value) {
  const bool is_signed = type >= SMOE_INT8 && type <= SMOE_INT64;
  const size_t size = smoe_sample_size(type);
  // `end` is the first number that the type can't hold, and `last` the double just before it.
  const double end = (double)(1ull << (8 * size - 1)) * (is_signed ? 1 : 2),
               last = end * (1 - DBL_EPSILON / 2);
  const double whole = floor(within(value + 0.5, is_signed ? -end : 0, last));
  const uint64_t bits = is_signed ? (uint64_t)(int64_t)whole : (uint64_t)whole;
  if (size == 1) STORE(uint8_t, bits);
  if (size == 2) STORE(uint16_t, bits);
  if (size == 4) STORE(uint32_t, bits);
  if (size == 8) STORE(uint64_t, bits);
}

void smoe_store_sample(const smoe_units *u, void *sample, float level) {
  const double share = level / UINT8_MAX;
  const double value = smoe_has_range(u) ? u->low * (1 - share) + u->high * share : share;
  if (smoe_are_plain_bytes(u))
    STORE(uint8_t, level + 0.5f);
  else if (u->type == SMOE_FLOAT16)
    STORE(uint16_t, to_half(within(value, -HALF_GREATEST, HALF_GREATEST)));
  else if (u->type == SMOE_FLOAT32)
    STORE(float, within(value, -FLT_MAX, FLT_MAX));
  else if (u->type == SMOE_FLOAT64)
    STORE(double, value);
  else if (smoe_has_range(u))
    store_integer(u->type, sample, value);
  else
    STORE(uint16_t, level * 257 + 0.5f);
}
