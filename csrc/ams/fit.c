// The published encoder's fit of each block (Liu 2021, algorithms 1 and 2).
#include <string.h>

#include "ams/block.h"

#define EM_ITERATIONS 7  // eight sets of parameters, with the start

// One pixel's own variance in x and y, and a grey level in z, keep flat blocks regular.
static const double variance_floor[3] = {1.0 / 12, 1.0 / 12, 1};

enum { ROW_X, ROW_Y, ROW_Z, ROW_WEIGHT, ROW_CORE, ROWS };

typedef struct {
  const ams_problem *problem;
  const ams_candidates *candidates;
  float *values, *rows;  // rows has [ROWS][AMS_MAX_SAMPLES] for each worker
  const smoe_job *job;
} fitting;

// EM sees the overlap too, but the error counts the block's own pixels alone.
static smoe_samples gather(const ams_problem *problem, const ams_block *block, float *memory) {
  const ams_span x = ams_columns(problem->plane, block), y = ams_rows(problem->plane, block);
  const size_t count = (size_t)((x.outer_end - x.outer_start) * (y.outer_end - y.outer_start));
  const size_t stride = smoe_padded(count);
  memset(memory, 0, sizeof(float) * ROWS * stride);
  float *at = memory;
  for (int row = y.outer_start; row < y.outer_end; row++)
    for (int column = x.outer_start; column < x.outer_end; column++, at++) {
      at[ROW_X * stride] = (float)(column - block->x) + 0.5f;
      at[ROW_Y * stride] = (float)(row - block->y) + 0.5f;
      at[ROW_Z * stride] = problem->pixels[(size_t)row * problem->plane->width + column];
      at[ROW_WEIGHT * stride] = 1;
      at[ROW_CORE * stride] = row >= y.start && row < y.end && column >= x.start && column < x.end;
    }
  return (smoe_samples){count, stride, memory, memory + ROW_WEIGHT * stride,
                        memory + ROW_CORE * stride};
}

// Liu 2021, table 2. Four blocks of 16 share one size flag.
static double published_bits(const ams_plane *plane, int level, int count) {
  static const double size_flag[AMS_LEVELS] = {0.5, 2, 1};
  double bits = size_flag[level] + ceil(log2(ams_max_kernels(plane, level)));
  bits += level == 1 && count > 1;
  for (int p = 0; p < AMS_PARAMETERS; p++) {
    const int levels = plane->quantisers[level][p].levels;
    if (levels && (count > 1 || p == AMS_MEAN || p >= AMS_SLOPE_U)) bits += count * log2(levels);
  }
  return bits;
}

// The windows' eigen-decomposition (Liu 2021, section 5.2.1).
static void store_values(const smoe_mixture *m, float *values) {
  for (int k = 0; k < m->count; k++, values += AMS_PARAMETERS) {
    const double *mean = m->means + 3 * k, *c = m->covariances + 9 * k;
    const double middle = (c[0] + c[4]) / 2, half_gap = hypot((c[0] - c[4]) / 2, c[1]);
    for (int p = AMS_X; p <= AMS_MEAN; p++) values[p] = (float)mean[p];
    values[AMS_ANGLE] = (float)(atan2(2 * c[1], c[0] - c[4]) / (2 * SMOE_PI));
    values[AMS_SIZE] = (float)(middle + half_gap);
    values[AMS_SHAPE] = (float)(middle - half_gap);
    values[AMS_SLOPE_U] = (float)c[2];
    values[AMS_SLOPE_V] = (float)c[5];
  }
}

static smoe_status fit_block(void *shared, int index, int worker) {
  const fitting *f = shared;
  const ams_plane *plane = f->problem->plane;
  const int level = f->candidates->level;
  ams_block *block = &f->candidates->blocks[index];
  *block = ams_block_at(plane, level, index);
  const smoe_samples samples =
      gather(f->problem, block, f->rows + (size_t)worker * ROWS * AMS_MAX_SAMPLES);
  smoe_job serial = smoe_serial_job(f->job);
  double priors[AMS_MAX_KERNELS], means[AMS_MAX_KERNELS * 3], covariances[AMS_MAX_KERNELS * 9];
  double best = INFINITY;

  for (int count = 1; count <= ams_max_kernels(plane, level); count++) {
    const double rate = f->problem->lam * published_bits(plane, level, count);
    if (count > 1 && rate >= fmin(best, f->candidates->ceilings[index])) break;
    for (int kind = SMOE_GAUSSIAN; kind <= SMOE_EPANECHNIKOV; kind++) {
      if (count == 1 ? kind != ams_default_kind(level) : !ams_kind_allowed(level, kind)) continue;
      // A lone kernel's estimate is the same for both kinds.
      smoe_mixture mixture = {count == 1 ? SMOE_GAUSSIAN : (smoe_kernel_kind)kind,
                              count,
                              3,
                              2,
                              !plane->chroma,
                              priors,
                              means,
                              covariances};
      const smoe_em_options options = {count == 1 ? 1 : EM_ITERATIONS, count > 1, false,
                                       variance_floor};
      smoe_random random = smoe_random_stream(
          f->problem->seed, ((uint64_t)index * AMS_LEVELS + level) * AMS_MAX_KERNELS + count);
      double error = INFINITY;
      smoe_status status = smoe_mixture_seed(&mixture, &samples, variance_floor, &random);
      if (status == SMOE_OK)
        status = smoe_mixture_fit(&mixture, &samples, &options, &serial, &error);
      if (status != SMOE_OK) return status;
      if (error + rate >= best) continue;
      best = error + rate;
      block->count = (int16_t)count;
      block->kind = (int16_t)kind;
      store_values(&mixture, f->values + (size_t)index * AMS_MAX_KERNELS * AMS_PARAMETERS);
    }
  }
  f->candidates->costs[index] = best;
  return SMOE_OK;
}

smoe_status ams_fit_level(const ams_problem *problem, const ams_candidates *candidates,
                          float *values, smoe_job *job) {
  smoe_arena arena = {0};
  fitting f = {problem, candidates, values, NULL, job};
  f.rows = SMOE_NEW(&arena, float, (size_t)job->threads * ROWS * AMS_MAX_SAMPLES);
  const int blocks = ams_blocks_in_level(problem->plane, candidates->level);
  const smoe_status status =
      arena.failed ? SMOE_OUT_OF_MEMORY : smoe_parallel_for(job, blocks, fit_block, &f);
  smoe_arena_free(&arena);
  return status;
}
