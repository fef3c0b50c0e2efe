// Between packed pixels and red, green and blue.
#include "common/packings.h"

#define NO_CHROMA 128
// Video's black, and the spans of its luma and chroma.
#define VIDEO_BLACK 16
#define VIDEO_LUMA_SPAN 219.0f
#define VIDEO_CHROMA_SPAN 224.0f

// Of each channel in a word of RGB565: its lowest bit, and its greatest value.
static const int shifts[3] = {11, 5, 0}, greatest[3] = {31, 63, 31};

static uint8_t from_rgb565(bool high_byte_first, const uint8_t *pixel, int channel) {
  const int word = pixel[!high_byte_first] << 8 | pixel[high_byte_first], most = greatest[channel];
  return (uint8_t)(((word >> shifts[channel] & most) * UINT8_MAX + most / 2) / most);
}

// Two pixels share their chroma: the bytes are Y, Cb, Y and Cr. The matrix is that of BT.601.
static uint8_t from_yuyv(bool is_full, const uint8_t *row, int x, int channel) {
  static const float by_chroma[3][2] = {{0, 1.402f}, {-0.344136f, -0.714136f}, {1.772f, 0}};
  const uint8_t *pair = row + x / 2 * 4;
  const float luma = row[2 * x], chroma = by_chroma[channel][0] * (pair[1] - NO_CHROMA) +
                                          by_chroma[channel][1] * (pair[3] - NO_CHROMA);
  const float level =
      is_full ? luma + chroma
              : UINT8_MAX * ((luma - VIDEO_BLACK) / VIDEO_LUMA_SPAN + chroma / VIDEO_CHROMA_SPAN);
  return (uint8_t)(smoe_clampf(level, 0, UINT8_MAX) + 0.5f);
}

uint8_t smoe_unpack(int packing, const uint8_t *row, int x, int channel) {
  if (smoe_is_yuyv(packing)) return from_yuyv(packing == SMOE_YUYV_FULL, row, x, channel);
  return from_rgb565(packing == SMOE_RGB565_BE, row + 2 * x, channel);
}

void smoe_pack(int packing, const uint8_t rgb[3], uint8_t *pixel) {
  if (packing == SMOE_GREY) {  // BT.601's luma
    *pixel = (uint8_t)((299 * rgb[0] + 587 * rgb[1] + 114 * rgb[2] + 500) / 1000);
    return;
  }
  int word = 0;
  for (int channel = 0; channel < 3; channel++)
    word |= (rgb[channel] * greatest[channel] + UINT8_MAX / 2) / UINT8_MAX << shifts[channel];
  const bool high_byte_first = packing == SMOE_RGB565_BE;
  pixel[!high_byte_first] = (uint8_t)(word >> 8);
  pixel[high_byte_first] = (uint8_t)word;
}
