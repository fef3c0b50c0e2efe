// The receiver holds every packet for as long as it has room, and looks at all of a label's
// whenever one of them is new.
#include "radio/receiver.h"

#include <string.h>

#include "radio/text.h"

// These bound the time that one message takes, even if much other traffic happens to share a label.
// The work is about a tenth of a second on a desktop, and only damage calls for it.
#define MOST_WORK ((uint64_t)1 << 27)
#define MOST_LOOKED_AT 2048  // of a label's packets, from the newest
#define RIVALS_PER_PART 2
#define SPARE_RIVALS 16

// These are dropped first when memory is full: lone packets, which are mostly other traffic, and
// spent ones. The newest of a label stays longer, since it holds its picture's state.
static bool is_cheap(const smoe_item *item) {
  const smoe_held_packet *p = (const smoe_held_packet *)item;
  return !p->has_company || (p->kinship == SMOE_SPENT && !p->is_newest);
}

smoe_receiver *smoe_start_receiver(void *memory, size_t size) {
  if (!memory || size < SMOE_LEAST_RADIO_MEMORY) return NULL;
  smoe_block block = smoe_block_of(memory, size);
  smoe_receiver *r = smoe_take_from(&block, sizeof *r);
  // The three eighths that are left for the file are as much as the packets' shelf keeps at once.
  const size_t eighth = block.left / 8;
  smoe_start_shelf(&r->packets, &block, 4 * eighth, is_cheap);
  smoe_start_shelf(&r->keepsakes, &block, eighth, NULL);
  r->file = block.next;
  r->capacity = block.left;
  return r;
}

static smoe_bytes bytes_of(const smoe_held_packet *p) { return (smoe_bytes){p->bytes, p->size}; }

// A walk over the packets of a label, from the newest.
typedef struct {
  const smoe_receiver *receiver;
  uint32_t label;
  int steps;
  smoe_held_packet *packet;
} walk;

static bool step(walk *w) {
  if (w->steps++ == MOST_LOOKED_AT) return false;
  return (w->packet = smoe_older_with(&w->receiver->packets, w->label, w->packet));
}

bool smoe_gather(const smoe_receiver *r, uint32_t label, smoe_heap *heap) {
  const int parts = smoe_parts_in(label);
  smoe_start_heap(heap, parts, RIVALS_PER_PART * parts + SPARE_RIVALS);
  bool has_stranger = false;
  for (walk w = {r, .label = label}; step(&w);) {
    if (w.packet->kinship != SMOE_SPENT) smoe_add_to_heap(heap, bytes_of(w.packet));
    has_stranger |= w.packet->kinship == SMOE_STRANGER;
  }
  return has_stranger;
}

static bool is_worth_holding(const smoe_receiver *r, smoe_bytes message) {
  if (!smoe_is_packet(message)) return false;
  const uint32_t label = smoe_label_of(message.data);
  if (!smoe_shelf_holds(&r->packets, (size_t)smoe_parts_in(label),
                        sizeof(smoe_held_packet) + message.size))
    return false;
  walk w = {r, .label = label};
  // Chat is passed over. A real packet can read as text too, if it holds a table of a JPEG, so text
  // is kept if other packets have come with its label.
  if (!step(&w)) return !smoe_is_text(message);
  do {
    if (w.packet->size >= message.size && smoe_are_copies(bytes_of(w.packet), message))
      return false;
  } while (step(&w));
  return true;
}

static smoe_held_packet *hold(smoe_receiver *r, smoe_bytes packet) {
  const uint32_t label = smoe_label_of(packet.data);
  smoe_held_packet held = {.size = (uint16_t)packet.size,
                           .kinship = (uint8_t)smoe_kinship_of(&r->keepsakes, packet),
                           .is_newest = true};
  for (walk w = {r, .label = label}; step(&w); w.packet->is_newest = false) {
    if (w.packet->is_newest) {
      held.shown_size = w.packet->shown_size;
      held.shown_opening = w.packet->shown_opening;
      if (held.kinship == SMOE_SPENT) held.rounds = smoe_rounds_after_spent(w.packet->rounds);
    }
    held.has_company |= w.packet->kinship != SMOE_SPENT;
    w.packet->has_company |= held.kinship != SMOE_SPENT;
  }
  smoe_held_packet *p = smoe_shelve(&r->packets, label, sizeof held + packet.size);
  held.item = p->item;
  *p = held;
  memcpy(p->bytes, packet.data, packet.size);
  return p;
}

// Two files of one label may have some parts in common, as a fixed camera's do. Those of the second
// have then been taken for late ones of the first. Returns whether they make up the count.
static bool fill_up_with_spent(const smoe_receiver *r, uint32_t label, smoe_heap *heap) {
  if (heap->numbers >= heap->parts || !smoe_older_with(&r->keepsakes, label, NULL)) return false;
  for (int part = 0; part < heap->parts && heap->numbers < heap->parts; part++)
    for (walk w = {r, .label = label}; !smoe_newest_of(heap, part) && step(&w);)
      if (*w.packet->bytes == part) smoe_add_to_heap(heap, bytes_of(w.packet));
  return heap->numbers == heap->parts;
}

// Returns whether the file is news. Packets of the label that are not of it wait for their own.
static bool finish(smoe_receiver *r, uint32_t label, const smoe_joined *whole) {
  const bool is_new = smoe_keep_file(&r->keepsakes, label, whole);
  for (walk w = {r, .label = label}; step(&w);)
    if (w.packet->kinship != SMOE_SPENT)
      w.packet->kinship = (uint8_t)smoe_kinship_of(&r->keepsakes, bytes_of(w.packet));
  return is_new;
}

// Returns whether the rough picture is news.
static bool show(const smoe_receiver *r, smoe_held_packet *newest, const smoe_joined *rough) {
  if (!rough->size ||
      (rough->opening == newest->shown_opening && rough->size <= newest->shown_size))
    return false;
  newest->shown_opening = rough->opening;
  newest->shown_size = (uint32_t)rough->size;
  return !smoe_is_outdone(&r->keepsakes, newest->item.key, rough);
}

// Returns whether a packet that has just come gives news, which is then in `joined`.
static bool find_news(smoe_receiver *r, smoe_held_packet *newest, smoe_joined *joined) {
  const uint32_t label = newest->item.key;
  smoe_heap heap;
  smoe_gather(r, label, &heap);
  const int own_count = heap.count, own_numbers = heap.numbers;
  if (fill_up_with_spent(r, label, &heap)) {
    smoe_join_heap(&heap, 0, joined);
    if (!joined->needed && finish(r, label, joined)) return true;
  }
  heap.count = own_count;
  heap.numbers = own_numbers;
  smoe_join_heap(&heap, MOST_WORK, joined);
  return joined->needed ? show(r, newest, joined) : finish(r, label, joined);
}

size_t smoe_receive(smoe_receiver *r, const uint8_t *message, size_t size, const uint8_t **file,
                    uint32_t *name, int *whole) {
  const smoe_bytes packet = {message, size < SMOE_GREATEST_PACKET ? size : SMOE_GREATEST_PACKET};
  if (!r || !file || !is_worth_holding(r, packet)) return 0;
  smoe_held_packet *held = hold(r, packet);
  smoe_joined joined = {r->file, .capacity = r->capacity};
  if (held->kinship == SMOE_SPENT || !find_news(r, held, &joined)) return 0;
  *file = joined.file;
  // The packets' own name has 16 bits. The opening adds 16 that are known from the first news on.
  if (name) *name = (joined.opening & 0xffff0000) | held->item.key >> 8;
  if (whole) *whole = !joined.needed;
  return joined.size;
}
