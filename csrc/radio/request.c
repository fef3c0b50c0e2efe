// A request's bytes.
#include "radio/request.h"

#include <string.h>

#include "common/checksum.h"

// Where the fields lie. The first byte is a number that no packet has, and the label follows it.
enum {
  NEEDED = SMOE_PACKET_HEADER,
  WITNESS,
  MARK,
  FIRST_GAP = MARK + 2,
  GAPS,
  CHECK = GAPS + SMOE_GAP_BYTES
};
_Static_assert(CHECK + 2 == SMOE_RADIO_REQUEST_BYTES, "the check ends it");

static uint16_t short_checksum(const uint8_t *bytes, size_t size) {
  return (uint16_t)smoe_checksum((smoe_bytes){bytes, size});
}

static void put_pair(uint16_t value, uint8_t *bytes) {
  bytes[0] = (uint8_t)value;
  bytes[1] = (uint8_t)(value >> 8);
}

static uint16_t pair_at(const uint8_t *bytes) { return (uint16_t)(bytes[0] | bytes[1] << 8); }

uint16_t smoe_mark_of(const uint8_t *packet) { return short_checksum(packet, SMOE_LEAST_PACKET); }

void smoe_write_request(const smoe_packet_request *r, uint8_t message[SMOE_RADIO_REQUEST_BYTES]) {
  message[0] = SMOE_MAX_PACKETS;
  smoe_put_label(r->label, message);
  message[NEEDED] = (uint8_t)r->needed;
  message[WITNESS] = (uint8_t)r->witness;
  put_pair(r->mark, message + MARK);
  message[FIRST_GAP] = (uint8_t)r->first_gap;
  memcpy(message + GAPS, r->gaps, sizeof r->gaps);
  put_pair(short_checksum(message, CHECK), message + CHECK);
}

bool smoe_read_request(smoe_bytes message, smoe_packet_request *r) {
  const uint8_t *m = message.data;
  if (!m || message.size < SMOE_RADIO_REQUEST_BYTES || m[0] != SMOE_MAX_PACKETS ||
      pair_at(m + CHECK) != short_checksum(m, CHECK))
    return false;
  *r = (smoe_packet_request){smoe_label_of(m), m[NEEDED], m[WITNESS], pair_at(m + MARK),
                             .first_gap = m[FIRST_GAP]};
  memcpy(r->gaps, m + GAPS, sizeof r->gaps);
  return true;
}
