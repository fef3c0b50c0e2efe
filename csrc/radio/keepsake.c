// A whole file is too large to keep, so each of its parts is kept as a fold of 8 bytes: byte i is
// the xor of the body's bytes i, i + 8, i + 16 and so on. A repair packet is a weighted sum of the
// parts, so its fold is the same sum of their folds. That is enough to recognise any late packet.
#include "radio/keepsake.h"

#include <string.h>

#include "common/checksum.h"
#include "packets/cut.h"
#include "packets/field.h"

#define FOLD_BYTES 8
// A packet is a lookalike if so many bytes of its fold agree. For a packet of another file, that
// has a chance of 1 in 60 million.
#define LEAST_ALIKE 4

// Its key is the label of the packets.
typedef struct {
  smoe_item item;
  uint32_t checksum, opening, file_size, body_size;
  uint8_t folds[][FOLD_BYTES];  // of each part
} keepsake;

// `start` is the place of the first byte in its body.
static void add_to_fold(smoe_bytes bytes, size_t start, uint8_t fold[FOLD_BYTES]) {
  for (size_t i = 0; i < bytes.size; i++) fold[(start + i) % FOLD_BYTES] ^= bytes.data[i];
}

static smoe_kinship kinship_with(const keepsake *k, const smoe_basis *parts, const uint8_t *factors,
                                 smoe_bytes packet) {
  const size_t held = packet.size - SMOE_PACKET_HEADER;
  uint8_t difference[FOLD_BYTES] = {0};
  add_to_fold(
      (smoe_bytes){packet.data + SMOE_PACKET_HEADER, held < k->body_size ? held : k->body_size}, 0,
      difference);
  for (int part = 0; part < parts->count; part++)
    smoe_add_multiple(&parts->field, factors[part], (smoe_bytes){k->folds[part], FOLD_BYTES},
                      difference);
  int alike = 0;
  for (int i = 0; i < FOLD_BYTES; i++) alike += !difference[i];
  return alike == FOLD_BYTES ? SMOE_SPENT : alike >= LEAST_ALIKE ? SMOE_LOOKALIKE : SMOE_STRANGER;
}

smoe_kinship smoe_kinship_of(const smoe_shelf *keepsakes, smoe_bytes packet) {
  const uint32_t label = smoe_label_of(packet.data);
  const keepsake *k = smoe_older_with(keepsakes, label, NULL);
  if (!k) return SMOE_STRANGER;
  smoe_basis parts;
  uint8_t factors[SMOE_MAX_PACKETS];
  smoe_basis_of_parts(&parts, smoe_parts_in(label));
  smoe_find_factors(&parts, *packet.data, factors);
  smoe_kinship closest = SMOE_STRANGER;
  for (; k; k = smoe_older_with(keepsakes, label, k)) {
    const smoe_kinship own = kinship_with(k, &parts, factors, packet);
    if (own > closest) closest = own;
  }
  return closest;
}

bool smoe_keep_file(smoe_shelf *keepsakes, uint32_t label, const smoe_joined *whole) {
  const int parts = smoe_parts_in(label);
  const smoe_cut cut =
      smoe_cut_up((smoe_bytes){whole->file, whole->size}, whole->packet_size, parts);
  const uint32_t checksum = smoe_checksum_at(whole->file + whole->size - SMOE_CHECKSUM_BYTES);
  // It may have come in packets of another size, or in one whose label was damaged.
  bool is_new = true;
  for (const keepsake *k = NULL; (k = smoe_item_before(keepsakes, k));) {
    if (k->checksum != checksum || k->file_size != whole->size) continue;
    if (k->item.key == label && k->body_size == cut.body_size) return false;
    is_new = false;
  }
  keepsake *k = smoe_shelve(keepsakes, label, sizeof *k + (size_t)parts * FOLD_BYTES);
  if (!k) return is_new;
  k->checksum = checksum;
  k->opening = whole->opening;
  k->file_size = (uint32_t)whole->size;
  k->body_size = (uint32_t)cut.body_size;
  add_to_fold((smoe_bytes){cut.lead, cut.lead_size}, 0, k->folds[0]);
  for (int part = 0; part < parts; part++) {
    size_t start;
    const smoe_bytes share = smoe_share_of_part(&cut, part, &start);
    add_to_fold(share, start, k->folds[part]);
  }
  return is_new;
}

// Another size of packet changes a label's count, and damage mostly changes one byte too.
static bool differ_in_one_byte_at_most(uint32_t a, uint32_t b) {
  const uint32_t bits = a ^ b;
  return !!(bits & 0xff) + !!(bits & 0xff00) + !!(bits & 0xff0000) <= 1;
}

// The same first layer is not enough, since two pictures of a fixed camera may share it. The labels
// must be nearly the same too.
bool smoe_is_outdone(const smoe_shelf *keepsakes, uint32_t label, const smoe_joined *rough) {
  for (const keepsake *k = NULL; (k = smoe_item_before(keepsakes, k));)
    if (k->opening == rough->opening && differ_in_one_byte_at_most(k->item.key, label)) return true;
  return false;
}
