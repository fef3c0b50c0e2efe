// CRC-32, as in zlib. Streams are too short for a table to pay.
#ifndef SMOE_CHECKSUM_H
#define SMOE_CHECKSUM_H

#include <stdbool.h>

#include "common/bytes.h"

#define SMOE_CHECKSUM_BYTES 4

// Moves the state on by the byte that has been added to it.
static inline uint32_t smoe_checksum_step(uint32_t crc) {
  for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xedb88320u : 0);
  return crc;
}

static inline uint32_t smoe_checksum(smoe_bytes bytes) {
  uint32_t crc = UINT32_MAX;
  for (size_t i = 0; i < bytes.size; i++) crc = smoe_checksum_step(crc ^ bytes.data[i]);
  return ~crc;
}

// What is stored after a layer. If one that others follow stored its checksum as it is, the
// checksum would go on from the same value whatever came before, and layers of two files could be
// joined.
static inline uint32_t smoe_stored_checksum(uint32_t checksum, bool is_last) {
  return is_last ? checksum : checksum << 1 | checksum >> 31;
}

// One that is stored at this place.
static inline uint32_t smoe_checksum_at(const uint8_t *bytes) {
  uint32_t stored = 0;
  for (int i = 0; i < SMOE_CHECKSUM_BYTES; i++) stored |= (uint32_t)bytes[i] << 8 * i;
  return stored;
}

// Whether these bytes end in their stored checksum.
static inline bool smoe_is_sound(smoe_bytes bytes, bool is_last) {
  bytes.size -= SMOE_CHECKSUM_BYTES;
  return smoe_checksum_at(bytes.data + bytes.size) ==
         smoe_stored_checksum(smoe_checksum(bytes), is_last);
}

#endif
