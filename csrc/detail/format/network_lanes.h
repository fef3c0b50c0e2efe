// The networks and their inputs, for routines_lanes.c. A vector holds several coefficients of a
// ring. What they have in common is worked out first, with a vector of units.
#include "common/integer_lanes.h"
#include "detail/format/routines.h"

#define VECTORS(units) ((units) / INT_LANES)
#define UNIT_SHIFT (DETAIL_INPUT_BITS + DETAIL_WEIGHT_BITS - DETAIL_UNIT_BITS)
#define LOGIT_SHIFT (DETAIL_UNIT_BITS + DETAIL_WEIGHT_BITS - 4)
#define SHARE_BITS 8  // of a guess's weight, and of an agreement
#define SHARE_SHIFT (DETAIL_UNIT_BITS + DETAIL_WEIGHT_BITS - SHARE_BITS)
#define GREATEST_SHARE (2 << SHARE_BITS)
#define GROUP 8  // of units, which are summed side by side

#if defined(SMOE_READS_ONLY)
#define KEEPS_EVIDENCE false
#else
#define KEEPS_EVIDENCE true
#endif

// Values are clipped before they are compared, so that no single one decides how well they agree.
#define COMPARED (3 * DETAIL_PARTS)
#define LEAST_POWER (3 * COMPARED * COMPARED)

// Adds what `count` inputs give, from input number `first` on, to each unit's sum.
SPECIALISED void add_inputs(const int16_t *layer, int units, int first, int count,
                            const int16_t *inputs, const int32_t *before, int32_t *after) {
  const int16_t *weights = layer + DETAIL_LAYER_SIZE(first, units);
  for (int unit = 0; unit < units; unit += INT_LANES) {
    vi sums = viload(before + unit);
    for (int i = 0; i < count; i += 2)
      sums += vsdot(vsrepeat_pair(inputs + i), vsload(weights + i * units + 2 * unit));
    vistore(after + unit, sums);
  }
}

SPECIALISED void start_network(const int16_t *layer, int units, const int16_t *inputs,
                               int32_t *sums) {
  for (int i = 0; i < units; i++) sums[i] = layer[i] * (1 << DETAIL_INPUT_BITS);
  add_inputs(layer, units, 0, DETAIL_BLOCK_INPUTS, inputs, sums, sums);
}

static void start_networks(detail_block *b) {
  const detail_trained *trained = b->tile->tables->trained;
  start_network(trained->levels.first, DETAIL_LEVEL_UNITS, b->inputs, b->level_sums);
  start_network(trained->rings.first, DETAIL_RING_UNITS, b->inputs, b->ring_sums);
}

static void ring_inputs(const detail_block *b, detail_ring ring, const detail_memory *m,
                        int16_t inputs[DETAIL_RING_INPUTS]) {
  const int octave = detail_octave_of(ring.number, b->log_length);
  const int16_t made[DETAIL_RING_INPUTS] = {
      detail_input_of(4 * ring.number),
      (int16_t)(ring.number << DETAIL_INPUT_BITS >> b->log_length),
      detail_input_of(m->total >> 3),
      detail_input_of(m->latest >> 1),
      detail_input_of(m->recent),
      (int16_t)((b->octaves[0][octave][0] + b->octaves[1][octave][0]) >> 1),
      (int16_t)((b->octaves[0][octave][1] + b->octaves[1][octave][1]) >> 1),
      (int16_t)((m->state != 0) << DETAIL_INPUT_BITS)};
  memcpy(inputs, made, sizeof made);
}

static int ring_logit(const detail_block *b, const int16_t *inputs) {
  const detail_ring_network *network = &b->tile->tables->trained->rings;
  int32_t sums[DETAIL_RING_UNITS];
  add_inputs(network->first, DETAIL_RING_UNITS, DETAIL_BLOCK_INPUTS, DETAIL_RING_INPUTS, inputs,
             b->ring_sums, sums);
  vi output = viset(0);
  for (int i = 0; i < DETAIL_RING_UNITS; i += SHORT_LANES) {
    const vs units =
        vsnarrow(viload(sums + i) >> UNIT_SHIFT, viload(sums + i + INT_LANES) >> UNIT_SHIFT);
    output += vsdot(vsmax(units, vsset(0)), vsload(network->last + 1 + i));
  }
  return detail_clamp_logit((visum(output) + network->last[0] * (1 << DETAIL_UNIT_BITS)) >>
                            LOGIT_SHIFT);
}

// Where the earlier rings hold a coefficient's neighbours: so many columns and rows before it.
SPECIALISED vi before(const detail_block *b, const detail_memory *m, int trace, int row,
                      int columns, int rows) {
  const detail_record *record = m->earlier[columns + rows * (1 << b->log_slant) - 1];
  return viload(record->traces[trace] + DETAIL_SPARE + row - rows);
}

// The latest ring's own trace, so many rows further on.
SPECIALISED vi beside(const detail_memory *m, int trace, int row, int rows) {
  return viload(m->earlier[0]->traces[trace] + DETAIL_SPARE + row + rows);
}

