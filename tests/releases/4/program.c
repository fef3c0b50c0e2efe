// A program of release 4's time. Its input is a reference of 64 x 48 pixels of RGB. It codes that
// picture at half the brightness and in 12 bits, sends the file over a link that loses a packet,
// and writes the decoded samples and then the map of reliance. Each structure lies before bytes
// that are not 0, so that a library which goes beyond the fields that it had then is caught.
#include <smoe_encoder.h>
#include <smoe_radio.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 64, HEIGHT = 48, SAMPLES = WIDTH * HEIGHT * 3, PACKET = 32, GUARD = 0xa5 };

#define GUARDED(type, name)          \
  struct {                           \
    type it;                         \
    unsigned char guard[64];         \
  } name;                            \
  memset(&name, GUARD, sizeof name); \
  memset(&name.it, 0, sizeof name.it)

#define REQUIRE(condition) \
  if (!(condition)) exit(fprintf(stderr, "line %d\n", __LINE__))

static uint8_t earlier[SAMPLES], reliance[SAMPLES];
static uint16_t counts[SAMPLES];
static const smoe_input reference = {earlier, WIDTH, HEIGHT, 3, 0};

// The first packet is lost, and the answer to a request takes its place.
static size_t transmit(const uint8_t *file, size_t size, const uint8_t **arrived) {
  static uint8_t memory[2][SMOE_LEAST_RADIO_MEMORY];
  smoe_sender *sender = smoe_start_sender(memory[0], sizeof memory[0], PACKET);
  smoe_receiver *receiver = smoe_start_receiver(memory[1], sizeof memory[1]);
  uint8_t packet[PACKET], request[SMOE_RADIO_REQUEST_BYTES];
  REQUIRE(smoe_send(sender, file, size, 0, NULL) == SMOE_OK && smoe_next_packet(sender, packet));
  while (smoe_next_packet(sender, packet))
    REQUIRE(!smoe_receive(receiver, packet, PACKET, arrived, NULL, NULL));
  REQUIRE(smoe_write_requests(receiver, request, 1) == 1);
  REQUIRE(smoe_answer(sender, request, sizeof request) && smoe_next_packet(sender, packet));
  return smoe_receive(receiver, packet, PACKET, arrived, NULL, NULL);
}

static void show(const uint8_t *file, size_t size) {
  GUARDED(smoe_info, info);
  GUARDED(smoe_request, request);
  GUARDED(smoe_limits, limits);
  uint32_t name;
  REQUIRE(smoe_read_info(file, size, &info.it) == SMOE_OK && info.guard[0] == GUARD);
  REQUIRE(smoe_reference_name(&reference, &name) == SMOE_OK && name == info.it.reference_name);
  smoe_decoder *decoder;
  REQUIRE(smoe_open(file, size, &limits.it, &decoder) == SMOE_NEEDS_REFERENCE);
  limits.it.reference = &reference;
  REQUIRE(smoe_open(file, size, &limits.it, &decoder) == SMOE_OK);
  request.it.own_samples = 1;
  REQUIRE(smoe_render(decoder, &request.it, (uint8_t *)counts, sizeof counts) == SMOE_OK);
  smoe_close(decoder);
  request.it = (smoe_request){.reliance = 1, .reference = &reference};
  REQUIRE(smoe_decode(file, size, &request.it, reliance, sizeof reliance) == SMOE_OK);
  fwrite(counts, 1, sizeof counts, stdout);
  fwrite(reliance, 1, sizeof reliance, stdout);
}

int main(void) {
  REQUIRE(smoe_version() >= SMOE_VERSION && fread(earlier, sizeof earlier, 1, stdin));
  for (int i = 0; i < SAMPLES; i++) counts[i] = 8 * earlier[i];
  const smoe_input input = {(const uint8_t *)counts, WIDTH, HEIGHT, 3, 0};
  GUARDED(smoe_options, options);
  smoe_default_options(&options.it);
  REQUIRE(options.guard[0] == GUARD);
  options.it.effort = 1;
  options.it.sample_type = SMOE_UINT16;
  options.it.range_high = 4080;
  options.it.no_detail = 1;
  options.it.reference = &reference;
  uint8_t *file;
  size_t size;
  REQUIRE(smoe_encode_file(&input, &options.it, &file, &size) == SMOE_OK);
  const uint8_t *arrived;
  REQUIRE(transmit(file, size, &arrived) == size);
  smoe_free(file);
  memset(counts, 0, sizeof counts);
  show(arrived, size);
  return 0;
}
