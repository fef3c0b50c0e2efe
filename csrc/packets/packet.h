// A packet: one of a file's equal parts, or a further one that can stand in for any of them.
#ifndef SMOE_PACKET_H
#define SMOE_PACKET_H

#include <stdbool.h>

#include "common/bytes.h"

#define SMOE_PACKET_HEADER 4  // its number, the count of parts, and two bytes that name the picture
#define SMOE_MAX_PACKETS 255
#define SMOE_LEAST_PACKET 32
#define SMOE_GREATEST_PACKET 65535

// The first body starts with a varint that gives its size. A file in layers follows without its
// first three bytes, which are always the same, and its own layers tell where it ends. Any other
// file follows without its signature, after a varint of its size shifted left. The two bits that
// this clears are both set in the first byte of the other form.
#define SMOE_IMPLIED_BYTES 3
#define SMOE_SIGNATURE_BYTES 2
#define SMOE_FILE_SIZE_SHIFT 2
#define SMOE_MOST_LEAD_BYTES 7  // of both varints

static inline bool smoe_is_packet(smoe_bytes p) {
  return p.data && p.size >= SMOE_LEAST_PACKET && p.data[0] < SMOE_MAX_PACKETS && p.data[1];
}

// A picture's label is the part of the header that all its packets share: the count and the name.
static inline uint32_t smoe_label_of(const uint8_t *packet) {
  return (uint32_t)(packet[1] | packet[2] << 8 | packet[3] << 16);
}

static inline int smoe_parts_in(uint32_t label) { return label & 255; }

static inline void smoe_put_label(uint32_t label, uint8_t *packet) {
  for (int i = 1; i < SMOE_PACKET_HEADER; i++, label >>= 8) packet[i] = (uint8_t)label;
}

#endif
