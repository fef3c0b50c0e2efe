// Expectation-maximisation, and regression from its result.
#include <string.h>

#include "mixture/routines.h"
#include "numbers.h"

#define SLAB 8192        // samples in a task; fixed, so that sums don't depend on the thread count
#define LEAST_MASS 1e-6  // a kernel with less keeps its mean and covariance

typedef struct {
  const smoe_mixture_routine_table *routines;
  const smoe_samples *samples;
  smoe_prepared prepared;
  int slabs;
  float *scratch;
  size_t scratch_floats, moment_count;
  bool score, update;
  double *errors, *moments;  // of each slab
  const smoe_prediction *prediction;
} pass;

static pass start_pass(const smoe_mixture *m, const smoe_samples *samples, const smoe_job *job,
                       smoe_arena *arena) {
  pass p = {
      .routines = smoe_mixture_routines(job->simd),
      .samples = samples,
      .slabs = (int)((samples->count + SLAB - 1) / SLAB),
      .scratch_floats = smoe_scratch_floats(m),
  };
  smoe_prepared_alloc(&p.prepared, m, arena);
  p.scratch = SMOE_NEW(arena, float, p.scratch_floats *(size_t)smoe_min(job->threads, p.slabs));
  return p;
}

static size_t slab_end(const pass *p, int slab) {
  return slab + 1 < p->slabs ? (size_t)(slab + 1) * SLAB : p->samples->count;
}

static smoe_status expect_slab(void *shared, int slab, int worker) {
  pass *p = shared;
  double *moments = p->update ? p->moments + slab * p->moment_count : NULL;
  p->errors[slab] =
      p->routines->expect(&p->prepared, p->samples, (size_t)slab * SLAB, slab_end(p, slab),
                          p->score, moments, p->scratch + worker * p->scratch_floats);
  return SMOE_OK;
}

// Leaves the totals in the first slab's place.
static void sum_slabs(pass *p) {
  for (int slab = 1; slab < p->slabs; slab++) {
    p->errors[0] += p->errors[slab];
    for (size_t i = 0; p->update && i < p->moment_count; i++)
      p->moments[i] += p->moments[slab * p->moment_count + i];
  }
}

static void maximise(smoe_mixture *m, const double *moments, const double *variance_floor) {
  const int dims = m->dims;
  const size_t each = (size_t)smoe_moment_count(dims);
  double total = 0;
  for (int k = 0; k < m->count; k++) total += moments[k * each];
  for (int k = 0; k < m->count; k++, moments += each) {
    const double mass = moments[0], *first = moments + 1, *second = first + dims;
    m->priors[k] = mass / total;
    if (!(mass > LEAST_MASS)) continue;
    double *mean = m->means + (size_t)k * dims;
    double *covariance = m->covariances + (size_t)k * dims * dims;
    for (int i = 0; i < dims; i++) {
      mean[i] = (float)mean[i] + first[i] / mass;  // the moments are about the rounded mean
      for (int j = 0; j <= i; j++)
        covariance[i * dims + j] = covariance[j * dims + i] =
            (*second++ - first[i] * first[j] / mass) / mass;
      covariance[i * dims + i] = fmax(covariance[i * dims + i], 0) + variance_floor[i];
    }
  }
}

static void copy_parameters(smoe_mixture *to, const smoe_mixture *from) {
  const size_t count = (size_t)from->count, dims = (size_t)from->dims;
  memcpy(to->priors, from->priors, sizeof(double) * count);
  memcpy(to->means, from->means, sizeof(double) * count * dims);
  memcpy(to->covariances, from->covariances, sizeof(double) * count * dims * dims);
}

smoe_status smoe_mixture_fit(smoe_mixture *mixture, const smoe_samples *samples,
                             const smoe_em_options *options, smoe_job *job, double *error) {
  const size_t count = (size_t)mixture->count, dims = (size_t)mixture->dims;
  smoe_arena arena = {0};
  pass p = start_pass(mixture, samples, job, &arena);
  p.moment_count = count * (size_t)smoe_moment_count(mixture->dims);
  p.errors = SMOE_NEW(&arena, double, (size_t)p.slabs);
  p.moments = SMOE_NEW(&arena, double, p.slabs *p.moment_count);
  smoe_mixture current = *mixture;
  current.priors = SMOE_NEW(&arena, double, count);
  current.means = SMOE_NEW(&arena, double, count *dims);
  current.covariances = SMOE_NEW(&arena, double, count * dims * dims);
  smoe_status status = arena.failed ? SMOE_OUT_OF_MEMORY : SMOE_OK;
  if (status == SMOE_OK) copy_parameters(&current, mixture);

  const double from = job->from, to = job->to;
  *error = INFINITY;
  for (int iteration = 0; status == SMOE_OK && iteration <= options->iterations; iteration++) {
    p.update = iteration < options->iterations;
    p.score = options->keep_best || !p.update;
    smoe_prepare(&p.prepared, &current);
    smoe_job_step(job, from, to, iteration, options->iterations + 1);
    status = smoe_parallel_for(job, p.slabs, expect_slab, &p);
    sum_slabs(&p);
    if (p.score && p.errors[0] < *error) {
      *error = p.errors[0];
      copy_parameters(mixture, &current);
    }
    if (p.update) maximise(&current, p.moments, options->variance_floor);
  }
  smoe_arena_free(&arena);
  return status;
}

static smoe_status predict_slab(void *shared, int slab, int worker) {
  pass *p = shared;
  p->routines->predict(&p->prepared, p->samples, (size_t)slab * SLAB, slab_end(p, slab),
                       p->prediction, p->scratch + worker * p->scratch_floats);
  return SMOE_OK;
}

smoe_status smoe_mixture_predict(const smoe_mixture *mixture, const smoe_samples *points,
                                 const smoe_prediction *prediction, smoe_job *job) {
  smoe_arena arena = {0};
  pass p = start_pass(mixture, points, job, &arena);
  p.prediction = prediction;
  smoe_status status = SMOE_OUT_OF_MEMORY;
  if (!arena.failed) {
    smoe_prepare(&p.prepared, mixture);
    status = smoe_parallel_for(job, p.slabs, predict_slab, &p);
  }
  smoe_arena_free(&arena);
  return status;
}
