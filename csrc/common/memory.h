// The one allocator: checked for overflow, zeroed, and aligned for any vector.
#ifndef SMOE_MEMORY_H
#define SMOE_MEMORY_H

#include <stdint.h>

#include "common/atomics.h"

// The browser's modules take no limit on memory, and are spared the code that makes do with little.
#if !defined(SMOE_SAVES_MEMORY)
#define SMOE_SAVES_MEMORY true
#endif

// Floats in the widest vector. Arrays that vector routines read are padded to a multiple of it.
#define SMOE_MAX_LANES 16

static inline size_t smoe_padded(size_t count) {
  return (count + SMOE_MAX_LANES - 1) / SMOE_MAX_LANES * SMOE_MAX_LANES;
}

// Owns the buffers of one piece of work. Starts zeroed; allocate all, then check `failed` once.
typedef struct {
  void *newest;
  bool failed;
  size_t taken;
  smoe_atomic_size *allowance;  // bytes that all arenas of a job may still take; NULL for no limit
} smoe_arena;

// The bytes that it may still take.
static inline size_t smoe_arena_room(const smoe_arena *arena) {
  return arena->allowance ? *arena->allowance : SIZE_MAX;
}

void *smoe_arena_take(smoe_arena *arena, size_t count, size_t size);
// Not zeroed: for a large buffer that is written before it is read.
void *smoe_arena_take_unset(smoe_arena *arena, size_t count, size_t size);
// For an arena that holds one array, `old`: moves its first `used` items to one with room for
// `count`, and frees the old. After a failure, which returns NULL, the old one is still there.
void *smoe_arena_regrow(smoe_arena *arena, const void *old, size_t used, size_t count, size_t size);
// Takes over the buffers of another arena of the same job, and leaves that one empty.
void smoe_arena_adopt(smoe_arena *arena, smoe_arena *other);
void smoe_arena_free(smoe_arena *arena);

#define SMOE_NEW(arena, type, count) ((type *)smoe_arena_take(arena, count, sizeof(type)))

#endif
