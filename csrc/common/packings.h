// The pixels of small cameras and displays, which have no byte of their own for each channel.
#ifndef SMOE_PACKINGS_H
#define SMOE_PACKINGS_H

#include "common/samples.h"

// All of these take a value of `channels`, as smoe.h has them. A canvas has none of the packings.

static inline bool smoe_is_rgb565(int channels) {
  return !SMOE_BYTES_ONLY && (channels == SMOE_RGB565_LE || channels == SMOE_RGB565_BE);
}

static inline bool smoe_is_yuyv(int channels) {
  return !SMOE_BYTES_ONLY && (channels == SMOE_YUYV || channels == SMOE_YUYV_FULL);
}

static inline bool smoe_is_input_packing(int channels) {
  return smoe_is_rgb565(channels) || smoe_is_yuyv(channels);
}

static inline bool smoe_is_output_packing(int channels) {
  return smoe_is_rgb565(channels) || (!SMOE_BYTES_ONLY && channels == SMOE_GREY);
}

// The bytes of a pixel.
static inline size_t smoe_packed_size(int packing) { return packing == SMOE_GREY ? 1 : 2; }

// Red (0), green or blue of the pixel in column `x` of a row, from 0 to 255.
uint8_t smoe_unpack(int packing, const uint8_t *row, int x, int channel);

// Stores the nearest pixel that the packing has.
void smoe_pack(int packing, const uint8_t rgb[3], uint8_t *pixel);

#endif
