// Coding against a reference: how it must be adjusted, whether it pays, and what it leaves to code.
#ifndef SMOE_ENCODER_REFERENCE_H
#define SMOE_ENCODER_REFERENCE_H

#include "encoder/method.h"

// adjustment.c
// How the camera has moved, and how the light has changed as a whole.
smoe_status smoe_fit_adjustment(const smoe_raster *picture, const smoe_reference *plain, int effort,
                                smoe_adjustment *adjustment, smoe_job *job);

// cells.c
// A picture beside its reference, in squares of `side` pixels. All is in grey levels.
typedef struct {
  int side;
  smoe_planes picture;    // the means
  smoe_planes reference;  // its means, and then the SPARSE_HIDDEN_PLANES
} smoe_cells;

// The cells live in `arena`.
smoe_status smoe_compare_cells(const smoe_part *part, int side, smoe_cells *cells,
                               smoe_arena *arena, smoe_job *job);
// The gain that suits a cell's luma (0) or chroma (1) best.
float smoe_gain_in(const smoe_cells *cells, int column, int row, int which);

// study.c
// Gives a studied part the options' reference, and an estimate of what that leaves, unless it would
// not pay. `budget` and `error` are 0 where lam decides. All that is made lives in `arena`.
smoe_status smoe_study_reference(smoe_part *part, size_t budget, double error, smoe_arena *arena,
                                 smoe_job *job);

// changes.c
// For the perceptual tune: raises the emphasis where something has come or gone, and the hidden
// contrast where it has gone. The emphasis has a sample for each of the cells that are fitted.
smoe_status smoe_stress_changes(const smoe_part *part, const smoe_cells *fitted,
                                const smoe_planes *emphasis, smoe_job *job);

#endif
