// Quantised experts for given windows, chosen for J.
#ifndef SMOE_AMS_EXPERTS_H
#define SMOE_AMS_EXPERTS_H

#include "ams/search_state.h"

// Rebuilds the kernels and the cost from the indices. Leaves the regression in the background.
void ams_update_cost(ams_search *s, ams_state *state);

// The J of a kernel's best quantised expert, which it leaves in `indices`.
float ams_choose_expert(const ams_search *s, const ams_block *block, const ams_trial *trial,
                        int16_t *indices);

// All experts at once, by least squares and then for J. Updates the cost.
void ams_solve_experts(ams_search *s, ams_state *state);

// The experts' steps depend on the count, so this quantises those that stay again.
void ams_set_kernel_count(const ams_search *s, ams_state *state, int count);

#endif
