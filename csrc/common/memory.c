// The one allocator: checked for overflow, zeroed, and aligned for any vector.
#define _DEFAULT_SOURCE
#include "common/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

#define ALIGNMENT (SMOE_MAX_LANES * sizeof(float))
#define OVERHEAD (sizeof(void *) + ALIGNMENT)
#define HUGE_PAGE ((size_t)2 << 20)

// A window's rows lie far apart in a large canvas, and each would miss the cache of small pages.
static void ask_for_huge_pages(char *start, size_t size) {
#ifdef MADV_HUGEPAGE
  const size_t skipped = -(uintptr_t)start & (HUGE_PAGE - 1);
  if (size >= skipped + HUGE_PAGE)
    madvise(start + skipped, (size - skipped) & -HUGE_PAGE, MADV_HUGEPAGE);
#else
  (void)start, (void)size;
#endif
}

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
  ask_for_huge_pages(start, count * size);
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
