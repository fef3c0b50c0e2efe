// Quantised experts for given windows, chosen for J.
#ifndef SMOE_REVISED_EXPERTS_H
#define SMOE_REVISED_EXPERTS_H

#include "ams/search/search.h"

// Gives a kernel that is not on the canvas its best terms. Returns the change in J if it is drawn,
// without the bits of its size and position. If that can't be below `limit`, it may return infinity
// at once.
float smoe_revised_choose_expert(const revised_search *s, const revised_slack *slack, float limit,
                                 revised_kernel *kernel);

// Chooses the terms of the base and of all kernels together: first by least squares, and then by
// single steps that lower J.
void smoe_revised_solve_experts(revised_search *s);

#endif
