// White noise, filtered into bands and streaks. All fields come from the same white noise, so that
// blending two loses little of their strength.
#include "sparse/render/noise.h"

#define STREAK_REACH 4  // in steps to either side
#define RING(index) ((index) & (SPARSE_NOISE_SAMPLES - 1))

// A band is the difference between two counts of blurs.
static const int blurs[SPARSE_COARSENESSES][2] = {{0, 4}, {1, 3}, {2, 5}};
// A streak's step, in halves of a sample.
static const int steps[SPARSE_STREAKS][2] = {{2, 0}, {2, 1},  {2, 2},  {1, 2},
                                             {0, 2}, {-1, 2}, {-2, 2}, {-2, 1}};

static void close_ring(sparse_noise *field) {
  memcpy(field->samples + SPARSE_NOISE_SAMPLES, field->samples,
         sizeof(float) * SPARSE_NOISE_OVERLAP);
}

// By 1 2 1, across and then down. It also moves the field by a sample each way.
static void blur(sparse_noise *field) {
  float *s = field->samples;
  for (int i = 0; i < SPARSE_NOISE_SAMPLES + 2 * SPARSE_NOISE_ROW; i++)
    s[i] = (s[i] + s[i + 2]) * 0.25f + s[i + 1] * 0.5f;
  for (int i = 0; i < SPARSE_NOISE_SAMPLES; i++)
    s[i] = (s[i] + s[i + 2 * SPARSE_NOISE_ROW]) * 0.25f + s[i + SPARSE_NOISE_ROW] * 0.5f;
  close_ring(field);
}

// to[i] += weight * from[i + offset], round the ring.
static void add_turned(float *restrict to, const float *restrict from, int offset, float weight) {
  const int start = RING(offset), rest = SPARSE_NOISE_SAMPLES - start;
  for (int i = 0; i < rest; i++) to[i] += weight * from[start + i];
  for (int i = 0; i < start; i++) to[rest + i] += weight * from[i];
}

// The first field serves as scratch.
static void make_bands(sparse_noise *fields[SPARSE_NOISE_FIELDS]) {
  sparse_noise *blurred = fields[0];
  for (uint32_t i = 0; i < SPARSE_NOISE_SAMPLES; i++)
    blurred->samples[i] = (float)(sparse_noise_hash(i) >> 24) - 127.5f;
  close_ring(blurred);
  for (int count = 0; count <= blurs[SPARSE_COARSENESSES - 1][1]; count++) {
    if (count) blur(blurred);
    for (int band = 0; band < SPARSE_COARSENESSES; band++) {
      sparse_noise *out = fields[band * SPARSE_FIELDS_A_COARSENESS + SPARSE_STREAKS];
      if (count == blurs[band][0]) memset(out, 0, sizeof *out);
      if (count == blurs[band][0] || count == blurs[band][1])
        add_turned(out->samples, blurred->samples, -count * (SPARSE_NOISE_ROW + 1),
                   count == blurs[band][0] ? 1 : -1);
    }
  }
}

static void make_streaks(sparse_noise *out, const sparse_noise *band, const int step[2]) {
  memset(out, 0, sizeof *out);
  for (int n = -STREAK_REACH; n <= STREAK_REACH; n++)
    add_turned(out->samples, band->samples, n * step[1] / 2 * SPARSE_NOISE_ROW + n * step[0] / 2,
               (float)(STREAK_REACH + 1 - abs(n)));
}

// By the mean magnitude, which is 0.8 of the deviation. Integers make the order of the sum free.
static void normalise(sparse_noise *field) {
  int sum = 0;
  for (int i = 0; i < SPARSE_NOISE_SAMPLES; i++) sum += abs((int)(field->samples[i] * 16));
  const float scale = 0.8f * 16 * SPARSE_NOISE_SAMPLES / (float)sum;
  for (int i = 0; i < SPARSE_NOISE_SAMPLES; i++) field->samples[i] *= scale;
  close_ring(field);
}

smoe_status smoe_sparse_make_noise(sparse_noise *fields[SPARSE_NOISE_FIELDS], uint32_t wanted,
                                   smoe_arena *arena) {
  for (int i = 0; i < SPARSE_NOISE_FIELDS; i++) {
    const bool makes_others = !i || i % SPARSE_FIELDS_A_COARSENESS == SPARSE_STREAKS;
    if (!SMOE_SAVES_MEMORY || makes_others || wanted >> i & 1)
      fields[i] = smoe_arena_take_unset(arena, 1, sizeof **fields);
  }
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  make_bands(fields);
  for (int i = 0; i < SPARSE_NOISE_FIELDS; i++) {  // a band comes after the streaks made of it
    const int streak = i % SPARSE_FIELDS_A_COARSENESS;
    if (!(wanted >> i & 1)) continue;
    if (streak < SPARSE_STREAKS)
      make_streaks(fields[i], fields[i - streak + SPARSE_STREAKS], steps[streak]);
    normalise(fields[i]);
  }
  return SMOE_OK;
}
