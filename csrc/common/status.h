// What every fallible call returns: the public statuses, and one more.
#ifndef SMOE_STATUS_H
#define SMOE_STATUS_H

#include "smoe.h"

// A fit's error overflowed, or is no number. Only the papers' methods give it. It is
// well beyond the public ones, which may grow.
#define SMOE_NOT_FINITE ((smoe_status)31)

#endif
