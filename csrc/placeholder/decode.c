// From a placeholder's code to pixels, which are the same everywhere at any size.
#include "placeholder/code.h"

#define STRIP_ROWS 16  // of the result, rendered at once

// A pixel is the mean of so many samples along an axis, lest the finest kernels fall between them.
static int samples_a_pixel(const sparse_settings *s, int length, int count) {
  return smoe_ceil_div(smoe_ceil_div(length, 1 << s->finest), count);
}

// Writes one row of a layer's planes: colour, or with `is_alpha` the last channel alone.
static void pack_row(const float *const planes[3], int channels, bool is_alpha, int count,
                     uint8_t *out, int out_channels, smoe_simd simd) {
  if (!is_alpha) sparse_pack_pixels(out, out_channels, planes, channels, count, simd);
  for (int x = 0; is_alpha && x < count; x++)
    out[4 * (size_t)x + 3] = (uint8_t)(smoe_clampf(planes[0][x] - INT8_MIN, 0, UINT8_MAX) + 0.5f);
}

// Averages `across` x `down` samples for each of a row's pixels, in place.
static void average(float *samples, int count, int across, int down) {
  for (size_t x = 0; across * down > 1 && x < (size_t)count; x++) {
    float sum = 0;
    for (int i = 0; i < across * down; i++)
      sum += samples[(i / across * count + x) * across + i % across];
    samples[x] = sum / (float)(across * down);
  }
}

static smoe_status draw_layer(const placeholder_layer *layer, bool is_alpha,
                              const sparse_image *image, const int size[2], smoe_arena *arena,
                              smoe_job *job) {
  const sparse_settings *s = &layer->settings;
  const int across = samples_a_pixel(s, s->width, size[0]),
            down = samples_a_pixel(s, s->height, size[1]);
  const smoe_axis x = {size[0] * across, 0, (double)s->width / (size[0] * across)};
  const double step = (double)s->height / (size[1] * down);
  sparse_window *windows = SMOE_NEW(arena, sparse_window, (size_t)layer->kernels.count);
  float *strip = smoe_arena_take_unset(arena, (size_t)x.count,
                                       sizeof(float) * 3 * smoe_min(STRIP_ROWS, size[1]) * down);
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  const sparse_scene scene = sparse_scene_of(s, &layer->kernels, windows);
  for (int top = 0; top < size[1]; top += STRIP_ROWS) {
    const int rows = smoe_min(STRIP_ROWS, size[1] - top);
    const smoe_status status =
        sparse_render(&scene, &(smoe_grid){x, {rows * down, top * down * step, step}}, strip, job);
    if (status != SMOE_OK) return status;
    for (int row = 0; row < rows; row++) {
      const float *planes[3] = {0};
      for (int c = 0; c < s->channels; c++) {
        float *samples = strip + (size_t)(c * rows + row) * down * x.count;
        average(samples, size[0], across, down);
        planes[c] = samples;
      }
      pack_row(planes, s->channels, is_alpha, size[0], image->pixels + (top + row) * image->stride,
               image->channels, job->simd);
    }
  }
  return SMOE_OK;
}

smoe_status placeholder_decode(const uint8_t *code, size_t length, smoe_info *info,
                               const sparse_image *image, const int size[2], smoe_job *job) {
  if (!length) return SMOE_TOO_SHORT;
  if (length > PLACEHOLDER_MAX_BYTES) return SMOE_TOO_LARGE;
  placeholder p = {0};
  smoe_coder coder;
  smoe_coder_start_reading(&coder, code, length);
  smoe_status status = placeholder_code(&coder, &p, job);
  if (status == SMOE_OK) status = smoe_coder_finish(&coder);
  if (status == SMOE_OK) {
    *info = (smoe_info){SMOE_SPARSE, .channels = 2 + p.layer_count, .frames = 1, .rows = 1,
                        .columns = 1};
    placeholder_size(p.shape, &info->width, &info->height);
  }
  smoe_arena arena = smoe_job_arena(job);
  for (int i = 0; i < p.layer_count; i++) {
    if (status == SMOE_OK && image && 2 + i < image->channels)
      status = draw_layer(&p.layers[i], i, image, size, &arena, job);
    smoe_arena_free(&p.layers[i].kernels.arena);
  }
  smoe_arena_free(&arena);
  return status;
}
