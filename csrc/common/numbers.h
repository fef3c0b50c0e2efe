// Small numeric helpers. Those named "exact" use IEEE +, -, * and / alone, so that unlike libm's
// they give the same bits on every machine.
#ifndef SMOE_NUMBERS_H
#define SMOE_NUMBERS_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define SMOE_PI 3.14159265358979323846
#define SMOE_LN2 0.69314718055994530942
#define SMOE_ROOT_3_HALVES 1.224744871391589
#define SMOE_ROOT_HALF 0.7071067811865476

// Routines are specialised by passing constants to such functions.
#define SPECIALISED static inline __attribute__((always_inline))

static inline int smoe_min(int a, int b) { return a < b ? a : b; }
static inline int smoe_max(int a, int b) { return a > b ? a : b; }
static inline int smoe_clamp(int x, int low, int high) { return smoe_min(smoe_max(x, low), high); }
static inline int smoe_ceil_div(int a, int b) { return (a + b - 1) / b; }
static inline float smoe_minf(float a, float b) { return a < b ? a : b; }
static inline float smoe_maxf(float a, float b) { return a > b ? a : b; }

// NaN gives `low`.
static inline float smoe_clampf(float x, float low, float high) {
  return smoe_minf(smoe_maxf(x, low), high);
}

// For |x| below 2^31. These inline where floorf and lrintf would be calls.
static inline int smoe_floor(float x) { return (int)x - ((float)(int)x > x); }
static inline int smoe_ceil(float x) { return (int)x + ((float)(int)x < x); }
static inline int smoe_round(float x) { return smoe_floor(x + 0.5f); }

// To within 0.01, for a positive x.
static inline float smoe_rough_log2(float x) {
  int32_t bits;
  memcpy(&bits, &x, sizeof bits);
  const float fraction = (float)(bits & 0x7fffff) * 0x1p-23f;
  return (float)((bits >> 23) - 127) + fraction * (1.3466f - 0.3466f * fraction);
}

double smoe_exact_exp2(double x);
double smoe_exact_log2(double x);
// Of the angle pi * half_turns, for half_turns from -1 to 1.
void smoe_exact_sincos(double half_turns, double *sine, double *cosine);

// Replaces the lower triangle of a symmetric n x n matrix by its Cholesky factor. Pivots are kept
// positive, so a singular matrix gives the factor of a nearby regular one.
void smoe_cholesky(double *matrix, int n);

#endif