SPECIALISED void load_lags(const detail_block *b, const detail_memory *m, int row, vi *lags) {
  lags[0] = before(b, m, DETAIL_VALUE, row, 1, 0);
  lags[1] = before(b, m, DETAIL_VALUE, row, 0, 1);
  lags[2] = before(b, m, DETAIL_VALUE, row, 1, 1);
  lags[3] = before(b, m, DETAIL_VALUE, row, 2, 0);
  lags[4] = before(b, m, DETAIL_VALUE, row, 0, 2);
}

SPECIALISED const detail_lines *columns_of(const detail_block *b, int ring) {
  return &b->columns[ring & ((1 << b->log_slant) - 1)];
}

// Of the column in which a ring crosses a row, in those lines.
SPECIALISED int column_at(const detail_block *b, int ring, int row) {
  return (1 << b->log_breadth) - 1 - (ring >> b->log_slant) + row;
}

// As detail_input_of, for amounts that are not beyond the greatest.
SPECIALISED vs inputs_of(vi first, vi second) {
  return vspair(vilog(first + DETAIL_KNEE), vilog(second + DETAIL_KNEE)) -
         vsset((int16_t)vilog(viset(DETAIL_KNEE))[0]);
}

SPECIALISED void gather_evidence(const detail_block *b, int ring, const detail_memory *m, int row,
                                 const int32_t *shares, vs *inputs, vi *guesses) {
  const detail_lines *rows = &b->rows, *columns = columns_of(b, ring);
  const int column = column_at(b, ring, row);
  const vi row_gap = viload(rows->gaps + row) - before(b, m, DETAIL_ROW_EDGE, row, 1, 0);
  const vi column_gap =
      viload(columns->gaps + column) - before(b, m, DETAIL_COLUMN_EDGE, row, 0, 1);
  guesses[0] = row_gap * viload(columns->at_border + column) >> DETAIL_BASIS_BITS;
  guesses[1] = column_gap * viload(rows->at_border + row) >> DETAIL_BASIS_BITS;
  vi lags[DETAIL_LAGS], echo = viset(0);
  load_lags(b, m, row, lags);
  for (int i = 0; i < DETAIL_LAGS; i++) echo += lags[i] * shares[i];
  guesses[2] = echo >> SHARE_BITS;
  for (int i = 0; i < 3; i++) guesses[3 + i] = lags[i];
  guesses[6] = beside(m, DETAIL_VALUE, row, 1);
  guesses[7] = beside(m, DETAIL_VALUE, row, b->log_slant ? -1 : -2);

  inputs[0] = inputs_of(viabs(guesses[0]), viabs(guesses[1]));
  inputs[1] = inputs_of(before(b, m, DETAIL_SIZE, row, 1, 0), before(b, m, DETAIL_SIZE, row, 0, 1));
  inputs[2] = inputs_of(before(b, m, DETAIL_ROW_HEAT, row, 1, 0),
                        before(b, m, DETAIL_COLUMN_HEAT, row, 0, 1));
  inputs[3] = inputs_of(beside(m, DETAIL_ROW_HEAT, row, -1), beside(m, DETAIL_ROW_HEAT, row, 1));
  inputs[4] = inputs_of(beside(m, DETAIL_COLUMN_HEAT, row, 0),
                        before(b, m, DETAIL_COLUMN_HEAT, row, -1, b->log_slant ? 1 : 2));
  inputs[5] =
      inputs_of(vimin(viabs(guesses[2]), viset(DETAIL_GREATEST_AMOUNT)),
                before(b, m, DETAIL_WARMTH, row, 1, 0) + before(b, m, DETAIL_WARMTH, row, 0, 1));
  inputs[6] = vsload(rows->octaves[row]) + vsload(columns->octaves[column]);
  inputs[7] = vsload(rows->places[row]) + vsload(columns->places[column]);
}

// A group of a layer's units. `weights` are those of the group's first unit.
SPECIALISED void sum_group(const int16_t *weights, int units, const vs *inputs, int count,
                           const int32_t *biases, vi *sums) {
  for (int unit = 0; unit < GROUP; unit++) sums[unit] = viset(biases[unit]);
  for (int pair = 0; pair < count / 2; pair++)
    for (int unit = 0; unit < GROUP; unit++)
      sums[unit] += vsdot(inputs[pair], vsrepeat_pair(weights + 2 * (pair * units + unit)));
}

