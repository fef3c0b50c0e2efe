// A video's payload: groups of frames. Each is drawn from its own payload, and from any backdrop.
#ifndef SMOE_GROUPS_H
#define SMOE_GROUPS_H

#include <stdbool.h>

#include "common/bytes.h"

typedef struct {
  int first, frames;
  smoe_bytes payload;
  smoe_bytes backdrop;  // the last that has come so far; it has no data if none has
  bool shows_backdrop;
} smoe_group;

typedef struct {
  int frames;  // of the clip
  int length;  // of each group but the last, or 0 if each says its own
  smoe_bytes all;
  // Where the last search ended, so that playing doesn't search from the start.
  smoe_group found;
  smoe_reader reader;
} smoe_groups;

// Checks that all groups are there. From revision 2 on, each has a header: a byte with its length,
// and any backdrop.
smoe_status smoe_read_groups(smoe_groups *groups, smoe_bytes payload, int frames,
                             bool have_headers);
// The group of the nearest frame. It holds until the next call.
const smoe_group *smoe_group_at(smoe_groups *groups, double frame);

#endif
