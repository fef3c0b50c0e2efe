// Reading, shrinking and inpainting the caller's pixels.
#include "encoder/raster.h"

#include "common/stencil.h"
#include "decoder/draw.h"

#define RUN 256  // samples that are converted at once
#define MID_GREY 128

smoe_raster smoe_raster_of(const void *samples, int width, int height, int channels, size_t stride,
                           smoe_units units) {
  const int packing = smoe_is_input_packing(channels) ? channels : 0;
  const size_t size = smoe_sample_size(units.type),
               across = packing ? smoe_packed_size(packing) : size * (size_t)channels;
  return (smoe_raster){samples, width,
                       height,  packing ? 3 : channels,
                       across,  stride ? stride : across * (size_t)width,
                       size,    units,
                       packing};
}

float smoe_as_returned(const smoe_units *units, float level) {
  if (smoe_are_plain_bytes(units)) return (float)(int)(level + 0.5f);
  uint64_t sample;
  smoe_store_sample(units, &sample, level);
  return smoe_clampf(smoe_load_sample(units, &sample), 0, UINT8_MAX);
}

static bool is_grey(const smoe_raster *r) {
  for (int y = 0; y < r->height; y++)
    for (int x = 0; x < r->width; x++) {
      const float red = smoe_level_at(r, x, y, 0);
      if (red != smoe_level_at(r, x, y, 1) || red != smoe_level_at(r, x, y, 2)) return false;
    }
  return true;
}

smoe_raster smoe_colour_of(const smoe_raster *picture) {
  smoe_raster colour = *picture;
  colour.channels = picture->channels < 3 || is_grey(picture) ? 1 : 3;
  return colour;
}

smoe_raster smoe_alpha_of(const smoe_raster *picture) {
  smoe_raster alpha = *picture;
  alpha.first = picture->channels % 2 ? NULL : smoe_sample_at(picture, 0, 0, picture->channels - 1);
  alpha.channels = 1;
  return alpha;
}

bool smoe_is_opaque(const smoe_raster *alpha) {
  const float opaque = smoe_as_returned(&alpha->units, UINT8_MAX);
  for (int y = 0; alpha->first && y < alpha->height; y++)
    for (int x = 0; x < alpha->width; x++)
      if (smoe_level_at(alpha, x, y, 0) < opaque) return false;
  return true;
}

// The axes are orthogonal, so the matrix's inverse is its transpose over the count of channels.
static void split_colours(const smoe_colours *c, float run[3][RUN], int count) {
  const float (*m)[4] = c->matrix;
  for (int i = 0; i < count; i++) {
    const float red = run[0][i] / 3, green = run[1][i] / 3, blue = run[2][i] / 3;
    run[0][i] = red + green + blue;
    run[1][i] = m[0][1] * red + m[1][1] * green + m[2][1] * blue;
    run[2][i] = m[0][2] * red + m[1][2] * green + m[2][2] * blue;
  }
}

void smoe_planes_at(const smoe_raster *r, int x, int y, float planes[3]) {
  float rgb[3];
  for (int i = 0; i < 3; i++) rgb[i] = smoe_level_at(r, x, y, r->channels == 3 ? i : 0) - MID_GREY;
  planes[0] = (rgb[0] + rgb[1] + rgb[2]) / 3;
  planes[1] = (rgb[0] - rgb[2]) * (float)(SMOE_ROOT_3_HALVES / 3);
  planes[2] = (rgb[0] - 2 * rgb[1] + rgb[2]) * (float)(SMOE_ROOT_HALF / 3);
}

// Grey levels about mid-grey. Plain bytes have a loop of their own, which is far quicker.
static void load_run(const smoe_raster *r, const int *columns, int count, int row, int channel,
                     float *out) {
  const uint8_t *first = smoe_sample_at(r, 0, row, channel);
  if (smoe_are_plain_bytes(&r->units) && !smoe_is_packed(r))
    for (int i = 0; i < count; i++) out[i] = (float)(first[columns[i] * r->across] - MID_GREY);
  else
    for (int i = 0; i < count; i++) out[i] = smoe_level_at(r, columns[i], row, channel) - MID_GREY;
}

