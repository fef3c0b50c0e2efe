// Expectation-maximisation, and regression from its result.
#include <string.h>

#include "common/numbers.h"
#include "mixture/relevance.h"

// A batch is the samples of one task. Its size is a power of two that does not depend on the
// threads, so the sums don't either. Smaller batches are shared out more evenly, but each has its
// own sums to add up.
#define LEAST_BATCH 8192
#define MOST_BATCHES 64
#define LEAST_MASS 1e-6  // a kernel with less keeps its mean and covariance

// EM's runs are longer than SMOE_PREDICTION_RUN, since it has more to do for each kernel of a run.
#define EM_RUN 512
// Relevance is judged by the inputs alone. In EM the outputs count too, and may favour a kernel
// that is weak by its inputs, so EM keeps weaker kernels than a prediction does.
#define EM_OCTAVES (2 * SMOE_GATE_OCTAVES)

typedef struct pass pass;

typedef struct {
  const pass *pass;
  smoe_relevance relevance;
  float *scratch;
  double *run_moments;
  int batch;
} worker;

struct pass {
  const smoe_mixture_routine_table *routines;
  const smoe_samples *samples;
  smoe_prepared prepared;
  size_t batch_size, moment_count;
  int batches;
  worker *workers;
  smoe_run_visitor visit;
  bool update;
  double ceiling;            // of the error; negative in a pass that is not scored
  double *errors, *moments;  // of each batch
  const smoe_prediction *prediction;
};

static void start_pass(pass *p, const smoe_mixture *m, const smoe_job *job, smoe_arena *arena) {
  p->routines = smoe_mixture_routines(job->simd);
  p->batch_size = LEAST_BATCH;
  while (p->batch_size * MOST_BATCHES < p->samples->count) p->batch_size *= 2;
  p->batches = (int)((p->samples->count + p->batch_size - 1) / p->batch_size);
  p->moment_count = p->prediction ? 0 : (size_t)m->count * (size_t)smoe_moment_count(m->dims);
  smoe_prepared_alloc(&p->prepared, m, arena);
  const int workers = smoe_min(job->threads, p->batches);
  p->workers = SMOE_NEW(arena, worker, (size_t)workers);
  for (int i = 0; !arena->failed && i < workers; i++) {
    worker *w = &p->workers[i];
    w->pass = p;
    w->relevance = (smoe_relevance){.all = &p->prepared,
                                    .samples = p->samples,
                                    .shortest_run = p->prediction ? SMOE_PREDICTION_RUN : EM_RUN,
                                    .octaves = p->prediction ? SMOE_GATE_OCTAVES : EM_OCTAVES};
    smoe_relevance_alloc(&w->relevance, arena);
    w->scratch = SMOE_NEW(
        arena, float, p->prediction ? (size_t)m->count * SMOE_MAX_LANES : smoe_scratch_floats(m));
    w->run_moments = SMOE_NEW(arena, double, p->moment_count);
  }
}

static smoe_status visit_batch(void *shared, int batch, int number) {
  const pass *p = shared;
  worker *w = &p->workers[number];
  const size_t start = (size_t)batch * p->batch_size;
  w->batch = batch;
  return smoe_visit_runs(&w->relevance, start,
                         batch + 1 < p->batches ? start + p->batch_size : p->samples->count,
                         p->visit, w);
}

static smoe_status expect_run(void *shared, const smoe_prepared *m, size_t start, size_t end) {
  const worker *w = shared;
  const pass *p = w->pass;
  p->errors[w->batch] += p->routines->expect(m, p->samples, start, end, p->ceiling,
                                             p->update ? w->run_moments : NULL, w->scratch);
  const size_t each = (size_t)smoe_moment_count(m->dims);
  for (int k = 0; p->update && k < m->count; k++) {
    double *sums = p->moments + w->batch * p->moment_count + smoe_index_of(m, k) * each;
    for (size_t i = 0; i < each; i++) sums[i] += w->run_moments[k * each + i];
  }
  return SMOE_OK;
}

// Adds up the sums of all batches, and leaves the totals in the first batch's place.
static void sum_batches(pass *p) {
  for (int batch = 1; batch < p->batches; batch++) {
    p->errors[0] += p->errors[batch];
    for (size_t i = 0; p->update && i < p->moment_count; i++)
      p->moments[i] += p->moments[batch * p->moment_count + i];
  }
}

