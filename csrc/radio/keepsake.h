// What a receiver keeps of a whole file: enough to know it and its packets again.
#ifndef SMOE_KEEPSAKE_H
#define SMOE_KEEPSAKE_H

#include "packets/join.h"
#include "radio/shelf.h"

// How a packet stands to the files that are whole already.
typedef enum {
  SMOE_STRANGER,   // it is of none of them
  SMOE_LOOKALIKE,  // it differs from a packet of one in a few bytes, as after damage
  SMOE_SPENT,      // it is a packet of one
} smoe_kinship;

smoe_kinship smoe_kinship_of(const smoe_shelf *keepsakes, smoe_bytes packet);

// Keeps a whole file that came in packets of this label. Returns false if it has come before.
bool smoe_keep_file(smoe_shelf *keepsakes, uint32_t label, const smoe_joined *whole);

// Whether a rough picture is the start of a file that is whole already.
bool smoe_is_outdone(const smoe_shelf *keepsakes, uint32_t label, const smoe_joined *rough);

#endif
