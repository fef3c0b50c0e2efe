// From revision 2 on, a video's sketch and motion field have slices. Slice 0 has each kernel where
// it is in the middle of its life, as before. Each other one shows an instant of the group, so that
// a kernel is predicted from those that are there at the same time.
#ifndef SMOE_SPARSE_SLICES_H
#define SMOE_SPARSE_SLICES_H

#include "sparse/format/lattice.h"

#define SPARSE_WHOLE_SHARE 256

// A kernel in one slice.
typedef struct {
  int x, y;   // its centre, in 1 / SPARSE_UNIT
  int share;  // of its weight, in 1 / SPARSE_WHOLE_SHARE. It is 0 if the kernel is absent.
} sparse_sighting;

// The slice of the instant that is nearest to the middle of a kernel of this span and time, or 0
// if there is no other.
int smoe_sparse_slice_of(const sparse_lattice *lattice, int span, int time);
// As if the kernel had this motion.
sparse_sighting smoe_sparse_sight(const sparse_lattice *lattice, const sparse_kernel *kernel,
                                  const int16_t motion[2], int slice);

#endif
