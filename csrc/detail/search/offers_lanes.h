// The levels that a path may choose from, and their costs, for routines_lanes.c.
#include "common/integer_lanes.h"
#include "detail/search/routines.h"

// log2(x), to within 0.001.
SPECIALISED vf rough_log2(vf x) {
  vi bits;
  memcpy(&bits, &x, sizeof bits);
  const vf fraction = vfloat(bits & 0x7fffff) * 0x1p-23f;
  const vf curve =
      vfma(vfma(fraction, vset(0.1563862f), vset(-0.5772507f)), fraction, vset(1.4208645f));
  return vfma(fraction, curve, vfloat((bits >> 23) - 127));
}

typedef struct {
  vf zero, one;
} flag_prices;

SPECIALISED vf odds_at(const detail_forecast *f, int which, int at) {
  return vfloat(viload(f->odds[which] + at)) * (1.0f / DETAIL_LOGIT_UNIT);
}

SPECIALISED flag_prices prices_of(vf logit) {
  // The likelier bit costs log2(1 + odds), for the odds against it.
  const vf odds = vexp2(false, vmin(logit, -logit));
  const vf likelier = odds * vfma(vfma(odds, vset(0.207f), vset(-0.6497f)), odds, vset(1.4427f));
  const vf zero = likelier + vmax(logit, vset(0));
  return (flag_prices){zero, zero - logit};
}

typedef struct {
  flag_prices above_1, above_2;
  vf tail_start, tail_rate;
} level_prices;

// Of a level that is known to be above 0, with its sign. The tail's is near enough.
SPECIALISED vf price_of_level(const level_prices *p, vf level) {
  const vf run = (level - DETAIL_FLAGGED) * p->tail_rate;
  const vf tail = p->above_2.one + p->tail_start + vmin(run, vset(32));
  const vf above_1 = p->above_1.one + vif_less(level, vset(2.5f), p->above_2.zero, tail);
  return 1 + vif_less(level, vset(1.5f), p->above_1.zero, above_1);
}

static void make_offers(const detail_forecast *f, const float *wanted, detail_ring ring,
                        float weight, detail_offers *offers) {
  const float step = (float)ring.step, step_weight = weight * step * step;
  for (int at = 0; at < ring.count; at += LANES) {
    const vf miss = (vload(wanted + at) - vfloat(viload(f->means + at))) * (1 / step);
    const vf distance = vmax(miss, -miss), sign = vif_less(miss, vset(0), vset(-1), vset(1));
    const vf scale = vmax(odds_at(f, DETAIL_TAIL, at), vset(-2));
    level_prices prices = {.tail_start = prices_of(scale + 0.25f).zero,
                           .tail_rate = vexp2(false, -scale)};
    for (int quantiser = 0; quantiser < 2; quantiser++) {
      prices.above_1 = prices_of(odds_at(f, DETAIL_ABOVE_1 + quantiser, at));
      prices.above_2 = prices_of(odds_at(f, DETAIL_ABOVE_2 + quantiser, at));
      // The two levels that the value lies between, or 1 and 2.
      const vi below = vimax(
          vwhole(vmin((distance + (float)quantiser) * 0.5f, vset(DETAIL_MAX_LEVEL - 2))), viset(1));
      const vf levels[2] = {vfloat((below + 1) & ~1), vfloat(below | 1)};
      vf costs[2];
      for (int odd = 0; odd < 2; odd++) {
        const vf left = distance - (2 * levels[odd] - (float)quantiser);
        costs[odd] = vfma(left * step_weight, left, price_of_level(&prices, levels[odd]));
      }
      for (int class = 2 * quantiser; class <= 1 + quantiser; class ++) {
        const flag_prices above_0 = prices_of(odds_at(f, DETAIL_ABOVE_0 + class, at));
        const vf as_zero = vfma(distance * step_weight, distance, above_0.zero),
                 as_even = costs[0] + above_0.one;
        vstore(offers->costs[class][0] + at, vmin(as_zero, as_even));
        vstore(offers->costs[class][1] + at, costs[1] + above_0.one);
        vistore(offers->levels[class][0] + at,
                vwhole(vif_less(as_zero, as_even, vset(0), sign * levels[0])));
        vistore(offers->levels[class][1] + at, vwhole(sign * levels[1]));
      }
    }
  }
}