static smoe_status render_in(const smoe_raster *r, const smoe_colours *colours,
                             const smoe_grid *grid, smoe_sink sink, smoe_job *job) {
  for (int left = 0; left < grid->x.count; left += RUN) {
    const int count = smoe_min(RUN, grid->x.count - left);
    int columns[RUN];
    for (int i = 0; i < count; i++)
      columns[i] = smoe_min((int)smoe_axis_at(&grid->x, left + i), r->width - 1);
    for (int y = 0; y < grid->y.count; y++) {
      const int row = smoe_min((int)smoe_axis_at(&grid->y, y), r->height - 1);
      float run[3][RUN];
      for (int channel = 0; channel < r->channels; channel++)
        load_run(r, columns, count, row, channel, run[channel]);
      if (r->channels == 3) split_colours(colours, run, count);
      sink.take(sink.shared,
                &(smoe_patch){{left, y, left + count, y + 1}, {run[0], run[1], run[2]}, RUN});
    }
  }
  return smoe_job_may_go_on(job, 0) ? SMOE_OK : SMOE_CANCELLED;
}

static smoe_status render(const void *model, const smoe_grid *grid, smoe_sink sink, smoe_job *job) {
  const smoe_raster *r = model;
  const smoe_colours colours = smoe_centred_colours(r->channels, 1, 0);
  return render_in(r, &colours, grid, sink, job);
}

static smoe_status render_turned(const void *model, const smoe_grid *grid, smoe_sink sink,
                                 smoe_job *job) {
  const smoe_turned_raster *turned = model;
  // A turn whose cosine and sine are rounded also stretches the axes a little, which 16 bits show.
  smoe_colours inverse = turned->colours;
  for (int plane = 1; plane < inverse.planes; plane++) {
    float squares = 0;
    for (int channel = 0; channel < 3; channel++)
      squares += inverse.matrix[channel][plane] * inverse.matrix[channel][plane];
    for (int channel = 0; channel < 3; channel++) inverse.matrix[channel][plane] *= 3 / squares;
  }
  return render_in(&turned->raster, &inverse, grid, sink, job);
}

smoe_source smoe_turned_source(const smoe_turned_raster *turned) {
  return (smoe_source){render_turned, turned, .colours = turned->colours};
}

smoe_source smoe_raster_source(const smoe_raster *raster) {
  return (smoe_source){render, raster, .colours = smoe_centred_colours(raster->channels, 1, 0)};
}

smoe_status smoe_sample_raster(const smoe_raster *raster, double pitch_x, double pitch_y,
                               const smoe_planes *out, smoe_job *job) {
  const smoe_grid grid = {{out->columns, 0, pitch_x}, {out->rows, 0, pitch_y}};
  // The last samples may reach beyond the picture, where the source repeats its edge.
  const smoe_picture picture = {smoe_raster_source(raster), NULL, (int)ceil(out->columns * pitch_x),
                                (int)ceil(out->rows * pitch_y)};
  return smoe_draw_planes(&picture, &grid, out->samples, job);
}

uint8_t *smoe_stencil_of(const smoe_raster *alpha, smoe_arena *arena) {
  uint8_t *stencil = smoe_arena_take_unset(arena, (size_t)alpha->width, (size_t)alpha->height),
          *at = stencil;
  // The type may not hold the ends of the range exactly. Its nearest values count as the ends.
  const float clear = smoe_as_returned(&alpha->units, 0),
              opaque = smoe_as_returned(&alpha->units, UINT8_MAX);
  for (int y = 0; stencil && y < alpha->height; y++)
    for (int x = 0; x < alpha->width; x++) {
      const float level = smoe_level_at(alpha, x, y, 0);
      *at++ = level >= opaque ? SMOE_OPAQUE : level > clear ? SMOE_TRANSLUCENT : SMOE_CLEAR;
    }
  return stencil;
}

// A sample of the plane at twice its size: the nearest one, or else by straight lines.
static float doubled_at(smoe_plane p, int x, int y, bool in_squares) {
  const int column = x / 2, row = y / 2;
  if (in_squares) return smoe_sample(p, column, row);
  const int next_column = column + (x % 2 ? 1 : -1), next_row = row + (y % 2 ? 1 : -1);
  return (9 * smoe_sample(p, column, row) + 3 * smoe_sample(p, next_column, row) +
          3 * smoe_sample(p, column, next_row) + smoe_sample(p, next_column, next_row)) /
         16;
}

