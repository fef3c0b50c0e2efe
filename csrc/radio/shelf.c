// Items lie one after the other. When the shelf is full, some go and the rest close up.
#include "radio/shelf.h"

#include <string.h>

#define MOST_BYTES ((size_t)1 << 31)
#define CLEARED_PART 4  // one part in so many is cleared at a time, so that items seldom move

static size_t aligned(size_t size) {
  return (size + SMOE_SHELF_ALIGNMENT - 1) / SMOE_SHELF_ALIGNMENT * SMOE_SHELF_ALIGNMENT;
}

smoe_block smoe_block_of(void *memory, size_t size) {
  const size_t skipped = -(uintptr_t)memory % SMOE_SHELF_ALIGNMENT;
  const size_t left = (size < MOST_BYTES ? size : MOST_BYTES) - skipped;
  return (smoe_block){(uint8_t *)memory + skipped, left - left % SMOE_SHELF_ALIGNMENT};
}

void *smoe_take_from(smoe_block *block, size_t size) {
  uint8_t *taken = block->next;
  block->next += aligned(size);
  block->left -= aligned(size);
  return taken;
}

void smoe_start_shelf(smoe_shelf *s, smoe_block *block, size_t room,
                      bool (*is_cheap)(const smoe_item *item)) {
  *s = (smoe_shelf){smoe_take_from(block, room), aligned(room), .is_cheap = is_cheap};
}

bool smoe_shelf_holds(const smoe_shelf *s, size_t count, size_t size) {
  return count * aligned(size) <= s->room - s->room / CLEARED_PART;
}

static smoe_item *item_at(const smoe_shelf *s, uint32_t link) {
  return link ? (smoe_item *)(s->bytes + link - 1) : NULL;
}

static size_t chain_of(uint32_t key) { return (key * 0x9e3779b1u >> 16) % SMOE_SHELF_CHAINS; }

// Takes in the item that lies after the last.
static void link_next(smoe_shelf *s) {
  smoe_item *item = (smoe_item *)(s->bytes + s->used);
  uint32_t *chain = &s->chains[chain_of(item->key)];
  item->before = s->newest;
  item->older = *chain;
  s->newest = *chain = (uint32_t)s->used + 1;
  s->used += item->size;
}

// Drops the oldest items until `wanted` bytes are free. With `only_cheap` it drops cheap ones
// alone, and only from the older half: a new item may be cheap just because the others of its key
// have yet to come.
static void clear(smoe_shelf *s, size_t wanted, bool only_cheap) {
  const size_t end = s->used;
  s->used = s->newest = 0;
  memset(s->chains, 0, sizeof s->chains);
  for (size_t at = 0, size; at < end; at += size) {
    const smoe_item *item = (const smoe_item *)(s->bytes + at);
    size = item->size;
    const size_t free_bytes = s->room - end + at - s->used;
    if (free_bytes < wanted && (!only_cheap || (at < end / 2 && s->is_cheap(item)))) continue;
    memmove(s->bytes + s->used, item, size);
    link_next(s);
  }
}

void *smoe_shelve(smoe_shelf *s, uint32_t key, size_t size) {
  if (size > s->room) return NULL;
  size = aligned(size);
  if (size > s->room - s->used) {
    const size_t wanted = size > s->room / CLEARED_PART ? size : s->room / CLEARED_PART;
    if (s->is_cheap) clear(s, wanted, true);
    clear(s, wanted, false);
  }
  smoe_item *item = memset(s->bytes + s->used, 0, size);
  *item = (smoe_item){key, .size = (uint32_t)size};
  link_next(s);
  return item;
}

void *smoe_item_before(const smoe_shelf *s, const void *item) {
  return item_at(s, item ? ((const smoe_item *)item)->before : s->newest);
}

void *smoe_older_with(const smoe_shelf *s, uint32_t key, const void *item) {
  smoe_item *older = item_at(s, item ? ((const smoe_item *)item)->older : s->chains[chain_of(key)]);
  while (older && older->key != key) older = item_at(s, older->older);
  return older;
}
