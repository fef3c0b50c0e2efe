// smoe_join_packets: finding the one picture that the caller's packets are of.
#include <string.h>

#include "packets/join.h"

#define MOST_PICTURES 16  // among the packets; more are not told apart
// The search for packets that agree ends after so many products, which is a few seconds.
#define MOST_WORK ((uint64_t)1 << 31)

// Two pictures hardly start alike, so one of two such packets has a damaged header.
static bool have_one_body(smoe_bytes a, smoe_bytes b) {
  return !memcmp(a.data + SMOE_PACKET_HEADER, b.data + SMOE_PACKET_HEADER,
                 (a.size < b.size ? a.size : b.size) - SMOE_PACKET_HEADER);
}

// Finds the label of the picture that the packets belong to. A lone packet of another one may be a
// damaged one of ours, and is passed over.
static smoe_status choose_label(const uint8_t *const *packets, const size_t *sizes, size_t count,
                                uint32_t *chosen) {
  smoe_bytes firsts[MOST_PICTURES];
  bool has_several[MOST_PICTURES] = {0};
  int pictures = 0, with_several = 0;
  for (size_t i = 0; i < count; i++) {
    const smoe_bytes p = {packets[i], sizes[i]};
    if (!smoe_is_packet(p)) continue;
    int n = 0;
    while (n < pictures && smoe_label_of(firsts[n].data) != smoe_label_of(p.data)) n++;
    if (n == MOST_PICTURES) return SMOE_MIXED_PACKETS;
    if (n == pictures) firsts[pictures++] = p;
    const bool second = !has_several[n] && *firsts[n].data != *p.data;
    has_several[n] |= second;
    with_several += second;
    if (second || pictures == 1) *chosen = smoe_label_of(p.data);
  }
  if (!pictures) return count ? SMOE_NOT_SMOE : SMOE_TOO_FEW_PACKETS;
  if (pictures == 1 || with_several == 1) return SMOE_OK;
  if (with_several || pictures > 2 || !have_one_body(firsts[0], firsts[1]))
    return SMOE_MIXED_PACKETS;
  // These are copies of a packet, or packets of a picture that has one part.
  *chosen = smoe_label_of(firsts[firsts[1].data[1] < firsts[0].data[1]].data);
  return SMOE_OK;
}

smoe_status smoe_join(const uint8_t *const *packets, const size_t *sizes, size_t count,
                      smoe_joined *j) {
  j->size = 0;
  j->needed = 1;
  uint32_t label = 0;
  const smoe_status status = choose_label(packets, sizes, count, &label);
  if (status != SMOE_OK) return status;
  smoe_heap heap;
  smoe_start_heap(&heap, smoe_parts_in(label), SMOE_MOST_RIVALS);
  while (count--) {
    const smoe_bytes p = {packets[count], sizes[count]};
    if (smoe_is_packet(p) && smoe_label_of(p.data) == label) smoe_add_to_heap(&heap, p);
  }
  return smoe_join_heap(&heap, MOST_WORK, j);
}

smoe_status smoe_join_packets(const uint8_t *const *packets, const size_t *sizes, size_t count,
                              uint8_t *file, size_t capacity, size_t *size, int *needed) {
  if (!file || !size || (count && (!packets || !sizes))) return SMOE_BAD_ARGUMENT;
  smoe_joined joined = {.file = file, .capacity = capacity};
  const smoe_status status = smoe_join(packets, sizes, count, &joined);
  *size = joined.size;
  if (needed) *needed = joined.needed;
  return status;
}
