// Colour conversion, rounding and filtering, in plain loops that the compiler vectorises.
#include "common/lanes.h"
#include "common/numbers.h"
#include "common/pixels.h"

#define BATCH 256  // pixels whose channels are worked out before any is stored

SPECIALISED float channel_at(int colours, const smoe_pixel_run *run, int channel, size_t i) {
  float value = run->matrix[channel][3];
  for (int plane = 0; plane < colours; plane++)
    value += run->matrix[channel][plane] * run->planes[plane][i];
  return smoe_clampf(value, 0, 255);
}

static void pack_deep(const smoe_pixel_run run) {
  const int colours = run.channels < 3 ? 1 : 3;
  const size_t size = smoe_sample_size(run.units.type);
  uint8_t *out = run.out;
  for (size_t i = 0; i < (size_t)run.count; i++)
    for (int channel = 0; channel < run.channels; channel++, out += size)
      smoe_store_sample(&run.units, out,
                        channel < colours ? channel_at(colours, &run, channel, i) : 255);
}

// How far a word's byte number `index` in memory is shifted.
static inline int shift_of_byte(int index) {
  return 8 * (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? index : 3 - index);
}

// Each pixel is made as a word, since vectors interleave three bytes slowly.
SPECIALISED void pack_bytes(int colours, size_t size, const smoe_pixel_run run) {
  for (size_t start = 0, end = (size_t)run.count; start < end; start += BATCH) {
    const size_t count = end - start < BATCH ? end - start : BATCH;
    uint32_t words[BATCH];
    for (size_t i = 0; i < count; i++) {
      uint32_t word = 255u << shift_of_byte(colours);
      for (int c = 0; c < colours; c++)
        word |= (uint32_t)(int)(channel_at(colours, &run, c, start + i) + 0.5f) << shift_of_byte(c);
      words[i] = word;
    }
    uint8_t *out = (uint8_t *)run.out + start * size;
    size_t i = 0;
    // Storing a whole word is quicker than three bytes. The next pixel overwrites the fourth.
    for (; size == 3 && i + 4 < count; i += 4)
      for (size_t j = i; j < i + 4; j++) memcpy(out + j * size, &words[j], sizeof *words);
    for (; i < count; i++) memcpy(out + i * size, &words[i], size);
  }
}

static void pack(const smoe_pixel_run *run) {
#if defined(SMOE_RGBA_ONLY)  // all that a browser asks for
  pack_bytes(3, 4, *run);
  return;
#endif
  if (!smoe_are_plain_bytes(&run->units))
    pack_deep(*run);
  else if (run->channels == 4)
    pack_bytes(3, 4, *run);
  else if (run->channels == 3)
    pack_bytes(3, 3, *run);
  else if (run->channels == 2)
    pack_bytes(1, 2, *run);
  else
    pack_bytes(1, 1, *run);
}

static void filter_row(const smoe_filter *filter, const float *source, float *restrict out) {
  typedef float group __attribute__((vector_size(SMOE_TAP_GROUP * sizeof(float))));
  const smoe_filter f = *filter;
  for (int i = 0; i < f.count; i++) {
    group sums = {0}, samples, weights;
    for (int tap = 0; tap < f.taps; tap += SMOE_TAP_GROUP) {
      memcpy(&samples, source + f.firsts[i] + tap, sizeof samples);
      memcpy(&weights, f.weights + (size_t)i * f.taps + tap, sizeof weights);
      sums += weights * samples;
    }
    out[i] =
        ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
  }
}

static void add_row(float *restrict sums, const float *restrict row, float weight, size_t count) {
  for (size_t i = 0; i < count; i++) sums[i] += weight * row[i];
}

const smoe_pixel_routine_table AT_LEVEL(smoe_pixel_routines) = {pack, filter_row, add_row};
