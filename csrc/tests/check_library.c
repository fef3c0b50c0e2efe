// smoe.h as its callers use it, on the conformance streams in the working folder.
// tests/csrc/test_libsmoe.py holds the pixels to the Python package's.
#include <math.h>
#include <smoe.h>
#include <string.h>

#include "check.h"

enum { ROOM = 1 << 16, WIDTH = 81, HEIGHT = 67, UNTOUCHED = 0xa5 };

static uint8_t data[ROOM], whole[ROOM], pixels[ROOM];
static size_t size;

static smoe_info load(const char *name) {
  FILE *file = fopen(name, "rb");
  CHECK(file);
  size = fread(data, 1, ROOM, file);
  fclose(file);
  smoe_info info;
  CHECK(smoe_read_info(data, size, &info) == SMOE_OK);
  return info;
}

static smoe_status decode(smoe_request request) {
  memset(pixels, UNTOUCHED, ROOM);
  return smoe_decode(data, size, &request, pixels, ROOM);
}

static void check_headers(void) {
  smoe_info info = load("sparse-video.smoe");
  CHECK(info.kind == SMOE_VIDEO && info.frames == 34 && info.frame_rate == 24);
  info = load("gmm-light-field.smoe");
  CHECK(info.method == SMOE_GMM && info.rows == 3 && info.columns == 4 && info.width == 40);
  CHECK(load("gmm-float.smoe").channels == 3 && load("ams-alpha.smoe").channels == 4);
  CHECK(decode((smoe_request){0}) == SMOE_OTHER_METHOD);  // its revision is 0
  CHECK(smoe_version() == SMOE_VERSION);
  CHECK(smoe_read_info(data, 5, &info) == SMOE_TOO_SHORT);
  CHECK(smoe_read_info(NULL, 0, &info) == SMOE_TOO_SHORT);
  CHECK(smoe_read_info(data + 1, size - 1, &info) == SMOE_NOT_SMOE);
  data[2] += 16;
  CHECK(smoe_read_info(data, size, &info) == SMOE_TOO_NEW);
}

static void check_metadata(void) {
  load("ams-metadata.smoe");
  size_t length;
  CHECK(smoe_read_metadata(data, size, SMOE_ICC_PROFILE, NULL, 0, &length) == SMOE_OK && !length);
  CHECK(smoe_read_metadata(data, size, SMOE_EXIF, pixels, 3, &length) == SMOE_SMALL_BUFFER);
  CHECK(smoe_read_metadata(data, size, SMOE_EXIF, pixels, length, &length) == SMOE_OK);
  CHECK(!memcmp(pixels, "Exif", 4) && !memcmp(pixels + length - 8, "a disc", 6));
}

static void check_layouts(void) {
  load("sparse-colour.smoe");
  CHECK(smoe_decode(data, size, NULL, whole, WIDTH * HEIGHT * 3 - 1) == SMOE_SMALL_BUFFER);
  CHECK(smoe_decode(data, size, NULL, whole, WIDTH * HEIGHT * 3) == SMOE_OK);
  for (int channels = 3; channels <= 4; channels++) {
    CHECK(decode((smoe_request){5, 7, 30, 50, .channels = channels, .stride = 128}) == SMOE_OK);
    for (int y = 0; y < 43; y++) {
      const uint8_t *row = pixels + y * 128;
      CHECK(row[25 * channels] == UNTOUCHED);
      for (int x = 0; x < 25; x++) {
        CHECK(!memcmp(row + x * channels, whole + ((y + 7) * WIDTH + x + 5) * 3, 3));
        CHECK(channels == 3 || row[x * 4 + 3] == 255);
      }
    }
  }
  load("sparse-grey.smoe");
  CHECK(smoe_decode(data, size, NULL, whole, ROOM) == SMOE_OK);
  CHECK(decode((smoe_request){.channels = 4}) == SMOE_OK);
  for (int i = 0; i < 64 * 48 * 4; i++) CHECK(pixels[i] == (i % 4 == 3 ? 255 : whole[i / 4]));
}

