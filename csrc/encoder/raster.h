// The caller's 8-bit pixels, as planes on any grid.
#ifndef SMOE_RASTER_H
#define SMOE_RASTER_H

#include "common/filters.h"
#include "smoe_encoder.h"

// A picture's colour, or its alpha as a grey picture.
typedef struct {
  const uint8_t *first;
  int width, height, planes;
  size_t across, down;  // bytes from one pixel to the next
} smoe_raster;

static inline const uint8_t *smoe_pixel(const smoe_raster *r, int x, int y) {
  return r->first + y * r->down + x * r->across;
}

// Three channels that are equal everywhere give one plane.
smoe_raster smoe_colour_raster(const smoe_input *input);
// Its `first` is NULL if the input has no such channel.
smoe_raster smoe_alpha_raster(const smoe_input *input);
bool smoe_is_opaque(const smoe_raster *alpha);

// Planes about mid-grey. A sample takes the nearest pixel.
smoe_source smoe_raster_source(const smoe_raster *raster);

// Fills the planes with the picture, filtered for samples that lie so many pixels apart, 1 or more.
smoe_status smoe_sample_raster(const smoe_raster *raster, double pitch_x, double pitch_y,
                               const smoe_planes *out, smoe_job *job);

// Each pixel's class, in the arena. NULL if that fails.
uint8_t *smoe_stencil_of(const smoe_raster *alpha, smoe_arena *arena);

// Replaces the raster by a copy in the arena, whose pixels of these classes are filled in smoothly
// from the others. That is cheap to code. `hidden` has a bit for each class.
smoe_status smoe_inpaint(smoe_raster *raster, const uint8_t *stencil, unsigned hidden,
                         smoe_arena *arena, smoe_job *job);

// Replaces the input by a copy in the arena whose longer side is `max_side`, if it is longer.
smoe_status smoe_shrink_input(smoe_input *input, int max_side, smoe_arena *arena, smoe_job *job);

#endif
