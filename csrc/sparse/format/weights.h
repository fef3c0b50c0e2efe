// The layout of the probability model: for each symbol, a table [value of a feature][node].
#ifndef SMOE_SPARSE_WEIGHTS_H
#define SMOE_SPARSE_WEIGHTS_H

#include "sparse/format/lattice.h"

#define SPARSE_GRADES 16  // the values of most features
#define SPARSE_MAGNITUDE_NODES 11
#define SPARSE_COLOUR_NODES (2 + 2 * SPARSE_MAGNITUDE_NODES)  // zero, the sign, and each side's
#define SPARSE_ANGLE_NODES 9
#define SPARSE_COHERENCES 8

typedef int64_t sparse_site_row[2];              // a first kernel, and a further one
typedef int64_t sparse_form_row[SPARSE_SHAPES];  // the chroma flag, and the shape in unary
typedef int64_t sparse_span_row[SPARSE_SPANS - 1];
typedef int64_t sparse_angle_row[SPARSE_ANGLE_NODES];
typedef int64_t sparse_colour_row[SPARSE_COLOUR_NODES];

typedef struct {
  struct {
    sparse_site_row level[SPARSE_MAX_LEVELS], scale[SPARSE_GRADES], area[SPARSE_GRADES];
    sparse_site_row slope[SPARSE_GRADES], cover[SPARSE_GRADES * SPARSE_GRADES / 2];
    sparse_site_row overlap[SPARSE_GRADES], density[SPARSE_GRADES];
  } site;
  struct {
    sparse_form_row level[SPARSE_MAX_LEVELS], scale[SPARSE_GRADES], coherence[SPARSE_COHERENCES];
    sparse_form_row cover[SPARSE_GRADES], contrast[SPARSE_GRADES], chroma_contrast[SPARSE_GRADES];
    sparse_form_row chroma_cover[SPARSE_GRADES], chroma[2];
  } form;
  struct {
    sparse_angle_row coherence[SPARSE_SHAPES][SPARSE_COHERENCES],
        axis[SPARSE_SHAPES][SPARSE_GRADES / 2];
    sparse_angle_row cover[SPARSE_GRADES], level[SPARSE_MAX_LEVELS];
  } angle;
  struct {
    sparse_colour_row scale[SPARSE_GRADES], shape[2][SPARSE_SHAPES], fraction[SPARSE_GRADES / 2];
    sparse_colour_row contrast[SPARSE_GRADES], cover[SPARSE_GRADES], surround[SPARSE_GRADES];
    sparse_colour_row prediction[SPARSE_GRADES], earlier[2][SPARSE_GRADES];
  } colour[3];
  // These start from 0, so they learn faster.
  struct {
    sparse_span_row always, level[SPARSE_MAX_LEVELS], nearby[SPARSE_GRADES],
        motion_spread[SPARSE_GRADES];
  } span;
  struct {
    sparse_colour_row always, level[SPARSE_MAX_LEVELS], motion_spread[SPARSE_GRADES],
        fraction[SPARSE_GRADES / 2], earlier[4], slant[4];
  } motion;
  struct {
    sparse_colour_row earlier[6], worth[SPARSE_GRADES], fraction[SPARSE_GRADES / 2],
        prediction[SPARSE_GRADES / 2], step[SPARSE_GAIN_BITS + 1];
  } gain;
  // The rest are for a video of revision 2.
  struct {
    int64_t always, nearby[SPARSE_GRADES];
  } single;
  sparse_colour_row motion_guess[SPARSE_GRADES];
} sparse_weights;

#define SPARSE_WEIGHT_COUNT (sizeof(sparse_weights) / sizeof(int64_t))

void smoe_sparse_start_weights(sparse_weights *weights);
// Before a progressive file's second layer, whose kernels lie otherwise than a first one's.
void smoe_sparse_shift_weights_for_layers(sparse_weights *weights);
// Before the first kernel over a reference.
void smoe_sparse_shift_weights_for_reference(sparse_weights *weights);
// Before the first kernel of a video of revision 2.
void smoe_sparse_shift_weights_for_video(sparse_weights *weights);

#endif
