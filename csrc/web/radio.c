// What pysmoe/web/smoe-radio.js calls. Each instance is one sender or one receiver.
#include <smoe_radio.h>
#include <stdlib.h>

#define EXPORT(name) __attribute__((export_name(name)))

static smoe_receiver *receiver;
static smoe_sender *sender;

// What a call gives besides its own result.
static struct {
  const uint8_t *file;
  uint32_t name;
  int whole;
  size_t count;
} results;

EXPORT("results") const void *web_results(void) { return &results; }
EXPORT("allocate") void *web_allocate(size_t size) { return malloc(size); }
EXPORT("release") void web_release(void *memory) { free(memory); }

EXPORT("startReceiver") void web_start_receiver(void *memory, size_t size) {
  receiver = smoe_start_receiver(memory, size);
}

EXPORT("receive") size_t web_receive(const uint8_t *message, size_t size) {
  return smoe_receive(receiver, message, size, &results.file, &results.name, &results.whole);
}

EXPORT("writeRequests") size_t web_write_requests(uint8_t *requests, size_t most) {
  return smoe_write_requests(receiver, requests, most);
}

EXPORT("startSender") void web_start_sender(void *memory, size_t size, int packet_size) {
  sender = smoe_start_sender(memory, size, packet_size);
}

EXPORT("send") smoe_status web_send(const uint8_t *file, size_t size, int repair) {
  return smoe_send(sender, file, size, repair, &results.count);
}

EXPORT("answer") void web_answer(const uint8_t *message, size_t size) {
  smoe_answer(sender, message, size);
}

EXPORT("nextPacket") size_t web_next_packet(uint8_t *packet) {
  return smoe_next_packet(sender, packet);
}
