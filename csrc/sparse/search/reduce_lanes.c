// From a canvas to one with half the samples each way.
//
// A broad kernel has nearly one weight w over four samples. To first order it moves each by
// w (colour - value) / weight, so samples that finer kernels cover count for less. The broad
// kernels' own weight varies too, so half that effect fits best: samples count by the root of 1 /
// weight.
#include "sparse/search/reduce_lanes.h"

#include <stddef.h>

#include "common/reference.h"

// A mean lies below a window's weight in the middle. Taking that window away must leave the
// others'.
#define PEAK_ALLOWANCE 1.03f

#define LEAST_VARIANCE 0.25f  // a difference of two variances is not exact below this

enum { CHILDREN = 4 };

// One quantity of 2 x 2 tiles: the upper and the lower row of each reduced row.
typedef struct {
  float rows[2][2 * SPARSE_TILE_PIXELS];
} block;

// Where the 2 x 2 tiles are, or -1 beyond the canvas.
typedef ptrdiff_t block_place[CHILDREN];

// `first` is the quantity in the canvas's first tile, and `stride` the floats to the next.
SPECIALISED void gather(block *b, const float *first, size_t stride, const block_place place,
                        const sparse_tile outside) {
  for (int i = 0; i < CHILDREN; i++) {
    const float *tile = place[i] < 0 ? outside : first + place[i] * stride;
    for (int y = 0; y < SPARSE_TILE; y++)
      memcpy(&b->rows[y % 2][((i / 2 * 2 + y / 2) * 2 + i % 2) * SPARSE_TILE],
             tile + y * SPARSE_TILE, sizeof(float) * SPARSE_TILE);
  }
}

SPECIALISED vf child_of(const block *b, int child, int lane) {
  const float *pairs = b->rows[child / 2] + 2 * lane;
  return valternate(vload(pairs), vload(pairs + LANES), child % 2);
}

// How strongly each child answers a kernel, and what that makes of the reduced sample.
typedef struct {
  vf responses[CHILDREN], shares[CHILDREN];
  vf weight, emphasis, per_emphasis;
} blend;

SPECIALISED blend blend_of(const block *weights, const block *emphasis, int lane) {
  vf inverse_roots[CHILDREN], power = vset(0);
  for (int i = 0; i < CHILDREN; i++) inverse_roots[i] = vrsqrt(child_of(weights, i, lane));
  // The geometric mean is what a kernel's flank has in the middle.
  const vf root = vrsqrt(vrecip(vrsqrt(inverse_roots[0] * inverse_roots[1]) *
                                vrsqrt(inverse_roots[2] * inverse_roots[3])));
  blend b = {.weight = root * root * PEAK_ALLOWANCE};
  for (int i = 0; i < CHILDREN; i++) {
    b.responses[i] = root * inverse_roots[i] * (emphasis ? child_of(emphasis, i, lane) : vset(1));
    power = vfma(b.responses[i], b.responses[i], power);
  }
  power += 1e-12f;
  const vf per_power = vrecip(power);
  for (int i = 0; i < CHILDREN; i++) b.shares[i] = b.responses[i] * b.responses[i] * per_power;
  b.emphasis = power * vrsqrt(power) / 2;
  b.per_emphasis = b.emphasis * per_power;  // over the children too
  return b;
}

SPECIALISED vf mix(const vf factors[CHILDREN], const block *b, int lane) {
  vf sum = vset(0);
  for (int i = 0; i < CHILDREN; i++) sum = vfma(factors[i], child_of(b, i, lane), sum);
  return sum;
}

#define STRIDE(type) (sizeof(type) / sizeof(float))

static const sparse_tile zeros = {0};
static const sparse_tile outside_weights = {
#define ROW \
  SPARSE_OUTSIDE_WEIGHT, SPARSE_OUTSIDE_WEIGHT, SPARSE_OUTSIDE_WEIGHT, SPARSE_OUTSIDE_WEIGHT
    ROW, ROW, ROW, ROW
#undef ROW
};

