// A payload with detail: the header, the kernels' own payload, and the tiles.
#ifndef SMOE_DETAIL_PAYLOAD_H
#define SMOE_DETAIL_PAYLOAD_H

#include "common/bytes.h"
#include "detail/format/detail.h"
#include "detail/format/ink.h"

typedef struct {
  detail_header header;
  smoe_bytes ink, kernels;
  smoe_bytes all_tiles, *tiles;
} detail_payload;

#define DETAIL_HEADER_BYTES 4
// With this bit in the first byte, a number follows the header. It has two flags, and above them
// the size of the ink that comes next.
#define DETAIL_HAS_MORE 128
enum { DETAIL_HAS_REPEATS = 1, DETAIL_IS_SMOOTH = 2, DETAIL_MORE_FLAGS = 2 };

// The first byte is never SMOE_NO_DETAIL_MARK.
void smoe_detail_pack_header(const detail_header *header, uint8_t bytes[DETAIL_HEADER_BYTES]);

// A payload is read in two steps, since a method may learn the detail's size from its kernels.
smoe_status smoe_detail_split_payload(smoe_bytes bytes, detail_payload *payload);
// The header has its size and its planes by now. The ink and the table of the tiles live in
// `arena`. What the tiles hold is not read until it is drawn.
smoe_status smoe_detail_open_payload(detail_payload *payload, smoe_arena *arena, smoe_job *job);

#endif
