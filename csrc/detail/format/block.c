// From a block's neighbours to what the networks see, and from its coefficients to its samples.
#include <stdlib.h>

#include "detail/format/routines.h"

#define ONE (1 << DETAIL_INPUT_BITS)
#define OCTAVE_BITS 4  // that an octave's mean size has below a part
#define ALL_OCTAVES (2 * DETAIL_OCTAVES)

static void predict(detail_block *b) {
  const detail_tile *t = b->tile;
  const int8_t *gains = b->mode.gains;
  if (b->plane == 1 && (gains[0] || gains[1])) {
    t->routines->predict(t, 0, &b->place, b->mode.number, b->luma);
    t->routines->take_from(t, t->samples[0], &b->place, b->luma);
  }
  t->routines->predict(t, b->plane, &b->place, b->mode.number, b->predicted);
  if (b->plane && gains[b->plane - 1])
    t->routines->add(b, b->luma, detail_gain_of(gains[b->plane - 1]), b->predicted, b->stride);
}

static int32_t in_parts(const detail_block *b, int64_t ticks) {
  const int64_t parts = ticks * ((DETAIL_PARTS << 16) / b->step) >> 16;
  return (int32_t)(parts < -INT16_MAX ? -INT16_MAX : parts > INT16_MAX ? INT16_MAX : parts);
}

typedef struct {
  int16_t gap, roughness;
} border_inputs;

// Finds how far the prediction is from meeting its neighbour smoothly, along the left border or the
// upper one. The slopes on both sides say how much of a step there is to be expected.
static border_inputs study_border(detail_block *b, bool upper) {
  const detail_tile *t = b->tile;
  const detail_place *p = &b->place;
  const int log_side = upper ? p->log_width : p->log_height;
  const int known = upper ? p->above_end - p->x : p->left_end - p->y;
  const ptrdiff_t along = upper ? 1 : t->stride, outwards = upper ? -t->stride : -1;
  const int own_along = upper ? 1 : b->stride, inwards = upper ? b->stride : 1;
  const int32_t *first = t->samples[b->plane] + detail_offset_of(t, p) + outwards;
  int32_t *gaps = b->gaps[upper != b->is_tall], previous = *first;
  uint32_t sum = 0, roughness = 0;
  for (int i = 0; i < 1 << log_side; i++) {
    const int32_t *outer = first + smoe_min(i, known - 1) * along,
                  *inner = b->predicted + i * own_along;
    gaps[i] = outer[0] - inner[0] + ((outer[0] - outer[outwards] + inner[inwards] - inner[0]) >> 1);
    sum += abs(gaps[i]);
    roughness += abs(*outer - previous);
    previous = *outer;
  }
  return (border_inputs){detail_input_of(in_parts(b, 4 * (int64_t)sum >> log_side)),
                         detail_input_of(in_parts(b, 4 * (int64_t)roughness >> log_side))};
}

static void add_octaves(const detail_tile *t, int plane, int x, int y, int weight, int32_t *sums) {
  const detail_cell *cell = detail_cell_at(t, detail_kind_of(plane), smoe_min(x, t->width - 1),
                                           smoe_min(y, t->height - 1));
  for (int i = 0; i < ALL_OCTAVES; i++)
    sums[i] += weight * t->spectra[plane][cell->corner].sizes[i];
}

// Luma looks at the octaves of its left neighbours and of its upper ones. Chroma takes those
// together, and looks at the plane before it too. Returns the inputs for each of the two in all.
static void study_octaves(detail_block *b, int16_t overall[2]) {
  const detail_tile *t = b->tile;
  const int x = b->place.x, y = b->place.y;
  int32_t sums[2][ALL_OCTAVES] = {{0}};
  for (int quarter = 1; quarter < 4; quarter += 2) {
    const int across = x + b->width * quarter / 4, down = y + b->height * quarter / 4;
    add_octaves(t, b->plane, x - 1, down, b->plane ? 1 : 2, sums[!b->plane && b->is_tall]);
    add_octaves(t, b->plane, across, y - 1, b->plane ? 1 : 2, sums[!b->plane && !b->is_tall]);
    if (b->plane != 1) continue;
    add_octaves(t, 0, across, y + b->height / 4, 1, sums[1]);
    add_octaves(t, 0, across, y + b->height * 3 / 4, 1, sums[1]);
  }
  for (int i = 0; b->plane == 2 && i < ALL_OCTAVES; i++)
    sums[1][i] = 4 * t->spectra[1][detail_cell_index(t, x, y)].sizes[i];
  for (int other = 0; other < 2; other++) {
    int32_t total = 0;
    for (int i = 0; i < ALL_OCTAVES; i++) {
      const bool is_across = i < DETAIL_OCTAVES;
      b->octaves[is_across != b->is_tall][i % DETAIL_OCTAVES][other] =
          detail_input_of(sums[other][i] >> 2) >> 1;
      total += sums[other][i];
    }
    overall[other] = detail_input_of(total >> 5);
  }
}

