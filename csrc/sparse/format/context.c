// Reading a kernel's context from the sketch.
#include "sparse/format/gains.h"

#define RING 8
#define CONTOUR_VOTE 96  // a kernel's own vote is 64 for each step of its shape
#define VOTE_PER_COHERENCE 32
#define MAX_CHROMA_GAIN (2 * SPARSE_GAIN_UNIT)

static const int ring[RING][2] = {{1, 0},  {1, 1},   {0, 1},  {-1, 1},
                                  {-1, 0}, {-1, -1}, {0, -1}, {1, -1}};

// The sums at a kernel's centre: of four samples, and later of the ring too.
typedef double totals[SPARSE_SKETCH_SUMS];

static inline int mean_of(const totals sums, int sum) {
  const bool chroma = sum > SPARSE_SKETCH_CHROMA_WEIGHT;
  return sparse_quotient(sums[sum],
                         sums[chroma ? SPARSE_SKETCH_CHROMA_WEIGHT : SPARSE_SKETCH_WEIGHT]);
}

static inline int sum_of_plane(int plane) {
  return plane ? SPARSE_SKETCH_CHROMA_WEIGHT + plane : SPARSE_SKETCH_LUMA;
}

// The samples of the ring that lies `reach` from a point.
static inline void find_ring(const sparse_sketch *sketch, int slice, int x, int y, int reach,
                             const double *samples[RING]) {
  const double *rows[3];
  int columns[3];
  for (int i = 0; i < 3; i++) {
    rows[i] = sparse_sketch_row(sketch, y + (i - 1) * reach) + sparse_slice_offset(sketch, slice);
    columns[i] = sparse_sketch_column(sketch, x + (i - 1) * reach);
  }
  for (int i = 0; i < RING; i++) samples[i] = rows[1 + ring[i][1]] + columns[1 + ring[i][0]];
}

// Of every other sample from the second on: the corners.
static inline double sum_of_corners(const double *const samples[RING], size_t at) {
  return (samples[1][at] + samples[3][at]) + (samples[5][at] + samples[7][at]);
}

static inline double sum_of_sides(const double *const samples[RING], size_t at) {
  return (samples[0][at] + samples[2][at]) + (samples[4][at] + samples[6][at]);
}

// The direction whose doubled angle lies nearest to a vector, by halving steps.
static int direction_of(const sparse_lattice *lattice, int x, int y) {
  int direction = x < 0 ? SPARSE_ANGLES / 2 : 0, largest = abs(x) * SPARSE_COSINE;
  for (int step = SPARSE_ANGLES / 4; step; step /= 2) {
    const int after = direction + step, before = direction - step;
    const int dot_after =
        x * sparse_cosine(lattice, 2 * after) + y * sparse_sine(lattice, 2 * after);
    const int dot_before =
        x * sparse_cosine(lattice, 2 * before) + y * sparse_sine(lattice, 2 * before);
    const int dot = smoe_max(dot_after, dot_before);
    direction +=
        ((dot_before > dot_after ? before : after) - direction) & -(dot > largest);  // no branch
    largest = smoe_max(dot, largest);
  }
  return direction & (SPARSE_ANGLES - 1);
}

// Two votes on the doubled angle: the kernels nearby, and the contours of the luma's rises.
static void predict_direction(const sparse_lattice *lattice, const totals all,
                              const int rises[RING], int noise, sparse_context *context) {
  int64_t change[RING / 2] = {0};
  for (int i = 0; i < RING; i++) change[i % (RING / 2)] += rises[i] * rises[i];
  const double total =
      (double)(change[0] + change[2] + (change[1] + change[3]) / 2 + noise * noise / 4 + 1);
  const int x = mean_of(all, SPARSE_SKETCH_ALONG_X) +
                sparse_quotient((double)(CONTOUR_VOTE * (change[2] - change[0])), total);
  const int y = mean_of(all, SPARSE_SKETCH_ALONG_Y) +
                sparse_quotient((double)(CONTOUR_VOTE / 2 * (change[3] - change[1])), total);
  context->direction = (uint8_t)direction_of(lattice, x, y);
  context->coherence =
      (uint8_t)smoe_min((int)sqrt(x * x + y * y) / VOTE_PER_COHERENCE, SPARSE_COHERENCES - 1);
}

