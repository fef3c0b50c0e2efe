// The Viterbi algorithm over the quantiser's states. A coefficient's forecast depends on the path
// through the earlier rings, so each path that survives a ring has a memory of its own.
#include "detail/search/trellis.h"

#include "detail/format/routines.h"

#define NO_PATH 1e30f
#define WORTH_A_LEVEL 1.05f  // steps: a smaller coefficient never makes a block longer
#define LEAST_LEVEL_BITS 4   // that a coefficient is taken to cost, if it can't be left at 0
// A decoder's time is held against each coefficient, as so many bits.
#define TIME_BITS 0.025f
#define RING_TIME 8  // in coefficients

void smoe_detail_start_trellis(detail_trellis *t, const detail_tables *tables, smoe_simd simd) {
  t->routines = smoe_detail_search_routines(simd);
  for (int i = 0; i <= 2 * DETAIL_MAX_LOGIT; i++)
    t->prices[i] = -log2f((float)tables->chances[i] / SMOE_CERTAIN);
}

static inline float price_of(const detail_trellis *t, int logit, bool bit) {
  return t->prices[DETAIL_MAX_LOGIT + (bit ? logit : -logit)];
}

// What a block costs from each ring on.
typedef struct {
  float weights[DETAIL_MAX_RINGS];      // of a squared part
  float uncoded[DETAIL_MAX_RINGS + 1];  // if it ends there
  float least[DETAIL_MAX_RINGS + 1];    // at best
  int end;                              // of the rings that may be worth coding
} outlook;

static void look_ahead(const detail_block *b, const detail_aim *aim, outlook *o) {
  float squares[DETAIL_MAX_RINGS + 1], capped[DETAIL_MAX_RINGS + 1], peaks[DETAIL_MAX_RINGS + 1];
  float caps[DETAIL_MAX_RINGS], steps[DETAIL_MAX_RINGS];
  const float part = (float)b->step / DETAIL_PARTS;
  for (int ring = 0; ring < b->rings; ring++) {
    steps[ring] = (float)detail_ring_of(b, ring).step;
    const float finer = DETAIL_PARTS / steps[ring];
    o->weights[ring] = aim->weight * finer * finer;
    caps[ring] = LEAST_LEVEL_BITS / o->weights[ring];
    squares[ring] = capped[ring] = peaks[ring] = 0;
  }
  for (int row = 0; row < 1 << b->log_breadth; row++) {
    const float *values = aim->spectrum + row * b->across_stride;
    const int first = row << b->log_slant, stride = b->along_stride;
    for (int column = 0, length = 1 << b->log_length; column < length; column++) {
      const float square = values[column * stride] * values[column * stride];
      squares[first + column] += square;
      capped[first + column] += smoe_minf(square, caps[first + column]);
      peaks[first + column] = smoe_maxf(peaks[first + column], square);
    }
  }
  o->uncoded[b->rings] = o->least[b->rings] = 0;
  o->end = 0;
  for (int ring = b->rings - 1; ring >= 0; ring--) {
    o->uncoded[ring] = o->uncoded[ring + 1] + o->weights[ring] * squares[ring];
    o->least[ring] = o->least[ring + 1] + o->weights[ring] * capped[ring];
    o->weights[ring] *= part * part;
    const float worth = WORTH_A_LEVEL * steps[ring] * part;
    if (!o->end && peaks[ring] > worth * worth) o->end = ring + 1;
  }
}

typedef struct {
  float cost;
  int rings, coefficients, state;
} ending;