static void maximise(smoe_mixture *m, const double *moments, const smoe_em_options *options) {
  const int dims = m->dims;
  const size_t each = (size_t)smoe_moment_count(dims);
  double total = 0;
  for (int k = 0; k < m->count; k++) total += moments[k * each];
  for (int k = 0; k < m->count; k++) {
    const double mass = moments[k * each];
    const double *first = moments + k * each + 1, *second = first + dims;
    if (!options->fixed_priors) m->priors[k] = mass / total;
    if (!(mass > LEAST_MASS)) continue;
    double *mean = m->means + (size_t)k * dims;
    double *covariance = m->covariances + (size_t)k * dims * dims;
    for (int i = 0; i < dims; i++) {
      mean[i] = (float)mean[i] + first[i] / mass;  // the moments are about the rounded mean
      for (int j = 0; j <= i; j++) {
        covariance[i * dims + j] =
            (second[smoe_triangle(i) + j] - first[i] * first[j] / mass) / mass;
        covariance[j * dims + i] = covariance[i * dims + j];
      }
      covariance[i * dims + i] = fmax(covariance[i * dims + i], 0) + options->variance_floor[i];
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
  smoe_arena arena = smoe_job_arena(job);
  pass p = {.samples = samples, .visit = expect_run};
  start_pass(&p, mixture, job, &arena);
  p.errors = SMOE_NEW(&arena, double, (size_t)p.batches);
  const size_t all_moments = (size_t)p.batches * p.moment_count, all_means = count * dims;
  p.moments = SMOE_NEW(&arena, double, all_moments);
  smoe_mixture current = *mixture;
  current.priors = SMOE_NEW(&arena, double, count);
  current.means = SMOE_NEW(&arena, double, all_means);
  current.covariances = SMOE_NEW(&arena, double, count * dims * dims);
  smoe_status status = arena.failed ? SMOE_OUT_OF_MEMORY : SMOE_OK;
  if (status == SMOE_OK) copy_parameters(&current, mixture);

  const double from = job->from, to = job->to;
  *error = INFINITY;
  for (int iteration = 0; status == SMOE_OK && iteration <= options->iterations; iteration++) {
    p.update = iteration < options->iterations;
    const bool score = options->keep_best || !p.update;
    p.ceiling = score ? fmin(*error, options->error_ceiling) : -1;
    smoe_prepare(&p.prepared, &current);
    smoe_job_step(job, from, to, iteration, options->iterations + 1);
    memset(p.errors, 0, sizeof(double) * (size_t)p.batches);
    memset(p.moments, 0, sizeof(double) * all_moments);
    status = smoe_parallel_for(job, p.batches, visit_batch, &p);
    sum_batches(&p);
    if (score && p.errors[0] < *error) {
      *error = p.errors[0];
      copy_parameters(mixture, &current);
    }
    if (p.update) maximise(&current, p.moments, options);
  }
  smoe_arena_free(&arena);
  return status == SMOE_OK && !isfinite(*error) ? SMOE_NOT_FINITE : status;
}

static smoe_status predict_run(void *shared, const smoe_prepared *m, size_t start, size_t end) {
  const worker *w = shared;
  const smoe_prediction *prediction = w->pass->prediction;
  if (prediction->max_relevant && m->count > prediction->max_relevant) return SMOE_TOO_LARGE;
  w->pass->routines->predict(m, w->pass->samples, start, end, prediction, w->scratch);
  return SMOE_OK;
}

smoe_status smoe_mixture_predict(const smoe_mixture *mixture, const smoe_samples *points,
                                 const smoe_prediction *prediction, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  pass p = {.samples = points, .visit = predict_run, .prediction = prediction};
  start_pass(&p, mixture, job, &arena);
  smoe_status status = SMOE_OUT_OF_MEMORY;
  if (!arena.failed) {
    smoe_prepare(&p.prepared, mixture);
    status = smoe_parallel_for(job, p.batches, visit_batch, &p);
  }
  smoe_arena_free(&arena);
  return status;
}
