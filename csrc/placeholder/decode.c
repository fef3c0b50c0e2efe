// From a placeholder's code to pixels, which are the same everywhere at any size.
#include "placeholder/code.h"
#include "sparse/render/render.h"

#define STRIP_ROWS 16  // of the result, rendered at once

typedef struct {
  const sparse_settings *settings;
  smoe_source source;
  bool is_alpha;
  smoe_packer *packer;
  int width, height;  // of the image
  smoe_arena *arena;
  smoe_job *job;
} drawing;

// A row of the part's planes gives colour, or the last channel alone.
static void pack_row(const drawing *d, int y, float *const planes[3]) {
  for (int x = 0; d->is_alpha && x < d->width; x++) planes[0][x] -= INT8_MIN;
  const smoe_sink sink = d->is_alpha ? smoe_alpha_sink(d->packer) : smoe_colour_sink(d->packer);
  sink.take(sink.shared,
            &(smoe_patch){{0, y, d->width, y + 1}, {planes[0], planes[1], planes[2]}, 0});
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

// A pixel is the mean of enough samples that the finest kernels can't fall between them.
static smoe_status draw_sharp(const drawing *d) {
  const sparse_settings *s = d->settings;
  const int across = smoe_ceil_div(s->width >> s->finest, d->width);
  const int down = smoe_ceil_div(s->height >> s->finest, d->height);
  const smoe_axis x = {d->width * across, 0, (double)s->width / (d->width * across)};
  const double step = (double)s->height / (d->height * down);
  float *strip = smoe_arena_take_unset(d->arena, (size_t)x.count,
                                       sizeof(float) * 3 * smoe_min(STRIP_ROWS, d->height) * down);
  smoe_status status = strip ? SMOE_OK : SMOE_OUT_OF_MEMORY;
  for (int top = 0; top < d->height && status == SMOE_OK; top += STRIP_ROWS) {
    const int rows = smoe_min(STRIP_ROWS, d->height - top);
    status = smoe_render_planes(&d->source, &(smoe_grid){x, {rows * down, top * down * step, step}},
                                strip, d->job);
    for (int row = 0; row < rows && status == SMOE_OK; row++) {
      float *planes[3] = {0};
      for (int c = 0; c < s->channels; c++) {
        float *samples = strip + (size_t)(c * rows + row) * down * x.count;
        average(samples, d->width, across, down);
        planes[c] = samples;
      }
      pack_row(d, top + row, planes);
    }
  }
  return status;
}

// The cubic B-spline over `count` samples that lie `stride` apart. The ends are repeated.
static float spline_at(const float *samples, int count, int stride, float at) {
  const int whole = smoe_floor(at);
  const float f = at - (float)whole, g = 1 - f;
  const float weights[] = {g * g * g, 4 - f * f * (6 - 3 * f), 4 - g * g * (6 - 3 * g), f * f * f};
  float sum = 0;
  for (int i = 0; i < 4; i++)
    sum += weights[i] * samples[smoe_clamp(whole - 1 + i, 0, count - 1) * stride];
  return sum / 6;
}

// A few kernels would show as dots and sticks, so they are sampled coarsely and then smoothed.
static smoe_status draw_soft(const drawing *d) {
  const int pitch = 1 << PLACEHOLDER_SOFT_LEVEL;
  const int columns = d->settings->width / pitch, rows = d->settings->height / pitch;
  float *samples = SMOE_NEW(d->arena, float, (size_t)(3 * rows + 1) * columns);
  float *pixels = SMOE_NEW(d->arena, float, (size_t)3 * d->width);
  if (d->arena->failed) return SMOE_OUT_OF_MEMORY;
  float *line = samples + 3 * rows * columns;
  const smoe_status status = smoe_render_planes(
      &d->source, &(smoe_grid){{columns, 0, pitch}, {rows, 0, pitch}}, samples, d->job);
  const smoe_grid within = {{d->width, -0.5, (double)columns / d->width},
                            {d->height, -0.5, (double)rows / d->height}};
  for (int y = 0; y < d->height && status == SMOE_OK; y++) {
    for (int c = 0; c < d->settings->channels; c++) {
      for (int i = 0; i < columns; i++)
        line[i] =
            spline_at(samples + c * rows * columns + i, rows, columns, smoe_axis_at(&within.y, y));
      for (int x = 0; x < d->width; x++)
        pixels[c * d->width + x] = spline_at(line, columns, 1, smoe_axis_at(&within.x, x));
    }
    pack_row(d, y, (float *[]){pixels, pixels + d->width, pixels + 2 * d->width});
  }
  return status;
}

static smoe_status draw_part(const placeholder_part *part, bool is_alpha, const smoe_image *image,
                             const int size[2], smoe_arena *arena, smoe_job *job) {
  const sparse_settings *s = &part->settings;
  sparse_window *windows = SMOE_NEW(arena, sparse_window, (size_t)part->kernels.count);
  if (!windows) return SMOE_OUT_OF_MEMORY;
  smoe_sparse_windows_of(s, part->kernels.kernels, part->kernels.count, windows);
  const sparse_scene scene = smoe_sparse_scene_of(s, windows, part->kernels.count);
  const smoe_source source = smoe_sparse_source_of(&scene);
  smoe_packer packer = {*image, source.colours, job->simd};
  const drawing d = {s, source, is_alpha, &packer, size[0], size[1], arena, job};
  return s->finest == PLACEHOLDER_SOFT_LEVEL ? draw_soft(&d) : draw_sharp(&d);
}

smoe_status smoe_placeholder_decode(const uint8_t *code, size_t length, smoe_info *info,
                                    const smoe_image *image, const int size[2], smoe_job *job) {
  if (!length) return SMOE_TOO_SHORT;
  if (length > PLACEHOLDER_MAX_BYTES) return SMOE_TOO_LARGE;
  placeholder p = {0};
  smoe_coder coder;
  smoe_coder_start_reading(&coder, code, length);
  smoe_status status = smoe_placeholder_code(&coder, &p, job);
  if (status == SMOE_OK) status = smoe_coder_finish(&coder);
  if (status == SMOE_OK) {
    *info = (smoe_info){SMOE_SPARSE, .channels = 2 + p.part_count, .frames = 1, .rows = 1,
                        .columns = 1};
    smoe_placeholder_size(p.shape, &info->width, &info->height);
  }
  smoe_arena arena = smoe_job_arena(job);
  for (int i = 0; i < p.part_count; i++) {
    if (status == SMOE_OK && image && 2 + i < image->channels)
      status = draw_part(&p.parts[i], i, image, size, &arena, job);
    smoe_arena_free(&p.parts[i].kernels.arena);
  }
  smoe_arena_free(&arena);
  return status;
}
