// Taking bytes and numbers from the front of a stream.
#ifndef SMOE_BYTES_H
#define SMOE_BYTES_H

#include "common/status.h"

#define SMOE_VARINT_BYTES 5
#define SMOE_MAX_LAYERS 8  // of a progressive file
// In a revision that may have detail, a payload without any starts with this byte.
#define SMOE_NO_DETAIL_MARK 0

typedef struct {
  const uint8_t *data;
  size_t size;
} smoe_bytes;

// After a failure, all that is taken is empty or 0.
typedef struct {
  smoe_bytes rest;
  smoe_status status;
} smoe_reader;

static inline void smoe_reader_fail(smoe_reader *r, smoe_status status) {
  if (r->status == SMOE_OK) r->status = status;
}

static inline smoe_bytes smoe_take(smoe_reader *r, uint64_t count) {
  if (count > r->rest.size) smoe_reader_fail(r, SMOE_TOO_SHORT);
  if (r->status != SMOE_OK) return (smoe_bytes){0};
  const smoe_bytes taken = {r->rest.data, (size_t)count};
  r->rest = (smoe_bytes){taken.data + taken.size, r->rest.size - taken.size};
  return taken;
}

static inline int smoe_take_byte(smoe_reader *r) {
  const smoe_bytes byte = smoe_take(r, 1);
  return byte.size ? *byte.data : 0;
}

// Seven bits a byte, lowest first. The top bit says that more follow.
static inline uint64_t smoe_take_varint(smoe_reader *r) {
  uint64_t value = 0;
  for (int place = 0; place < SMOE_VARINT_BYTES; place++) {
    const int byte = smoe_take_byte(r);
    value |= (uint64_t)(byte & 127) << 7 * place;
    if (byte < 128) return value;
  }
  smoe_reader_fail(r, SMOE_CORRUPT);
  return 0;
}

static inline smoe_bytes smoe_take_sized(smoe_reader *r) {
  return smoe_take(r, smoe_take_varint(r));
}

#endif
