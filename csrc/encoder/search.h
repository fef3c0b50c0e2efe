// Meeting a budget or an error by coding again and again, with one setting turned up or down.
#ifndef SMOE_ENCODER_SEARCH_H
#define SMOE_ENCODER_SEARCH_H

#include "encoder/method.h"

// A way to code something at any setting. The setting is usually lam: a higher one gives fewer
// bytes and more error. The result's bytes must last as long as the search.
typedef struct {
  smoe_status (*code)(const void *state, double setting, smoe_coded *coded, smoe_job *job);
  const void *state;
} smoe_dial;

typedef struct {
  double setting;  // 0 if there is no such attempt
  double slack;    // how far it lies on the good side of the goal: in log size, or in dB
  smoe_coded coded;
} smoe_attempt;

struct smoe_search {
  // The goal is a budget; or else the error, as `measure` finds it.
  int64_t budget;
  double error;
  smoe_status (*measure)(const smoe_part *part, const smoe_coded *coded, double *error,
                         smoe_job *job);
  const smoe_part *part;
  size_t most_bytes;  // unless it is 0, a larger attempt that still misses the error is the last

  double slope;       // of the slack against the log of the setting, roughly
  double aim, close;  // each attempt aims at the first slack; one within the second ends it
  double least_setting;
  double narrowest;          // settings whose logs are so near count as the same
  double expected_attempts;  // for the progress alone

  int attempts;
  bool is_close;
  smoe_attempt best;         // if no attempt meets the goal, it is the nearest
  smoe_attempt met, missed;  // of the last run, the nearest attempts on each side of the goal
};

smoe_search smoe_search_for_budget(int64_t budget);
// The caller sets `measure` and `part`. `dial_is_error` if the setting is the error to aim at.
smoe_search smoe_search_for_error(double error, bool dial_is_error);

// A first guess, for the methods whose sizes the estimate doesn't foretell.
double smoe_first_lam_for_budget(int64_t budget, double pixels);

// Starts from this setting. It may be called again with another dial, and `best` is then of both.
smoe_status smoe_run_search(smoe_search *search, smoe_dial dial, double setting, smoe_job *job);

// Whether the last run ended between two all but equal settings, whose results lie far apart.
static inline bool smoe_ended_at_jump(const smoe_search *s) {
  return !s->is_close && s->met.setting && s->missed.setting;
}

// If settings whose logs are so near straddle the goal, the result jumps there. The wide bracket is
// still too narrow for a smooth curve, and serves a method that is slow or has other means.
#define SMOE_NARROW_BRACKET 0.002
#define SMOE_WIDE_BRACKET 0.03
#define SMOE_FULL_BUDGET 0.955  // a result that fills this much of its budget ends the search

#endif
