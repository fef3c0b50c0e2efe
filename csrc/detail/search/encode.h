// Coding what a method's kernels leave of a picture.
#ifndef SMOE_DETAIL_ENCODE_H
#define SMOE_DETAIL_ENCODE_H

#include "common/filters.h"
#include "common/writer.h"
#include "detail/format/tables.h"

typedef struct detail_examples detail_examples;

typedef struct {
  smoe_source original;  // in the kernels' colours
  int width, height;
  // The kernels, of the picture halved `shift` times, as a decoder will draw them from the payload.
  smoe_source kernels;
  smoe_bytes payload;
  int shift, rough;
  const detail_ink *ink;  // or NULL. The original is best made smooth where it lies.
  smoe_bytes coded_ink;

  double lam, step_lam;  // the second is the one that the steps suit. It is usually the same.
  int effort;            // from 1 to 9
  // What an error counts for. It is stretched over the picture, and has no samples if all places
  // count alike.
  smoe_plane weights;
  // Above 0 for each square of DETAIL_SQUARE whose kernels must not be painted over. It may have no
  // samples.
  smoe_plane kept;
  float chroma_weight;
  int ramp;        // as in the header: error counts for less where the step is coarser
  bool is_smooth;  // as in the header
  int tile_side;   // at most. 0 leaves it to the encoder.

  smoe_plane luma;    // gets the coded luma, before the filters. It may have no samples.
  float *tree_costs;  // gets the J of each tree in bits, row by row. May be NULL.
  const detail_trained *trained;
  detail_examples *examples;  // NULL but in training, which has one thread
} detail_order;

// Puts the whole payload. The result does not depend on the count of threads.
smoe_status smoe_detail_encode(const detail_order *order, smoe_writer *out, smoe_job *job);

#endif
