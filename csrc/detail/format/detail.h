// Detail: cosine blocks that code what any method's kernels leave of a picture. All of it is
// integer arithmetic. This is its header, and the numbers that the rest is built on.
#ifndef SMOE_DETAIL_H
#define SMOE_DETAIL_H

#include "common/numbers.h"

// A block's sides are powers of two, from a cell's to a tree's. Tiles are made of whole trees.
#define DETAIL_LOG_CELL 2
#define DETAIL_LOG_TREE 6
#define DETAIL_CELL (1 << DETAIL_LOG_CELL)
#define DETAIL_TREE (1 << DETAIL_LOG_TREE)
#define DETAIL_SIDES (DETAIL_LOG_TREE - DETAIL_LOG_CELL + 1)
#define DETAIL_AREA (DETAIL_TREE * DETAIL_TREE)
#define DETAIL_LOG_ASPECT 2  // no block is more slender
#define DETAIL_MAX_TILE 512

// A step's index counts eighths of an octave, from 1 / 1024 of a grey level.
#define DETAIL_STEPS 160
#define DETAIL_STEPS_PER_OCTAVE 8
#define DETAIL_LOG_LEAST_STEP (-10)
#define DETAIL_RAMPS 4
#define DETAIL_SHIFTS 6
#define DETAIL_NEVER_ROUGH 7

// Steps may vary from one square to the next, by so many notches of so many indices either way.
#define DETAIL_SQUARE 32
#define DETAIL_MAX_NOTCHES 12
#define DETAIL_NOTCH 3

#define DETAIL_MAX_VALUE (1 << 27)  // of a coefficient, in ticks

static inline int32_t detail_limited(int64_t value) {
  return (int32_t)(value < -DETAIL_MAX_VALUE  ? -DETAIL_MAX_VALUE
                   : value > DETAIL_MAX_VALUE ? DETAIL_MAX_VALUE
                                              : value);
}

// Luma has trees of its own. The two chroma planes share theirs.
enum { DETAIL_LUMA, DETAIL_CHROMA, DETAIL_KINDS };

typedef struct {
  int width, height, planes;  // these three are the container's
  int shift;                  // the kernels are those of the picture, halved so often
  int rough;  // they alone make a thumbnail whose pixels span 1 + this / 2 of theirs, or more
  int tile_width, tile_height;
  int steps[DETAIL_KINDS];  // indices
  int ramp;                 // how much the step grows with frequency
  bool varied;              // the steps vary by place
} detail_header;

// Samples count in ticks, and a grey level has 1 << this many. Finer steps get finer ticks.
static inline int detail_precision(const detail_header *header) {
  return smoe_max(15 - header->steps[DETAIL_LUMA] / DETAIL_STEPS_PER_OCTAVE, 4);
}

// The filters work in 16 bits. With finer ticks than that allows, they would have nothing to mend.
static inline bool detail_has_filters(const detail_header *header) {
  return detail_precision(header) <= 5;
}

// No sample lies further from mid-grey, in ticks.
static inline int detail_sample_limit(int precision) { return 384 << precision; }

static inline int detail_tile_columns(const detail_header *header) {
  return smoe_ceil_div(header->width, header->tile_width);
}

static inline int detail_tile_count(const detail_header *header) {
  return detail_tile_columns(header) * smoe_ceil_div(header->height, header->tile_height);
}

// A side of the picture that the kernels are fitted to.
static inline int detail_reduced(int length, int shift) { return ((length - 1) >> shift) + 1; }

static inline int detail_kinds(const detail_header *header) { return header->planes > 1 ? 2 : 1; }
static inline int detail_kind_of(int plane) { return plane ? DETAIL_CHROMA : DETAIL_LUMA; }

#endif
