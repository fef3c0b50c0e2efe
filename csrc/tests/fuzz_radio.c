// libFuzzer's target for the sender and the receiver. An input is a byte that gives a packet's
// size, two files with two bytes of size before each, and then what the link does, a step for each
// byte. The memory is small, so that both ends often have to forget.
#include <smoe_radio.h>
#include <string.h>

#include "check.h"
#include "common/checksum.h"

enum {
  FILES = 2,
  LEAST_SIZE = 32,
  MOST_SIZE = LEAST_SIZE + 255,
  MOST_FILE = 3000,
  MOST_REQUESTS = 4
};
enum { SEND, ASK, LOSE, FLIP, CUT, RENAME, NOISE, FORGE_REQUEST, DELIVER, STEPS = DELIVER + 8 };

typedef struct {
  smoe_reader script;
  smoe_sender *sender;
  smoe_receiver *receiver;
  uint8_t files[FILES][MOST_FILE];
  size_t sizes[FILES];
} fuzzed_link;

// The message is copied, so that the sanitizer sees a read beyond its end.
static void deliver(fuzzed_link *l, const uint8_t *message, size_t size) {
  uint8_t *copy = malloc(size + !size);
  if (size) memcpy(copy, message, size);
  const uint8_t *file;
  int whole;
  const size_t news = smoe_receive(l->receiver, copy, size, &file, &(uint32_t){0}, &whole);
  if (news) CHECK(smoe_is_sound((smoe_bytes){file, news}, whole));
  free(copy);
}

static void take_file(fuzzed_link *l, int which) {
  const size_t low = (size_t)smoe_take_byte(&l->script),
               size = (low + 256 * (size_t)smoe_take_byte(&l->script)) % MOST_FILE;
  const smoe_bytes file = smoe_take(&l->script, size);
  l->sizes[which] = file.size;
  if (file.size <= SMOE_CHECKSUM_BYTES) return;
  // The checksum is put right, or no altered file would be sent.
  const size_t end = file.size - SMOE_CHECKSUM_BYTES;
  const uint32_t checksum =
      smoe_checksum((smoe_bytes){memcpy(l->files[which], file.data, end), end});
  for (int i = 0; i < SMOE_CHECKSUM_BYTES; i++)
    l->files[which][end + i] = (uint8_t)(checksum >> 8 * i);
}

static void ask(fuzzed_link *l, int choice, bool forges) {
  uint8_t requests[MOST_REQUESTS][SMOE_RADIO_REQUEST_BYTES];
  const size_t count = smoe_write_requests(l->receiver, *requests, MOST_REQUESTS);
  if (!count) return;
  uint8_t *request = requests[(size_t)choice % count];
  if (forges) {
    enum { CHECKED = SMOE_RADIO_REQUEST_BYTES - 2 };
    request[choice % CHECKED] = (uint8_t)smoe_take_byte(&l->script);
    const uint32_t checksum = smoe_checksum((smoe_bytes){request, CHECKED});
    for (int i = 0; i < 2; i++) request[CHECKED + i] = (uint8_t)(checksum >> 8 * i);
  }
  CHECK(smoe_answer(l->sender, request, SMOE_RADIO_REQUEST_BYTES) <= request[1]);
}

static void take_step(fuzzed_link *l) {
  const int byte = smoe_take_byte(&l->script), step = byte % STEPS, choice = byte / STEPS;
  uint8_t packet[MOST_SIZE];
  if (step == SEND) {
    smoe_send(l->sender, l->files[choice % FILES], l->sizes[choice % FILES], choice / FILES, NULL);
  } else if (step == ASK || step == FORGE_REQUEST) {
    ask(l, choice, step == FORGE_REQUEST);
  } else if (step == NOISE) {
    const smoe_bytes rest = l->script.rest;
    deliver(l, rest.data, rest.size < 20 * (size_t)choice ? rest.size : 20 * (size_t)choice);
  } else {
    for (int count = step < DELIVER ? 1 : 1 + choice; count; count--) {
      size_t size = smoe_next_packet(l->sender, packet);
      if (!size || step == LOSE) return;
      if (step == FLIP) packet[(size_t)smoe_take_byte(&l->script) % size] ^= (uint8_t)(1 + choice);
      if (step == CUT) size = (size_t)smoe_take_byte(&l->script) % size;
      if (step == RENAME) memset(packet + 2, 0, 2);
      deliver(l, packet, size);
    }
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static fuzzed_link l;
  l.script = (smoe_reader){.rest = {data, size}};
  const int packet_size = LEAST_SIZE + smoe_take_byte(&l.script);
  const size_t memory = SMOE_LEAST_RADIO_MEMORY + 111 * (size % 200);
  void *sender_memory = malloc(SMOE_LEAST_RADIO_MEMORY), *receiver_memory = malloc(memory);
  l.sender = smoe_start_sender(sender_memory, SMOE_LEAST_RADIO_MEMORY, packet_size);
  l.receiver = smoe_start_receiver(receiver_memory, memory);
  for (int which = 0; which < FILES; which++) take_file(&l, which);
  while (l.script.status == SMOE_OK && l.script.rest.size) take_step(&l);
  free(sender_memory);
  free(receiver_memory);
  return 0;
}
