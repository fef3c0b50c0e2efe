// Colour conversion, clipping and rounding, in loops that the compiler vectorises for each level.
#include "common/lanes.h"
#include "common/numbers.h"
#include "common/pixels.h"

SPECIALISED void pack_as(int channels, smoe_sample_type type, const smoe_packing p, size_t start,
                         size_t end, void *restrict out) {
  for (size_t i = start; i < end; i++)
    for (int channel = 0; channel < channels; channel++) {
      float value = p.matrix[channel][3];
      for (int plane = 0; plane < channels; plane++)
        value += p.matrix[channel][plane] * p.planes[plane][i];
      value = smoe_clampf(value, 0, 255);
      const size_t at = i * (size_t)channels + (size_t)channel;
      if (type == SMOE_UINT8) ((uint8_t *)out)[at] = (uint8_t)(value + 0.5f);
      if (type == SMOE_UINT16) ((uint16_t *)out)[at] = (uint16_t)(value * 257 + 0.5f);
      if (type == SMOE_UNIT_FLOAT) ((float *)out)[at] = value / 255;
    }
}

static void pack(const smoe_packing *p, size_t start, size_t end) {
  if (p->channels == 3 && p->type == SMOE_UINT8)
    pack_as(3, SMOE_UINT8, *p, start, end, p->out);
  else if (p->type == SMOE_UINT8)
    pack_as(1, SMOE_UINT8, *p, start, end, p->out);
  else
    pack_as(p->channels, p->type, *p, start, end, p->out);
}

const smoe_pixel_routine_table AT_LEVEL(smoe_pixel_routines) = {pack};
