// From a method's float planes to interleaved pixels.
#ifndef SMOE_PIXELS_H
#define SMOE_PIXELS_H

#include <stddef.h>

#include "common/job.h"

typedef enum { SMOE_UINT8, SMOE_UINT16, SMOE_UNIT_FLOAT } smoe_sample_type;

typedef struct {
  int channels;  // 1 or 3
  size_t count;
  const float *planes[3];
  float matrix[3][4];  // each channel from the planes and a constant, on the 0-255 scale
  smoe_sample_type type;
  void *out;
  bool add_alpha;  // of 255 after each pixel; for SMOE_UINT8 alone
} smoe_packing;

typedef struct {
  void (*pack)(const smoe_packing *packing, size_t start, size_t end);
} smoe_pixel_routine_table;

SMOE_ROUTINE_TABLES(smoe_pixel_routine_table, smoe_pixel_routines)

smoe_status smoe_pack_pixels(const smoe_packing *packing, smoe_job *job);

#endif
