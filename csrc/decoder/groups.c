// Finding a video's groups of frames.
#include "decoder/groups.h"

#include "common/numbers.h"

#define MAX_GROUP_FRAMES 64

smoe_status smoe_read_groups(smoe_groups *g, smoe_bytes payload, int frames) {
  smoe_reader reader = {.rest = payload};
  const uint64_t length = smoe_take_varint(&reader);
  if (length < 1 || length > MAX_GROUP_FRAMES) smoe_reader_fail(&reader, SMOE_CORRUPT);
  if (reader.status != SMOE_OK) return reader.status;
  *g = (smoe_groups){(int)length, smoe_ceil_div(frames, (int)length), reader.rest, 0, reader};
  smoe_group_payload(g, g->count - 1);
  return g->reader.status;
}

int smoe_group_at(const smoe_groups *g, double frame) {
  return smoe_clamp((int)floor((frame + 0.5) / g->length), 0, g->count - 1);
}

smoe_bytes smoe_group_payload(smoe_groups *g, int number) {
  if (number < g->reached) {
    g->reader.rest = g->all;
    g->reached = 0;
  }
  for (; g->reached < number; g->reached++) smoe_take_sized(&g->reader);
  smoe_reader ahead = g->reader;
  return number == g->count - 1 ? ahead.rest : smoe_take_sized(&ahead);
}
