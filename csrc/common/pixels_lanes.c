// Colour conversion, clipping and rounding, in loops that the compiler vectorises for each level.
#include "common/lanes.h"
#include "common/numbers.h"
#include "common/pixels.h"

#define RUN 256  // pixels whose channels are worked out before any is stored

SPECIALISED float channel_at(int channels, const smoe_packing *p, int channel, size_t i) {
  float value = p->matrix[channel][3];
  for (int plane = 0; plane < channels; plane++)
    value += p->matrix[channel][plane] * p->planes[plane][i];
  return smoe_clampf(value, 0, 255);
}

static void pack_deep(const smoe_packing p, size_t start, size_t end) {
  for (size_t i = start; i < end; i++)
    for (int channel = 0; channel < p.channels; channel++) {
      const float value = channel_at(p.channels, &p, channel, i);
      const size_t at = i * (size_t)p.channels + (size_t)channel;
      if (p.type == SMOE_UINT16)
        ((uint16_t *)p.out)[at] = (uint16_t)(value * 257 + 0.5f);
      else
        ((float *)p.out)[at] = value / 255;
    }
}

// How far a word's byte number `index` in memory is shifted.
static inline int shift_of_byte(int index) {
  return 8 * (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? index : 3 - index);
}

// Each pixel is made as a word, since vectors interleave three bytes slowly.
SPECIALISED void pack_bytes(int channels, size_t size, const smoe_packing p, size_t start,
                            size_t end) {
  for (; start < end; start += RUN) {
    const size_t count = end - start < RUN ? end - start : RUN;
    uint32_t words[RUN];
    for (size_t i = 0; i < count; i++) {
      uint32_t word = 255u << shift_of_byte(channels);
      for (int c = 0; c < channels; c++)
        word |= (uint32_t)(int)(channel_at(channels, &p, c, start + i) + 0.5f) << shift_of_byte(c);
      words[i] = word;
    }
    uint8_t *out = (uint8_t *)p.out + start * size;
    size_t i = 0;
    // The next pixel overwrites the fourth byte.
    for (; size == 3 && i + 4 < count; i += 4)
      for (size_t j = i; j < i + 4; j++) memcpy(out + j * size, &words[j], sizeof *words);
    for (; i < count; i++) memcpy(out + i * size, &words[i], size);
  }
}

static void pack(const smoe_packing *p, size_t start, size_t end) {
  if (p->type != SMOE_UINT8)
    pack_deep(*p, start, end);
  else if (p->channels == 3 && p->add_alpha)
    pack_bytes(3, 4, *p, start, end);
  else if (p->channels == 3)
    pack_bytes(3, 3, *p, start, end);
  else if (p->add_alpha)
    pack_bytes(1, 2, *p, start, end);
  else
    pack_bytes(1, 1, *p, start, end);
}

const smoe_pixel_routine_table AT_LEVEL(smoe_pixel_routines) = {pack};
