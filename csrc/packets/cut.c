// Cutting a file into parts, and making repair packets of those.
#include "packets/cut.h"

#include "decoder/container.h"
#include "packets/field.h"

static void add_to_lead(smoe_cut *c, size_t value) {
  for (; value >= 128; value >>= 7) c->lead[c->lead_size++] = (uint8_t)(value | 128);
  c->lead[c->lead_size++] = (uint8_t)value;
}

// All but the label. A file in layers gets the form that release 1.2 reads.
static smoe_cut lay_out(smoe_bytes file, size_t packet_size) {
  smoe_cut c = {.body_size = packet_size - SMOE_PACKET_HEADER};
  add_to_lead(&c, c.body_size);
  smoe_container container;
  const bool is_in_layers = smoe_read_header(file, &container) == SMOE_OK && container.complete &&
                            container.size == file.size;
  if (!is_in_layers) add_to_lead(&c, file.size << SMOE_FILE_SIZE_SHIFT);
  const size_t implied = is_in_layers ? SMOE_IMPLIED_BYTES : SMOE_SIGNATURE_BYTES;
  c.rest = (smoe_bytes){file.data + implied, file.size - implied};
  return c;
}

size_t smoe_parts_for(smoe_bytes file, size_t packet_size) {
  const size_t body_size = packet_size - SMOE_PACKET_HEADER;
  // The lead has no room for the size of a file that is far too large.
  if (file.size > (SMOE_MAX_PACKETS + 1) * body_size) return file.size / body_size + 1;
  const smoe_cut c = lay_out(file, packet_size);
  return (c.lead_size + c.rest.size + body_size - 1) / body_size;
}

uint32_t smoe_label_for(smoe_bytes file, int parts) {
  const uint8_t *name = file.data + file.size - SMOE_CHECKSUM_BYTES;
  return smoe_label_of((const uint8_t[]){0, (uint8_t)parts, name[0], name[1]});
}

smoe_cut smoe_cut_up(smoe_bytes file, size_t packet_size, int parts) {
  smoe_cut c = lay_out(file, packet_size);
  c.label = smoe_label_for(file, parts);
  return c;
}

smoe_bytes smoe_share_of_part(const smoe_cut *c, int part, size_t *start) {
  *start = part ? 0 : c->lead_size;
  const size_t first = (size_t)part * c->body_size + *start - c->lead_size,
               room = c->body_size - *start;
  if (first >= c->rest.size) return (smoe_bytes){0};
  return (smoe_bytes){c->rest.data + first,
                      c->rest.size - first < room ? c->rest.size - first : room};
}

void smoe_write_packet(const smoe_cut *c, int number, uint8_t *packet, size_t size) {
  smoe_basis basis;
  uint8_t factors[SMOE_MAX_PACKETS], *body = packet + SMOE_PACKET_HEADER;
  smoe_basis_of_parts(&basis, smoe_parts_in(c->label));
  smoe_find_factors(&basis, number, factors);
  memset(packet, 0, size);
  *packet = (uint8_t)number;
  smoe_put_label(c->label, packet);
  smoe_add_multiple(&basis.field, factors[0], (smoe_bytes){c->lead, c->lead_size}, body);
  for (int part = 0; part < basis.count; part++) {
    size_t start;
    smoe_bytes share = smoe_share_of_part(c, part, &start);
    const size_t room = size - SMOE_PACKET_HEADER - start;
    if (share.size > room) share.size = room;
    smoe_add_multiple(&basis.field, factors[part], share, body + start);
  }
}
