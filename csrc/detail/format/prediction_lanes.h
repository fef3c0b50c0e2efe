// A block's prediction from the kernels, its coded neighbours or an earlier place, for
// routines_lanes.c.
#include "common/integer_lanes.h"
#include "detail/format/routines.h"

#define SLOPE_BITS 6
#define FADING_BITS 5
#define LEAST_SOFTENED 32       // samples: in a smaller block a border is carried as sharp as it is
#define GREATEST_GAP (1 << 23)  // in ticks. It keeps the sums of a join within 32 bits.
#define LINE_ROOM (2 * DETAIL_TREE + 16)

// In 64ths, by how many directions lie between this one and the nearest axis.
static const uint8_t slopes[] = {0, 3, 8, 15, 23, 32, 42, 52, 64};

// The samples of one border, from the corner on. Beyond those that are coded, the last is repeated.
typedef struct {
  const int32_t *corner;
  ptrdiff_t stride;
  int coded;
} border;

static inline border border_of(const detail_tile *tile, const int32_t *plane, const detail_place *p,
                               bool upper) {
  const int32_t *corner = plane + detail_offset_of(tile, p) - tile->stride - 1;
  return upper ? (border){corner, 1, p->above_end - p->x}
               : (border){corner, tile->stride, p->left_end - p->y};
}

static inline int32_t sample_of(border b, int index) {
  return b.corner[smoe_min(index, b.coded) * b.stride];
}

static inline void gather(border b, int count, int32_t *restrict out) {
  const int known = smoe_min(b.coded + 1, count);
  const int32_t last = b.corner[(known - 1) * b.stride];
  if (b.stride == 1)
    memcpy(out, b.corner, sizeof *out * (size_t)known);
  else
    for (int i = 0; i < known; i++) out[i] = b.corner[i * b.stride];
  for (int i = known; i < count + INT_LANES; i += INT_LANES) vistore(out + i, viset(last));
}

// By 1 2 1, in place. Sample i then stands for the old one at i + 1.
static inline void soften(int32_t *line, int count) {
  for (int i = 0; i < count; i += INT_LANES)
    vistore(line + i,
            (viload(line + i) + 2 * viload(line + i + 1) + viload(line + i + 2) + 2) >> 2);
}

static void transpose(const int32_t *restrict from, int width, int height, int32_t *restrict to) {
  const int from_stride = detail_stride_for(width), to_stride = detail_stride_for(height);
  typedef int32_t four __attribute__((vector_size(16)));
  for (int y = 0; y < height; y += 4)
    for (int x = 0; x < width; x += 4) {
      four a, b, c, d;
      const int32_t *first = from + y * from_stride + x;
      memcpy(&a, first, sizeof a);
      memcpy(&b, first + from_stride, sizeof a);
      memcpy(&c, first + 2 * from_stride, sizeof a);
      memcpy(&d, first + 3 * from_stride, sizeof a);
#if LANES >= 4 && defined(__SSE2__)
      _MM_TRANSPOSE4_PS(*(__m128 *)&a, *(__m128 *)&b, *(__m128 *)&c, *(__m128 *)&d);
      const four turned[] = {a, b, c, d};
#else
      const four turned[] = {{a[0], b[0], c[0], d[0]},
                             {a[1], b[1], c[1], d[1]},
                             {a[2], b[2], c[2], d[2]},
                             {a[3], b[3], c[3], d[3]}};
#endif
      for (int i = 0; i < 4; i++) memcpy(to + (x + i) * to_stride + y, &turned[i], sizeof a);
    }
}

// Carries the border `ahead` down the block, along a slope. One that leans back takes samples from
// the border `beside` too.
static void carry_down(border ahead, border beside, int slope, int width, int height,
                       int32_t *out) {
  const int stride = detail_stride_for(width);
  int32_t room[DETAIL_TREE + 8 + LINE_ROOM + 8], *line = room + DETAIL_TREE + 8;
  const int before = slope < 0 ? (-slope * height + (1 << SLOPE_BITS) - 1) >> SLOPE_BITS : 0;
  const int count = 3 + stride + (slope > 0 ? (slope * height >> SLOPE_BITS) : 0);
  gather(ahead, count, line);
  const int run = slope < 0 ? (1 << (SLOPE_BITS + 8)) / -slope : 0;
  for (int i = 1; i <= before + 1; i++)
    line[-i] = sample_of(beside, smoe_min((i * run + 128) >> 8, height));
  if (width * height >= LEAST_SOFTENED) {
    line--;  // softening moves each sample back by one
    soften(line - before, before + count);
  }
  for (int y = 0; y < height; y++) {
    const int shift = (y + 1) * slope, part = shift & ((1 << SLOPE_BITS) - 1);
    const int32_t *from = line + 1 + (shift >> SLOPE_BITS);
    for (int x = 0; x < stride; x += INT_LANES) {
      const vi first = viload(from + x), second = viload(from + x + 1);
      vistore(out + y * stride + x,
              first + (((second - first) * part + (1 << (SLOPE_BITS - 1))) >> SLOPE_BITS));
    }
  }
}

