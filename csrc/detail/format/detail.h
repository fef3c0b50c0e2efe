// Detail: cosine blocks that code what any method's kernels leave of a picture. All of it is
// integer arithmetic. This is its header, and the numbers that the rest is built on.
#ifndef SMOE_DETAIL_H
#define SMOE_DETAIL_H

#include "common/grid.h"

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

typedef struct detail_ink detail_ink;

typedef struct {
  int width, height, planes;  // these three are not in the payload
  int shift;                  // the kernels are those of the picture, halved so often
  int rough;  // they alone make a thumbnail whose pixels span 1 + this / 2 of theirs, or more
  int tile_width, tile_height;
  int steps[DETAIL_KINDS];  // indices
  int ramp;                 // how much the step grows with frequency
  bool varied;              // the steps vary by place
  bool has_repeats;         // blocks may start from copies of earlier ones
  bool is_smooth;           // the picture has no edges, so deblocking leaves no step at all
  const detail_ink *ink;    // or NULL
} detail_header;

// Samples count in ticks, and a grey level has 1 << this many. Finer steps get finer ticks.
static inline int detail_precision(const detail_header *header) {
  return smoe_max(15 - header->steps[DETAIL_LUMA] / DETAIL_STEPS_PER_OCTAVE, 4);
}

// The filters work in 16 bits. With finer ticks than that allows, they would have nothing to mend.
static inline bool detail_has_filters(const detail_header *header) {
  return detail_precision(header) <= 5;
}

// Kernels at full size, and ink, may leave nothing to do in a tree. A flag then says so.
static inline bool detail_has_skips(const detail_header *header) {
  return !header->shift || header->ink;
}

// No sample lies further from mid-grey, in ticks.
static inline int detail_sample_limit(int precision) { return 384 << precision; }

static inline int detail_tile_columns(const detail_header *header) {
  return smoe_ceil_div(header->width, header->tile_width);
}

static inline int detail_tile_count(const detail_header *header) {
  return detail_tile_columns(header) * smoe_ceil_div(header->height, header->tile_height);
}

static inline smoe_box detail_tile_box(const detail_header *h, int index) {
  const int left = index % detail_tile_columns(h) * h->tile_width;
  const int top = index / detail_tile_columns(h) * h->tile_height;
  return (smoe_box){left, top, smoe_min(left + h->tile_width, h->width),
                    smoe_min(top + h->tile_height, h->height)};
}

// Of the tree that a pixel of the picture lies in, counted row by row.
static inline size_t detail_tree_number(const detail_header *h, int x, int y) {
  return (size_t)(y / DETAIL_TREE * smoe_ceil_div(h->width, DETAIL_TREE) + x / DETAIL_TREE);
}

// A side of the picture that the kernels are fitted to.
static inline int detail_reduced(int length, int shift) { return ((length - 1) >> shift) + 1; }

static inline int detail_kinds(const detail_header *header) { return header->planes > 1 ? 2 : 1; }
static inline int detail_kind_of(int plane) { return plane ? DETAIL_CHROMA : DETAIL_LUMA; }

#endif
