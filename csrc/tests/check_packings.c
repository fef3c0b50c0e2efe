// A camera's pixels are coded as their RGB would be, and a display's are the nearest to the RGB.
#include <stdbool.h>
#include <string.h>

#include "check.h"
#include "scene.h"

enum { WIDTH = 150, HEIGHT = 20, PIXELS = WIDTH * HEIGHT, STRIDE = 2 * WIDTH + 3, BUDGET = 200 };
static uint8_t rgb[PIXELS][3], packed[HEIGHT][STRIDE];

static smoe_status encode(smoe_input input, int max_side, uint8_t file[BUDGET], size_t *size) {
  smoe_options options;
  smoe_default_options(&options);
  options.effort = 0;
  options.max_bytes = BUDGET;
  options.max_side = max_side;
  uint8_t *data;
  const smoe_status status = smoe_encode_file(&input, &options, &data, size);
  if (data) memcpy(file, data, *size);
  smoe_free(data);
  return status;
}

static void check_coded_as_rgb(int packing) {
  for (int max_side = 0; max_side <= 100; max_side += 100) {
    uint8_t file[BUDGET], plain[BUDGET];
    size_t size, plain_size;
    CHECK(encode((smoe_input){*packed, WIDTH, HEIGHT, packing, STRIDE}, max_side, file, &size) ==
          SMOE_OK);
    CHECK(encode((smoe_input){*rgb, WIDTH, HEIGHT, 3, 0}, max_side, plain, &plain_size) == SMOE_OK);
    CHECK(size == plain_size && !memcmp(file, plain, size));
  }
}

static void check_taking_rgb565(int packing) {
  draw_scene(*rgb, WIDTH, HEIGHT, 3);
  for (int i = 0; i < PIXELS; i++) {
    const int red = rgb[i][0] >> 3, green = rgb[i][1] >> 2, blue = rgb[i][2] >> 3;
    uint8_t *pixel = &packed[i / WIDTH][i % WIDTH * 2];
    pixel[packing == SMOE_RGB565_LE] = (uint8_t)(red << 3 | green >> 3);
    pixel[packing == SMOE_RGB565_BE] = (uint8_t)(green << 5 | blue);
    rgb[i][0] = (uint8_t)lround(red * 255.0 / 31);
    rgb[i][1] = (uint8_t)lround(green * 255.0 / 63);
    rgb[i][2] = (uint8_t)lround(blue * 255.0 / 31);
  }
  check_coded_as_rgb(packing);
}

// Colour bars as Y, Cb and Cr, and what BT.601 makes of them. The last two differ in luma alone.
static void check_taking_yuyv(int packing) {
  enum { BARS = 5 };
  static const uint8_t video[BARS][2][3] = {{{81, 90, 240}, {254, 0, 0}},
                                            {{145, 54, 34}, {0, 255, 1}},
                                            {{41, 240, 110}, {0, 0, 255}},
                                            {{235, 128, 128}, {255, 255, 255}},
                                            {{16, 128, 128}, {0, 0, 0}}};
  static const uint8_t full[BARS][2][3] = {{{76, 85, 255}, {254, 0, 0}},
                                           {{150, 44, 21}, {0, 255, 1}},
                                           {{29, 255, 107}, {0, 0, 254}},
                                           {{235, 128, 128}, {235, 235, 235}},
                                           {{16, 128, 128}, {16, 16, 16}}};
  for (int i = 0; i < PIXELS; i++) {
    const int x = i % WIDTH, bar = x < 90 ? x / 30 : 3 + (x > 120);
    const uint8_t (*colour)[3] = packing == SMOE_YUYV ? video[bar] : full[bar];
    packed[i / WIDTH][2 * x] = colour[0][0];
    packed[i / WIDTH][2 * x + 1] = colour[0][1 + x % 2];
    memcpy(rgb[i], colour[1], 3);
  }
  check_coded_as_rgb(packing);
}

static void check_giving(int channels) {
  static uint8_t source[PIXELS * 4], little[PIXELS][2], big[HEIGHT][STRIDE], grey[PIXELS];
  uint8_t file[BUDGET];
  size_t size;
  CHECK(encode(draw_scene(source, WIDTH, HEIGHT, channels), 0, file, &size) == SMOE_OK);
  smoe_request request = {.channels = 3};
  CHECK(smoe_decode(file, size, &request, *rgb, sizeof rgb) == SMOE_OK);
  request.channels = SMOE_GREY;
  CHECK(smoe_decode(file, size, &request, grey, sizeof grey) == SMOE_OK);
  request.channels = SMOE_RGB565_LE;
  CHECK(smoe_decode(file, size, &request, *little, sizeof little - 1) == SMOE_SMALL_BUFFER);
  CHECK(smoe_decode(file, size, &request, *little, sizeof little) == SMOE_OK);
  request = (smoe_request){.channels = SMOE_RGB565_BE, .stride = STRIDE};
  CHECK(smoe_decode(file, size, &request, *big, sizeof big) == SMOE_OK);
  for (int i = 0; i < PIXELS; i++) {
    const uint8_t *c = rgb[i], *swapped = &big[i / WIDTH][i % WIDTH * 2];
    const long word = lround(c[0] * 31.0 / 255) << 11 | lround(c[1] * 63.0 / 255) << 5 |
                      lround(c[2] * 31.0 / 255);
    CHECK((little[i][1] << 8 | little[i][0]) == word && (swapped[0] << 8 | swapped[1]) == word);
    CHECK(fabs(0.299 * c[0] + 0.587 * c[1] + 0.114 * c[2] - grey[i]) < 0.501);
  }
  request.own_samples = true;
  CHECK(smoe_decode(file, size, &request, *big, sizeof big) == SMOE_BAD_ARGUMENT);
  request = (smoe_request){.channels = SMOE_YUYV};
  CHECK(smoe_decode(file, size, &request, *big, sizeof big) == SMOE_BAD_ARGUMENT);
}

static void check_bad_inputs(void) {
  const smoe_input bad[] = {{*packed, WIDTH - 1, HEIGHT, SMOE_YUYV, 0},
                            {*packed, WIDTH, HEIGHT, SMOE_RGB565_LE, 2 * WIDTH - 1},
                            {*packed, WIDTH, HEIGHT, SMOE_GREY, 0}};
  for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
    CHECK(encode(bad[i], 0, (uint8_t[BUDGET]){0}, &(size_t){0}) == SMOE_BAD_ARGUMENT);
  const smoe_input as_reference = {*packed, WIDTH, HEIGHT, SMOE_YUYV, 0};
  CHECK(smoe_reference_name(&as_reference, &(uint32_t){0}) == SMOE_BAD_ARGUMENT);
}

int main(void) {
  check_taking_rgb565(SMOE_RGB565_LE);
  check_taking_rgb565(SMOE_RGB565_BE);
  check_taking_yuyv(SMOE_YUYV);
  check_taking_yuyv(SMOE_YUYV_FULL);
  for (int channels = 1; channels <= 4; channels++) check_giving(channels);
  check_bad_inputs();
  return 0;
}
