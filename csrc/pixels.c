// Colour conversion, clipping and rounding, in runs that stay in the cache.
#include "pixels.h"

#include <stdint.h>

#include "numbers.h"

#define RUN 1024
#define RUNS_PER_TASK 64

static void convert(const smoe_packing *p, int channel, size_t start, int count, float *values) {
  const float *weights = p->matrix[channel];
  for (int i = 0; i < count; i++) values[i] = weights[3];
  for (int plane = 0; plane < p->channels; plane++) {
    const float weight = weights[plane], *from = p->planes[plane] + start;
    for (int i = 0; i < count; i++) values[i] += weight * from[i];
  }
  for (int i = 0; i < count; i++) values[i] = smoe_clampf(values[i], 0, 255);
}

static void store(const smoe_packing *p, size_t start, int count, const float *values) {
  const size_t stride = (size_t)p->channels;
  if (p->type == SMOE_UINT8) {
    uint8_t rounded[RUN], *out = (uint8_t *)p->out + start;
    for (int i = 0; i < count; i++) rounded[i] = (uint8_t)(values[i] + 0.5f);
    for (int i = 0; i < count; i++) out[i * stride] = rounded[i];
  } else if (p->type == SMOE_UINT16) {
    uint16_t *out = (uint16_t *)p->out + start;
    for (int i = 0; i < count; i++) out[i * stride] = (uint16_t)(values[i] * 257 + 0.5f);
  } else {
    float *out = (float *)p->out + start;
    for (int i = 0; i < count; i++) out[i * stride] = values[i] / 255;
  }
}

static smoe_status pack_runs(void *shared, int index, int worker) {
  (void)worker;
  const smoe_packing *p = shared;
  size_t start = (size_t)index * RUNS_PER_TASK * RUN;
  for (int run = 0; run < RUNS_PER_TASK && start < p->count; run++, start += RUN) {
    const int count = p->count - start < RUN ? (int)(p->count - start) : RUN;
    for (int channel = 0; channel < p->channels; channel++) {
      float values[RUN];
      convert(p, channel, start, count, values);
      store(p, start * (size_t)p->channels + (size_t)channel, count, values);
    }
  }
  return SMOE_OK;
}

smoe_status smoe_pack_pixels(const smoe_packing *packing, smoe_job *job) {
  const int tasks = (int)(packing->count / (RUNS_PER_TASK * RUN)) + 1;
  return smoe_parallel_for(job, tasks, pack_runs, (void *)packing);
}