SPECIALISED void reduce_luma(bool emphasised, bool detailed, const sparse_canvas *fine,
                             const block_place place, const sparse_canvas *coarse, size_t tile) {
  block weights, values, errors, emphasis, details, detail_errors;
  gather(&weights, fine->luma->weight, STRIDE(sparse_luma_tile), place, outside_weights);
  gather(&values, fine->luma->value, STRIDE(sparse_luma_tile), place, zeros);
  gather(&errors, fine->luma->error, STRIDE(sparse_luma_tile), place, zeros);
  if (emphasised) gather(&emphasis, *fine->luma_emphasis, STRIDE(sparse_tile), place, zeros);
  if (detailed) {
    gather(&details, fine->detail->value, STRIDE(sparse_detail_tile), place, zeros);
    gather(&detail_errors, fine->detail->error, STRIDE(sparse_detail_tile), place, zeros);
  }
  for (int lane = 0; lane < SPARSE_TILE_PIXELS; lane += LANES) {
    const blend b = blend_of(&weights, emphasised ? &emphasis : NULL, lane);
    const vf value = mix(b.shares, &values, lane);
    vf variance = vset(1e-2f), covariance = vset(0);
    for (int i = 0; i < CHILDREN; i++) {
      const vf offset = child_of(&values, i, lane) - value;
      const vf hidden = detailed ? child_of(&details, i, lane) : vset(0);
      const vf counted = offset * (1 - fine->discounts[0]);
      vf product = counted * child_of(&errors, i, lane), square = counted * offset;
      if (detailed) product = vfma(hidden, child_of(&detail_errors, i, lane), product);
      if (detailed) square = vfma(hidden, hidden, square);
      variance = vfma(b.shares[i], square, variance);
      covariance = vfma(b.responses[i], product, covariance);
    }
    const vf deviation = variance * vrsqrt(variance);
    vstore(coarse->luma[tile].weight + lane, b.weight);
    vstore(coarse->luma[tile].value + lane, value);
    vstore(coarse->luma[tile].error + lane, mix(b.responses, &errors, lane) * b.per_emphasis);
    vstore(coarse->luma_emphasis[tile] + lane, b.emphasis);
    vstore(coarse->detail[tile].value + lane, deviation);
    vstore(coarse->detail[tile].error + lane, covariance * b.per_emphasis * vrsqrt(variance));
  }
}

SPECIALISED void reduce_chroma(bool emphasised, const sparse_canvas *fine, const block_place place,
                               const sparse_canvas *coarse, size_t tile) {
  block weights, values[2], errors[2], emphasis;
  gather(&weights, fine->chroma->weight, STRIDE(sparse_chroma_tile), place, outside_weights);
  for (int i = 0; i < 2; i++) {
    gather(&values[i], fine->chroma->value[i], STRIDE(sparse_chroma_tile), place, zeros);
    gather(&errors[i], fine->chroma->error[i], STRIDE(sparse_chroma_tile), place, zeros);
  }
  if (emphasised) gather(&emphasis, *fine->chroma_emphasis, STRIDE(sparse_tile), place, zeros);
  for (int lane = 0; lane < SPARSE_TILE_PIXELS; lane += LANES) {
    const blend b = blend_of(&weights, emphasised ? &emphasis : NULL, lane);
    sparse_chroma_tile *out = &coarse->chroma[tile];
    vstore(out->weight + lane, b.weight);
    vstore(coarse->chroma_emphasis[tile] + lane, b.emphasis);
    for (int i = 0; i < 2; i++) {
      vstore(out->value[i] + lane, mix(b.shares, &values[i], lane));
      vstore(out->error[i] + lane, mix(b.responses, &errors[i], lane) * b.per_emphasis);
    }
  }
}

// Sums over the children of what a reduced sample hides: products of the reference, the value and
// the error.
typedef struct {
  vf contrast, value, error;
} hidden_sums;

SPECIALISED void add_hidden(const blend *b, int child, vf reference, vf value, vf error,
                            hidden_sums *sums) {
  sums->contrast = vfma(b->shares[child] * reference, reference, sums->contrast);
  sums->value = vfma(b->shares[child] * reference, value, sums->value);
  sums->error = vfma(b->responses[child] * reference, error, sums->error);
}

