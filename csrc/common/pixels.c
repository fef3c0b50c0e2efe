// Shares the packing of pixels among threads.
#include "common/pixels.h"

#define RUN 65536

typedef struct {
  const smoe_packing *packing;
  const smoe_pixel_routine_table *routines;
} work;

static smoe_status pack_run(void *shared, int index, int worker) {
  (void)worker;
  const work *w = shared;
  const size_t start = (size_t)index * RUN, count = w->packing->count;
  w->routines->pack(w->packing, start, count - start < RUN ? count : start + RUN);
  return SMOE_OK;
}

smoe_status smoe_pack_pixels(const smoe_packing *packing, smoe_job *job) {
  work w = {packing, smoe_pixel_routines(job->simd)};
  return smoe_parallel_for(job, (int)((packing->count + RUN - 1) / RUN), pack_run, &w);
}