static void forecast(const detail_block *b, detail_ring ring, const detail_memory *m,
                     const int16_t *shared_inputs, detail_forecast *out,
                     detail_evidence *evidence) {
  const detail_tables *tables = b->tile->tables;
  const detail_level_network *network = &tables->trained->levels;
  const int16_t *first =
      network->first + DETAIL_LAYER_SIZE(DETAIL_SHARED_INPUTS, DETAIL_LEVEL_UNITS);
  const int16_t *last = network->last + DETAIL_OUTPUTS;
  int32_t biases[DETAIL_LEVEL_UNITS], shares[DETAIL_LAGS];
  add_inputs(network->first, DETAIL_LEVEL_UNITS, DETAIL_BLOCK_INPUTS, DETAIL_RING_INPUTS,
             shared_inputs, b->level_sums, biases);
  const int32_t inverse = (1 << 24) / (m->power + LEAST_POWER);
  for (int i = 0; i < DETAIL_LAGS; i++) shares[i] = m->agreements[i] * inverse >> (24 - SHARE_BITS);

  for (int at = 0; at < ring.count; at += INT_LANES) {
    vs inputs[DETAIL_OWN_INPUTS / 2], units[DETAIL_LEVEL_UNITS / 2];
    vi guesses[DETAIL_GUESSES], sums[GROUP];
    gather_evidence(b, ring.number, m, ring.first + at, shares, inputs, guesses);
    for (int i = 0; KEEPS_EVIDENCE && evidence && i < GROUP; i++) {
      vsstore(evidence->inputs[i][at], inputs[i]);
      vistore(evidence->guesses[i] + at, guesses[i]);
    }
    for (int unit = 0; unit < DETAIL_LEVEL_UNITS; unit += GROUP) {
      sum_group(first + 2 * unit, DETAIL_LEVEL_UNITS, inputs, DETAIL_OWN_INPUTS, biases + unit,
                sums);
      for (int i = 0; i < GROUP; i += 2)
        units[(unit + i) / 2] =
            vsmax(vspair(sums[i] >> UNIT_SHIFT, sums[i + 1] >> UNIT_SHIFT), vsset(0));
    }
    sum_group(last, DETAIL_OUTPUTS, units, DETAIL_LEVEL_UNITS, tables->output_biases, sums);
    for (int i = 0; i < DETAIL_ODDS; i++)
      vistore(out->odds[i] + at, viclip(sums[i] >> LOGIT_SHIFT, DETAIL_MAX_LOGIT));
    sum_group(last + 2 * DETAIL_ODDS, DETAIL_OUTPUTS, units, DETAIL_LEVEL_UNITS,
              tables->output_biases + DETAIL_ODDS, sums);
    vi mean = viset(1 << (SHARE_BITS - 1));
    for (int i = 0; i < DETAIL_GUESSES; i++)
      mean += guesses[i] * viclip(sums[i] >> SHARE_SHIFT, GREATEST_SHARE);
    vistore(out->means + at, mean >> SHARE_BITS);
  }
}

static void remember(const detail_block *b, detail_ring ring, const int32_t *values,
                     const int32_t *sizes, detail_record *record, detail_memory *m) {
  const detail_lines *columns = columns_of(b, ring.number);
  const vi zero = viset(0);
  vi total = zero, power = zero, agreements[DETAIL_LAGS];
#pragma GCC unroll 5
  for (int i = 0; i < DETAIL_LAGS; i++) agreements[i] = zero;
  for (int trace = 0; trace < DETAIL_TRACES; trace++) {
    int32_t *first = record->traces[trace] + DETAIL_SPARE + ring.first;
    memset(first - 2, 0, 2 * sizeof *first);
    memset(first + ring.count, 0, 4 * sizeof *first);
  }
  for (int at = 0; at < ring.count; at += INT_LANES) {
    const int row = ring.first + at;
    const vi inside = viramp() < viset(ring.count - at);
    const vi value = viclip(viload(values + at), INT16_MAX) & inside;
    const vi size = vimin(viload(sizes + at), viset(INT16_MAX)) & inside;
    const vi at_side = viload(columns->at_border + column_at(b, ring.number, row));
    const vi traces[DETAIL_TRACES] = {
        value,
        size,
        before(b, m, DETAIL_ROW_EDGE, row, 1, 0) + (value * at_side >> DETAIL_BASIS_BITS),
        before(b, m, DETAIL_COLUMN_EDGE, row, 0, 1) +
            (value * viload(b->rows.at_border + row) >> DETAIL_BASIS_BITS),
        size + (3 * before(b, m, DETAIL_ROW_HEAT, row, 1, 0) >> 2),
        size + (3 * before(b, m, DETAIL_COLUMN_HEAT, row, 0, 1) >> 2),
        size + (7 * (before(b, m, DETAIL_WARMTH, row, 1, 0) +
                     before(b, m, DETAIL_WARMTH, row, 0, 1)) >>
                4)};
    vi lags[DETAIL_LAGS];
    load_lags(b, m, row, lags);
    for (int trace = 0; trace < DETAIL_TRACES; trace++)
      vistore(record->traces[trace] + DETAIL_SPARE + row, traces[trace] & inside);
    const vi compared = viclip(value, COMPARED);
    for (int i = 0; i < DETAIL_LAGS; i++) agreements[i] += compared * viclip(lags[i], COMPARED);
    power += compared * compared;
    total += size;
  }
  for (int i = 0; i < DETAIL_LAGS; i++)
    m->agreements[i] += visum(agreements[i]) - (m->agreements[i] >> 4);
  m->power += visum(power) - (m->power >> 4);
  m->latest = visum(total);
  m->total += m->latest;
  m->recent += 4 * m->latest / ring.count - (m->recent >> 2);
  for (int i = (2 << b->log_slant) - 1; i; i--) m->earlier[i] = m->earlier[i - 1];
  m->earlier[0] = record;
}
