// The Viterbi algorithm over the quantiser's states. A coefficient's forecast depends on the path
// through the earlier rings, so each path that survives a ring has a memory of its own.
#include "detail/search/trellis.h"

#include "detail/format/routines.h"

#define NO_PATH 1e30f
#define WORTH_A_LEVEL smoe_knob[11]  // steps: a smaller coefficient never makes a block longer
#define LEAST_LEVEL_BITS smoe_knob[12]
#define SURELY_ZERO smoe_knob[34]
#define TIME_BITS smoe_knob[35]

void smoe_detail_start_trellis(detail_trellis *t, const detail_tables *tables) {
  for (int i = 0; i <= 2 * DETAIL_MAX_LOGIT; i++)
    t->prices[i] = -log2f((float)tables->chances[i] / SMOE_CERTAIN);
}

static inline float price_of(const detail_trellis *t, int logit, bool bit) {
  return t->prices[DETAIL_MAX_LOGIT + (bit ? logit : -logit)];
}

// Of a level above 0, with its sign.
static inline float price_of_level(const detail_trellis *t, const detail_forecast *f, int at,
                                   int state, int level) {
  float bits = 1;
  for (int bound = 0; bound <= level && bound < DETAIL_FLAGGED; bound++)
    bits += price_of(t, f->odds[detail_odds_for(state, bound)][at], level > bound);
  if (level < DETAIL_FLAGGED) return bits;
  // The geometric tail, near enough.
  const float scale = smoe_maxf((float)f->odds[DETAIL_TAIL][at] / DETAIL_LOGIT_UNIT, -2);
  const float half_life = exp2f(scale), run = (float)(level - DETAIL_FLAGGED) / half_life;
  return bits + smoe_rough_log2(1 + 1.2f * half_life) +
         (run < 16 ? run : 8 + 2 * smoe_rough_log2(run));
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
  unsigned live;  // a bit for each state that a path is in
  float costs[DETAIL_STATES];
  int origins[DETAIL_STATES];  // the state that each had at the ring's start
} paths;

#define EACH_STATE(state, live)                                                              \
  for (unsigned rest = (live), state; rest && (state = (unsigned)__builtin_ctz(rest), true); \
       rest &= rest - 1)

static inline void offer(paths *next, detail_move *moves, float cost, int origin,
                         detail_move move) {
  const int to = detail_next_state(move.from, move.level);
  if (next->live >> to & 1 && cost >= next->costs[to]) return;
  next->live |= 1u << to;
  next->costs[to] = cost;
  next->origins[to] = origin;
  moves[to] = move;
}

static void take_coefficient(detail_trellis *t, paths *p, int at, float wanted, int step,
                             float weight, detail_move *moves) {
  paths next;
  next.live = 0;
  const float per_part = 0.5f / (float)step;
  EACH_STATE(state, p->live) {
    const int origin = p->origins[state];
    const detail_forecast *f = &t->forecasts[origin];
    const float miss = wanted - (float)f->means[at], distance = fabsf(miss);
    const int below =
        (int)smoe_minf(distance * per_part + 0.5f * (float)(state & 1), DETAIL_MAX_LEVEL - 2);
    const int zero_logit = f->odds[detail_odds_for((int)state, 0)][at];
    if (below <= 1)
      offer(&next, moves, p->costs[state] + weight * miss * miss + price_of(t, zero_logit, false),
            origin, (detail_move){0, f->means[at], (int)state});
    if (!below && weight * (float)(step * (2 - (state & 1))) *
                              ((float)(step * (2 - (state & 1))) - 2 * distance) -
                          (float)zero_logit / DETAIL_LOGIT_UNIT >
                      SURELY_ZERO)
      continue;
    for (int level = smoe_max(below, 1); level <= below + 1; level++) {
      const float left = distance - (float)detail_size_of((int)state, level, step);
      offer(&next, moves,
            p->costs[state] + weight * left * left + price_of_level(t, f, at, (int)state, level),
            origin, (detail_move){miss < 0 ? -level : level, f->means[at], (int)state});
    }
  }
  *p = next;
}

