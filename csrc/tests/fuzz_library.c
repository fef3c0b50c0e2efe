// libFuzzer's target for libsmoe. tests/fuzz/libsmoe builds and starts it.
#include <smoe.h>
#include <string.h>

#include "check.h"
#include "decoder/container.h"

enum { MAX_PIXELS = 1 << 15, MOST_PICTURES = 40 };

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);

static void seal(uint8_t *data, size_t end, bool is_last) {
  end -= SMOE_CHECKSUM_BYTES;
  const uint32_t stored = smoe_stored_checksum(smoe_checksum((smoe_bytes){data, end}), is_last);
  for (int i = 0; i < SMOE_CHECKSUM_BYTES; i++) data[end + i] = (uint8_t)(stored >> 8 * i);
}

static void seal_layers(uint8_t *data, size_t size) {
  smoe_reader r = {.rest = {data + 4, size - 4}};
  for (int side = 0; side < 2; side++) smoe_take_varint(&r);
  for (bool more = data[3] & SMOE_HAS_CHUNKS; more; smoe_take_sized(&r))
    more = smoe_take_byte(&r) % 2;
  while (r.status == SMOE_OK) {
    const uint64_t number = smoe_take_varint(&r);
    smoe_take(&r, (number >> SMOE_LAYER_FLAGS) + SMOE_CHECKSUM_BYTES);
    if (r.status == SMOE_OK) seal(data, size - r.rest.size, !(number & SMOE_MORE_LAYERS));
  }
}

// Puts the checksums right, so that the corpus holds whole streams that reach the payload.
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed) {
  size = LLVMFuzzerMutate(data, size, room);
  if (size < SMOE_CHECKSUM_BYTES || seed % 64 == 0) return size;
  if ((data[3] & SMOE_KIND_BITS) == SMOE_IN_LAYERS)
    seal_layers(data, size);
  else
    seal(data, size, true);
  return size;
}

// Into a buffer of the exact size, so that the sanitizer sees any byte beyond it.
static smoe_status render(smoe_decoder *decoder, const smoe_request *r, const smoe_info *info) {
  const size_t sample_size = r->own_samples ? smoe_sample_size(info->sample_type) : 1;
  const size_t size = sample_size * r->width * r->height * r->channels;
  uint8_t *pixels = malloc(size);
  const smoe_status status = smoe_render(decoder, r, pixels, size);
  CHECK(status != SMOE_BAD_ARGUMENT && status != SMOE_SMALL_BUFFER);
  free(pixels);
  return status;
}

// A placeholder has no checksum, so the mutator's is left off.
static void try_as_placeholder(const uint8_t *code, size_t size) {
  smoe_info info;
  if (smoe_read_placeholder(code, size, &info) != SMOE_OK) return;
  const int width = 1 + code[size - 1] % 16 * 15, height = 1 + code[size - 1] / 16 * 9;
  uint8_t *pixels = malloc((size_t)width * height * 4);
  CHECK(smoe_decode_placeholder(code, size, width, height, pixels, (size_t)width * height * 4) ==
        SMOE_OK);
  free(pixels);
}

// That of the conformance streams. The fuzzer runs in the project's folder.
static const smoe_input *reference(void) {
  static uint8_t pixels[MAX_PIXELS * 3];
  static smoe_input read = {pixels, .channels = 3};
  if (read.width) return &read;
  FILE *file = fopen("tests/conformance/reference.ppm", "rb");
  CHECK(file && fscanf(file, "P6 %d %d 255%*c", &read.width, &read.height) == 2);
  CHECK(fread(pixels, 1, sizeof pixels, file) == (size_t)(3 * read.width * read.height));
  fclose(file);
  return &read;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (size > SMOE_CHECKSUM_BYTES) try_as_placeholder(data, size - SMOE_CHECKSUM_BYTES);
  static uint8_t metadata[1000];
  size_t length;
  smoe_read_metadata(data, size, SMOE_EXIF, metadata, sizeof metadata, &length);
  const unsigned choice = size ? data[size - 1] : 0;
  const smoe_limits limits = {.max_pixels = MAX_PIXELS,
                              .max_memory = choice % 8 ? 0 : 2000 * choice,
                              .partial = choice % 16,
                              .reference = reference()};
  smoe_decoder *decoder;
  if (smoe_open(data, size, &limits, &decoder) != SMOE_OK) return 0;
  smoe_info info;
  CHECK(smoe_read_info(data, size, &info) == SMOE_OK);
  smoe_request request = {.width = info.width, .height = info.height, .channels = info.channels};
  if (render(decoder, &request, &info) == SMOE_OK) {
    request = (smoe_request){info.width / 3,
                             info.height / 2,
                             info.width,
                             info.height,
                             1 + choice % 16 * 5,
                             1 + choice / 16 * 5,
                             .channels = 3 + choice % 2,
                             .own_samples = choice % 3,
                             .reliance = choice % 5 == 0};
    if (info.kind == SMOE_LIGHT_FIELD) request.row = request.column = choice / 64.0 - 2;
    render(decoder, &request, &info);
    smoe_parallax(decoder, request.row, request.column, info.width, choice % 2, (float[2]){0});
    for (int i = 1; i < info.frames && i < MOST_PICTURES; i += 8) {
      request.frame = i + choice / 256.0;
      render(decoder, &request, &info);
    }
  }
  smoe_close(decoder);
  return 0;
}