// Adds to a path's cost what comes before a ring's levels, and finds the ring's inputs. Returns the
// cost of ending the block there instead.
static float pass_flag(const detail_trellis *t, const detail_block *b, detail_ring ring,
                       const detail_memory *memory, int16_t *inputs, float *cost) {
  if (ring.number == b->rings) return *cost;
  b->tile->routines->ring_inputs(b, ring, memory, inputs);
  float ended = NO_PATH;
  if (detail_may_end(ring.number, memory)) {
    const int logit = b->tile->routines->ring_logit(b, inputs);
    ended = *cost + price_of(t, logit, false);
    *cost += price_of(t, logit, true);
  }
  *cost += TIME_BITS * (float)(RING_TIME + ring.count);
  return ended;
}

// Takes the paths through a ring. For each coefficient, `turns` gets a bit for each state: whether
// it is best reached by an odd level.
static void cross_ring(const detail_trellis *t, int count, float *path_costs, uint8_t *path_origins,
                       uint8_t *turns) {
  float costs[DETAIL_STATES];
  size_t origins[DETAIL_STATES];  // as offsets in bytes among the offers, which spares a product
  for (int state = 0; state < DETAIL_STATES; state++) {
    costs[state] = path_costs[state];
    origins[state] = (size_t)state * sizeof(detail_offers);
  }
  for (int i = 0; i < count; i++) {
    float by_parity[2][DETAIL_STATES];
    size_t origin_by_parity[2][DETAIL_STATES];
#pragma GCC unroll 8
    for (int state = 0; state < DETAIL_STATES; state++) {
      const detail_offers *offers =
          (const detail_offers *)((const char *)t->offers + origins[state]);
      for (int odd = 0; odd < 2; odd++) {
        const int to = detail_next_state(state, odd);
        by_parity[odd][to] = costs[state] + offers->costs[detail_class_of(state)][odd][i];
        origin_by_parity[odd][to] = origins[state];
      }
    }
    unsigned turn = 0;
#pragma GCC unroll 8
    for (int state = 0; state < DETAIL_STATES; state++) {
      const size_t odd = by_parity[1][state] < by_parity[0][state];
      costs[state] = smoe_minf(by_parity[1][state], by_parity[0][state]);
      // This picks by `odd` without a branch, which would be mispredicted half of the time.
      origins[state] = origin_by_parity[0][state] ^
                       ((origin_by_parity[0][state] ^ origin_by_parity[1][state]) & -odd);
      turn |= (unsigned)odd << state;
    }
    turns[i] = (uint8_t)turn;
  }
  for (int state = 0; state < DETAIL_STATES; state++) {
    path_costs[state] = costs[state];
    path_origins[state] = (uint8_t)(origins[state] / sizeof(detail_offers));
  }
}

// The inverse of detail_next_state.
static int state_before(int state, int odd) {
  const int quantiser = state >> 2;
  return (state ^ (quantiser ? 5 : 0) ^ (odd ? 2 : 0)) << 1 | quantiser;
}

// Follows a path back through a ring, whose first coefficient is this one of the block's.
static void trace(detail_trellis *t, detail_ring ring, int first, const uint8_t *turns, int origin,
                  int state) {
  detail_history *h = &t->histories[state];
  h->origins[ring.number] = (uint8_t)origin;
  for (int i = ring.count - 1; i >= 0; i--) {
    const int odd = turns[i] >> state & 1;
    state = state_before(state, odd);
    const int level = t->offers[origin].levels[detail_class_of(state)][odd][i];
    const int32_t size = detail_size_of(state, abs(level), ring.step);
    h->levels[first + i] = level;
    h->sizes[first + i] = size;
    h->values[first + i] = t->forecasts[origin].means[i] + (level < 0 ? -size : size);
  }
}

static void keep(const detail_trellis *t, detail_block *b, ending best, int32_t **plan) {
  const detail_history *histories[DETAIL_MAX_RINGS];
  for (int number = best.rings - 1, state = best.state; number >= 0; number--) {
    histories[number] = &t->histories[state];
    state = histories[number]->origins[number];
  }
  *(*plan)++ = best.rings;
  for (int number = 0, at = 0; number < best.rings; number++) {
    const detail_ring ring = detail_ring_of(b, number);
    const detail_history *h = histories[number];
    smoe_detail_keep_ring(b, ring, h->values + at, h->sizes + at);
    memcpy(*plan + at, h->levels + at, sizeof **plan * (size_t)ring.count);
    at += ring.count;
  }
  *plan += best.coefficients;
}

