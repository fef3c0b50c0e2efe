// Writing or reading a payload, with the memory that it takes.
#include "sparse/format/payload.h"

#include "sparse/format/syntax.h"

smoe_status smoe_sparse_code_kernels(smoe_coder *coder, const sparse_settings *settings,
                                     sparse_kernels *kernels, sparse_weights *weights,
                                     smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  sparse_walk *walk = smoe_sparse_new_walk(settings, weights, &arena);
  const smoe_status status =
      walk ? smoe_sparse_walk_kernels(walk, coder, kernels, job) : SMOE_OUT_OF_MEMORY;
  smoe_arena_free(&arena);
  return status;
}

smoe_status smoe_sparse_write_payload(smoe_coder *coder, sparse_settings settings,
                                      sparse_kernels *kernels, smoe_job *job) {
  if (smoe_sparse_code_settings(coder, &settings) != SMOE_OK) return coder->status;
  return smoe_sparse_code_kernels(coder, &settings, kernels, NULL, job);
}

smoe_status smoe_sparse_add_windows(sparse_mixture *m) {
  m->windows = SMOE_NEW(&m->window_arena, sparse_window, (size_t)m->kernels.count);
  for (int layer = 0, first = 0; m->windows && layer < m->layers; first = m->ends[layer++])
    if (m->ends[layer] > first)
      smoe_sparse_windows_of(&m->settings[layer], m->kernels.kernels + first,
                             m->ends[layer] - first, m->windows + first);
  return m->windows ? SMOE_OK : SMOE_OUT_OF_MEMORY;
}

smoe_status smoe_sparse_read_layers(sparse_mixture *m, sparse_settings settings,
                                    const smoe_bytes *layers, int count, sparse_walk **walk,
                                    smoe_arena *arena, smoe_job *job) {
  *m = (sparse_mixture){.kernels.arena = smoe_job_arena(job), .window_arena = smoe_job_arena(job)};
  smoe_bytes first = *layers;
  smoe_status status = smoe_sparse_take_camera(&first, &settings, &m->camera);
  for (settings.layer = 0; settings.layer < count && status == SMOE_OK; settings.layer++) {
    smoe_coder coder;
    const smoe_bytes payload = settings.layer ? layers[settings.layer] : first;
    smoe_coder_start_reading(&coder, payload.data, payload.size);
    if (smoe_sparse_code_settings(&coder, &settings) != SMOE_OK) return coder.status;
    if (!settings.layer && !(*walk = smoe_sparse_new_walk(&settings, NULL, arena)))
      return SMOE_OUT_OF_MEMORY;
    if (settings.layer) smoe_sparse_lattice_init(&(*walk)->lattice, &settings);
    status = smoe_sparse_walk_kernels(*walk, &coder, &m->kernels, job);
    if (status == SMOE_OK) status = smoe_coder_finish(&coder);
    m->settings[m->layers] = settings;
    m->ends[m->layers++] = m->kernels.count;
  }
  return status;
}

smoe_status smoe_sparse_read_mixture(sparse_mixture *m, sparse_settings shape,
                                     const smoe_bytes *layers, int count, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  sparse_walk *walk;
  const smoe_status status = smoe_sparse_read_layers(m, shape, layers, count, &walk, &arena, job);
  smoe_arena_free(&arena);
  return status == SMOE_OK ? smoe_sparse_add_windows(m) : status;
}

void smoe_sparse_free_mixture(sparse_mixture *m) {
  smoe_arena_free(&m->kernels.arena);
  smoe_arena_free(&m->window_arena);
}
