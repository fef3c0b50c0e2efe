// What every fallible call returns: the public statuses, and one more.
#ifndef SMOE_STATUS_H
#define SMOE_STATUS_H

#include "smoe.h"

// The job's listener asked to stop. libsmoe has no listener, so its callers never see this.
#define SMOE_CANCELLED ((smoe_status)15)

#endif
