// Reading a kernel's context from the sketch.
#include "sparse/format/attributes.h"

#define AROUND 8
#define CONTOUR_VOTE 96  // a kernel's own vote is 64 for each step of its shape

static const int around[AROUND][2] = {{1, 0},  {1, 1},   {0, 1},  {-1, 1},
                                      {-1, 0}, {-1, -1}, {0, -1}, {1, -1}};

static void colours_of(const sparse_sample *sample, int colours[3]) {
  colours[0] = sparse_quotient(sample->luma, sample->weight);
  for (int i = 0; i < 2; i++)
    colours[1 + i] = sparse_quotient(sample->chroma[i], sample->chroma_weight);
}

// The sum of the four samples around a point.
static sparse_sample sample_between(const sparse_sketch *sketch, int x, int y) {
  const int quarter = 1 << (sketch->shift - 2);
  sparse_sample sum = {0};
  for (int i = 1; i < AROUND; i += 2) {
    const sparse_sample *s =
        sparse_sample_at(sketch, x + around[i][0] * quarter, y + around[i][1] * quarter);
    sum.weight += s->weight, sum.luma += s->luma, sum.chroma_weight += s->chroma_weight;
    for (int j = 0; j < 2; j++) sum.chroma[j] += s->chroma[j], sum.along[j] += s->along[j];
    sum.surprise += s->surprise;
  }
  return sum;
}

// The direction whose doubled angle lies nearest to a vector, by halving steps.
static int direction_of(const sparse_lattice *lattice, int64_t x, int64_t y) {
  int direction = 0;
  for (int step = SPARSE_ANGLES / 2; step; step /= 2) {
    int best = direction;
    int64_t largest = INT64_MIN;
    for (int i = 0; i < 3; i++) {
      const int tried = direction + (i == 2 ? -step : i * step);
      const int64_t dot =
          x * sparse_cosine(lattice, 2 * tried) + y * sparse_sine(lattice, 2 * tried);
      if (dot > largest) largest = dot, best = tried;
    }
    direction = best;
  }
  return direction & (SPARSE_ANGLES - 1);
}

sparse_context sparse_context_of(const sparse_sketch *sketch, const sparse_kernel *k) {
  const sparse_level *level = &sketch->lattice->levels[k->level];  // the span is not yet known
  const int x = sparse_centre(level, k->x, k->y), y = sparse_centre(level, k->y, k->x);
  const int reach = smoe_max(level->radius * 3 / 8, 1 << sketch->shift);
  const sparse_sample centre = sample_between(sketch, x, y);
  int middle[3], bump[3] = {0}, contrast[3] = {0}, rise[AROUND];
  int64_t products[3] = {0}, along[2] = {centre.along[0], centre.along[1]};
  int64_t weight = centre.weight, surprise = centre.surprise;
  colours_of(&centre, middle);
  for (int i = 0; i < AROUND; i++) {
    const sparse_sample *s =
        sparse_sample_at(sketch, x + around[i][0] * reach, y + around[i][1] * reach);
    int colours[3];
    colours_of(s, colours);
    rise[i] = colours[0] - middle[0];
    for (int c = 0; c < 3; c++) {
      bump[c] += colours[c] - middle[c];
      contrast[c] += abs(colours[c] - middle[c]);
      products[c] += (int64_t)rise[i] * (colours[c] - middle[c]);
    }
    weight += s->weight, surprise += s->surprise;
    along[0] += s->along[0], along[1] += s->along[1];
  }

  // Two votes on the doubled angle: the kernels nearby, and the luma's contours.
  const int64_t noise = level->step / 16 + 1;
  int64_t change[4] = {0};
  for (int i = 0; i < AROUND; i++) change[i % 4] += (int64_t)rise[i] * rise[i];
  const int64_t total = change[0] + change[2] + (change[1] + change[3]) / 2 + noise * noise / 4 + 1;
  const int64_t vote_x =
      sparse_quotient(along[0], weight) + CONTOUR_VOTE * (change[2] - change[0]) / total;
  const int64_t vote_y =
      sparse_quotient(along[1], weight) + CONTOUR_VOTE * (change[3] - change[1]) / 2 / total;

  sparse_context context = {
      .surprise = (int16_t)sparse_quotient(surprise, weight),
      .cover = {(uint8_t)sparse_half_octaves(centre.weight / 4),
                (uint8_t)sparse_half_octaves(centre.chroma_weight / 4)},
      .direction = (uint8_t)direction_of(sketch->lattice, vote_x, vote_y),
      .coherence = (uint8_t)smoe_min((int)sqrt((double)(vote_x * vote_x + vote_y * vote_y)) / 32,
                                     SPARSE_COHERENCES - 1),
  };
  for (int c = 0; c < 3; c++) {
    context.prediction[c] = (int16_t)middle[c];
    context.bump[c] = (int16_t)(bump[c] / AROUND);
    context.contrast[c] = (int16_t)(contrast[c] / AROUND);
    if (c)
      context.follow[c - 1] =
          (int16_t)smoe_clamp((int)(64 * products[c] / (products[0] + noise * noise)), -128, 128);
  }
  return context;
}
