// The code of a tree of blocks. Coding one also draws it, since later blocks lean on its samples.
#ifndef SMOE_DETAIL_SYNTAX_H
#define SMOE_DETAIL_SYNTAX_H

#include "detail/format/block.h"

// A build may leave out what only training needs.
#if !defined(DETAIL_TRAINS)
#define DETAIL_TRAINS true
#endif

typedef struct detail_pass detail_pass;

// It is told of each flag that says whether a ring is coded, and of each ring, before it is
// written.
typedef struct {
  void (*see_flag)(const detail_pass *pass, bool is_coded);
  void (*see_ring)(const detail_pass *pass);
} detail_watcher;

struct detail_pass {
  detail_block block;
  detail_memory memory;
  detail_record records[DETAIL_RECORDS];
  detail_ring ring;
  int16_t ring_inputs[DETAIL_RING_INPUTS];
  detail_forecast forecast;
  int32_t values[DETAIL_RING_ROOM], sizes[DETAIL_RING_ROOM];

  detail_tile *tile;
  smoe_coder *coder;
  // What a writer writes, in the order of the code: for a part of a tree its split; for a block its
  // mode and its two gains; for each of its planes the count of rings, and then their levels. It is
  // NULL for a tree that is skipped.
  const int32_t *plan;
  detail_watcher *watcher;  // NULL but in training
};

// A band is its notches if the steps vary; for each place its offsets if there are repeats, a tree
// of luma and one of chroma; and then its finishes if there are filters. A writer goes through
// these itself, since it plans each in turn.
void smoe_detail_code_tree(detail_pass *pass, int kind, const detail_place *tree);
void smoe_detail_read_band(detail_pass *pass);

#endif