// A triangular wave that goes from ONE at 0 to -ONE at half a turn, in 32 directions.
static int wave(int direction) { return (abs(direction % 32 - 16) - 8) * ONE / 8; }

static void describe(detail_block *b) {
  const detail_place *p = &b->place;
  const int mode = b->mode.number,
            step = smoe_detail_step_index(b->tile, detail_kind_of(b->plane), p);
  const bool is_directed = detail_is_directed(mode);
  const int direction = is_directed && b->is_tall ? DETAIL_DIRECTIONS - 1 - mode : mode;
  const border_inputs rows = study_border(b, b->is_tall), columns = study_border(b, !b->is_tall);
  int16_t nearby[2];
  study_octaves(b, nearby);
  const int inputs[DETAIL_BLOCK_INPUTS] = {
      (b->log_length - 4) * ONE / 2,
      b->log_slant * ONE / 2,
      (b->plane > 0) * ONE,
      (b->plane > 1) * ONE,
      is_directed * ONE,
      is_directed ? wave(direction) : 0,
      is_directed ? wave(direction + 8) : (mode != DETAIL_JOINED) * ONE,
      !(b->is_tall ? p->y : p->x) * ONE,
      !(b->is_tall ? p->x : p->y) * ONE,
      smoe_clamp(step, 72, 128) - 104,
      rows.gap,
      columns.gap,
      rows.roughness,
      columns.roughness,
      nearby[0],
      nearby[1]};
  for (int i = 0; i < DETAIL_BLOCK_INPUTS; i++) b->inputs[i] = (int16_t)inputs[i];
  b->tile->routines->start_networks(b);
}

void smoe_detail_open_block(detail_block *b, const detail_tile *tile, int plane,
                            const detail_place *place, detail_mode mode, detail_memory *memory) {
  b->tile = tile;
  b->place = *place;
  b->plane = plane;
  b->mode = mode;
  b->width = 1 << place->log_width;
  b->height = 1 << place->log_height;
  b->stride = detail_stride_for(b->width);
  b->step = tile->tables->steps[smoe_detail_step_index(tile, detail_kind_of(plane), place)];
  b->is_tall = b->height > b->width;
  b->log_length = smoe_max(place->log_width, place->log_height);
  b->log_breadth = smoe_min(place->log_width, place->log_height);
  b->log_slant = b->log_length - b->log_breadth;
  b->rings = (2 << b->log_length) - (1 << b->log_slant);
  b->along_stride = b->is_tall ? b->stride : 1;
  b->across_stride = b->is_tall ? 1 : b->stride;
  b->value_rows = b->value_columns = 0;
  b->value_sum = 0;
  memset(b->octave_sums, 0, sizeof b->octave_sums);
  predict(b);
  describe(b);
  *memory = (detail_memory){0};
  for (int i = 0; i < DETAIL_RECORDS / 2; i++) memory->earlier[i] = &b->blank;
}

void smoe_detail_study_lines(detail_block *b) {
  for (int of_columns = 0; of_columns < 2; of_columns++) {
    const int log_side = of_columns ? b->log_length : b->log_breadth, side = 1 << log_side;
    const int32_t *cosines = b->tile->tables->bases[log_side].by_place;
    int32_t gaps[DETAIL_TREE], spectrum[DETAIL_TREE];
    const int64_t inverse = (DETAIL_PARTS << 20) / b->step;
    // With four more bits than parts have, and small enough for any sum.
    for (int i = 0; i < side; i++) {
      const int64_t fine = b->gaps[of_columns][i] * inverse >> 16;
      gaps[i] = (int32_t)(fine < -INT16_MAX ? -INT16_MAX : fine > INT16_MAX ? INT16_MAX : fine);
    }
    b->tile->routines->multiply(
        &(detail_product){gaps, cosines, spectrum, 0, detail_stride_for(side), 1, side, false});
    for (int i = 0; i < side; i++) {
      detail_lines *lines = of_columns ? &b->columns[i & ((1 << b->log_slant) - 1)] : &b->rows;
      const int at = of_columns ? (1 << b->log_breadth) - 1 - (i >> b->log_slant) : i;
      lines->gaps[at] = (spectrum[i] + 8) >> 4;
      lines->at_border[at] = cosines[i];
      memcpy(lines->octaves[at], b->octaves[of_columns][detail_octave_of(i, log_side)],
             sizeof *lines->octaves);
      lines->places[at][of_columns] = detail_input_of(4 * i);
    }
  }
}

