// The message in which a receiver asks for more packets of a file.
#ifndef SMOE_REQUEST_H
#define SMOE_REQUEST_H

#include "packets/packet.h"
#include "smoe_radio.h"

#define SMOE_NO_WITNESS SMOE_MAX_PACKETS
#define SMOE_GAP_BYTES 5

typedef struct {
  uint32_t label;
  int needed;
  // The number of a packet that the receiver has, and its mark. They tell the sender which of two
  // files with one label is meant.
  int witness;
  uint16_t mark;
  // Numbers that it lacks, for a sender that has no new ones left: bit i is for first_gap + i.
  int first_gap;
  uint8_t gaps[SMOE_GAP_BYTES];
} smoe_packet_request;

// Of a packet's first SMOE_LEAST_PACKET bytes, since a link's padding may follow those.
uint16_t smoe_mark_of(const uint8_t *packet);

void smoe_write_request(const smoe_packet_request *request,
                        uint8_t message[SMOE_RADIO_REQUEST_BYTES]);
// Returns false for any other message. A link's padding may follow the request.
bool smoe_read_request(smoe_bytes message, smoe_packet_request *request);

#endif
