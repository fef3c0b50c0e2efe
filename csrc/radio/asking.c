// Which pictures a receiver asks for, and what it says. It keeps no clock, so it counts rounds.
#include "common/numbers.h"
#include "radio/receiver.h"
#include "radio/request.h"

// Rounds in a row that may bring nothing. After them it asks only in rounds 32, 64, 128 and so on,
// in case the link was down.
#define PATIENCE 16
// A lone packet that claims to be one of many is in doubt: it is more likely other traffic. If it
// is real, the answer has many packets and will hardly be lost altogether. So it gets fewer
// requests, and in each round only the newest few packets in doubt get one.
#define MOST_PARTS_FOR_ONE 8
#define PATIENCE_IN_DOUBT 4
#define MOST_IN_DOUBT 16

// If requests bring packets of a file that is whole, what looked like a new picture was most likely
// a badly damaged packet of that file. Each such packet counts as half of the patience.
uint16_t smoe_rounds_after_spent(uint16_t rounds) {
  const bool may_be_answer = rounds > 0 && rounds < PATIENCE;
  return may_be_answer ? (uint16_t)smoe_min(rounds + PATIENCE / 2, PATIENCE) : rounds;
}

static bool is_doubtful(const smoe_held_packet *newest) {
  return !newest->has_company && newest->kinship != SMOE_SPENT &&
         smoe_parts_in(newest->item.key) > MOST_PARTS_FOR_ONE;
}

static bool is_due(const smoe_held_packet *newest, int *doubtful) {
  const int round = newest->rounds;
  if (is_doubtful(newest)) return round <= PATIENCE_IN_DOUBT && ++*doubtful <= MOST_IN_DOUBT;
  const bool is_power_of_two = !(round & (round - 1));
  return round <= PATIENCE || is_power_of_two;
}

static int count_needed(const smoe_heap *h) {
  if (h->numbers < h->parts) return h->parts - h->numbers;
  if (h->numbers == SMOE_MAX_PACKETS) return h->parts;
  // Some are damaged, or of another picture. Each request doubles the packets that are to spare.
  return smoe_min(h->count - h->parts + 1, h->parts);
}

static void write_request(const smoe_heap *h, const smoe_held_packet *newest, uint8_t *message) {
  smoe_packet_request r = {newest->item.key, count_needed(h), .witness = SMOE_NO_WITNESS};
  // The sender doesn't answer if the witness is damaged. So each round names another packet, and
  // after the last comes a round that names none.
  const int turn = (newest->rounds - 1) % (h->count + 1);
  if (turn < h->count) {
    r.witness = *h->packets[turn].data;
    r.mark = smoe_mark_of(h->packets[turn].data);
  }
  while (r.first_gap < SMOE_MAX_PACKETS && smoe_newest_of(h, r.first_gap)) r.first_gap++;
  for (int i = 0; i < 8 * SMOE_GAP_BYTES && r.first_gap + i < SMOE_MAX_PACKETS; i++)
    if (!smoe_newest_of(h, r.first_gap + i)) r.gaps[i / 8] |= (uint8_t)(1 << i % 8);
  smoe_write_request(&r, message);
}

size_t smoe_write_requests(smoe_receiver *r, uint8_t *requests, size_t most) {
  if (!r || !requests) return 0;
  size_t count = 0;
  int doubtful = 0;
  for (smoe_held_packet *p = NULL; count < most && (p = smoe_item_before(&r->packets, p));) {
    if (!p->is_newest || p->rounds == UINT16_MAX) continue;
    p->rounds++;
    smoe_heap heap;
    if (is_due(p, &doubtful) && smoe_gather(r, p->item.key, &heap))
      write_request(&heap, p, requests + SMOE_RADIO_REQUEST_BYTES * count++);
  }
  return count;
}