// After the luma, or after the chroma. The luma's `detail` is left with what does not vary along
// with the reference.
static void reduce_reference(bool chroma, const sparse_canvas *fine, const block_place place,
                             const sparse_canvas *coarse, size_t tile) {
  const size_t stride = chroma ? STRIDE(sparse_chroma_tile) : STRIDE(sparse_luma_tile);
  const sparse_reference_tile *from = fine->reference[chroma];
  block weights, emphasis, means[2], values[2], errors[2], hidden[3];
  gather(&weights, chroma ? fine->chroma->weight : fine->luma->weight, stride, place,
         outside_weights);
  gather(&emphasis, chroma ? *fine->chroma_emphasis : *fine->luma_emphasis, STRIDE(sparse_tile),
         place, zeros);
  for (int i = 0; i <= chroma; i++) {
    gather(&means[i], from->mean[i], STRIDE(*from), place, zeros);
    gather(&values[i], chroma ? fine->chroma->value[i] : fine->luma->value, stride, place, zeros);
    gather(&errors[i], chroma ? fine->chroma->error[i] : fine->luma->error, stride, place, zeros);
  }
  const float *const hidden_planes[3] = {from->contrast, from->value, from->error};
  for (int i = 0; i < 3; i++) gather(&hidden[i], hidden_planes[i], STRIDE(*from), place, zeros);
  sparse_reference_tile *to = &coarse->reference[chroma][tile];
  for (int lane = 0; lane < SPARSE_TILE_PIXELS; lane += LANES) {
    const blend b = blend_of(&weights, &emphasis, lane);
    hidden_sums sums = {vset(1e-2f), vset(0), vset(0)}, own = {vset(0), vset(0), vset(0)};
    for (int plane = 0; plane <= chroma; plane++) {
      const vf mean = mix(b.shares, &means[plane], lane),
               value = mix(b.shares, &values[plane], lane);
      vstore(to->mean[plane] + lane, mean);
      for (int i = 0; i < CHILDREN; i++)
        add_hidden(&b, i, child_of(&means[plane], i, lane) - mean,
                   child_of(&values[plane], i, lane) - value, child_of(&errors[plane], i, lane),
                   &sums);
    }
    for (int i = 0; i < CHILDREN; i++) {
      const vf value = child_of(&hidden[1], i, lane), error = child_of(&hidden[2], i, lane);
      add_hidden(&b, i, child_of(&hidden[0], i, lane), value, error, &sums);
      add_hidden(&b, i, value, value, error, &own);
    }
    const vf per_contrast = vrsqrt(sums.contrast), value = sums.value * per_contrast,
             error = sums.error * per_contrast * b.per_emphasis;
    vstore(to->contrast + lane, sums.contrast * per_contrast);
    vstore(to->value + lane, value);
    vstore(to->error + lane, error);
    if (chroma) continue;
    sparse_detail_tile *rest = &coarse->detail[tile];
    const vf deviation = vload(rest->value + lane);
    const vf variance =
        vmax(deviation * deviation + own.value - value * value, vset(LEAST_VARIANCE));
    const vf covariance =
        deviation * vload(rest->error + lane) + own.error * b.per_emphasis - value * error;
    vstore(rest->value + lane, variance * vrsqrt(variance));
    vstore(rest->error + lane, covariance * vrsqrt(variance));
  }
}

SPECIALISED void reduce_as(bool emphasised, bool detailed, const sparse_canvas *fine,
                           const sparse_canvas *coarse, int row) {
  for (int column = 0; column < coarse->columns; column++) {
    block_place place;
    for (int i = 0; i < CHILDREN; i++) {
      const int x = 2 * column + i % 2, y = 2 * row + i / 2;
      place[i] = x < fine->columns && y < fine->rows ? (ptrdiff_t)y * fine->columns + x : -1;
    }
    const size_t tile = (size_t)row * coarse->columns + column;
    reduce_luma(emphasised, detailed, fine, place, coarse, tile);
    if (fine->chroma) reduce_chroma(emphasised, fine, place, coarse, tile);
    for (int i = 0; SMOE_HAS_REFERENCE && i < 2 && fine->reference[i]; i++)
      reduce_reference(i, fine, place, coarse, tile);
  }
}

void AT_LEVEL(smoe_sparse_reduce)(const sparse_canvas *fine, const sparse_canvas *coarse, int row) {
  if (fine->detail)
    reduce_as(true, true, fine, coarse, row);
  else if (fine->luma_emphasis)
    reduce_as(true, false, fine, coarse, row);
  else
    reduce_as(false, false, fine, coarse, row);
}
