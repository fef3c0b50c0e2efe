// The published encoder's fit of each block (Liu 2021, algorithms 1 and 2).
#include <string.h>

#include "ams/published/block.h"

#define EM_ITERATIONS 7  // as published: eight sets of parameters, with the start

// The mixture is over a pixel's position and its grey level.
enum { DIM_X, DIM_Y, DIM_Z, DIMS, INPUTS = DIM_Z };

// A flat block would give a singular covariance. So x and y get at least the variance of one pixel,
// and z that of one grey level.
static const double variance_floor[DIMS] = {AMS_PIXEL_VARIANCE, AMS_PIXEL_VARIANCE, 1};

enum { ROW_X, ROW_Y, ROW_Z, ROW_WEIGHT, ROW_ERROR_WEIGHT, ROWS };

typedef struct {
  const ams_problem *problem;
  const ams_candidates *candidates;
  float *values, *rows;  // rows has [ROWS][AMS_MAX_SAMPLES] for each worker
  const smoe_job *job;
} fitting;

// EM sees the overlap too, but the error counts the block's own pixels alone.
static smoe_samples gather_samples(const ams_problem *problem, const ams_block *block,
                                   float *memory) {
  const ams_extent x = ams_columns(problem->plane, block), y = ams_rows(problem->plane, block);
  const size_t count = (size_t)((x.outer_end - x.outer_start) * (y.outer_end - y.outer_start));
  const size_t stride = smoe_padded(count);
  memset(memory, 0, sizeof(float) * ROWS * stride);
  float *at = memory;
  for (int row = y.outer_start; row < y.outer_end; row++)
    for (int column = x.outer_start; column < x.outer_end; column++) {
      at[ROW_X * stride] = (float)(column - block->x) + 0.5f;
      at[ROW_Y * stride] = (float)(row - block->y) + 0.5f;
      at[ROW_Z * stride] = problem->pixels[(size_t)row * problem->plane->width + column];
      at[ROW_WEIGHT * stride] = 1;
      at[ROW_ERROR_WEIGHT * stride] =
          row >= y.start && row < y.end && column >= x.start && column < x.end;
      at++;
    }
  return (smoe_samples){count, stride, memory, memory + ROW_WEIGHT * stride,
                        memory + ROW_ERROR_WEIGHT * stride};
}

// The bits that the paper charges a block (Liu 2021, table 2). Four blocks of 16 share a size flag.
static double published_bits(const ams_plane *plane, int level, int count) {
  static const double size_flag[AMS_LEVELS] = {0.5, 2, 1};
  double bits = size_flag[level] + ceil(log2(ams_max_kernels(plane, level)));
  bits += ams_has_choice_of_kind(level) && count > 1;
  for (int p = 0; p < AMS_PARAMETERS; p++) {
    const int levels = plane->quantisers[level][p].levels;
    if (levels && (count > 1 || ams_is_expert_parameter(p))) bits += count * log2(levels);
  }
  return bits;
}

// Stores each kernel's parameters, with its window as an angle and two eigenvalues (Liu 2021,
// section 5.2.1).
static void store_values(const smoe_mixture *m, float *block_values) {
  for (int k = 0; k < m->count; k++) {
    const double *mean = m->means + k * DIMS;
    const double *with_x = m->covariances + (k * DIMS + DIM_X) * DIMS;
    const double *with_y = m->covariances + (k * DIMS + DIM_Y) * DIMS;
    const double xx = with_x[DIM_X], xy = with_x[DIM_Y], yy = with_y[DIM_Y];
    const double middle = (xx + yy) / 2, half_gap = hypot((xx - yy) / 2, xy);
    float *values = block_values + k * AMS_PARAMETERS;
    values[AMS_X] = (float)mean[DIM_X];
    values[AMS_Y] = (float)mean[DIM_Y];
    values[AMS_MEAN] = (float)mean[DIM_Z];
    values[AMS_ANGLE] = (float)(atan2(2 * xy, xx - yy) / (2 * SMOE_PI));
    values[AMS_SIZE] = (float)(middle + half_gap);
    values[AMS_SHAPE] = (float)(middle - half_gap);
    values[AMS_SLOPE_U] = (float)with_x[DIM_Z];
    values[AMS_SLOPE_V] = (float)with_y[DIM_Z];
  }
}

static smoe_status fit_block(void *shared, int index, int worker) {
  const fitting *f = shared;
  const ams_plane *plane = f->problem->plane;
  const int level = f->candidates->level;
  ams_block *block = &f->candidates->blocks[index];
  *block = ams_block_at(plane, level, index);
  const smoe_samples samples =
      gather_samples(f->problem, block, f->rows + (size_t)worker * ROWS * AMS_MAX_SAMPLES);
  smoe_job serial = smoe_serial_job(f->job);
  double priors[AMS_MAX_KERNELS], means[AMS_MAX_KERNELS * DIMS];
  double covariances[AMS_MAX_KERNELS * DIMS * DIMS];
  const double ceiling = f->candidates->ceilings[index];
  double best = INFINITY;

  for (int count = 1; count <= ams_max_kernels(plane, level); count++) {
    const double rate = f->problem->lam * published_bits(plane, level, count);
    if (count > 1 && rate >= fmin(best, ceiling)) break;
    for (int kind = SMOE_GAUSSIAN; kind <= SMOE_EPANECHNIKOV; kind++) {
      if (count == 1 ? kind != ams_default_kind(level) : !ams_kind_allowed(level, kind)) continue;
      // A lone kernel's estimate is the same for both kinds.
      smoe_mixture mixture = {.kind = count == 1 ? SMOE_GAUSSIAN : (smoe_kernel_kind)kind,
                              .count = count,
                              .dims = DIMS,
                              .inputs = INPUTS,
                              .sloped_outputs = !plane->chroma,
                              .priors = priors,
                              .means = means,
                              .covariances = covariances};
      const smoe_em_options options = {.iterations = count == 1 ? 1 : EM_ITERATIONS,
                                       .keep_best = count > 1,
                                       .variance_floor = variance_floor,
                                       .error_ceiling = fmax(fmin(best, ceiling) - rate, 0)};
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
  smoe_arena arena = smoe_job_arena(job);
  fitting f = {problem, candidates, values, NULL, job};
  f.rows = SMOE_NEW(&arena, float, (size_t)job->threads * ROWS * AMS_MAX_SAMPLES);
  const int blocks = ams_blocks_in_level(problem->plane, candidates->level);
  const smoe_status status =
      arena.failed ? SMOE_OUT_OF_MEMORY : smoe_parallel_for(job, blocks, fit_block, &f);
  smoe_arena_free(&arena);
  return status;
}