static void check_refusals(void) {
  load("sparse-colour.smoe");
  const smoe_request wrong[] = {{.right = WIDTH + 1, .bottom = 1},
                                {.left = 3},
                                {.width = 9},
                                {.width = -1, .height = -1},
                                {.frame = 1},
                                {.row = NAN},
                                {.channels = 1},
                                {.channels = 5},
                                {.stride = WIDTH}};
  for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++)
    CHECK(decode(wrong[i]) == SMOE_BAD_ARGUMENT);
  CHECK(decode((smoe_request){.width = 1 << 20, .height = 1 << 20}) == SMOE_TOO_LARGE);
  CHECK(decode((smoe_request){.stride = SIZE_MAX}) == SMOE_SMALL_BUFFER);
  CHECK(smoe_decode(data, size, NULL, NULL, ROOM) == SMOE_BAD_ARGUMENT);
  smoe_decoder *decoder;
  CHECK(smoe_open(data, size, &(smoe_limits){.max_pixels = 99}, &decoder) == SMOE_TOO_LARGE);
  CHECK(!decoder);
  for (size_t cut = 0; cut < size; cut++) CHECK(smoe_decode(data, cut, NULL, pixels, ROOM));
}

// Each allocation in turn is the one that fails. With enough for one result, none is ever lost.
static void check_memory_limit(const char *name, smoe_request request) {
  load(name);
  CHECK(smoe_decode(data, size, &request, whole, ROOM) == SMOE_OK);
  const size_t length = (size_t)request.width * request.height * request.channels;
  for (smoe_limits limits = {.max_memory = 1, .threads = 3};; limits.max_memory += 4000) {
    smoe_decoder *decoder;
    smoe_status status = smoe_open(data, size, &limits, &decoder);
    if (status == SMOE_OK) status = smoe_render(decoder, &request, pixels, ROOM);
    for (int again = 0; status == SMOE_OK && again < 20; again++)
      CHECK(smoe_render(decoder, &request, pixels, ROOM) == SMOE_OK);
    smoe_close(decoder);
    if (status == SMOE_OUT_OF_MEMORY) continue;
    CHECK(status == SMOE_OK && limits.max_memory > 100000 && !memcmp(pixels, whole, length));
    return;
  }
}

static void check_seeking(const char *name, const double frames[5]) {
  const smoe_info info = load(name);
  smoe_decoder *decoder;
  CHECK(smoe_open(data, size, NULL, &decoder) == SMOE_OK);
  for (int i = 0; i < 5; i++) {
    const smoe_request request = {.frame = frames[i]};
    CHECK(smoe_render(decoder, &request, whole, ROOM) == SMOE_OK && decode(request) == SMOE_OK);
    CHECK(!memcmp(pixels, whole, (size_t)info.width * info.height * 3));
  }
  smoe_close(decoder);
}

// As a program would call that was built against a later header, with more fields.
static void check_larger_structures(void) {
  load("sparse-colour.smoe");
  struct {
    smoe_info known;
    int added;
  } info = {.added = 7};
  CHECK(smoe_read_info_sized(data, size, &info.known, sizeof info) == SMOE_OK);
  CHECK(info.known.width == WIDTH && info.added == 0);
  struct {
    smoe_request known;
    int added;
  } request;
  memset(&request, 0, sizeof request);
  CHECK(smoe_decode_sized(data, size, &request.known, sizeof request, pixels, ROOM) == SMOE_OK);
  request.added = 1;
  CHECK(smoe_decode_sized(data, size, &request.known, sizeof request, pixels, ROOM) ==
        SMOE_BAD_ARGUMENT);
}

int main(void) {
  check_larger_structures();
  check_headers();
  check_metadata();
  check_layouts();
  check_refusals();
  check_seeking("sparse-video.smoe", (double[]){33, 2.5, 17, 16, -3});
#if !defined(SMOE_HAS_DETAIL)
  check_seeking("sparse-shots.smoe", (double[]){22, 2.5, 14, 15, 10});
  check_memory_limit("sparse-backdrop.smoe",
                     (smoe_request){.width = 9, .height = 40, .channels = 3});
#else
  load("sparse-backdrop.smoe");
  CHECK(decode((smoe_request){0}) == SMOE_OTHER_METHOD);
#endif
  check_memory_limit("sparse-video.smoe", (smoe_request){.width = 9, .height = 40, .channels = 3});
  check_memory_limit("sparse-alpha.smoe", (smoe_request){.width = 90, .height = 70, .channels = 4});
#if !defined(SMOE_NO_AMS)
  check_memory_limit("ams-layered-alpha.smoe",
                     (smoe_request){.width = 30, .height = 70, .channels = 4});
#else
  load("ams-layered-alpha.smoe");
  CHECK(decode((smoe_request){0}) == SMOE_OTHER_METHOD);
#endif
  return 0;
}
