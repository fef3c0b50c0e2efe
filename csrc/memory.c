// The one allocator: checked for overflow, zeroed, and aligned for any vector.
#include "memory.h"

#include <stdint.h>
#include <stdlib.h>

#define ALIGNMENT (SMOE_MAX_LANES * sizeof(float))
#define OVERHEAD (sizeof(void *) + ALIGNMENT)

void *smoe_arena_take(smoe_arena *arena, size_t count, size_t size) {
  const bool fits = size == 0 || count <= (PTRDIFF_MAX - OVERHEAD) / size;
  void **link = fits ? calloc(1, count * size + OVERHEAD) : NULL;
  if (!link) {
    arena->failed = true;
    return NULL;
  }
  *link = arena->newest;
  arena->newest = link;
  char *start = (char *)(link + 1);
  return start + (-(uintptr_t)start & (ALIGNMENT - 1));
}

void smoe_arena_free(smoe_arena *arena) {
  while (arena->newest) {
    void **link = arena->newest;
    arena->newest = *link;
    free(link);
  }
  arena->failed = false;
}
