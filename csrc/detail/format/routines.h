// The inner loops of coding a tile.
#ifndef SMOE_DETAIL_ROUTINES_H
#define SMOE_DETAIL_ROUTINES_H

#include "detail/format/block.h"

// out[r][c] is the sum over k of left[r][k] * right[k][c], less the bits of a basis.
typedef struct {
  const int32_t *left, *right;
  int32_t *out;
  int left_stride, stride;  // the second is that of `right` and of `out`
  int rows, depth;          // `rows` is 1, or a multiple of 4
  bool is_large;            // the sums may not fit in 32 bits
} detail_product;

// A product is not large if the magnitudes that a basis multiplies add up to less than this.
#define DETAIL_SMALL_SUM (1 << (31 - DETAIL_BASIS_BITS))

#define DETAIL_GAIN_BITS 5

struct detail_routine_table {
  void (*to_ticks)(const float *grey_levels, int count, int precision, int32_t *ticks);
  // out = upper + (lower - upper) * part / 2^bits, in whole vectors.
  void (*blend)(const int32_t *upper, const int32_t *lower, int part, int bits, int count,
                int32_t *out);
  void (*multiply)(const detail_product *product);

  // Blocks of samples have the stride for their width, unless another is given.
  void (*predict)(const detail_tile *tile, int plane, const detail_place *place, int mode,
                  int32_t *out);
  // block = plane - block. The plane is laid out as the tile's own.
  void (*take_from)(const detail_tile *tile, const int32_t *plane, const detail_place *place,
                    int32_t *block);
  // out = the block's prediction + other * gain, within the samples' limit.
  void (*add)(const detail_block *block, const int32_t *other, int gain, int32_t *out,
              ptrdiff_t stride);

  // From the block's inputs to its sums.
  void (*start_networks)(detail_block *block);
  void (*ring_inputs)(const detail_block *block, detail_ring ring, const detail_memory *memory,
                      int16_t inputs[DETAIL_RING_INPUTS]);
  // The logit that the ring is coded.
  int (*ring_logit)(const detail_block *block, const int16_t *ring_inputs);
  // `evidence` may be NULL.
  void (*forecast)(const detail_block *block, detail_ring ring, const detail_memory *memory,
                   const int16_t *ring_inputs, detail_forecast *forecast,
                   detail_evidence *evidence);
  // Adds a ring to the memory, in a record that it then points to. Whole vectors are read.
  void (*remember)(const detail_block *block, detail_ring ring, const int32_t *values,
                   const int32_t *sizes, detail_record *record, detail_memory *memory);
};

SMOE_NARROW_ROUTINE_TABLES(detail_routine_table, smoe_detail_routines)

// In 32nds, of a mode's gain.
static inline int detail_gain_of(int index) {
  static const int8_t gains[DETAIL_MAX_GAIN + 1] = {0, 2, 4, 7, 10, 14, 20, 30};
  return index < 0 ? -gains[-index] : gains[index];
}

#endif
