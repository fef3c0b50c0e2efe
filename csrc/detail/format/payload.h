// A payload with detail: the header, the kernels' own payload, and the tiles.
#ifndef SMOE_DETAIL_PAYLOAD_H
#define SMOE_DETAIL_PAYLOAD_H

#include "common/bytes.h"
#include "common/memory.h"
#include "detail/format/detail.h"

typedef struct {
  detail_header header;
  smoe_bytes kernels;
  smoe_bytes *tiles;
} detail_payload;

#define DETAIL_HEADER_BYTES 4

// The first byte is never SMOE_NO_DETAIL_MARK.
void smoe_detail_pack_header(const detail_header *header, uint8_t bytes[DETAIL_HEADER_BYTES]);

// The table of the tiles lives in `arena`. What they hold is not read until it is drawn.
smoe_status smoe_detail_read_payload(smoe_bytes bytes, int width, int height, int planes,
                                     detail_payload *payload, smoe_arena *arena);

#endif
