// Finding a video's groups of frames.
#include "decoder/groups.h"

#include "common/numbers.h"
#include "common/source.h"

#define MAX_GROUP_FRAMES 64
// In the first byte of a group's header, above its length.
#define SHOWS_BACKDROP 64
#define BRINGS_BACKDROP 128

static void take_group(smoe_groups *g) {
  smoe_group *group = &g->found;
  smoe_reader *reader = &g->reader;
  group->first += group->frames;
  const int left = g->frames - group->first;
  group->frames = smoe_min(g->length, left);
  if (SMOE_HAS_DETAIL && !g->length) {
    const int start = smoe_take_byte(reader);
    group->frames = 1 + start % MAX_GROUP_FRAMES;
    group->shows_backdrop = start & SHOWS_BACKDROP;
    if (start & BRINGS_BACKDROP) group->backdrop = smoe_take_sized(reader);
    if (group->frames > left || (group->shows_backdrop && !group->backdrop.data))
      smoe_reader_fail(reader, SMOE_CORRUPT);
  }
  group->payload = group->frames < left ? smoe_take_sized(reader) : reader->rest;
}

smoe_status smoe_read_groups(smoe_groups *g, smoe_bytes payload, int frames, bool have_headers) {
  smoe_reader reader = {.rest = payload};
  const uint64_t length = have_headers ? 0 : smoe_take_varint(&reader);
  if (!have_headers && (length < 1 || length > MAX_GROUP_FRAMES))
    smoe_reader_fail(&reader, SMOE_CORRUPT);
  *g = (smoe_groups){frames, (int)length, reader.rest, .reader = reader};
  smoe_group_at(g, frames);
  return g->reader.status;
}

const smoe_group *smoe_group_at(smoe_groups *g, double frame) {
  const int nearest = smoe_clamp((int)floor(frame + 0.5), 0, g->frames - 1);
  if (nearest < g->found.first) {
    g->reader.rest = g->all;
    g->found = (smoe_group){0};
  }
  while (g->reader.status == SMOE_OK && nearest >= g->found.first + g->found.frames) take_group(g);
  return &g->found;
}
