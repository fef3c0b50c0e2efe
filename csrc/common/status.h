// What every fallible call returns: the public statuses, and two more.
#ifndef SMOE_STATUS_H
#define SMOE_STATUS_H

#include "smoe.h"

// The job's listener asked to stop. libsmoe has no listener, so its callers never see this.
#define SMOE_CANCELLED ((smoe_status)15)
// A fit's error overflowed, or is no number. libsmoe fits nothing.
#define SMOE_NOT_FINITE ((smoe_status)14)

#endif
