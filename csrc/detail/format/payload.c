// The header's fields, and the table of the tiles.
#include "detail/format/payload.h"

void smoe_detail_pack_header(const detail_header *h, uint8_t bytes[DETAIL_HEADER_BYTES]) {
  const int across = h->tile_width / DETAIL_TREE - 1, down = h->tile_height / DETAIL_TREE - 1;
  bytes[0] = (uint8_t)((h->shift + 1) | h->rough << 3 | h->varied << 6);
  bytes[1] = (uint8_t)(across | down << 3 | h->ramp << 6);
  bytes[2] = (uint8_t)h->steps[DETAIL_LUMA];
  bytes[3] = (uint8_t)h->steps[DETAIL_CHROMA];
}

static bool unpack_header(const uint8_t *bytes, detail_header *h) {
  h->shift = (bytes[0] & 7) - 1;
  h->rough = bytes[0] >> 3 & 7;
  h->varied = bytes[0] >> 6 & 1;
  h->tile_width = DETAIL_TREE * ((bytes[1] & 7) + 1);
  h->tile_height = DETAIL_TREE * ((bytes[1] >> 3 & 7) + 1);
  h->ramp = bytes[1] >> 6;
  h->steps[DETAIL_LUMA] = bytes[2];
  h->steps[DETAIL_CHROMA] = bytes[3];
  return h->shift >= 0 && h->shift < DETAIL_SHIFTS && bytes[0] < 128 && bytes[2] < DETAIL_STEPS &&
         bytes[3] < DETAIL_STEPS;
}

smoe_status smoe_detail_read_payload(smoe_bytes bytes, int width, int height, int planes,
                                     detail_payload *payload, smoe_arena *arena) {
  smoe_reader reader = {.rest = bytes};
  const smoe_bytes header = smoe_take(&reader, DETAIL_HEADER_BYTES);
  if (reader.status != SMOE_OK) return reader.status;
  payload->header = (detail_header){width, height, .planes = planes};
  if (!unpack_header(header.data, &payload->header)) return SMOE_CORRUPT;
  payload->kernels = smoe_take_sized(&reader);
  const size_t last = (size_t)detail_tile_count(&payload->header) - 1;
  if (last > reader.rest.size) smoe_reader_fail(&reader, SMOE_TOO_SHORT);
  if (reader.status != SMOE_OK) return reader.status;
  payload->tiles = SMOE_NEW(arena, smoe_bytes, last + 1);
  if (!payload->tiles) return SMOE_OUT_OF_MEMORY;
  for (size_t i = 0; i < last; i++) payload->tiles[i] = smoe_take_sized(&reader);
  payload->tiles[last] = reader.rest;
  return reader.status;
}
