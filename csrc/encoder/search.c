// Strides until the goal is bracketed, and then straight lines between the nearest attempts.
#include "encoder/search.h"

#define AIMED_FILL 0.98    // of the budget
#define SIZE_EXPONENT 0.5  // sizes go roughly as lam to minus this
// In dB above the goal.
#define CLOSE_DB 0.28
#define AIMED_DB 0.1
#define DB_PER_LOG_ERROR (-4.342944819)
#define DB_PER_LOG_LAM (-2.9)
#define LEAST_ERROR 1e-15  // stands for that of an exact picture, whose PSNR is infinite
#define MAX_ATTEMPTS 40
#define LONGEST_STRIDE 30  // in the log of the setting: from any lam to either limit

smoe_search smoe_search_for_budget(int64_t budget) {
  return (smoe_search){budget,
                       .slope = SIZE_EXPONENT,
                       .aim = -log(AIMED_FILL),
                       .close = -log(SMOE_FULL_BUDGET),
                       .least_setting = SMOE_LEAST_LAM,
                       .narrowest = SMOE_NARROW_BRACKET,
                       .expected_attempts = 3};
}

smoe_search smoe_search_for_error(double error, bool dial_is_error) {
  return (smoe_search){
      SMOE_NO_BUDGET,
      error,
      .slope = dial_is_error ? DB_PER_LOG_ERROR : DB_PER_LOG_LAM,
      .aim = AIMED_DB,
      .close = CLOSE_DB,
      .least_setting = dial_is_error ? fmin(error / 2, SMOE_LEAST_LAM) : SMOE_LEAST_LAM,
      .narrowest = dial_is_error ? SMOE_WIDE_BRACKET : SMOE_NARROW_BRACKET,
      .expected_attempts = dial_is_error ? 1.1 : 3};
}

double smoe_first_lam_for_budget(int64_t budget, double pixels) {
  return pow(0.3 * pixels / fmax((double)budget, 1), 1.7);
}

static double within(double x, double least, double greatest) {
  return fmin(fmax(x, least), greatest);
}

static bool has_budget(const smoe_search *s) { return s->budget != SMOE_NO_BUDGET; }

static smoe_status judge(const smoe_search *s, smoe_attempt *attempt, smoe_job *job) {
  if (has_budget(s)) {
    // The halves keep the logarithm finite for an empty payload, and for an impossible budget.
    const double room = fmax((double)s->budget, -0.25) + 0.5;
    attempt->slack = log(room / ((double)smoe_last_size(&attempt->coded) + 0.5));
    return SMOE_OK;
  }
  double error = 0;
  const smoe_status status = s->measure(s->part, &attempt->coded, &error, job);
  attempt->slack = DB_PER_LOG_ERROR * log(fmax(error, LEAST_ERROR) / fmax(s->error, LEAST_ERROR));
  return status;
}

static bool is_best(const smoe_search *s, const smoe_attempt *a) {
  const smoe_attempt *best = &s->best;
  const size_t size = smoe_last_size(&a->coded), best_size = smoe_last_size(&best->coded);
  if (!best->setting || (a->slack >= 0) != (best->slack >= 0))
    return !best->setting || a->slack >= 0;
  if (a->slack >= 0) return has_budget(s) ? size > best_size : size < best_size;
  // If no attempt fits a budget, the last has the highest lam. Its size is named as the smallest,
  // since any search for that size ends there too.
  return has_budget(s) || a->slack > best->slack || (a->slack == best->slack && size < best_size);
}

static smoe_status try_setting(smoe_search *s, smoe_dial dial, smoe_attempt *attempt,
                               const smoe_job *job) {
  // The count of attempts is not known ahead, so each takes a fixed part of the progress that is
  // left.
  const double kept = 1 - 1 / s->expected_attempts, left = pow(kept, s->attempts++);
  smoe_job coding = smoe_job_part(job, 1 - left, 1 - kept * left),
           after = smoe_job_part(&coding, 1, 1);
  smoe_status status = dial.code(dial.state, attempt->setting, &attempt->coded, &coding);
  if (status == SMOE_OK) status = judge(s, attempt, &after);
  if (status != SMOE_OK) return status;
  if (is_best(s, attempt)) s->best = *attempt;
  *(attempt->slack >= 0 ? &s->met : &s->missed) = *attempt;
  s->is_close |= attempt->slack >= 0 && attempt->slack <= s->close;
  return SMOE_OK;
}

static bool is_last_attempt(const smoe_search *s, const smoe_attempt *a) {
  const bool must_rise = (a->slack < 0) == (s->slope > 0);
  if (s->is_close || a->setting == (must_rise ? SMOE_GREATEST_LAM : s->least_setting)) return true;
  if (a->slack < 0 && s->most_bytes && smoe_last_size(&a->coded) > s->most_bytes) return true;
  return smoe_ended_at_jump(s) && fabs(log(s->met.setting / s->missed.setting)) < s->narrowest;
}

// `number` counts the attempts of this run before `latest`.
static double next_setting(const smoe_search *s, const smoe_attempt *latest, int number) {
  const smoe_attempt *met = &s->met, *missed = &s->missed;
  if (met->setting && missed->setting) {
    const double share = (s->aim - missed->slack) / (met->slack - missed->slack);
    // A straight line that keeps failing is a poor guide, so the search nears bisection.
    const double margin = within(0.1 * (s->attempts - 2), 0.05, 0.4);
    return missed->setting * pow(met->setting / missed->setting, within(share, margin, 1 - margin));
  }
  // The last attempt is the last chance to meet the goal at all.
  if (!met->setting && number + 2 == MAX_ATTEMPTS)
    return s->slope > 0 ? SMOE_GREATEST_LAM : s->least_setting;
  // Curves flatten out at both ends, so strides grow until the goal is bracketed.
  const double stride = (s->aim - latest->slack) / s->slope * pow(2, smoe_max(number - 1, 0));
  return latest->setting * exp(within(stride, -LONGEST_STRIDE, LONGEST_STRIDE));
}

smoe_status smoe_run_search(smoe_search *s, smoe_dial dial, double setting, smoe_job *job) {
  s->met = s->missed = (smoe_attempt){0};
  for (int number = 0; number < MAX_ATTEMPTS; number++) {
    smoe_attempt latest = {.setting = within(setting, s->least_setting, SMOE_GREATEST_LAM)};
    const smoe_status status = try_setting(s, dial, &latest, job);
    if (status != SMOE_OK || is_last_attempt(s, &latest)) return status;
    setting = next_setting(s, &latest, number);
  }
  return SMOE_OK;
}