// The prediction and the ring get what the reference adds to them. So its edges count as contours.
static void add_reference(const sparse_sketch *sketch, const sparse_level *level, int x, int y,
                          int reach, int rises[3][RING], sparse_context *context) {
  smoe_sparse_predict_gains(sketch, level, x, y, context);
  for (int c = 0; c < 3; c++) {
    const int borrowed = sparse_borrowed(context, context->gain, c);
    context->prediction[c] += (int16_t)borrowed;
    for (int i = 0; i < RING; i++) {
      const int there =
          smoe_sparse_sketch_borrowed(sketch, x + ring[i][0] * reach, y + ring[i][1] * reach, c);
      rises[c][i] = smoe_clamp(rises[c][i] + there - borrowed, -SPARSE_SKETCH_MAX_VALUE,
                               SPARSE_SKETCH_MAX_VALUE);
    }
  }
}

void smoe_sparse_predict_looks(const sparse_sketch *sketch, const sparse_kernel *k, int slice,
                               sparse_context *context) {
  const sparse_level *level = &sketch->lattice->levels[k->level];  // the span may not be known
  const sparse_sighting seen = smoe_sparse_sight(sketch->lattice, k, context->motion, slice);
  const int x = seen.x, y = seen.y;
  const int pitch = 1 << sketch->shift, reach = smoe_max(level->radius * 3 / 8, pitch);
  const double *samples[RING];
  find_ring(sketch, slice, x, y, pitch / 4, samples);
  totals all;
  for (int i = 0; i < SPARSE_SKETCH_SUMS; i++) all[i] = sum_of_corners(samples, i * sketch->stride);

  // Four samples weigh four half octaves more than one.
  context->cover[0] = (uint8_t)(sparse_half_octaves(all[SPARSE_SKETCH_WEIGHT]) - 4);
  context->cover[1] = (uint8_t)(sparse_half_octaves(all[SPARSE_SKETCH_CHROMA_WEIGHT]) - 4);
  find_ring(sketch, slice, x, y, reach, samples);
  int rises[3][RING];
  for (int c = 0; c < 3; c++) {
    context->prediction[c] = (int16_t)mean_of(all, sum_of_plane(c));
    const size_t sum = sum_of_plane(c) * sketch->stride;
    const size_t weight = (c ? SPARSE_SKETCH_CHROMA_WEIGHT : SPARSE_SKETCH_WEIGHT) * sketch->stride;
    for (int i = 0; i < RING; i++)
      rises[c][i] = sparse_quotient(samples[i][sum], samples[i][weight]) - context->prediction[c];
  }
  if (sparse_has_reference(&sketch->lattice->settings))
    add_reference(sketch, level, x, y, reach, rises, context);
  for (int i = 0; i < SPARSE_SKETCH_CHROMA_WEIGHT; i++)
    if (i != SPARSE_SKETCH_LUMA)
      all[i] +=
          sum_of_corners(samples, i * sketch->stride) + sum_of_sides(samples, i * sketch->stride);

  const int noise = level->step / (SPARSE_UNIT / SPARSE_SKETCH_UNIT) + 1;
  int products[3] = {0};
  for (int c = 0; c < 3; c++) {
    int sum = 0, distance = 0;
    for (int i = 0; i < RING; i++) {
      sum += rises[c][i];
      distance += abs(rises[c][i]);
      products[c] += rises[0][i] * rises[c][i];
    }
    context->surround[c] = (int16_t)(sum / RING);
    context->contrast[c] = (int16_t)(distance / RING);
  }
  for (int c = 1; c < 3; c++) {
    const int gain =
        sparse_quotient((double)SPARSE_GAIN_UNIT * products[c], products[0] + noise * noise);
    context->chroma_gain[c - 1] = (int16_t)smoe_clamp(gain, -MAX_CHROMA_GAIN, MAX_CHROMA_GAIN);
  }
  context->residual = (int16_t)mean_of(all, SPARSE_SKETCH_RESIDUAL);
  predict_direction(sketch->lattice, all, rises[0], noise, context);
}
