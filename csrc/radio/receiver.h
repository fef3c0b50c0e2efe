// What the two halves of the receiver share: taking packets, and asking for more.
//
// A label is the count and the name in a packet's header. A packet is spent if it belongs to a file
// that is whole already, and a stranger if it is like none of theirs. A rough picture is the first
// layers of a file. A round is one call of smoe_write_requests.
#ifndef SMOE_RECEIVER_H
#define SMOE_RECEIVER_H

#include "radio/keepsake.h"
#include "smoe_radio.h"

// Its key is its label.
typedef struct {
  smoe_item item;
  // These three describe the picture and not the packet. Each new packet of the label takes them
  // over, and only the newest one's are up to date.
  uint32_t shown_size, shown_opening;  // of the last rough picture that was news
  uint16_t rounds;                     // of requests, since a packet came that is not spent
  uint16_t size;
  uint8_t kinship;
  bool has_company;  // another packet of its label has come, and was not spent
  bool is_newest;
  uint8_t bytes[];
} smoe_held_packet;

struct smoe_receiver {
  smoe_shelf packets, keepsakes;
  uint8_t *file;
  size_t capacity;
};

// Fills a heap with the packets of a label that are not spent. Returns whether one is a stranger,
// which shows that a new picture is on its way.
bool smoe_gather(const smoe_receiver *receiver, uint32_t label, smoe_heap *heap);

// What a picture's count of rounds becomes when a spent packet of its label arrives.
uint16_t smoe_rounds_after_spent(uint16_t rounds);

#endif