// Drops the paths that lag too far, or behind too many. Lists the states of the rest.
static int prune(float *costs, const detail_aim *aim, int *states) {
  float leading = NO_PATH;
  int ahead[DETAIL_STATES] = {0}, count = 0;
  for (int other = 0; other < DETAIL_STATES; other++) {
    leading = smoe_minf(leading, costs[other]);
    for (int state = 0; state < DETAIL_STATES; state++) ahead[state] += costs[other] < costs[state];
  }
  for (int state = 0; state < DETAIL_STATES; state++) {
    const bool goes_on = (costs[state] <= leading + aim->beam) & (ahead[state] < aim->paths);
    states[count] = state;
    count += goes_on;
    costs[state] += goes_on ? 0 : NO_PATH;
  }
  return count;
}

float smoe_detail_choose_levels(detail_trellis *t, detail_block *b, const detail_memory *start,
                                const detail_aim *aim, int32_t **plan) {
  const detail_routine_table *routines = b->tile->routines;
  outlook o;
  look_ahead(b, aim, &o);
  detail_memory memories[2][DETAIL_STATES];
  memories[0][0] = *start;
  float costs[DETAIL_STATES];
  for (int state = 0; state < DETAIL_STATES; state++) costs[state] = state ? NO_PATH : 0;
  int live = 1, states[DETAIL_STATES + 1] = {0};
  ending best = {NO_PATH, 0, 0, 0};
  const float parts = DETAIL_PARTS / (float)b->step;
  for (int number = 0, done = 0;; number++) {
    detail_memory *now = memories[number % 2], *next = memories[1 - number % 2];
    const detail_ring ring = detail_ring_of(b, number);
    int16_t inputs[DETAIL_STATES][DETAIL_RING_INPUTS];
    float leading = NO_PATH;
    for (int i = 0; i < live; i++) {
      const int state = states[i];
      const float ended =
          pass_flag(t, b, ring, &now[state], inputs[state], &costs[state]) + o.uncoded[number];
      if (ended < best.cost) best = (ending){ended, number, done, state};
      leading = smoe_minf(leading, costs[state]);
    }
    if (number >= o.end || leading + o.least[number] >= smoe_minf(best.cost, aim->ceiling)) break;

    if (!number) smoe_detail_study_lines(b);
    float wanted[DETAIL_RING_ROOM];
    for (int i = 0; i < ring.count; i++)
      wanted[i] = parts * aim->spectrum[detail_index_of(b, number, ring.first + i)];
    memset(wanted + ring.count, 0, sizeof *wanted * DETAIL_SPARE);
    for (int i = 0; i < live; i++) {
      const int state = states[i];
      routines->forecast(b, ring, &now[state], inputs[state], &t->forecasts[state], NULL);
      t->routines->make_offers(&t->forecasts[state], wanted, ring, o.weights[number],
                               &t->offers[state]);
    }
    uint8_t origins[DETAIL_STATES], turns[DETAIL_TREE];
    cross_ring(t, ring.count, costs, origins, turns);
    live = prune(costs, aim, states);
    for (int i = 0; i < live; i++) trace(t, ring, done, turns, origins[states[i]], states[i]);
    for (int i = 0; i < live; i++) {
      const int state = states[i];
      const detail_history *h = &t->histories[state];
      next[state] = now[origins[state]];
      next[state].state = state;
      routines->remember(b, ring, h->values + done, h->sizes + done,
                         &t->records[detail_record_for(b, number)][state], &next[state]);
    }
    done += ring.count;
  }
  keep(t, b, best, plan);
  return best.cost;
}
