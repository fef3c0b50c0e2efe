// From a heap of packets to the file that they hold.
#ifndef SMOE_JOIN_H
#define SMOE_JOIN_H

#include "packets/heap.h"

typedef struct {
  uint8_t *file;  // its start, as far as its layers are sound; the caller gives the memory
  size_t capacity, size;
  int needed;  // 0 if the file is whole
  int parts;
  size_t packet_size;
  uint32_t opening;  // the checksum of the first layer, which is all of a file without layers
} smoe_joined;

// Where the packets disagree, it searches for some that agree, until it has spent about `work`
// products of two bytes. Of two rough pictures it gives that of the newer first packet.
smoe_status smoe_join_heap(const smoe_heap *heap, uint64_t work, smoe_joined *joined);

// As smoe_join_packets, whose arguments have been checked.
smoe_status smoe_join(const uint8_t *const *packets, const size_t *sizes, size_t count,
                      smoe_joined *joined);

#endif
