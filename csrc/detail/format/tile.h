// A tile as it is being coded. Each has a range coder of its own, and knows nothing of the others.
#ifndef SMOE_DETAIL_TILE_H
#define SMOE_DETAIL_TILE_H

#include "common/range_coder.h"
#include "common/source.h"
#include "detail/format/tables.h"

// How a block is predicted. The directions go from below left, over left and above, to above right.
#define DETAIL_DIRECTIONS 33
// From DETAIL_COPIED on, there is a mode for each of the tree's offsets.
enum { DETAIL_KERNELS = DETAIL_DIRECTIONS, DETAIL_JOINED, DETAIL_COPIED };
#define DETAIL_HORIZONTAL 8
#define DETAIL_DIAGONAL 16
#define DETAIL_VERTICAL 24
#define DETAIL_MAX_GAIN 7

typedef struct {
  uint8_t number;
  int8_t gains[2];  // how much of the luma's detail each chroma plane takes
} detail_mode;

static inline bool detail_is_directed(int mode) { return mode < DETAIL_DIRECTIONS; }

static inline bool detail_is_copied(int mode) { return mode >= DETAIL_COPIED; }

// How far the places lie that a tree's blocks may copy.
#define DETAIL_MAX_OFFSETS 16
#define DETAIL_COPY_MODELS (2 + DETAIL_KINDS * 3)  // of their count, and of the blocks' flags
typedef struct {
  int count;
  int16_t across[DETAIL_MAX_OFFSETS], down[DETAIL_MAX_OFFSETS];
} detail_offsets;

// A block, or a part of a tree. It may reach beyond the tile's right and lower edges.
typedef struct {
  int x, y, log_width, log_height;
  int above_end, left_end;  // how far the row above and the column to the left are coded
} detail_place;

// Of the block that a cell lies in.
typedef struct {
  uint16_t corner;  // the index of its first cell
  uint8_t log_width, log_height;
  detail_mode mode;
  uint8_t step;  // an index
} detail_cell;

// How large a block's levels are, in octaves of frequency: first those across it, then those down
// it.
#define DETAIL_OCTAVES 4
typedef struct {
  uint16_t sizes[2 * DETAIL_OCTAVES];
} detail_spectrum;

// What is done to one plane of a tree, once its neighbours are decoded.
enum { DETAIL_BARE, DETAIL_DEBLOCKED, DETAIL_STEERED, DETAIL_FINISHES };

#define DETAIL_FRAME 2  // samples that lie above and to the left of a band's first
#define DETAIL_TREE_CELLS (DETAIL_TREE / DETAIL_CELL)
#define DETAIL_MAX_SQUARES (DETAIL_MAX_TILE / DETAIL_SQUARE)

typedef struct detail_routine_table detail_routine_table;

// The planes of one band. Tiles may take turns with them.
typedef struct {
  int32_t *kernels[3], *samples[3];
} detail_band;

// A tile is coded in bands, each one tree high.
typedef struct {
  const detail_header *header;
  const detail_tables *tables;
  const detail_routine_table *routines;
  int precision;
  smoe_box box;  // in the picture
  int width, height;
  int top;  // of the band in hand, in the tile

  ptrdiff_t stride;
  int32_t *kernels[3], *samples[3];  // those of the band in hand
  int32_t *last_rows;                // of each of them, from the band before
  // If the kernels are of a reduced picture: the part of it that lies under the whole tile.
  int32_t *reduced[3];
  // These hold two bands, in turns. The frame outside the tile stands for large, empty blocks.
  int cell_stride;
  detail_cell *cells[DETAIL_KINDS];
  detail_spectrum *spectra[3];  // a block's is at its first cell

  // With repeats: the samples of all trees so far, and zeros for the rest. Rows are `width` long.
  int32_t *past[3];
  detail_offsets offsets;  // of the trees in hand
  smoe_bit_model copy_models[DETAIL_COPY_MODELS];

  int8_t notches[DETAIL_MAX_SQUARES][DETAIL_MAX_SQUARES];
  uint8_t finishes[DETAIL_MAX_TILE / DETAIL_TREE][3];  // of the band's trees
  // For each tree of the band, or until that is coded, for the one above it.
  bool is_skipped[DETAIL_KINDS][DETAIL_MAX_TILE / DETAIL_TREE];
  smoe_bit_model skip_models[DETAIL_KINDS * 3];
  smoe_bit_model models[DETAIL_MODELS];
} detail_tile;

// Makes room for any tile of this header. The caller checks the arena.
void smoe_detail_new_tile(detail_tile *tile, const detail_header *header,
                          const detail_tables *tables, smoe_arena *arena, smoe_simd simd);
// A plane that is laid out as the tile's own.
int32_t *smoe_detail_new_plane(const detail_tile *tile, smoe_arena *arena);

detail_band smoe_detail_new_band(const detail_tile *tile, smoe_arena *arena);

// Starts the tile with this index, before its first band.
void smoe_detail_start_tile(detail_tile *tile, int index);
// Moves on to the next band, and draws the kernels under it.
smoe_status smoe_detail_start_band(detail_tile *tile, const detail_band *band,
                                   const smoe_source *kernels, const smoe_job *job);

// Keeps a square's samples for later copies, once both of its trees are coded.
void smoe_detail_end_trees(detail_tile *tile, int left);
// Keeps what the next band needs of this one.
void smoe_detail_end_band(detail_tile *tile);

static inline int detail_band_end(const detail_tile *tile) {
  return smoe_min(tile->top + DETAIL_TREE, tile->height);
}

// Where a row of the band starts in a plane. The rows of the frame count too.
static inline ptrdiff_t detail_row_at(const detail_tile *tile, int y) {
  return (y - tile->top) * tile->stride;
}

static inline ptrdiff_t detail_offset_of(const detail_tile *tile, const detail_place *place) {
  return detail_row_at(tile, place->y) + place->x;
}

// Fills the trees from `left` to `right` beyond the tile's edges, with the nearest sample within.
void smoe_detail_repeat_edges(const detail_tile *tile, int32_t *plane, int left, int right);

// x and y may be -1.
static inline int detail_cell_index(const detail_tile *tile, int x, int y) {
  const int row = y >> DETAIL_LOG_CELL & (2 * DETAIL_TREE_CELLS - 1);
  return row * tile->cell_stride + (x >> DETAIL_LOG_CELL) + 1;
}

static inline const detail_cell *detail_cell_at(const detail_tile *tile, int kind, int x, int y) {
  return &tile->cells[kind][detail_cell_index(tile, x, y)];
}

// A block takes the finest step of the squares that it lies in.
int smoe_detail_step_index(const detail_tile *tile, int kind, const detail_place *place);
// Notes a block in its cells.
void smoe_detail_mark(detail_tile *tile, int kind, const detail_place *place, detail_mode mode);

#endif