void smoe_detail_keep_ring(detail_block *b, detail_ring ring, const int32_t *values,
                           const int32_t *sizes) {
  const int breadth = ring.first + ring.count,
            length = smoe_min(ring.number + 1, 1 << b->log_length);
  if ((b->is_tall ? length : breadth) > b->value_rows) {
    memset(b->values + b->value_rows * b->stride, 0, sizeof(int32_t) * 4 * (size_t)b->stride);
    b->value_rows += 4;
  }
  b->value_columns = b->is_tall ? breadth : length;
  int32_t *to = b->values + detail_index_of(b, ring.number, ring.first);
  const int next = b->across_stride - (b->along_stride << b->log_slant), step = b->step;
  int64_t sum = 0;
  uint64_t levelled = 0;
  for (int i = 0; i < ring.count; i++) {
    to[i * next] = detail_limited(((int64_t)values[i] * step + DETAIL_PARTS / 2) >> 4);
    sum += abs(to[i * next]);
    levelled |= (uint64_t)(sizes[i] != 0) << i;
  }
  b->value_sum += sum;
  for (; levelled; levelled &= levelled - 1) {
    const int i = __builtin_ctzll(levelled), row = ring.first + i;
    b->octave_sums[0][detail_octave_of(row, b->log_breadth)] += sizes[i];
    b->octave_sums[1][detail_octave_of(detail_column_of(b, ring.number, row), b->log_length)] +=
        sizes[i];
  }
}

// A side of 4 has no frequency in the second octave, which then repeats the first.
static void note_octaves(const detail_block *b, detail_spectrum *octaves) {
  static const int8_t log_shares[DETAIL_OCTAVES] = {3, 3, 2, 1};
  for (int i = 0; i < ALL_OCTAVES; i++) {
    const bool of_columns = (i < DETAIL_OCTAVES) != b->is_tall;
    const int log_side = of_columns ? b->log_length : b->log_breadth;
    const int octave =
        i % DETAIL_OCTAVES == 1 && log_side == DETAIL_LOG_CELL ? 0 : i % DETAIL_OCTAVES;
    const int log_count = b->log_length + b->log_breadth - smoe_min(log_shares[octave], log_side);
    const int64_t size = b->octave_sums[of_columns][octave] << OCTAVE_BITS >> log_count;
    octaves->sizes[i] = (uint16_t)(size < UINT16_MAX ? size : UINT16_MAX);
  }
}

void smoe_detail_transform_back(const detail_block *b, int32_t *values, int rows, int columns,
                                bool is_large, int32_t *scratch) {
  const detail_basis *bases = b->tile->tables->bases;
  b->tile->routines->multiply(&(detail_product){values, bases[b->place.log_width].by_frequency,
                                                scratch, b->stride, b->stride, rows, columns,
                                                is_large});
  b->tile->routines->multiply(&(detail_product){bases[b->place.log_height].by_place, scratch,
                                                values, detail_stride_for(b->height), b->stride,
                                                b->height, rows, is_large});
}

void smoe_detail_close_block(detail_block *b, detail_tile *t) {
  const detail_place *p = &b->place;
  note_octaves(b, &t->spectra[b->plane][detail_cell_index(t, p->x, p->y)]);
  if (b->value_rows)
    smoe_detail_transform_back(b, b->values, b->value_rows, b->value_columns,
                               b->value_sum >= DETAIL_SMALL_SUM, b->scratch);
  t->routines->add(b, b->values, b->value_rows ? 1 << DETAIL_GAIN_BITS : 0,
                   t->samples[b->plane] + detail_offset_of(t, p), t->stride);
}
