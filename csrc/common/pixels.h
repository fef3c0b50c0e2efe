// From a method's float planes to interleaved pixels.
#ifndef SMOE_PIXELS_H
#define SMOE_PIXELS_H

#include "common/packings.h"
#include "common/source.h"

// With 2 or 4 channels the last is alpha. Colour needs 3 or 4, or a packing.
typedef struct {
  uint8_t *pixels;
  size_t stride;  // in bytes
  int channels;
  smoe_units units;
} smoe_image;

static inline bool smoe_has_alpha(const smoe_image *image) {
  return image->channels % 2 == 0 && !smoe_is_output_packing(image->channels);
}

static inline size_t smoe_pixel_size(const smoe_image *image) {
  if (smoe_is_output_packing(image->channels)) return smoe_packed_size(image->channels);
  return smoe_sample_size(image->units.type) * (size_t)image->channels;
}

typedef struct {
  smoe_image image;
  smoe_colours colours;
  smoe_simd simd;
} smoe_packer;

// Writes patches of colour to the packer's image, and makes their pixels opaque.
smoe_sink smoe_colour_sink(smoe_packer *packer);
// Writes patches of one plane, from 0 to 255, as its alpha. Their colour must be there already.
smoe_sink smoe_alpha_sink(smoe_packer *packer);

// A run of pixels in one row. A grey picture gives its one plane three times.
typedef struct {
  int channels, count;
  smoe_units units;
  const float *planes[3];
  float matrix[3][4];
  void *out;
} smoe_pixel_run;

// Filters take their taps in groups of so many, and add up each place of a group on its own. Any
// width of vector then gives the same sums.
#define SMOE_TAP_GROUP 8

typedef struct {
  int count, taps;  // `taps` is a multiple of SMOE_TAP_GROUP; the spare ones weigh 0
  int *firsts;      // of each result, its first source sample
  float *weights;   // [count][taps]
} smoe_filter;

typedef struct {
  void (*pack)(const smoe_pixel_run *run);
  // Fills out[filter->count].
  void (*filter_row)(const smoe_filter *filter, const float *source, float *out);
  // sums += weight * row
  void (*add_row)(float *sums, const float *row, float weight, size_t count);
} smoe_pixel_routine_table;

SMOE_ROUTINE_TABLES(smoe_pixel_routine_table, smoe_pixel_routines)

#endif
