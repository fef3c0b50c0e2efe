// Ink: pixels that have one of a few colours, such as text, lines and the paper behind them. They
// are laid over the finished picture, so no cosine ripples on them, and the picture under them can
// be smooth.
#ifndef SMOE_DETAIL_INK_H
#define SMOE_DETAIL_INK_H

#include "common/job.h"
#include "common/range_coder.h"

#define DETAIL_INKS 256  // number 0 is no ink
// The coder remembers contexts in a table of 2^n slots.
#define DETAIL_LEAST_LOG_SLOTS 12
#define DETAIL_GREATEST_LOG_SLOTS 22

typedef struct detail_ink {
  int width, height, channels;  // these three are not in the stream
  int log_slots;
  int count;                        // of the numbers, with 0
  uint8_t colours[DETAIL_INKS][3];  // as the picture's channels
  uint8_t *numbers;                 // of each pixel, row by row
} detail_ink;

// Writes or reads the ink. The caller has made room for the numbers, and finishes the coder. A
// writer adds the bytes that each tree took to `tree_bytes`, unless that is NULL.
smoe_status smoe_detail_code_ink(smoe_coder *coder, detail_ink *ink, float *tree_bytes,
                                 smoe_job *job);

#endif
