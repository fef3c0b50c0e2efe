// Local search on a block's lattice of windows: moves, births and deaths.
#ifndef SMOE_REVISED_LOCAL_SEARCH_H
#define SMOE_REVISED_LOCAL_SEARCH_H

#include "ams/search/search.h"

// Adds kernels for as long as they pay, visits each, and solves for the experts. A visit may take a
// window that is worse by about `heat` bits.
void smoe_revised_search_round(revised_search *s, float heat);

#endif
