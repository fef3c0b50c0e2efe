// Vectors of 32-bit integers, `vi`, and of twice as many 16-bit ones, `vs`, at the SIMD level that
// the including *_lanes.c is compiled for. All levels give the same results.
//
// AVX-512F has no 16-bit arithmetic, so such a file is not compiled for that level.
#ifndef SMOE_INTEGER_LANES_H
#define SMOE_INTEGER_LANES_H

#include "common/lanes.h"

#if LANES == 8
#define ON_X86(name) _mm256_##name
#define X86_VECTOR __m256i
#elif LANES == 4 && defined(__SSE2__)
#include <emmintrin.h>
#define ON_X86(name) _mm_##name
#define X86_VECTOR __m128i
#elif LANES == 4 && defined(__aarch64__)
#include <arm_neon.h>
#define ON_NEON
#elif LANES == 4 && defined(__wasm_simd128__)
#include <wasm_simd128.h>
#define ON_WASM
#endif

#define INT_LANES LANES
#define SHORT_LANES (2 * INT_LANES)

typedef int32_t vi __attribute__((vector_size(4 * INT_LANES)));
typedef int16_t vs __attribute__((vector_size(4 * INT_LANES)));
typedef float vi_as_floats __attribute__((vector_size(4 * INT_LANES)));

SPECIALISED vi viset(int32_t a) { return (vi){0} + a; }
SPECIALISED vs vsset(int16_t a) { return (vs){0} + a; }

SPECIALISED vi viload(const void *from) {
  vi v;
  memcpy(&v, from, sizeof v);
  return v;
}

SPECIALISED vs vsload(const int16_t *from) { return (vs)viload(from); }
SPECIALISED void vistore(void *to, vi v) { memcpy(to, &v, sizeof v); }
SPECIALISED void vsstore(int16_t *to, vs v) { memcpy(to, &v, sizeof v); }

// These two numbers, again and again.
SPECIALISED vs vsrepeat_pair(const int16_t *pair) {
  int32_t both;
  memcpy(&both, pair, sizeof both);
  return (vs)viset(both);
}

SPECIALISED vi vimin(vi a, vi b) {
#if INT_LANES == 8
  return (vi)_mm256_min_epi32((__m256i)a, (__m256i)b);
#else
  return (a & (a < b)) | (b & ~(a < b));
#endif
}

SPECIALISED vi vimax(vi a, vi b) {
#if INT_LANES == 8
  return (vi)_mm256_max_epi32((__m256i)a, (__m256i)b);
#else
  return (a & (a > b)) | (b & ~(a > b));
#endif
}

// To within `limit` of 0.
SPECIALISED vi viclip(vi a, int32_t limit) { return vimin(vimax(a, viset(-limit)), viset(limit)); }

// 0, 1, 2 ...
SPECIALISED vi viramp(void) { return viload((const int32_t[]){0, 1, 2, 3, 4, 5, 6, 7}); }

SPECIALISED vi viabs(vi a) {
#if INT_LANES == 8
  return (vi)_mm256_abs_epi32((__m256i)a);
#else
  return (a ^ a >> 31) - (a >> 31);
#endif
}

SPECIALISED vs vsmin(vs a, vs b) {
#if defined(ON_X86)
  return (vs)ON_X86(min_epi16)((X86_VECTOR)a, (X86_VECTOR)b);
#else
  return (a & (a < b)) | (b & ~(a < b));
#endif
}

SPECIALISED vs vsmax(vs a, vs b) {
#if defined(ON_X86)
  return (vs)ON_X86(max_epi16)((X86_VECTOR)a, (X86_VECTOR)b);
#else
  return (a & (a > b)) | (b & ~(a > b));
#endif
}

SPECIALISED vs vsclip(vs a, vs limit) { return vsmin(vsmax(a, -limit), limit); }

