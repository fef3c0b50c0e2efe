// One plane of one block: its prediction, and all that foretells its coefficients.
//
// A spectrum's rows run along the block's longer side, so that a tall block looks like a wide one.
// Coefficients are coded in rings of rising frequency, and a ring has one in each row that it
// crosses. Those of one ring are foretold together, from the earlier rings alone.
#ifndef SMOE_DETAIL_BLOCK_H
#define SMOE_DETAIL_BLOCK_H

#include "detail/format/tile.h"

#define DETAIL_MAX_RINGS (2 * DETAIL_TREE - 1)
#define DETAIL_MAX_SLANT (1 << DETAIL_LOG_ASPECT)  // rings from one row's start to the next's
#define DETAIL_PARTS 16                            // coefficients count in so many parts of a step
#define DETAIL_SPARE 8                             // lanes that a vector may reach beyond a ring
#define DETAIL_RING_ROOM (DETAIL_TREE + DETAIL_SPARE)

// What a ring leaves for the later ones, by row. All are 0 where it has no coefficient. A size is
// how far a level took a coefficient from its expected value.
enum {
  DETAIL_VALUE,
  DETAIL_SIZE,
  DETAIL_ROW_EDGE,     // what the row so far adds to the block at its border
  DETAIL_COLUMN_EDGE,  // and the column, at the other border
  DETAIL_ROW_HEAT,     // the sizes so far in the row, with the earlier ones fading
  DETAIL_COLUMN_HEAT,
  DETAIL_WARMTH,  // the same over all lower frequencies
  DETAIL_TRACES
};

typedef struct {
  int32_t traces[DETAIL_TRACES][DETAIL_SPARE + DETAIL_RING_ROOM];
} detail_record;

// Records take turns in a store of so many. A ring looks back over half of them at most.
#define DETAIL_RECORDS (4 * DETAIL_MAX_SLANT)
// The five nearest earlier coefficients, whose values foretell one's own.
#define DETAIL_LAGS 5

// What is remembered of the rings so far. An encoder has one for each path through its trellis.
typedef struct {
  const detail_record *earlier[DETAIL_RECORDS / 2];  // the latest is first
  int state;                                         // of the quantiser
  int32_t total, latest, recent;  // of the sizes: their sum, the last ring's, and a fading mean
  int32_t power, agreements[DETAIL_LAGS];  // fading sums of the values' squares and products
} detail_memory;

// For the coefficients of a ring, in order.
typedef struct {
  int32_t means[DETAIL_RING_ROOM], odds[DETAIL_ODDS][DETAIL_RING_ROOM];
} detail_forecast;

// What the levels' network saw, for training.
typedef struct {
  int16_t inputs[DETAIL_OWN_INPUTS / 2][DETAIL_RING_ROOM][2];
  int32_t guesses[DETAIL_GUESSES][DETAIL_RING_ROOM];
} detail_evidence;

// What is known beforehand of each row of the spectrum, or of each column.
typedef struct {
  int32_t gaps[DETAIL_RING_ROOM];       // to the neighbour, at this frequency along the border
  int32_t at_border[DETAIL_RING_ROOM];  // its cosine's first sample
  // Each has two inputs. A coefficient's are the sums of its row's and its column's.
  int16_t octaves[DETAIL_RING_ROOM][2], places[DETAIL_RING_ROOM][2];
} detail_lines;

typedef struct {
  int number;
  int first, count;  // of the rows that it crosses
  int step;          // in parts
} detail_ring;

