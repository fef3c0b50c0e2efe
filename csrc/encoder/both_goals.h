// A file for an order that has both a budget and an error to come down to.
#ifndef SMOE_ENCODER_BOTH_GOALS_H
#define SMOE_ENCODER_BOTH_GOALS_H

#include "encoder/file.h"

// It is the file for the error if that fits the budget, and else the file for the budget.
smoe_status smoe_write_file_for_both(const smoe_order *order, smoe_writer *file,
                                     smoe_outcome *outcome, smoe_job *job);

#endif
