// The caller's samples, as grey levels and as planes on any grid.
#ifndef SMOE_RASTER_H
#define SMOE_RASTER_H

#include "common/filters.h"
#include "common/packings.h"

// A whole picture with 1 to 4 channels; or its colour; or its alpha as a grey picture.
typedef struct {
  const uint8_t *first;
  int width, height, channels;
  size_t across, down;  // bytes from one pixel to the next
  size_t sample_size;
  smoe_units units;
  int packing;  // 0, unless the pixels are a camera's. They then read as three channels of bytes.
} smoe_raster;

// A `stride` of 0 stands for rows with nothing between them. `channels` may be a packing.
smoe_raster smoe_raster_of(const void *samples, int width, int height, int channels, size_t stride,
                           smoe_units units);

static inline const uint8_t *smoe_sample_at(const smoe_raster *r, int x, int y, int channel) {
  return r->first + y * r->down + x * r->across + channel * r->sample_size;
}

static inline bool smoe_is_packed(const smoe_raster *r) { return !SMOE_BYTES_ONLY && r->packing; }

// From 0 to 255.
static inline float smoe_level_at(const smoe_raster *r, int x, int y, int channel) {
  if (smoe_is_packed(r)) return smoe_unpack(r->packing, r->first + y * r->down, x, channel);
  const uint8_t *sample = smoe_sample_at(r, x, y, channel);
  if (smoe_are_plain_bytes(&r->units)) return *sample;
  return smoe_clampf(smoe_load_sample(&r->units, sample), 0, UINT8_MAX);
}

// A pixel's planes about mid-grey, as smoe_raster_source has them.
void smoe_planes_at(const smoe_raster *raster, int x, int y, float planes[3]);

// What a grey level becomes once a decoder has stored it in these units.
float smoe_as_returned(const smoe_units *units, float level);

// Three channels that are equal everywhere give one.
smoe_raster smoe_colour_of(const smoe_raster *picture);
// Its `first` is NULL if the picture has no such channel.
smoe_raster smoe_alpha_of(const smoe_raster *picture);
bool smoe_is_opaque(const smoe_raster *alpha);

// Planes about mid-grey. A sample takes the nearest pixel.
smoe_source smoe_raster_source(const smoe_raster *raster);

// The same, with the chroma axes of any smoe_centred_colours.
typedef struct {
  smoe_raster raster;
  smoe_colours colours;
} smoe_turned_raster;

smoe_source smoe_turned_source(const smoe_turned_raster *turned);

// Fills the planes with the picture, filtered for samples that lie so many pixels apart, 1 or more.
smoe_status smoe_sample_raster(const smoe_raster *raster, double pitch_x, double pitch_y,
                               const smoe_planes *out, smoe_job *job);

// Each pixel's class, in the arena. NULL if that fails.
uint8_t *smoe_stencil_of(const smoe_raster *alpha, smoe_arena *arena);

// Replaces the raster by a copy in the arena, whose pixels of these classes are filled in
// from the others: smoothly, or in flat squares. That is cheap to code. `hidden` has a bit for each
// class.
smoe_status smoe_inpaint(smoe_raster *raster, const uint8_t *stencil, unsigned hidden,
                         bool in_squares, smoe_arena *arena, smoe_job *job);

// Changes the sides to those of a picture that is shrunk until neither is above `max_side`.
void smoe_limit_sides(int *width, int *height, int max_side);
// Fills `out` with a smaller picture of the same channels and units, as a decoder would shrink it.
smoe_status smoe_shrink(const smoe_raster *picture, int width, int height, uint8_t *out,
                        smoe_job *job);

#endif
