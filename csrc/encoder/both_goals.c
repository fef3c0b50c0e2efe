// The goal that is expected to give the smaller file is tried first, since that file is the quicker
// to make and is usually the result.
#include "encoder/both_goals.h"

#include "encoder/part.h"

// If the colour of the file that is made for the budget has more than this times the wanted error,
// no file within the budget could come down to it. With translucent alpha it takes more to show
// that, since the two parts could share the bytes otherwise.
#define HOPELESS_ERROR 1.25
#define HOPELESS_ERROR_WITH_ALPHA 4

static bool is_hopeless(const smoe_outcome *o, double wanted) {
  return o->colour_error > wanted * (o->alpha_error ? HOPELESS_ERROR_WITH_ALPHA : HOPELESS_ERROR);
}

static double worse_error(const smoe_outcome *o) { return fmax(o->colour_error, o->alpha_error); }

smoe_status smoe_write_file_for_both(const smoe_order *order, smoe_writer *file,
                                     smoe_outcome *outcome, smoe_job *job) {
  const size_t budget = order->options.max_bytes;
  smoe_job before = smoe_job_part(job, 0, 0), first = smoe_job_part(job, 0, 0.5),
           second = smoe_job_part(job, 0.5, 1);
  smoe_part rough = {
      .options = &order->options, smoe_colour_of(&order->picture), .importance.scale = 1};
  smoe_status status = smoe_study_part(&rough, NULL, &before);
  if (status != SMOE_OK) return status;
  if (smoe_wish_for(&rough, order->error).final_size <= (double)budget) {
    status = smoe_write_file(order, 0, file, outcome, &first);
    if (status != SMOE_OK || file->size <= budget) return status;
    return smoe_write_file(order, budget, file, outcome, &second);
  }
  status = smoe_write_file(order, budget, file, outcome, &first);
  if (status != SMOE_OK || is_hopeless(outcome, order->error)) return status;
  smoe_writer other = smoe_new_writer(job);
  smoe_outcome its_outcome;
  status = smoe_write_file(order, 0, &other, &its_outcome, &second);
  if (status == SMOE_OK && other.size <= budget &&
      worse_error(&its_outcome) <= fmax(order->error, worse_error(outcome))) {
    file->size = 0;
    smoe_put(file, smoe_written(&other));
    *outcome = its_outcome;
    status = smoe_writer_status(file);
  }
  smoe_arena_free(&other.arena);
  return status;
}
