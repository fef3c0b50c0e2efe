// The SIMD levels, and which of them this processor runs.
#ifndef SMOE_CPU_H
#define SMOE_CPU_H

#include <stdbool.h>

#if defined(__x86_64__) && !defined(SMOE_NO_SIMD)
#define SMOE_X86_LEVELS
#endif

typedef enum {
  SMOE_SIMD_SCALAR,    // one float at a time: the reference
  SMOE_SIMD_PORTABLE,  // four floats, which the compiler maps to SSE2, NEON or the like
  SMOE_SIMD_AVX2,
  SMOE_SIMD_AVX512,
} smoe_simd;

// Asks the processor each time, which is slow in a virtual machine.
smoe_simd smoe_best_simd(void);

// A *_lanes.c file is compiled once per level and exports a table of routines, NAME_scalar and so
// on. This declares those tables, and NAME(level), which picks one.
#if defined(SMOE_X86_LEVELS)
#define SMOE_ROUTINE_TABLES(type, name)                                                      \
  extern const type name##_scalar, name##_portable, name##_avx2, name##_avx512;              \
  static inline const type *name(smoe_simd level) {                                          \
    const type *tables[] = {&name##_scalar, &name##_portable, &name##_avx2, &name##_avx512}; \
    return tables[level];                                                                    \
  }
#elif defined(SMOE_NO_SIMD)
#define SMOE_ROUTINE_TABLES(type, name)             \
  extern const type name##_scalar;                  \
  static inline const type *name(smoe_simd level) { \
    (void)level;                                    \
    return &name##_scalar;                          \
  }
#elif defined(__wasm__)  // where each byte is downloaded
#define SMOE_ROUTINE_TABLES(type, name)             \
  extern const type name##_portable;                \
  static inline const type *name(smoe_simd level) { \
    (void)level;                                    \
    return &name##_portable;                        \
  }
#else
#define SMOE_ROUTINE_TABLES(type, name)                                   \
  extern const type name##_scalar, name##_portable;                       \
  static inline const type *name(smoe_simd level) {                       \
    return level == SMOE_SIMD_SCALAR ? &name##_scalar : &name##_portable; \
  }
#endif

// Routines that have no use for AVX-512F's vectors are not compiled for it, and run at AVX2 there.
#if defined(SMOE_X86_LEVELS)
#define SMOE_NARROW_ROUTINE_TABLES(type, name)                                             \
  extern const type name##_scalar, name##_portable, name##_avx2;                           \
  static inline const type *name(smoe_simd level) {                                        \
    const type *tables[] = {&name##_scalar, &name##_portable, &name##_avx2, &name##_avx2}; \
    return tables[level];                                                                  \
  }
#else
#define SMOE_NARROW_ROUTINE_TABLES SMOE_ROUTINE_TABLES
#endif

#endif