// Lane i is a[2i] * b[2i] + a[2i + 1] * b[2i + 1].
SPECIALISED vi vsdot(vs a, vs b) {
#if defined(ON_X86)
  return (vi)ON_X86(madd_epi16)((X86_VECTOR)a, (X86_VECTOR)b);
#elif defined(ON_NEON)
  return vpaddq_s32(vmull_s16(vget_low_s16(a), vget_low_s16(b)), vmull_high_s16(a, b));
#elif defined(ON_WASM)
  return (vi)wasm_i32x4_dot_i16x8((v128_t)a, (v128_t)b);
#else
  vi sums;
  for (int i = 0; i < INT_LANES; i++) sums[i] = a[2 * i] * b[2 * i] + a[2 * i + 1] * b[2 * i + 1];
  return sums;
#endif
}

// The lanes of a and then those of b, each clamped to 16 bits.
SPECIALISED vs vsnarrow(vi a, vi b) {
#if INT_LANES == 8
  return (vs)_mm256_permute4x64_epi64(_mm256_packs_epi32((__m256i)a, (__m256i)b), 0xd8);
#elif defined(ON_X86)
  return (vs)_mm_packs_epi32((__m128i)a, (__m128i)b);
#elif defined(ON_NEON)
  return vqmovn_high_s32(vqmovn_s32(a), b);
#elif defined(ON_WASM)
  return (vs)wasm_i16x8_narrow_i32x4((v128_t)a, (v128_t)b);
#else
  vs both;
  for (int i = 0; i < SHORT_LANES; i++)
    both[i] = (int16_t)smoe_clamp(i < INT_LANES ? a[i] : b[i - INT_LANES], INT16_MIN, INT16_MAX);
  return both;
#endif
}

// Lanes 2i and 2i + 1 are a[i] and b[i], each clamped to 16 bits.
SPECIALISED vs vspair(vi a, vi b) {
#if defined(ON_X86)
  return (vs)ON_X86(packs_epi32)(ON_X86(unpacklo_epi32)((X86_VECTOR)a, (X86_VECTOR)b),
                                 ON_X86(unpackhi_epi32)((X86_VECTOR)a, (X86_VECTOR)b));
#elif INT_LANES == 4
  return vsnarrow((vi){a[0], b[0], a[1], b[1]}, (vi){a[2], b[2], a[3], b[3]});
#else
  return vsnarrow(a, b);
#endif
}

// a * b / 2^15, rounded. They are not both -2^15.
SPECIALISED vs vsscale(vs a, vs b) {
#if INT_LANES == 8
  return (vs)_mm256_mulhrs_epi16((__m256i)a, (__m256i)b);
#elif defined(ON_NEON)
  return vqrdmulhq_s16(a, b);
#elif defined(ON_WASM)
  return (vs)wasm_i16x8_q15mulr_sat((v128_t)a, (v128_t)b);
#else
  vs scaled;
  for (int i = 0; i < SHORT_LANES; i++) scaled[i] = (int16_t)((a[i] * b[i] + (1 << 14)) >> 15);
  return scaled;
#endif
}

SPECIALISED int32_t visum(vi a) {
#if INT_LANES == 8
  __m128i half =
      _mm_add_epi32(_mm256_castsi256_si128((__m256i)a), _mm256_extracti128_si256((__m256i)a, 1));
  half = _mm_add_epi32(half, _mm_shuffle_epi32(half, 0x4e));
  return _mm_cvtsi128_si32(_mm_add_epi32(half, _mm_shuffle_epi32(half, 0xb1)));
#else
  int32_t sum = 0;
  for (int i = 0; i < INT_LANES; i++) sum += a[i];
  return sum;
#endif
}

SPECIALISED vf vfloat(vi a) {
#if LANES == 1
  return (float)a[0];
#else
  return __builtin_convertvector(a, vf);
#endif
}

// Rounded towards 0.
SPECIALISED vi vwhole(vf a) {
#if LANES == 1
  return (vi){(int32_t)a};
#else
  return __builtin_convertvector(a, vi);
#endif
}

// For numbers from 1 to 2^24: 16 for each octave and the four bits after the leading one, plus a
// constant. A float holds such a number exactly, and has just these bits at its top.
SPECIALISED vi vilog(vi a) { return (vi) __builtin_convertvector(a, vi_as_floats) >> 19; }

#endif
