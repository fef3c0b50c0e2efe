// Run-time detection of the processor's SIMD level.
#include "common/cpu.h"

smoe_simd smoe_best_simd(void) {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return __builtin_cpu_supports("avx512f") ? SMOE_SIMD_AVX512 : SMOE_SIMD_AVX2;
#endif
  return SMOE_SIMD_PORTABLE;
}
