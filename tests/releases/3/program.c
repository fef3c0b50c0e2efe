// A program of release 3's time. It encodes the 64 x 48 pixels of RGBA on its input in every way
// that the release had, and writes the pixels that each result decodes to. Each structure lies
// before bytes that are not 0, so that a library which reads or writes beyond the fields that it
// had then is caught.
#include <smoe_encoder.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 64, HEIGHT = 48, PACKET = 120, COUNT = 6, GUARD = 0xa5 };

#define GUARDED(type, name)          \
  struct {                           \
    type it;                         \
    unsigned char guard[64];         \
  } name;                            \
  memset(&name, GUARD, sizeof name); \
  memset(&name.it, 0, sizeof name.it)

#define REQUIRE(condition) \
  if (!(condition)) exit(fprintf(stderr, "line %d\n", __LINE__))

static uint8_t pixels[HEIGHT][WIDTH][4], decoded[sizeof pixels];

static void show(const uint8_t *file, size_t size) {
  GUARDED(smoe_info, info);
  GUARDED(smoe_request, request);
  GUARDED(smoe_limits, limits);
  REQUIRE(smoe_read_info(file, size, &info.it) == SMOE_OK && info.guard[0] == GUARD);
  REQUIRE(info.it.width == WIDTH && info.it.channels == 4 && info.it.method == SMOE_SPARSE);
  smoe_decoder *decoder;
  REQUIRE(smoe_open(file, size, &limits.it, &decoder) == SMOE_OK);
  REQUIRE(smoe_render(decoder, &request.it, decoded, sizeof decoded) == SMOE_OK);
  smoe_close(decoder);
  fwrite(decoded, 1, sizeof decoded, stdout);
}

static int note_progress(void *done, double fraction) {
  *(double *)done = fraction;
  return 0;
}

int main(void) {
  REQUIRE(smoe_version() >= SMOE_VERSION && fread(pixels, sizeof pixels, 1, stdin));
  uint8_t file[COUNT * PACKET], *made;
  size_t size;
  REQUIRE(smoe_encode(**pixels, WIDTH, HEIGHT, 4, 0, file, sizeof file, &size) == SMOE_OK);
  show(file, size);

  GUARDED(smoe_input, input);
  GUARDED(smoe_options, options);
  input.it = (smoe_input){**pixels, WIDTH, HEIGHT, 4, 0};
  smoe_default_options(&options.it);
  REQUIRE(options.guard[0] == GUARD);
  double done = 0;
  options.it.effort = 1;
  options.it.tune = SMOE_TUNE_PSNR;
  options.it.progressive = 1;
  options.it.layout = 1;  // 8 bits go in, and a binding gives uint16 back
  options.it.progress = note_progress;
  options.it.context = &done;
  REQUIRE(smoe_encode_file(&input.it, &options.it, &made, &size) == SMOE_OK && done == 1);
  show(made, size);
  smoe_free(made);

  // The first packet is lost, and a repair packet that is made later takes its place.
  REQUIRE(smoe_encode_packets(&input.it, &options.it, PACKET, COUNT, 0, &made, &size) == SMOE_OK);
  const uint8_t *heap[COUNT];
  size_t sizes[COUNT];
  for (int i = 0; i < COUNT; i++) {
    heap[i] = made + i * PACKET;
    sizes[i] = PACKET;
  }
  uint8_t repair[PACKET];
  REQUIRE(smoe_repair_packet(heap, sizes, COUNT, COUNT, repair, sizeof repair, &size) == SMOE_OK);
  heap[0] = repair;
  REQUIRE(smoe_join_packets(heap, sizes, COUNT, file, sizeof file, &size, NULL) == SMOE_OK);
  show(file, size);
  smoe_free(made);

  options.it.max_bytes = 200;
  REQUIRE(smoe_encode_placeholder(&input.it, &options.it, &made, &size) == SMOE_OK);
  REQUIRE(smoe_decode_placeholder(made, size, WIDTH, HEIGHT, decoded, sizeof decoded) == SMOE_OK);
  fwrite(decoded, 1, sizeof decoded, stdout);
  smoe_free(made);
  return 0;
}
