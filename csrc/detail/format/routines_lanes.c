// The inner loops of coding a tile.
#include "detail/format/network_lanes.h"
#include "detail/format/prediction_lanes.h"

#define HALF_BASIS (1 << (DETAIL_BASIS_BITS - 1))

static void to_ticks(const float *restrict grey_levels, int count, int precision,
                     int32_t *restrict ticks) {
  const float scale = (float)(1 << precision), limit = (float)detail_sample_limit(precision);
  for (int i = 0; i < count; i++)
    ticks[i] = (int32_t)(smoe_clampf(grey_levels[i] * scale, -limit, limit) +
                         copysignf(0.5f, grey_levels[i]));
}

static void blend(const int32_t *upper, const int32_t *lower, int part, int bits, int count,
                  int32_t *out) {
  for (int i = 0; i < count; i += INT_LANES) {
    const vi first = viload(upper + i);
    vistore(out + i, first + (((viload(lower + i) - first) * part + (1 << bits >> 1)) >> bits));
  }
}

static void multiply_large(const detail_product *p) {
  for (int row = 0; row < p->rows; row++) {
    int64_t sums[DETAIL_TREE] = {0};
    for (int k = 0; k < p->depth; k++)
      for (int x = 0; x < p->stride; x++)
        sums[x] += (int64_t)p->left[row * p->left_stride + k] * p->right[k * p->stride + x];
    for (int x = 0; x < p->stride; x++)
      p->out[row * p->stride + x] = detail_limited((sums[x] + HALF_BASIS) >> DETAIL_BASIS_BITS);
  }
}

// So many rows and vectors at once.
SPECIALISED void multiply_small(const detail_product p, int rows, int vectors) {
  for (int row = 0; row < p.rows; row += rows)
    for (int x = 0; x < p.stride; x += vectors * INT_LANES) {
      vi sums[4][2];
      for (int i = 0; i < rows * vectors; i++) sums[i / vectors][i % vectors] = viset(HALF_BASIS);
      for (int k = 0; k < p.depth; k++)
        for (int i = 0; i < rows; i++)
          for (int v = 0; v < vectors; v++)
            sums[i][v] += viload(p.right + k * p.stride + x + v * INT_LANES) *
                          p.left[(row + i) * p.left_stride + k];
      for (int i = 0; i < rows; i++)
        for (int v = 0; v < vectors; v++)
          vistore(p.out + (row + i) * p.stride + x + v * INT_LANES,
                  sums[i][v] >> DETAIL_BASIS_BITS);
    }
}

static void multiply(const detail_product *p) {
  if (p->is_large)
    multiply_large(p);
  else if (p->rows == 1)
    multiply_small(*p, 1, 1);
  else if (p->stride == INT_LANES)
    multiply_small(*p, 4, 1);
  else
    multiply_small(*p, 4, 2);
}

static void take_from(const detail_tile *t, const int32_t *plane, const detail_place *p,
                      int32_t *block) {
  const int width = 1 << p->log_width, stride = detail_stride_for(width);
  const int32_t *first = plane + detail_offset_of(t, p);
  const ptrdiff_t plane_stride = t->stride;
  for (int y = 0, height = 1 << p->log_height; y < height; y++)
    for (int x = 0; x < stride; x += INT_LANES)
      vistore(block + y * stride + x,
              (viload(first + y * plane_stride + x) - viload(block + y * stride + x)) &
                  (viramp() < viset(width - x)));
}

static void add(const detail_block *b, const int32_t *other, int gain, int32_t *out,
                ptrdiff_t out_stride) {
  const int limit = detail_sample_limit(b->tile->precision);
  const int width = b->width, height = b->height, stride = b->stride;
  for (int y = 0; y < height; y++)
    for (int x = 0; x < width; x += INT_LANES) {
      vi sum = viload(b->predicted + y * stride + x);
      if (gain == 1 << DETAIL_GAIN_BITS)
        sum += viload(other + y * stride + x);
      else if (gain)
        sum += (viload(other + y * stride + x) * gain + (1 << (DETAIL_GAIN_BITS - 1))) >>
               DETAIL_GAIN_BITS;
      sum = viclip(sum, limit);
      if (width < INT_LANES)
        memcpy(out + y * out_stride, &sum, DETAIL_CELL * sizeof *out);
      else
        vistore(out + y * out_stride + x, sum);
    }
}

const detail_routine_table AT_LEVEL(smoe_detail_routines) = {
    to_ticks,       blend,       multiply,   predict,  take_from, add,
    start_networks, ring_inputs, ring_logit, forecast, remember};
