// What the closed loop's two stages share: the workers, and a block's samples.
#include "ams/closed_loop.h"

#include <string.h>

static float *new_sample_array(smoe_arena *arena) {
  return SMOE_NEW(arena, float, AMS_MAX_SAMPLES + SMOE_MAX_LANES);
}

void ams_closed_loop_init(ams_closed_loop *loop, const ams_problem *problem,
                          const ams_models *models, const ams_effort *effort, const smoe_job *job,
                          smoe_arena *arena) {
  loop->problem = problem;
  loop->effort = effort;
  loop->map = ams_mean_map_alloc(problem->plane, arena);
  for (int level = 0; level < AMS_LEVELS; level++)
    ams_price_symbols(problem->plane, models, level, &loop->prices[level]);
  loop->searches = SMOE_NEW(arena, ams_search, (size_t)job->threads);
  for (int worker = 0; !arena->failed && worker < job->threads; worker++) {
    ams_search *s = &loop->searches[worker];
    s->plane = problem->plane;
    s->routines = ams_routines(job->simd);
    s->map = &loop->map;
    s->lam = (float)problem->lam;
    s->trials = effort->trials;
    s->samples.x = new_sample_array(arena);
    s->samples.y = new_sample_array(arena);
    s->samples.target = new_sample_array(arena);
    s->samples.scale = new_sample_array(arena);
    s->background.least_distance = new_sample_array(arena);
    s->background.total = new_sample_array(arena);
    s->background.value = new_sample_array(arena);
  }
}

ams_search *ams_start_search(const ams_closed_loop *loop, const ams_block *block, int worker) {
  ams_search *s = &loop->searches[worker];
  s->prices = &loop->prices[block->level];
  const uint64_t place = (uint64_t)block->y << 32 | (uint64_t)(block->x + block->level);
  s->random = smoe_random_stream(loop->problem->seed, place);
  return s;
}

void ams_gather_samples(ams_search *s, const ams_block *block, const float *pixels, int pitch) {
  const ams_extent x = ams_columns(s->plane, block), y = ams_rows(s->plane, block);
  ams_samples *samples = &s->samples;
  int n = 0;
  for (int top = y.outer_start; top < y.outer_end; top += pitch)
    for (int left = x.outer_start; left < x.outer_end; left += pitch) {
      const int bottom = smoe_min(top + pitch, y.outer_end);
      const int right = smoe_min(left + pitch, x.outer_end);
      const float area = (float)((bottom - top) * (right - left));
      const float at_x = 0.5f * (float)(left + right), at_y = 0.5f * (float)(top + bottom);
      float sum = 0;
      for (int row = top; row < bottom; row++)
        for (int column = left; column < right; column++)
          sum += pixels[(size_t)row * s->plane->width + column];
      samples->x[n] = at_x - (float)block->x;
      samples->y[n] = at_y - (float)block->y;
      samples->target[n] = sum / area;
      samples->scale[n] =
          sqrtf(area * ams_ramp(x, s->plane->overlap, at_x) * ams_ramp(y, s->plane->overlap, at_y));
      n++;
    }
  samples->count = n;
  memset(samples->scale + n, 0, sizeof(float) * SMOE_MAX_LANES);
}

void ams_sort_kernels_by_row(ams_block *block) {
  for (int k = 1; k < block->count; k++)
    for (int j = k; j > 0 && block->indices[j][AMS_Y] < block->indices[j - 1][AMS_Y]; j--)
      for (int p = 0; p < AMS_PARAMETERS; p++) {
        const int16_t kept = block->indices[j][p];
        block->indices[j][p] = block->indices[j - 1][p];
        block->indices[j - 1][p] = kept;
      }
}