static void carry(border above, border left, int direction, int width, int height, int32_t *out) {
  const bool from_above = direction >= DETAIL_DIAGONAL;
  const int turn = from_above ? direction - DETAIL_VERTICAL : DETAIL_HORIZONTAL - direction;
  const int slope = turn < 0 ? -slopes[-turn] : slopes[turn];
  if (from_above) {
    carry_down(above, left, slope, width, height, out);
    return;
  }
  int32_t turned[DETAIL_AREA];
  carry_down(left, above, slope, height, width, turned);
  transpose(turned, height, width, out);
}

// How much of a border's gap is left at these places of a side.
SPECIALISED vi fading(vi places, int log_side) {
  const vi rest = (2 << log_side) - 1 - 2 * places;
  return rest * rest * rest >> (3 * log_side + 3 - FADING_BITS);
}

// Fills in how far a border lies from the kernels, smoothed. Returns the mean.
static int32_t find_gaps(border coded, border kernels, int log_side, int32_t *gaps) {
  const int side = 1 << log_side, count = detail_stride_for(side) + 8;
  int32_t under[LINE_ROOM];
  // Two samples come before the border's first: the corner, twice.
  gather(coded, side + 2, gaps + 1);
  gather(kernels, side + 2, under + 1);
  gaps[0] = gaps[1];
  under[0] = under[1];
  for (int i = side + 3; i < count + 4; i++) {
    gaps[i] = gaps[side + 2];
    under[i] = under[side + 2];
  }
  for (int i = 0; i < count; i += INT_LANES)
    vistore(gaps + i, viclip(viload(gaps + i) - viload(under + i), GREATEST_GAP));
  int32_t sum = 0;
  for (int i = 0; i < side; i++) sum += gaps[2 + i];
  soften(gaps, count);
  soften(gaps, count - 8);
  return sum >> log_side;
}

// The kernels, with the gaps along both borders spread over them, so that they meet the neighbours.
static void join(const detail_tile *t, int plane, const detail_place *p, int32_t *out) {
  const int height = 1 << p->log_height, stride = detail_stride_for(1 << p->log_width);
  const int32_t *samples = t->samples[plane], *kernels = t->kernels[plane];
  int32_t above[LINE_ROOM], left[LINE_ROOM], down[DETAIL_TREE];
  const int32_t means = find_gaps(border_of(t, samples, p, true), border_of(t, kernels, p, true),
                                  p->log_width, above) +
                        find_gaps(border_of(t, samples, p, false), border_of(t, kernels, p, false),
                                  p->log_height, left);
  const int32_t lasting = means * 7 >> 4, corner = ((above[0] + left[0]) >> 1) - lasting;
  for (int y = 0; y < height; y += INT_LANES)
    vistore(down + y, fading(viramp() + y, p->log_height));
  const int32_t *under = kernels + detail_offset_of(t, p);
  const int limit = detail_sample_limit(t->precision);
  for (int x = 0; x < stride; x += INT_LANES) {
    const vi across = fading(viramp() + x, p->log_width);
    const vi upper = viload(above + x) - lasting - (corner * across >> FADING_BITS);
    for (int y = 0; y < height; y++) {
      const vi gap = (upper * down[y] + across * (left[y] - lasting) + (1 << (FADING_BITS - 1))) >>
                     FADING_BITS;
      vistore(out + y * stride + x,
              viclip(viload(under + y * t->stride + x) + lasting + gap, limit));
    }
  }
}

// Beyond the tile's edges, the nearest sample is repeated.
static void copy(const detail_tile *t, int plane, const detail_place *p, int offset, int32_t *out) {
  const int left = p->x + t->offsets.across[offset], top = p->y + t->offsets.down[offset];
  const int stride = detail_stride_for(1 << p->log_width);
  for (int y = 0; y < 1 << p->log_height; y++) {
    const int32_t *row = t->past[plane] + smoe_clamp(top + y, 0, t->height - 1) * t->width;
    for (int x = 0; x < stride; x++)
      out[y * stride + x] = row[smoe_clamp(left + x, 0, t->width - 1)];
  }
}

static void predict(const detail_tile *t, int plane, const detail_place *p, int mode,
                    int32_t *out) {
  const int width = 1 << p->log_width, height = 1 << p->log_height;
  const int stride = detail_stride_for(width);
  if (detail_is_directed(mode)) {
    carry(border_of(t, t->samples[plane], p, true), border_of(t, t->samples[plane], p, false), mode,
          width, height, out);
  } else if (mode == DETAIL_JOINED) {
    join(t, plane, p, out);
  } else if (detail_is_copied(mode)) {
    copy(t, plane, p, mode - DETAIL_COPIED, out);
  } else {
    const int32_t *under = t->kernels[plane] + detail_offset_of(t, p);
    for (int y = 0; y < height; y++)
      for (int x = 0; x < stride; x += INT_LANES)
        vistore(out + y * stride + x, viload(under + y * t->stride + x));
  }
}
