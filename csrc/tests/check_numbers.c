// The exact functions against libm, and the allocator's overflow check.
#include <stdint.h>

#include "check.h"
#include "common/memory.h"
#include "common/numbers.h"

int main(void) {
  for (double x = -1; x <= 1; x += 1.0 / 1024) {
    double sine, cosine;
    smoe_exact_sincos(x, &sine, &cosine);
    CHECK(fabs(sine - sin(SMOE_PI * x)) < 1e-10 && fabs(cosine - cos(SMOE_PI * x)) < 1e-10);
    CHECK(fabs(smoe_exact_exp2(61 * x) / exp2(61 * x) - 1) < 1e-10);
    CHECK(fabs(smoe_exact_log2(exp2(61 * x)) - 61 * x) < 1e-10);
  }
  smoe_arena arena = {0};
  CHECK((uintptr_t)SMOE_NEW(&arena, float, 3) % 64 == 0 && !arena.failed);
  CHECK(!SMOE_NEW(&arena, double, SIZE_MAX / 4) && arena.failed);
  smoe_arena_free(&arena);
  return 0;
}
