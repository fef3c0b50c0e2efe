// Items of any size in a fixed block of memory. Each has a key, and old ones make room for new.
#ifndef SMOE_SHELF_H
#define SMOE_SHELF_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SMOE_SHELF_CHAINS 128
#define SMOE_SHELF_ALIGNMENT 8

// Every item starts with one. Links are offsets of an item's start, plus 1, so that 0 is none.
typedef struct {
  uint32_t key, size;
  uint32_t before;  // the item that was added before it
  uint32_t older;   // the same, among those whose keys share a chain
} smoe_item;

typedef struct {
  uint8_t *bytes;
  size_t room, used;
  uint32_t newest, chains[SMOE_SHELF_CHAINS];
  bool (*is_cheap)(const smoe_item *item);  // such items make room first; may be NULL
} smoe_shelf;

// Memory that is being shared out.
typedef struct {
  uint8_t *next;
  size_t left;
} smoe_block;

// A block is used up to 2 GB, which the links can count.
smoe_block smoe_block_of(void *memory, size_t size);
// The result is aligned, and the block has that much.
void *smoe_take_from(smoe_block *block, size_t size);

void smoe_start_shelf(smoe_shelf *shelf, smoe_block *block, size_t room,
                      bool (*is_cheap)(const smoe_item *item));

// Whether so many items of this size can be added in a row, and all stay.
bool smoe_shelf_holds(const smoe_shelf *shelf, size_t count, size_t size);

// Returns a zeroed item, or NULL if it is larger than the shelf. All others may move or go.
void *smoe_shelve(smoe_shelf *shelf, uint32_t key, size_t size);

// These go from the newest item to the oldest: over all, or over those with a key. Give NULL for
// the newest. After the oldest they return NULL.
void *smoe_item_before(const smoe_shelf *shelf, const void *item);
void *smoe_older_with(const smoe_shelf *shelf, uint32_t key, const void *item);

#endif
