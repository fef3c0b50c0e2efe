// Telling which packets are damaged, from those that there are to spare.
#ifndef SMOE_DAMAGE_H
#define SMOE_DAMAGE_H

#include "packets/heap.h"

// Marks numbers whose newest packets disagree with the others, and leaves enough for the file. It
// needs two spare packets for each that is wrong at the same place of the body. Returns whether it
// has marked any.
bool smoe_find_damage(const smoe_heap *heap, bool is_damaged[SMOE_MAX_PACKETS]);

#endif
