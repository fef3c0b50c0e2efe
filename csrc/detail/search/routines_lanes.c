// The inner loops of the search for detail.
#include "common/integer_lanes.h"
#include "detail/format/routines.h"
#include "detail/search/offers_lanes.h"

// Eight columns of a block are transformed side by side.
typedef float eight __attribute__((vector_size(32), aligned(4), may_alias));
typedef int32_t eight_integers __attribute__((vector_size(32), aligned(4), may_alias));

// 1 / (2 cos((i + 1/2) pi / n)) for the first half of each side n, from index n / 2 on.
static const float secants[DETAIL_TREE] = {
    0,
#include "detail/search/secants.inc"
};

#if defined(__OPTIMIZE_SIZE__)
#define UNROLLED
#else
#define UNROLLED _Pragma("GCC unroll 32")
#endif

// Lee's recursion: the even frequencies are the transform of the two halves' sum, and the odd ones
// follow from that of their difference.
#define DEFINE_TRANSFORM(n, half)                                       \
  SPECIALISED void transform_##n(eight *line) {                         \
    eight sums[half], differences[half + 1];                            \
    differences[half] = (eight){0};                                     \
    UNROLLED for (int i = 0; i < half; i++) {                           \
      sums[i] = line[i] + line[n - 1 - i];                              \
      differences[i] = (line[i] - line[n - 1 - i]) * secants[half + i]; \
    }                                                                   \
    transform_##half(sums);                                             \
    transform_##half(differences);                                      \
    UNROLLED for (int i = 0; i < half; i++) {                           \
      line[2 * i] = sums[i];                                            \
      line[2 * i + 1] = differences[i] + differences[i + 1];            \
    }                                                                   \
  }

SPECIALISED void transform_1(eight *line) { (void)line; }
DEFINE_TRANSFORM(2, 1)
DEFINE_TRANSFORM(4, 2)
DEFINE_TRANSFORM(8, 4)
DEFINE_TRANSFORM(16, 8)
DEFINE_TRANSFORM(32, 16)
DEFINE_TRANSFORM(64, 32)

static void transform_line(eight *line, int log_side) {
  if (log_side == 2) transform_4(line);
  if (log_side == 3) transform_8(line);
  if (log_side == 4) transform_16(line);
  if (log_side == 5) transform_32(line);
  if (log_side == 6) transform_64(line);
  line[0] *= 0.70710678f;
}

// Of eight rows of eight.
SPECIALISED void transpose(const eight *from, eight *to, int stride) {
#if LANES >= 8
  __m256 pairs[8], fours[8];
  for (int i = 0; i < 8; i += 2) {
    pairs[i] = _mm256_unpacklo_ps(from[i], from[i + 1]);
    pairs[i + 1] = _mm256_unpackhi_ps(from[i], from[i + 1]);
  }
  for (int i = 0; i < 8; i += 4)
    for (int k = 0; k < 2; k++) {
      fours[i + 2 * k] = _mm256_shuffle_ps(pairs[i + k], pairs[i + k + 2], 0x44);
      fours[i + 2 * k + 1] = _mm256_shuffle_ps(pairs[i + k], pairs[i + k + 2], 0xee);
    }
  for (int i = 0; i < 4; i++) {
    to[i * stride] = _mm256_permute2f128_ps(fours[i], fours[i + 4], 0x20);
    to[(i + 4) * stride] = _mm256_permute2f128_ps(fours[i], fours[i + 4], 0x31);
  }
#else
  for (int i = 0; i < 8; i++)
    for (int k = 0; k < 8; k++) to[i * stride][k] = from[k][i];
#endif
}

static void transform(const int32_t *samples, const detail_place *p, float *spectrum) {
  const int height = 1 << p->log_height, stride = detail_stride_for(1 << p->log_width);
  const int rows = detail_stride_for(height);
  const float scale = 2 / sqrtf((float)(height << p->log_width));
  eight line[DETAIL_TREE], turned[DETAIL_AREA / 8];
  for (int x = 0; x < stride; x += 8) {
    for (int y = 0; y < height; y++)
      line[y] =
          __builtin_convertvector(*(const eight_integers *)(samples + y * stride + x), eight) *
          scale;
    for (int y = height; y < rows; y++) line[y] = (eight){0};
    transform_line(line, p->log_height);
    for (int y = 0; y < rows; y += 8) transpose(line + y, turned + y / 8 * stride + x, 1);
  }
  for (int y = 0; y < rows; y += 8) {
    transform_line(turned + y / 8 * stride, p->log_width);
    for (int x = 0; x < stride; x += 8)
      transpose(turned + y / 8 * stride + x, (eight *)(spectrum + y * stride + x), stride / 8);
  }
}

// A coefficient is guessed to cost BITS_PER_LOG * log2(1 + ERROR_SCALE * e), where e is what its
// error would cost if it were left out. So a small one costs about that, and a large one its bits.
#define BITS_PER_LOG 0.9f
#define ERROR_SCALE 0.92f

static float guess_cost(const float *spectrum, const detail_place *p, float weight, int ramp) {
  const int width = 1 << p->log_width, height = 1 << p->log_height,
            stride = detail_stride_for(width);
  const float scale = weight * ERROR_SCALE;
  const float across = (float)ramp / (float)(2 * width), down = (float)ramp / (float)(2 * height);
  vf sum = vset(0);
  for (int x = 0; x < stride; x += LANES) {
    vf coarser = 1 + (vramp() + (float)x) * across;
    for (int y = 0; y < height; y += 2) {
      // One logarithm serves two rows.
      vf product = vset(1);
      for (int i = y; i < y + 2; i++, coarser += down) {
        const vf value = vload(spectrum + i * stride + x) * (ramp ? vrecip(coarser) : vset(1));
        product *= vfma(value * scale, value, vset(1));
      }
      sum += rough_log2(product);
    }
  }
  return BITS_PER_LOG * vsum(sum);
}

static void compare(const int32_t *a, const int32_t *b, int count, float *agreement, float *power) {
  vf agreements = vset(0), powers = vset(0);
  for (int i = 0; i < count; i += LANES) {
    const vf first = vfloat(viload(a + i));
    agreements = vfma(first, vfloat(viload(b + i)), agreements);
    powers = vfma(first, first, powers);
  }
  *agreement = vsum(agreements);
  *power = vsum(powers);
}

static void take_share(const int32_t *a, int gain, int count, int32_t *b) {
  for (int i = 0; i < count; i += LANES)
    vistore(b + i, viload(b + i) - ((viload(a + i) * gain + (1 << (DETAIL_GAIN_BITS - 1))) >>
                                    DETAIL_GAIN_BITS));
}

const detail_search_routine_table AT_LEVEL(smoe_detail_search_routines) = {
    transform, guess_cost, compare, take_share, make_offers};
