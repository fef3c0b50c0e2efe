// The header's fields, the ink, and the table of the tiles.
#include "detail/format/payload.h"

void smoe_detail_pack_header(const detail_header *h, uint8_t bytes[DETAIL_HEADER_BYTES]) {
  const int across = h->tile_width / DETAIL_TREE - 1, down = h->tile_height / DETAIL_TREE - 1;
  bytes[0] = (uint8_t)((h->shift + 1) | h->rough << 3 | h->varied << 6);
  if (h->has_repeats || h->is_smooth || h->ink) bytes[0] |= DETAIL_HAS_MORE;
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
  return h->shift >= 0 && h->shift < DETAIL_SHIFTS && bytes[2] < DETAIL_STEPS &&
         bytes[3] < DETAIL_STEPS;
}

smoe_status smoe_detail_split_payload(smoe_bytes bytes, detail_payload *payload) {
  smoe_reader reader = {.rest = bytes};
  const smoe_bytes header = smoe_take(&reader, DETAIL_HEADER_BYTES);
  if (reader.status != SMOE_OK) return reader.status;
  if (!unpack_header(header.data, &payload->header)) return SMOE_CORRUPT;
  const uint64_t more = *header.data & DETAIL_HAS_MORE ? smoe_take_varint(&reader) : 0;
  payload->header.has_repeats = more & DETAIL_HAS_REPEATS;
  payload->header.is_smooth = more & DETAIL_IS_SMOOTH;
  payload->ink = smoe_take(&reader, more >> DETAIL_MORE_FLAGS);
  payload->kernels = smoe_take_sized(&reader);
  payload->all_tiles = reader.rest;
  return reader.status;
}

static smoe_status find_tiles(detail_payload *payload, smoe_arena *arena) {
  smoe_reader reader = {.rest = payload->all_tiles};
  const size_t last = (size_t)detail_tile_count(&payload->header) - 1;
  if (last > reader.rest.size) return SMOE_TOO_SHORT;
  payload->tiles = SMOE_NEW(arena, smoe_bytes, last + 1);
  if (!payload->tiles) return SMOE_OUT_OF_MEMORY;
  for (size_t i = 0; i < last; i++) payload->tiles[i] = smoe_take_sized(&reader);
  payload->tiles[last] = reader.rest;
  return reader.status;
}

smoe_status smoe_detail_open_payload(detail_payload *payload, smoe_arena *arena, smoe_job *job) {
  smoe_status status = find_tiles(payload, arena);
  if (status != SMOE_OK || !payload->ink.size) return status;
  detail_header *h = &payload->header;
  detail_ink *ink = SMOE_NEW(arena, detail_ink, 1);
  uint8_t *numbers = smoe_arena_take(arena, (size_t)h->width, (size_t)h->height);
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  *ink = (detail_ink){h->width, h->height, h->planes, .numbers = numbers};
  h->ink = ink;
  smoe_coder coder;
  smoe_coder_start_reading(&coder, payload->ink.data, payload->ink.size);
  status = smoe_detail_code_ink(&coder, ink, NULL, job);
  return status == SMOE_OK ? smoe_coder_finish(&coder) : status;
}
