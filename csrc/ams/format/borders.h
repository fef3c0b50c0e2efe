// Predicts a block's experts from the pixels just above it and just left of it, in integers.
#ifndef SMOE_REVISED_BORDERS_H
#define SMOE_REVISED_BORDERS_H

#include "ams/format/lattice.h"

#define REVISED_BORDER_UNIT 16  // of a grey level
#define REVISED_HINTS 4

// A rough value for the last row and column of each block. A reader keeps its last rows alone.
typedef struct {
  int16_t *values;
  int width, row_mask;
} revised_borders;

// What a block sees of them, in 1 / REVISED_UNIT.
typedef struct {
  int mean;              // at the borders
  int slope_u, slope_v;  // as the base's
  int disagreement;      // among the borders' halves
} revised_outlook;

// What an index is coded against: it is `guess` + `sign` times the value coded, under `hint`.
typedef struct {
  int guess, sign, hint;
} revised_prediction;

revised_borders smoe_revised_new_borders(const revised_plane *plane, bool whole, smoe_arena *arena);
void smoe_revised_add_borders(const revised_borders *borders, const revised_lattice *lattice,
                              const revised_block *block, const revised_kernel *kernels);
revised_outlook smoe_revised_look(const revised_borders *borders, const revised_lattice *lattice,
                                  const revised_block *block);

// The mean's prediction takes the block's slopes into account.
revised_prediction smoe_revised_predict_base(const revised_lattice *lattice,
                                             const revised_outlook *outlook,
                                             const revised_block *block, int term);
// Of a kernel's mean, from the nearest border if that is within its reach.
revised_prediction smoe_revised_predict_kernel(const revised_borders *borders,
                                               const revised_lattice *lattice,
                                               const revised_block *block,
                                               const revised_kernel *kernel);

#endif
