// The few colours that ink has, and which of them stands for each pixel of the picture.
#ifndef SMOE_DETAIL_PALETTE_H
#define SMOE_DETAIL_PALETTE_H

#include "common/bytes.h"
#include "common/filters.h"
#include "detail/format/ink.h"

#define DETAIL_NOT_INKED UINT32_MAX

// Pixels of one colour, or of nearly one if the picture has many.
typedef struct {
  float colour[3];  // their mean
  float weight;     // what their errors count for together
  float novelty;    // how many of them the coder must pay for in full
  float even;       // how many lie amid their own colour
  uint32_t key;
} detail_bin;

// What is counted once of a picture, whatever the lam.
typedef struct {
  int width, height, channels;
  uint16_t *bin_of;  // for each pixel: its bin, counted from 1, or 0 where there is no ink
  detail_bin *bins;
  int count;
  size_t patterns;  // how many different ones there are around the pixels
} detail_census;

// `colours` has each pixel's channels, with the first in its highest byte of those that are used;
// or DETAIL_NOT_INKED. Some pixel is inked. `weights` are stretched over the picture, and may have
// no samples. The census comes with its size and channels, and lives in `arena`.
smoe_status smoe_detail_take_census(const uint32_t *colours, smoe_plane weights,
                                    detail_census *census, smoe_arena *arena);

// Chooses the ink for a lam, and writes it. Its numbers and its bytes live in `arena`.
// `tree_bytes` is as for smoe_detail_code_ink.
smoe_status smoe_detail_make_ink(const detail_census *census, double lam, detail_ink *ink,
                                 smoe_bytes *coded, float *tree_bytes, smoe_arena *arena,
                                 smoe_job *job);

#endif