// Turns sums of known values, and their counts, into values everywhere. A sample without any takes
// that of the coarser plane above it (push and pull).
static bool fill_holes(smoe_plane values, smoe_plane counts, bool in_squares, smoe_arena *arena) {
  // From here on, a sample counts as one however many values it stands for.
  for (size_t i = 0; i < smoe_area(values); i++) {
    if (!counts.samples[i]) continue;
    values.samples[i] /= counts.samples[i];
    counts.samples[i] = 1;
  }
  if (smoe_area(values) == 1) return true;
  const smoe_plane coarse = smoe_new_coarser_plane(arena, values, 2),
                   coarse_counts = smoe_new_coarser_plane(arena, values, 2);
  if (arena->failed) return false;
  smoe_reduce(values, 2, coarse);
  smoe_reduce(counts, 2, coarse_counts);
  if (!fill_holes(coarse, coarse_counts, in_squares, arena)) return false;
  for (int y = 0; y < values.height; y++)
    for (int x = 0; x < values.width; x++)
      if (!smoe_line(counts, y)[x]) smoe_line(values, y)[x] = doubled_at(coarse, x, y, in_squares);
  return true;
}

// `out` is the first sample of the channel, in a picture with nothing between its pixels.
static bool inpaint_channel(const smoe_raster *r, int channel, const uint8_t *stencil,
                            unsigned hidden, bool in_squares, uint8_t *out, smoe_arena *arena) {
  const smoe_plane sums =
      smoe_new_plane(arena, smoe_ceil_div(r->width, 2), smoe_ceil_div(r->height, 2));
  const smoe_plane counts = smoe_new_plane(arena, sums.width, sums.height);
  if (arena->failed) return false;
  for (int y = 0; y < r->height; y++)
    for (int x = 0; x < r->width; x++) {
      if (hidden >> stencil[(size_t)y * r->width + x] & 1) continue;
      smoe_line(sums, y / 2)[x / 2] += smoe_level_at(r, x, y, channel);
      smoe_line(counts, y / 2)[x / 2]++;
    }
  if (!fill_holes(sums, counts, in_squares, arena)) return false;
  for (int y = 0; y < r->height; y++)
    for (int x = 0; x < r->width; x++, out += r->channels * r->sample_size)
      smoe_store_sample(&r->units, out,
                        hidden >> *stencil++ & 1 ? doubled_at(sums, x, y, in_squares)
                                                 : smoe_level_at(r, x, y, channel));
  return true;
}

smoe_status smoe_inpaint(smoe_raster *r, const uint8_t *stencil, unsigned hidden, bool in_squares,
                         smoe_arena *arena, smoe_job *job) {
  uint8_t *copy =
      smoe_arena_take_unset(arena, (size_t)r->height, r->sample_size * r->width * r->channels);
  bool good = copy;
  for (int channel = 0; channel < r->channels && good; channel++) {
    smoe_arena scratch = smoe_job_arena(job);
    good = inpaint_channel(r, channel, stencil, hidden, in_squares, copy + channel * r->sample_size,
                           &scratch);
    smoe_arena_free(&scratch);
  }
  *r = smoe_raster_of(copy, r->width, r->height, r->channels, 0, r->units);
  return good ? SMOE_OK : SMOE_OUT_OF_MEMORY;
}

void smoe_limit_sides(int *width, int *height, int max_side) {
  const double scale = (double)max_side / smoe_max(*width, *height);
  if (scale >= 1) return;
  *width = smoe_max((int)(*width * scale + 0.5), 1);
  *height = smoe_max((int)(*height * scale + 0.5), 1);
}

smoe_status smoe_shrink(const smoe_raster *r, int width, int height, uint8_t *out, smoe_job *job) {
  const smoe_raster colour = smoe_colour_of(r), opacity = smoe_alpha_of(r);
  const smoe_image image = {out, r->sample_size * width * r->channels, r->channels, r->units};
  smoe_arena arena = smoe_job_arena(job);
  const bool opaque = smoe_is_opaque(&opacity);
  const smoe_alpha alpha = {opaque ? NULL : smoe_stencil_of(&opacity, &arena), r->width, r->height,
                            smoe_raster_source(&opacity)};
  const smoe_picture picture = {smoe_raster_source(&colour), opaque ? NULL : &alpha, r->width,
                                r->height};
  const smoe_grid grid = {{width, 0, (double)r->width / width},
                          {height, 0, (double)r->height / height}};
  const smoe_status status =
      arena.failed ? SMOE_OUT_OF_MEMORY : smoe_draw_image(&picture, &grid, &image, job);
  smoe_arena_free(&arena);
  return status;
}
