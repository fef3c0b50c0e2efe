// From a whole file to any one of its packets. It takes no memory but the stack.
#ifndef SMOE_CUT_H
#define SMOE_CUT_H

#include "packets/packet.h"

// The bodies of the parts, one after the other, are the lead, the rest, and then zeros.
typedef struct {
  uint32_t label;
  size_t body_size;
  uint8_t lead[SMOE_MOST_LEAD_BYTES];
  size_t lead_size;
  smoe_bytes rest;  // of the file, which must outlast this
} smoe_cut;

// How many packets of this size a file needs. It may be more than there can be.
size_t smoe_parts_for(smoe_bytes file, size_t packet_size);

// Of a file that goes in so many parts.
uint32_t smoe_label_for(smoe_bytes file, int parts);

// `parts` is from what smoe_parts_for gives up to SMOE_MAX_PACKETS. The file is whole and sound.
smoe_cut smoe_cut_up(smoe_bytes file, size_t packet_size, int parts);

// Writes the first `size` bytes of a packet, from SMOE_LEAST_PACKET up to all of it.
void smoe_write_packet(const smoe_cut *cut, int number, uint8_t *packet, size_t size);

// The file's own bytes in the body of a part, and where in that body they start.
smoe_bytes smoe_share_of_part(const smoe_cut *cut, int part, size_t *start);

#endif