// Follows a path back through a ring, whose first coefficient is this one of the block's. Returns
// the path's state before the ring.
static int trace(detail_trellis *t, detail_ring ring, int first, int state, int32_t *levels,
                 int32_t *values, int32_t *sizes) {
  for (int i = ring.count - 1; i >= 0; i--) {
    const detail_move *move = &t->moves[first + i][state];
    state = move->from;
    levels[i] = move->level;
    sizes[i] = detail_size_of(state, abs(move->level), ring.step);
    values[i] = move->mean + (move->level < 0 ? -sizes[i] : sizes[i]);
  }
  return state;
}

typedef struct {
  float cost;
  int rings, coefficients, state;
} ending;

static void keep(detail_trellis *t, detail_block *b, ending best, int32_t **plan) {
  int32_t values[DETAIL_AREA], sizes[DETAIL_AREA];
  *(*plan)++ = best.rings;
  int at = best.coefficients;
  for (int number = best.rings - 1; number >= 0; number--) {
    const detail_ring ring = detail_ring_of(b, number);
    at -= ring.count;
    best.state = trace(t, ring, at, best.state, *plan + at, values + at, sizes + at);
  }
  for (int number = 0; number < best.rings; number++) {
    const detail_ring ring = detail_ring_of(b, number);
    smoe_detail_keep_ring(b, ring, values + at, sizes + at);
    at += ring.count;
  }
  *plan += best.coefficients;
}

// Drops the paths that lag too far, and returns the leader's cost.
static float prune(paths *p, float beam) {
  float leading = NO_PATH;
  EACH_STATE(state, p->live) leading = smoe_minf(leading, p->costs[state]);
  EACH_STATE(state, p->live) p->live &= ~((unsigned)(p->costs[state] > leading + beam) << state);
  return leading;
}

float smoe_detail_choose_levels(detail_trellis *t, detail_block *b, const detail_memory *start,
                                const detail_aim *aim, int32_t **plan) {
  const detail_routine_table *routines = b->tile->routines;
  outlook o;
  look_ahead(b, aim, &o);
  detail_memory memories[2][DETAIL_STATES];
  memories[0][0] = *start;
  paths p = {.live = 1};
  ending best = {NO_PATH, 0, 0, 0};
  const float parts = DETAIL_PARTS / (float)b->step;
  for (int number = 0, done = 0;; number++) {
    detail_memory *now = memories[number % 2], *next = memories[1 - number % 2];
    const detail_ring ring = detail_ring_of(b, number);
    int16_t inputs[DETAIL_STATES][DETAIL_RING_INPUTS];
    EACH_STATE(state, p.live) {
      float ended = number == b->rings ? p.costs[state] : NO_PATH;
      if (number < b->rings) routines->ring_inputs(b, ring, &now[state], inputs[state]);
      if (number < b->rings && detail_may_end(number, &now[state])) {
        const int logit = routines->ring_logit(b, inputs[state]);
        ended = p.costs[state] + price_of(t, logit, false) + o.uncoded[number];
        p.costs[state] += price_of(t, logit, true);
      }
      p.costs[state] += TIME_BITS * (float)(4 + ring.count);
      if (ended < best.cost) best = (ending){ended, number, done, (int)state};
    }
    const float leading = prune(&p, aim->beam);
    if (number >= o.end || leading + o.least[number] >= smoe_minf(best.cost, aim->ceiling)) break;

    if (!number) smoe_detail_study_lines(b);
    EACH_STATE(state, p.live) {
      p.origins[state] = (int)state;
      routines->forecast(b, ring, &now[state], inputs[state], &t->forecasts[state], NULL);
    }
    for (int i = 0; i < ring.count; i++)
      take_coefficient(t, &p, i, parts * aim->spectrum[detail_index_of(b, number, ring.first + i)],
                       ring.step, o.weights[number], t->moves[done + i]);
    prune(&p, aim->beam);
    EACH_STATE(state, p.live) {
      int32_t levels[DETAIL_TREE];
      next[state] =
          now[trace(t, ring, done, (int)state, levels, t->outcome.values, t->outcome.sizes)];
      next[state].state = (int)state;
      routines->remember(b, ring, &t->outcome, &t->records[detail_record_for(b, number)][state],
                         &next[state]);
    }
    done += ring.count;
  }
  keep(t, b, best, plan);
  return best.cost;
}
