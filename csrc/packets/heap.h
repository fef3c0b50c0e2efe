// The packets that have one label. Some may be damaged, or be of another picture with that label.
#ifndef SMOE_HEAP_H
#define SMOE_HEAP_H

#include "packets/packet.h"

// A packet's rivals have its number, and other bytes. A heap keeps so many of them at most.
#define SMOE_MOST_RIVALS 257

typedef struct {
  int parts;    // that hold the whole file
  int numbers;  // that have a packet
  int count;
  int most_rivals;
  smoe_bytes packets[SMOE_MAX_PACKETS + SMOE_MOST_RIVALS];  // from the newest
} smoe_heap;

static inline void smoe_start_heap(smoe_heap *h, int parts, int most_rivals) {
  h->parts = parts;
  h->numbers = h->count = 0;
  h->most_rivals = most_rivals < SMOE_MOST_RIVALS ? most_rivals : SMOE_MOST_RIVALS;
}

// Whether they are one packet. A longer copy has padding, or the shorter one was cut.
bool smoe_are_copies(smoe_bytes a, smoe_bytes b);

// The packet is older than all that the heap has.
void smoe_add_to_heap(smoe_heap *heap, smoe_bytes packet);

// The newest of a number, or NULL.
const smoe_bytes *smoe_newest_of(const smoe_heap *heap, int number);

#endif
