// Decoded bands as the filters see them: side by side, and below the last rows of those before.
#ifndef SMOE_DETAIL_WINDOW_H
#define SMOE_DETAIL_WINDOW_H

#include "detail/format/tile.h"

// A finished sample depends on none further away. This is a whole number of cells.
#define DETAIL_MARGIN 12
// A strip may start so many rows above the end of the last one, as it does for an interpolation.
#define DETAIL_OVERLAP DETAIL_CELL
#define DETAIL_KEPT_ROWS (2 * DETAIL_MARGIN + DETAIL_OVERLAP)

// What the filters need to know of a cell of one plane.
typedef struct {
  uint8_t log_sides[2];  // of its block: across, and down
  uint8_t step, finish;
} detail_patch_cell;

typedef struct {
  const detail_header *header;
  const detail_tables *tables;
  smoe_box box;  // in the picture. It ends where the samples do, and may start above the picture.
  bool is_filtered;
  size_t stride;
  int32_t *samples[3];
  detail_patch_cell *cells[3];
} detail_window;

// For so many columns. The caller checks the arena.
detail_window smoe_detail_new_window(const detail_header *header, const detail_tables *tables,
                                     int columns, smoe_arena *arena);
// Makes room for the band that starts at this row of the picture, below the one before.
void smoe_detail_slide_window(detail_window *window, int top);
// Takes a tile's band, with its finishes.
void smoe_detail_fill_window(const detail_window *window, const detail_tile *tile);

// The filters work on a piece of one plane at a time.
#define DETAIL_PIECE_WIDTH 256
#define DETAIL_PIECE_HEIGHT (DETAIL_TREE + DETAIL_MARGIN + DETAIL_OVERLAP)
#define DETAIL_PIECE_RIM 16  // its margin, and as far as deblocking writes beyond that
#define DETAIL_PIECE_STRIDE (DETAIL_PIECE_WIDTH + 2 * DETAIL_PIECE_RIM)

typedef struct {
  int16_t samples[(DETAIL_PIECE_HEIGHT + 2 * DETAIL_PIECE_RIM) * DETAIL_PIECE_STRIDE];
  int16_t steered[DETAIL_CELL][DETAIL_PIECE_WIDTH];
} detail_piece;

// Fills out[][DETAIL_PIECE_WIDTH] with finished grey levels. The box is in the picture, starts at a
// cell, and is no larger than a piece. Where the window ends, the picture is taken to end.
void smoe_detail_finish(const detail_window *window, int plane, smoe_box box, detail_piece *piece,
                        float *out, smoe_simd simd);

#endif
