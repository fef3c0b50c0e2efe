// The one allocator: checked for overflow, zeroed, and aligned for any vector.
#define _DEFAULT_SOURCE 1
#include "common/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define ALIGNMENT (SMOE_MAX_LANES * sizeof(float))
#define OVERHEAD (sizeof(void *) + ALIGNMENT)

#if defined(SMOE_HUGE_PAGES)
#include <sys/mman.h>

#define HUGE_PAGE ((size_t)2 << 20)

// For the encoders on Linux. A window's rows lie far apart in a large canvas, and each would miss
// the cache of small pages.
static void ask_for_huge_pages(char *start, size_t size) {
  const size_t skipped = -(uintptr_t)start & (HUGE_PAGE - 1);
  if (size >= skipped + HUGE_PAGE)
    madvise(start + skipped, (size - skipped) & -HUGE_PAGE, MADV_HUGEPAGE);
}
#endif

static bool is_limited(const smoe_arena *arena) { return SMOE_SAVES_MEMORY && arena->allowance; }

static void *take(smoe_arena *arena, size_t count, size_t size, bool zeroed) {
  const size_t bytes = count * size + OVERHEAD;
  const bool allowed = (size == 0 || count <= (PTRDIFF_MAX - OVERHEAD) / size) &&
                       (!is_limited(arena) || smoe_withdraw(arena->allowance, bytes));
  void **link = !allowed ? NULL : zeroed ? calloc(1, bytes) : malloc(bytes);
  if (!link) {
    if (allowed && is_limited(arena)) *arena->allowance += bytes;
    arena->failed = true;
    return NULL;
  }
  arena->taken += bytes;
  *link = arena->newest;
  arena->newest = link;
  char *start = (char *)(link + 1);
#if defined(SMOE_HUGE_PAGES)
  ask_for_huge_pages(start, count * size);
#endif
  return start + (-(uintptr_t)start & (ALIGNMENT - 1));
}

void *smoe_arena_take(smoe_arena *arena, size_t count, size_t size) {
  return take(arena, count, size, true);
}

void *smoe_arena_take_unset(smoe_arena *arena, size_t count, size_t size) {
  return take(arena, count, size, false);
}

void *smoe_arena_regrow(smoe_arena *arena, const void *old, size_t used, size_t count,
                        size_t size) {
  smoe_arena fresh = {.allowance = arena->allowance};
  void *larger = take(&fresh, count, size, true);
  if (!larger) return NULL;
  if (used) memcpy(larger, old, used * size);
  smoe_arena_free(arena);
  *arena = fresh;
  return larger;
}

void smoe_arena_adopt(smoe_arena *arena, smoe_arena *other) {
  void **end = &other->newest;
  while (*end) end = *end;
  *end = arena->newest;
  arena->newest = other->newest;
  arena->taken += other->taken;
  *other = (smoe_arena){.allowance = other->allowance};
}

void smoe_arena_free(smoe_arena *arena) {
  if (is_limited(arena)) *arena->allowance += arena->taken;
  while (arena->newest) {
    void **link = arena->newest;
    arena->newest = *link;
    free(link);
  }
  *arena = (smoe_arena){.allowance = arena->allowance};
}
