// Vectors of floats, `vf`, and of doubles, `vd`, at the SIMD level that the including *_lanes.c is
// compiled for.
//
// The operators and all functions round alike at every level, except vfma, vrecip, vrsqrt and vsum.
// Decoders never use those four, and use vdfma only where no product or sum is rounded.
#ifndef SMOE_LANES_H
#define SMOE_LANES_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "common/numbers.h"

#if defined(SMOE_LEVEL_avx512)
#include "common/lanes_avx512.h"
#elif defined(SMOE_LEVEL_avx2)
#include "common/lanes_avx2.h"
#elif defined(SMOE_LEVEL_portable)
#include "common/lanes_portable.h"
#else
#include "common/lanes_scalar.h"
#endif

#if !defined(SMOE_LEVEL_avx512) && !defined(SMOE_LEVEL_avx2)
static inline vf vfma(vf a, vf b, vf c) { return a * b + c; }
static inline vf vrecip(vf a) { return 1.0f / a; }
static inline vf vrsqrt(vf a) { return 1.0f / vsqrt(a); }
static inline vd vdfma(vd a, vd b, vd c) { return a * b + c; }

static inline vf vload_first(const float *from, int count) {
  vf v = vset(0);
  memcpy(&v, from, sizeof(float) * (size_t)count);
  return v;
}

static inline void vstore_first(float *to, vf v, int count) {
  memcpy(to, &v, sizeof(float) * (size_t)count);
}
#endif

static inline vf vload(const float *from) {
  vf v;
  memcpy(&v, from, sizeof v);
  return v;
}

static inline void vstore(float *to, vf v) { memcpy(to, &v, sizeof v); }

// 0, 1, 2 ...
static inline vf vramp(void) {
  static const float ramp[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  return vload(ramp);
}

// The same in integers.
static inline vu vcount(void) {
  static const uint32_t ramp[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  vu v;
  memcpy(&v, ramp, sizeof v);
  return v;
}

static inline vd vdload(const double *from) {
  vd v;
  memcpy(&v, from, sizeof v);
  return v;
}

static inline void vdstore(double *to, vd v) { memcpy(to, &v, sizeof v); }

static inline vd vdramp(void) {
  static const double ramp[] = {0, 1, 2, 3, 4, 5, 6, 7};
  return vdload(ramp);
}

// Every other float of a and then b, from the first or the second.
SPECIALISED vf valternate(vf a, vf b, int odd) {
#if LANES == 1
  return odd ? b : a;
#elif LANES == 4
  return (vf){a[odd], a[2 + odd], b[odd], b[2 + odd]};
#elif LANES == 8
  const vf halves = odd ? _mm256_shuffle_ps(a, b, 0xdd) : _mm256_shuffle_ps(a, b, 0x88);
  return (vf)_mm256_permute4x64_pd((vd)halves, 0xd8);
#else
  return _mm512_permutex2var_ps(a, _mm512_cvttps_epi32(2 * vramp() + (float)odd), b);
#endif
}

// Lane i takes the value of lane i ^ distance, for a power of two below LANES.
SPECIALISED vf vexchange(vf a, int distance) {
#if LANES == 1
  (void)distance;
  return a;
#elif LANES == 4
  return (vf){a[distance], a[1 ^ distance], a[2 ^ distance], a[3 ^ distance]};
#elif LANES == 8
  return _mm256_permutevar8x32_ps(a, (__m256i)(vcount() ^ (uint32_t)distance));
#else
  return _mm512_permutexvar_ps((__m512i)(vcount() ^ (uint32_t)distance), a);
#endif
}

// a * b + c, fused only where the result need not be `exact` across levels.
SPECIALISED vf vmuladd(bool exact, vf a, vf b, vf c) { return exact ? a * b + c : vfma(a, b, c); }

// value * 2^n, where `shifted` is n + 0x1.8p23, which has n in its low bits.
SPECIALISED vf vscale_by_rounded(vf value, vf shifted) {
  vu mantissa, exponent;
  memcpy(&mantissa, &value, sizeof value);
  memcpy(&exponent, &shifted, sizeof value);
  mantissa += exponent << 23;
  memcpy(&value, &mantissa, sizeof value);
  return value;
}

SPECIALISED bool vany_less(vf a, vf b) {
#if LANES == 8
  return _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ));
#else
  return vsum(vif_less(a, b, vset(1), vset(0))) > 0;
#endif
}

// 2^x to a relative error of 4e-6, for |x| up to 120.
SPECIALISED vf vexp2(bool exact, vf x) {
  const vf shifted = x + 0x1.8p23f;
  const vf f = x - (shifted - 0x1.8p23f);
  vf p = vmuladd(exact, f, vset(0.00967077f), vset(0.05587551f));
  p = vmuladd(exact, p, f, vset(0.24022212f));
  p = vmuladd(exact, p, f, vset(0.69312726f));
  p = vmuladd(exact, p, f, vset(1.0f));
  return vscale_by_rounded(p, shifted);
}

#endif
