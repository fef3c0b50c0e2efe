// Run-time detection of the processor's SIMD level.
#include "common/cpu.h"

#if defined(SMOE_X86_LEVELS)
#include <cpuid.h>

// The registers that the system saves between tasks, as bits of XCR0.
#define AVX_STATE 0x06
#define AVX512_STATE 0xe6

smoe_simd smoe_best_simd(void) {
  const unsigned needed = bit_OSXSAVE | bit_AVX | bit_FMA;
  unsigned a, b, c, d, saved;
  __cpuid(1, a, b, c, d);
  if ((c & needed) != needed) return SMOE_SIMD_PORTABLE;
  __asm__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
  __cpuid_count(7, 0, a, b, c, d);
  if ((saved & AVX_STATE) != AVX_STATE || !(b & bit_AVX2)) return SMOE_SIMD_PORTABLE;
  const bool wide = (saved & AVX512_STATE) == AVX512_STATE && (b & bit_AVX512F);
  return wide ? SMOE_SIMD_AVX512 : SMOE_SIMD_AVX2;
}
#elif defined(SMOE_NO_SIMD)
smoe_simd smoe_best_simd(void) { return SMOE_SIMD_SCALAR; }
#else
smoe_simd smoe_best_simd(void) { return SMOE_SIMD_PORTABLE; }
#endif
