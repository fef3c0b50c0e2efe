// The exact functions against libm, and the allocator's overflow check.
#include <stdint.h>

#include "check.h"
#include "common/memory.h"
#include "common/numbers.h"

#define TOLERANCE 1e-10
#define STEPS 1024  // between 0 and 1
#define OCTAVES 61  // either way: odd, so that the steps meet many fractions
#define ALIGNMENT (SMOE_MAX_LANES * sizeof(float))

static void check_exact_functions(double x) {
  double sine, cosine;
  smoe_exact_sincos(x, &sine, &cosine);
  CHECK(fabs(sine - sin(SMOE_PI * x)) < TOLERANCE);
  CHECK(fabs(cosine - cos(SMOE_PI * x)) < TOLERANCE);
  const double exponent = OCTAVES * x;
  CHECK(fabs(smoe_exact_exp2(exponent) / exp2(exponent) - 1) < TOLERANCE);
  CHECK(fabs(smoe_exact_log2(exp2(exponent)) - exponent) < TOLERANCE);
}

static void check_arena(void) {
  smoe_arena arena = {0};
  const float *few = SMOE_NEW(&arena, float, 3);
  CHECK((uintptr_t)few % ALIGNMENT == 0 && !arena.failed);
  const double *too_many = SMOE_NEW(&arena, double, SIZE_MAX / 4);
  CHECK(!too_many && arena.failed);
  smoe_arena_free(&arena);
}

int main(void) {
  for (int i = -STEPS; i <= STEPS; i++) check_exact_functions((double)i / STEPS);
  check_arena();
  return 0;
}