typedef struct {
  // Blocks of samples and their spectra, in rows of `stride`.
  int32_t predicted[DETAIL_AREA], luma[DETAIL_AREA], values[DETAIL_AREA], scratch[DETAIL_AREA];

  const detail_tile *tile;
  detail_place place;
  int plane, width, height, stride;
  detail_mode mode;
  int step;  // in ticks, at the lowest frequency

  bool is_tall;
  int log_length, log_breadth, log_slant, rings;
  int along_stride, across_stride;  // from one column of the spectrum to the next; and row

  // The first index is 0 for what belongs to the spectrum's rows, and 1 for its columns.
  int32_t gaps[2][DETAIL_TREE];           // in ticks, for each sample along the border
  int16_t octaves[2][DETAIL_OCTAVES][2];  // of two other blocks, as inputs
  // A ring meets every slant-th column, from high to low, so they are stored in that order.
  detail_lines rows, columns[DETAIL_MAX_SLANT];
  int16_t inputs[DETAIL_BLOCK_INPUTS];
  int32_t level_sums[DETAIL_LEVEL_UNITS], ring_sums[DETAIL_RING_UNITS];  // of those inputs
  detail_record blank;

  // Of the coefficients that are kept.
  int value_rows, value_columns;
  int64_t value_sum, octave_sums[2][DETAIL_OCTAVES];
} detail_block;

// Predicts the block from the tile, and starts `memory`. The second chroma plane of a block is
// opened in the same `block` as the first, once that is closed.
void smoe_detail_open_block(detail_block *block, const detail_tile *tile, int plane,
                            const detail_place *place, detail_mode mode, detail_memory *memory);
// Prepares for forecasts, which a block without rings is spared.
void smoe_detail_study_lines(detail_block *block);
// Keeps a ring's coefficients for good. Rings come in order.
void smoe_detail_keep_ring(detail_block *block, detail_ring ring, const int32_t *values,
                           const int32_t *sizes);
// From a spectrum to samples, in place. Only so many of its rows and columns are read.
void smoe_detail_transform_back(const detail_block *block, int32_t *values, int rows, int columns,
                                bool is_large, int32_t *scratch);
// Writes the block's samples and octaves to the tile.
void smoe_detail_close_block(detail_block *block, detail_tile *tile);

static inline detail_ring detail_ring_of(const detail_block *b, int number) {
  const int beyond = smoe_max(number + 1 - (1 << b->log_length), 0);
  const int first = (beyond + (1 << b->log_slant) - 1) >> b->log_slant;
  const int end = smoe_min((number >> b->log_slant) + 1, 1 << b->log_breadth);
  const int coarser = DETAIL_PARTS * b->tile->header->ramp * number >> (b->log_length + 1);
  return (detail_ring){number, first, end - first, DETAIL_PARTS + coarser};
}

// A block may end only at its start, or after a ring that had a level.
static inline bool detail_may_end(int ring, const detail_memory *memory) {
  return !ring || memory->latest;
}

// The column in which a ring crosses a row.
static inline int detail_column_of(const detail_block *b, int ring, int row) {
  return ring - (row << b->log_slant);
}

static inline int detail_index_of(const detail_block *b, int ring, int row) {
  return detail_column_of(b, ring, row) * b->along_stride + row * b->across_stride;
}

// Which of the store's records a ring takes. A square block gets by with few, which stay in cache.
static inline int detail_record_for(const detail_block *b, int ring) {
  return ring & ((4 << b->log_slant) - 1);
}

// The first three octaves end at an eighth, a quarter and a half of the highest frequency.
static inline int detail_octave_of(int frequency, int log_side) {
  const int eighth = frequency * 8 >> log_side;
  return (eighth >= 1) + (eighth >= 2) + (eighth >= 4);
}

// Nearly 16 log2(1 + amount / DETAIL_KNEE).
#define DETAIL_KNEE 4
#define DETAIL_GREATEST_AMOUNT (1 << 20)
static inline int16_t detail_input_of(int32_t amount) {
  const int32_t raised = smoe_min(amount, DETAIL_GREATEST_AMOUNT) + DETAIL_KNEE;
  const int bits = 31 - __builtin_clz((uint32_t)raised);
  return (int16_t)(16 * (bits - 3) + (raised * 16 >> bits));
}

#endif
