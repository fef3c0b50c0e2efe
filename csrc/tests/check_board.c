// A camera on a small board: from YUYV through packets and requests to a display's RGB565, within
// the memory that docs/libsmoe.md promises. .ci/board runs it without an operating system. What it
// prints must be the same there as here.
#include <math.h>
#include <smoe_encoder.h>
#include <smoe_radio.h>
#include <string.h>

#include "check.h"
#include "common/checksum.h"

enum { WIDTH = 320, HEIGHT = 240, PACKET_SIZE = 157, BUDGET = 1000 };
enum { ENCODING_HEAP = 3500000, DECODING_HEAP = 300000 };
enum { ENCODING_STACK = 24000, DECODING_STACK = 24000, RADIO_STACK = 14000 };

static uint8_t frame[HEIGHT][WIDTH][2];  // the camera's, and then the display's

#if defined(__PICOLIBC__)
extern char __heap_end[];  // which is as far as the stack may grow
#define UNTOUCHED 0xa5

// Measures what the calls since the last one have used, and marks the stack for the next.
static void check_stack(const char *task, int most) {
  char *const top = __builtin_frame_address(0);
  volatile char *lowest = __heap_end;
  while (*lowest == UNTOUCHED) lowest++;
  if (task) fprintf(stderr, "stack for %s: %d bytes\n", task, (int)(top - lowest));
  CHECK(!task || (lowest > __heap_end && top - lowest <= most));
  for (lowest = __heap_end; lowest < top - 256; lowest++) *lowest = UNTOUCHED;
}
#else
static void check_stack(const char *task, int most) { (void)task, (void)most; }
#endif

static int luma_at(int x, int y) {
  return (int)(128 + 60 * sinf((float)(x * x) / 5000) * cosf((float)y / 30)) +
         (abs(x - 99) + abs(y - 99) < 50) * 50;
}

static void encode(uint8_t **file, size_t *size) {
  for (int y = 0; y < HEIGHT; y++)
    for (int x = 0; x < WIDTH; x++) {
      frame[y][x][0] = (uint8_t)luma_at(x, y);
      frame[y][x][1] = (uint8_t)(x % 2 ? 120 + y / 16 : 138 - x / 16);
    }
  smoe_options options;
  smoe_default_options(&options);
  options.effort = 1;
  options.max_bytes = BUDGET;
  options.max_memory = ENCODING_HEAP;
  CHECK(smoe_encode_file(&(smoe_input){**frame, WIDTH, HEIGHT, SMOE_YUYV_FULL, 0}, &options, file,
                         size) == SMOE_OK);
}

// Every third packet is lost, and the second is damaged. Returns the size of what arrives.
static size_t transmit(const uint8_t *file, size_t size, const uint8_t **arrived) {
  static uint8_t sender_memory[SMOE_LEAST_RADIO_MEMORY],
      receiver_memory[2 * SMOE_LEAST_RADIO_MEMORY];
  smoe_sender *sender = smoe_start_sender(sender_memory + 1, sizeof sender_memory - 1, PACKET_SIZE);
  CHECK(!sender);  // for want of one byte
  sender = smoe_start_sender(sender_memory, sizeof sender_memory, PACKET_SIZE);
  smoe_receiver *receiver = smoe_start_receiver(receiver_memory + 1, sizeof receiver_memory - 1);
  CHECK(smoe_send(sender, file, size, 1, NULL) == SMOE_OK);
  CHECK(!smoe_answer(sender, (const uint8_t *)"chat", 4));  // which must leave the packets waiting
  for (int sent = 0, whole;;) {
    uint8_t packet[PACKET_SIZE], request[SMOE_RADIO_REQUEST_BYTES];
    while (smoe_next_packet(sender, packet)) {
      packet[99] ^= ++sent == 2;
      const size_t news =
          sent % 3 ? smoe_receive(receiver, packet, sizeof packet, arrived, NULL, &whole) : 0;
      if (news && whole) return news;
    }
    CHECK(smoe_write_requests(receiver, request, 1) &&
          smoe_answer(sender, request, sizeof request));
  }
}

static void display(const uint8_t *file, size_t size) {
  smoe_decoder *decoder;
  CHECK(smoe_open(file, size, &(smoe_limits){.max_memory = DECODING_HEAP}, &decoder) == SMOE_OK);
  CHECK(smoe_render(decoder, &(smoe_request){.channels = SMOE_GREY}, **frame, sizeof frame) ==
        SMOE_OK);
  int error = 0;
  for (int i = 0; i < WIDTH * HEIGHT; i++)
    error += abs(((uint8_t *)frame)[i] - luma_at(i % WIDTH, i / WIDTH));
  CHECK(error < 3 * WIDTH * HEIGHT);
  CHECK(smoe_render(decoder, &(smoe_request){.channels = SMOE_RGB565_BE}, **frame, sizeof frame) ==
        SMOE_OK);
  smoe_close(decoder);
}

static void print_pixels_of(const char *name) {
  static uint8_t file[4000];
  FILE *stream = fopen(name, "rb");
  CHECK(stream);
  const size_t size = fread(file, 1, sizeof file, stream);
  fclose(stream);
  memset(frame, 0, sizeof frame);
  CHECK(smoe_decode(file, size, &(smoe_request){.channels = 4}, **frame, sizeof frame) == SMOE_OK);
  printf("pixels of %s: %lx\n", name,
         (unsigned long)smoe_checksum((smoe_bytes){**frame, sizeof frame}));
}

int main(void) {
  check_stack(NULL, 0);
  uint8_t *file;
  size_t size;
  encode(&file, &size);
  check_stack("encoding", ENCODING_STACK);
  const uint8_t *arrived;
  CHECK(transmit(file, size, &arrived) == size && !memcmp(arrived, file, size));
  smoe_free(file);
  check_stack("sending and receiving", RADIO_STACK);
  display(arrived, size);
  const char *const names[] = {"sparse-grey.smoe", "sparse-alpha.smoe",  "sparse-texture.smoe",
                               "sparse-soft.smoe", "sparse-layers.smoe", "sparse-video.smoe"};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++) print_pixels_of(names[i]);
  check_stack("decoding", DECODING_STACK);
  return 0;
}
