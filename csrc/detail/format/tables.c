// The trained tables, the cosines, the steps, and the chances that logits stand for.
#include "detail/format/tables.h"

#include "common/range_coder.h"

#define LEAST_STEP 4  // ticks
#define GREATEST_STEP (1 << 16)

const detail_table smoe_detail_table = {{
#include "detail/format/trained.inc"
}};

// A quarter turn has DETAIL_TREE angles, and `cosines` are theirs.
static double cosine_at(const double *cosines, int angle) {
  angle %= 4 * DETAIL_TREE;
  if (angle > 2 * DETAIL_TREE) angle = 4 * DETAIL_TREE - angle;
  return angle > DETAIL_TREE ? -cosines[2 * DETAIL_TREE - angle] : cosines[angle];
}

static detail_basis new_basis(const double *cosines, int side, smoe_arena *arena) {
  const int stride = detail_stride_for(side);
  int32_t *by_frequency = SMOE_NEW(arena, int32_t, 2 * side * stride);
  if (!by_frequency) return (detail_basis){0};
  int32_t *by_place = by_frequency + side * stride;
  for (int frequency = 0; frequency < side; frequency++) {
    const double scale = (1 << DETAIL_BASIS_BITS) * sqrt((frequency ? 2.0 : 1.0) / side);
    for (int place = 0; place < side; place++) {
      const double value =
          scale * cosine_at(cosines, (2 * place + 1) * frequency * (DETAIL_TREE / side));
      by_frequency[frequency * stride + place] = by_place[place * stride + frequency] =
          (int32_t)(value + (value < 0 ? -0.5 : 0.5));
    }
  }
  return (detail_basis){by_frequency, by_place};
}

static int step_of(int index, int precision) {
  static const uint8_t sixty_fourths[DETAIL_STEPS_PER_OCTAVE] = {64, 70, 76, 83, 91, 99, 108, 117};
  const int octaves = index / DETAIL_STEPS_PER_OCTAVE + precision;
  const int64_t step = (int64_t)sixty_fourths[index % DETAIL_STEPS_PER_OCTAVE] << octaves >>
                       (6 - DETAIL_LOG_LEAST_STEP);
  return step > GREATEST_STEP ? GREATEST_STEP : smoe_max((int)step, LEAST_STEP);
}

// Each side of a border takes half of the step, and lets that fade along a straight line.
static int16_t ramp_weight(int side, int clip, int distance) {
  const int reach = smoe_min(2 << side, DETAIL_DEBLOCKING_REACH);
  const int left = smoe_max(2 * (reach - distance) - 1, 0);
  return (int16_t)(clip == DETAIL_LOOSE ? (left << (DETAIL_FILTER_BITS - 2)) / reach : 0);
}

static void spread(const detail_filters *from, bool is_smooth, detail_spread_filters *to) {
  const int reach = DETAIL_DEBLOCKING_REACH;
  for (int side = 0; side < DETAIL_SIDES; side++)
    for (int clip = 0; clip < DETAIL_CLIPS; clip++)
      for (int i = 0; i < reach; i++)
        to->deblocking[side][reach - 1 - i][clip] = to->deblocking[side][reach + i][clip] =
            is_smooth ? ramp_weight(side, clip, i) : from->deblocking[side][clip][i];
  for (int class = 0; class < DETAIL_CLASSES; class++)
    for (int tap = 0; tap < DETAIL_TAPS * DETAIL_CLIPS; tap++)
      for (int i = 0; i < DETAIL_CELL; i++)
        to->steering[class][tap][i] =
            (int16_t)(from->steering[class][tap] * (1 << (15 - DETAIL_FILTER_BITS)));
}

void smoe_detail_find_chances(uint16_t chances[DETAIL_CHANCES]) {
  for (int logit = -DETAIL_MAX_LOGIT; logit <= DETAIL_MAX_LOGIT; logit++) {
    const double against = smoe_exact_exp2((double)-logit / DETAIL_LOGIT_UNIT);
    chances[DETAIL_MAX_LOGIT + logit] = (uint16_t)(SMOE_CERTAIN / (1 + against) + 0.5);
  }
}

const detail_tables *smoe_detail_new_tables(const detail_header *header,
                                            const detail_trained *trained, smoe_arena *arena) {
  detail_tables *tables = SMOE_NEW(arena, detail_tables, 1);
  if (!tables) return NULL;
  tables->trained = trained;
  double cosines[DETAIL_TREE + 1], sine;
  for (int angle = 0; angle <= DETAIL_TREE; angle++)
    smoe_exact_sincos(angle / (2.0 * DETAIL_TREE), &sine, &cosines[angle]);
  for (int log = DETAIL_LOG_CELL; log <= DETAIL_LOG_TREE; log++)
    tables->bases[log] = new_basis(cosines, 1 << log, arena);
  smoe_detail_find_chances(tables->chances);
  for (int i = 0; i < DETAIL_OUTPUTS; i++)
    tables->output_biases[i] = trained->levels.last[i] * (1 << DETAIL_UNIT_BITS);
  for (int i = 0; i < DETAIL_STEPS; i++) tables->steps[i] = step_of(i, detail_precision(header));
  for (int kind = 0; kind < DETAIL_KINDS; kind++)
    spread(&trained->filters[kind], header->is_smooth, &tables->filters[kind]);
  return arena->failed ? NULL : tables;
}
