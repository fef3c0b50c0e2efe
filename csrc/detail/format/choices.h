// The codes of how a tree is split, and of how its blocks are predicted.
#ifndef SMOE_DETAIL_CHOICES_H
#define SMOE_DETAIL_CHOICES_H

#include "detail/format/tile.h"

typedef enum { DETAIL_WHOLE, DETAIL_SIDE_BY_SIDE, DETAIL_STACKED, DETAIL_SPLITS } detail_split;

static inline bool detail_may_split(const detail_place *p, detail_split split) {
  const int halved = split == DETAIL_STACKED ? p->log_height : p->log_width;
  const int other = split == DETAIL_STACKED ? p->log_width : p->log_height;
  return halved > DETAIL_LOG_CELL && other - halved < DETAIL_LOG_ASPECT;
}

static inline detail_place detail_tree_at(const detail_tile *tile, int x) {
  return (detail_place){
      x, tile->top, DETAIL_LOG_TREE, DETAIL_LOG_TREE, tile->width, detail_band_end(tile)};
}

// Fills in the halves that lie in the tile, and returns their count.
int smoe_detail_halves(const detail_tile *tile, const detail_place *place, detail_split split,
                       detail_place halves[2]);

// The cells at the middles of a place's two borders.
typedef struct {
  const detail_cell *left, *above;
} detail_neighbours;

detail_neighbours smoe_detail_neighbours_of(const detail_tile *tile, int kind,
                                            const detail_place *place);

// Whether a tree keeps the kernels' picture as it is, with no blocks and no filters.
bool smoe_detail_code_skip(smoe_coder *coder, detail_tile *tile, int kind, int tree, bool skips);
detail_split smoe_detail_code_split(smoe_coder *coder, detail_tile *tile, int kind,
                                    const detail_place *place, detail_split split);
// That of the luma at a place's middle. A block of chroma may have no other direction or offset.
int smoe_detail_luma_mode(const detail_tile *tile, const detail_place *place);
detail_mode smoe_detail_code_mode(smoe_coder *coder, detail_tile *tile, int kind,
                                  const detail_place *place, detail_mode mode);
// Those of the trees in hand.
void smoe_detail_code_offsets(smoe_coder *coder, detail_tile *tile);
// What a square's neighbours foretell. It is given by its column and row.
int smoe_detail_expected_notches(const detail_tile *tile, int x, int y);
// The steps of the band's squares.
void smoe_detail_code_notches(smoe_coder *coder, detail_tile *tile);
// Of one plane of the band's tree with this number.
int smoe_detail_code_finish(smoe_coder *coder, detail_tile *tile, int plane, int tree, int finish);

#endif
