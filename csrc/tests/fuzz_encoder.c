// libFuzzer's target for the encoder. An input is some options, and then bytes that are repeated to
// fill a small picture. Whatever is written must keep its budget, and decode.
#include <math.h>
#include <smoe_encoder.h>
#include <string.h>

#include "check.h"
#include "common/samples.h"

enum { MOST_SIDE = 40, STORED_HEADER = 5 };

typedef struct {
  uint8_t product, width, height, channels, tune, progressive, max_side, lam, budget[2], count,
      memory, importance[4], run, exif, type, reference;
} choices;

static void check_file(const uint8_t *data, size_t size, const smoe_input *input,
                       const smoe_input *reference) {
  static uint8_t pixels[MOST_SIDE * MOST_SIDE * 4];
  smoe_info info;
  CHECK(smoe_read_info(data, size, &info) == SMOE_OK && info.width <= input->width);
  CHECK(smoe_decode(data, size, &(smoe_request){.reference = reference}, pixels, sizeof pixels) ==
        SMOE_OK);
}

static smoe_status try_product(const choices *c, const smoe_input *input, smoe_options o) {
  uint8_t *data;
  size_t size;
  smoe_status status;
  if (c->product % 4 == 0) {
    o.max_bytes = 16 + c->budget[0] % 100;
    status = smoe_encode_placeholder(input, &o, &data, &size);
    CHECK(status != SMOE_OK ||
          (size <= o.max_bytes && smoe_read_placeholder(data, size, &(smoe_info){0}) == SMOE_OK));
  } else if (c->product % 4 == 1) {
    const size_t each = 32 + c->budget[0] % 32;
    status = smoe_encode_packets(input, &o, (int)each, 1 + c->count % 10, 1, &data, &size);
    uint8_t file[256];
    if (status == SMOE_SMALL_BUDGET && o.exif) return SMOE_OK;
    CHECK(status != SMOE_OK || smoe_join_packets((const uint8_t *[]){data}, &each, 1, file,
                                                 sizeof file, &size, NULL) == SMOE_OK);
  } else {
    status = smoe_encode_file(input, &o, &data, &size);
    if (status == SMOE_SMALL_BUDGET) {
      CHECK(size > o.max_bytes);
      o.max_bytes = size;
      CHECK((status = smoe_encode_file(input, &o, &data, &size)) != SMOE_SMALL_BUDGET);
    }
    if (status == SMOE_OK) check_file(data, size, input, o.reference);
    CHECK(status != SMOE_OK || !o.max_bytes || size <= o.max_bytes);
  }
  smoe_free(data);
  return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  choices c;
  if (size <= sizeof c) return 0;
  memcpy(&c, data, sizeof c);
  smoe_input input = {NULL, 1 + c.width % MOST_SIDE, 1 + c.height % MOST_SIDE, 1 + c.channels % 4,
                      0};
  const size_t count = (size_t)input.width * input.height * input.channels;
  // Half of the inputs are plain bytes. The others have a range, which is narrow for some types.
  const smoe_units units =
      c.type % 2
          ? (smoe_units){(smoe_sample_type)(c.type / 2 % SMOE_SAMPLE_TYPES), 0, 1 + c.type % 127}
          : (smoe_units){0};
  const size_t sample_size = smoe_sample_size(units.type);
  uint8_t *pixels = malloc(count * sample_size);
  for (size_t i = 0; i < count; i++) {
    const size_t from = i / input.channels / (1 + c.run) * input.channels + i % input.channels;
    smoe_store_sample(&units, pixels + i * sample_size, data[sizeof c + from % (size - sizeof c)]);
  }
  input.pixels = pixels;

  smoe_options o;
  smoe_default_options(&o);
  o.sample_type = units.type;
  o.range_high = units.high;
  o.effort = 0;
  o.tune = c.tune % 3;
  o.no_detail = c.tune / 3 % 2;
  o.progressive = c.progressive % 2;
  o.max_side = c.max_side < MOST_SIDE ? c.max_side : 0;
  o.lam = c.lam ? exp2(c.lam / 8.0 + 3) : 1e-9;
  o.max_bytes = (size_t)(c.budget[0] + 256 * (c.budget[1] % 2));
  o.max_memory = c.memory % 8 == 1 ? 5000 * (size_t)c.memory : 0;
  float importance[4];
  for (int i = 0; i < 4; i++)
    importance[i] = i && !c.importance[i] ? 0 : exp2f((float)(c.importance[i] - 128) / 2);
  o.importance = c.importance[0] % 2 ? importance : NULL;
  o.importance_width = o.importance_height = 2;
  // Zeros, in a Deflate block that stores them as they are.
  const uint8_t exif[STORED_HEADER + UINT8_MAX] = {1, c.exif, 0, (uint8_t)~c.exif, UINT8_MAX};
  o.exif = c.exif % 4 == 1 ? exif : NULL;
  o.exif_size = STORED_HEADER + (size_t)c.exif;
  // The picture itself, moved along by some samples, and a little darker.
  uint8_t *earlier = malloc(count);
  for (size_t i = 0; i < count; i++)
    earlier[i] =
        (uint8_t)(0.9f * smoe_clampf(smoe_load_sample(&units, pixels + (i + c.reference / 32) %
                                                                           count * sample_size),
                                     0, UINT8_MAX));
  const smoe_input reference = {earlier, input.width, input.height, input.channels, 0};
  o.reference = c.reference % 2 ? &reference : NULL;
  const smoe_status status = try_product(&c, &input, o);
  CHECK(status == SMOE_OK || (status == SMOE_OUT_OF_MEMORY && o.max_memory));
  free(pixels);
  free(earlier);
  return 0;
}
