// Local search on a block's lattice of windows: moves, births and deaths.
#ifndef SMOE_AMS_LOCAL_SEARCH_H
#define SMOE_AMS_LOCAL_SEARCH_H

#include "ams/search_state.h"

// Searches around each kernel's window in turn. Above a temperature of 0, in bits, worse windows
// are taken now and then.
void ams_improve_windows(ams_search *s, ams_state *state, float temperature);
void ams_add_kernel(ams_search *s, ams_state *state);
void ams_remove_kernel(ams_search *s, ams_state *state);

#endif
