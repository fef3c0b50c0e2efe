// Simple filters on one plane of floats.
#include "common/filters.h"

#define RUN 256  // samples that an in-place filter keeps a copy of at once

smoe_plane smoe_new_plane(smoe_arena *arena, int width, int height) {
  return (smoe_plane){smoe_arena_take(arena, (size_t)width, sizeof(float) * (size_t)height), width,
                      height};
}

smoe_plane smoe_new_coarser_plane(smoe_arena *arena, smoe_plane fine, int side) {
  return smoe_new_plane(arena, smoe_ceil_div(fine.width, side), smoe_ceil_div(fine.height, side));
}

double smoe_mean(smoe_plane p) {
  double sum = 0;
  for (size_t i = 0; i < smoe_area(p); i++) sum += p.samples[i];
  return sum / (double)smoe_area(p);
}

static void blur_across(float *line, int width) {
  float old[RUN + 2] = {*line};
  for (int left = 0; left < width; left += RUN) {
    const int count = smoe_min(RUN, width - left);
    memcpy(old + 1, line + left, sizeof(float) * (size_t)count);
    old[count + 1] = line[smoe_min(left + count, width - 1)];
    for (int i = 0; i < count; i++)
      line[left + i] = (old[i] + old[i + 2]) * 0.25f + old[i + 1] * 0.5f;
    old[0] = old[count];
  }
}

static void blur_down(smoe_plane p, int left, int count) {
  float above[RUN];
  memcpy(above, p.samples + left, sizeof(float) * (size_t)count);
  for (int y = 0; y < p.height; y++) {
    float *line = smoe_line(p, y) + left;
    const float *below = smoe_line(p, y + 1) + left;
    for (int i = 0; i < count; i++) {
      const float old = line[i];
      line[i] = (above[i] + below[i]) * 0.25f + old * 0.5f;
      above[i] = old;
    }
  }
}

void smoe_blur(smoe_plane p, int times) {
  for (int i = 0; i < times; i++) {
    for (int y = 0; y < p.height; y++) blur_across(smoe_line(p, y), p.width);
    for (int left = 0; left < p.width; left += RUN)
      blur_down(p, left, smoe_min(RUN, p.width - left));
  }
}

void smoe_local_variance(smoe_plane p, int times, smoe_plane variance, smoe_plane mean) {
  for (size_t i = 0; i < smoe_area(p); i++) variance.samples[i] = p.samples[i] * p.samples[i];
  smoe_copy_plane(p, mean);
  smoe_blur(variance, times);
  smoe_blur(mean, times);
  for (size_t i = 0; i < smoe_area(p); i++)
    variance.samples[i] = smoe_maxf(variance.samples[i] - mean.samples[i] * mean.samples[i], 0);
}

// The least of the samples within reach along one axis, or with a `sign` of -1 the greatest.
static void take_extremes(smoe_plane from, int reach, bool down, float sign, smoe_plane to) {
  for (int y = 0; y < from.height; y++)
    for (int x = 0; x < from.width; x++) {
      float least = INFINITY;
      for (int i = -reach; i <= reach; i++)
        least = smoe_minf(least, sign * smoe_sample(from, down ? x : x + i, down ? y + i : y));
      smoe_line(to, y)[x] = sign * least;
    }
}

void smoe_open_plane(smoe_plane p, int reach, smoe_plane scratch) {
  for (int sign = 1; sign >= -1; sign -= 2) {
    take_extremes(p, reach, false, (float)sign, scratch);
    take_extremes(scratch, reach, true, (float)sign, p);
  }
}

void smoe_reduce(smoe_plane fine, int side, smoe_plane coarse) {
  const float share = 1.0f / (float)(side * side);
  const int whole = fine.width / side;
  for (int y = 0; y < coarse.height; y++) {
    float *out = smoe_line(coarse, y);
    memset(out, 0, sizeof(float) * (size_t)coarse.width);
    for (int row = y * side; row < (y + 1) * side; row++)
      for (int i = 0; i < side; i++) {
        const float *line = smoe_line(fine, row);
        for (int x = 0; x < whole; x++) out[x] += share * line[x * side + i];
        if (whole < coarse.width) out[whole] += share * smoe_sample(fine, whole * side + i, row);
      }
  }
}

typedef struct {
  int first, last;
  float centre, slope;
} triangle;

static inline triangle triangle_at(int index, float step, int length) {
  const float centre = smoe_clampf(((float)index + 0.5f) * step - 0.5f, 0, (float)(length - 1));
  const float reach = smoe_maxf(step, 1);
  return (triangle){smoe_max(smoe_floor(centre - reach) + 1, 0),
                    smoe_min(smoe_ceil(centre + reach), length) - 1, centre, 1 / reach};
}

static inline float weight_in(triangle t, int at) {
  return 1 - fabsf((float)at - t.centre) * t.slope;
}

void smoe_resize(smoe_plane from, float step_x, float step_y, smoe_plane to) {
  for (int x = 0; x < to.width; x += RUN) {
    const int count = smoe_min(RUN, to.width - x);
    triangle across[RUN];
    for (int i = 0; i < count; i++) across[i] = triangle_at(x + i, step_x, from.width);
    for (int y = 0; y < to.height; y++) {
      const triangle down = triangle_at(y, step_y, from.height);
      for (int i = 0; i < count; i++) {
        float sum = 0, total = 0;
        for (int row = down.first; row <= down.last; row++)
          for (int column = across[i].first; column <= across[i].last; column++) {
            const float weight = weight_in(down, row) * weight_in(across[i], column);
            sum += weight * from.samples[(size_t)row * from.width + column];
            total += weight;
          }
        smoe_line(to, y)[x + i] = sum / total;
      }
    }
  }
}

static smoe_status crop(const void *model, const smoe_grid *grid, smoe_sink sink, smoe_job *job) {
  (void)job;
  const smoe_planes *planes = model;
  smoe_patch patch = {{0, 0, grid->x.count, grid->y.count}, .stride = (size_t)planes->columns};
  for (int plane = 0; plane < planes->count; plane++)
    patch.planes[plane] = smoe_row_of(planes, plane, (int)grid->y.start) + (int)grid->x.start;
  sink.take(sink.shared, &patch);
  return SMOE_OK;
}

smoe_source smoe_planes_source(const smoe_planes *planes) {
  return (smoe_source){crop, planes, .colours = smoe_centred_colours(planes->count, 1, 0)};
}
