// The inner loops of the sketch and of the sites.
#ifndef SMOE_SPARSE_FORMAT_ROUTINES_H
#define SMOE_SPARSE_FORMAT_ROUTINES_H

#include <stddef.h>
#include <stdint.h>

#include "common/cpu.h"

#define SPARSE_PROFILE_STEPS 256
#define SPARSE_AXIS_BITS 30  // a distance along an axis is a fraction of it, with this many bits

// Sums over the kernels of their weight, and of their weight times something. Kernels without
// chroma add to those before SPARSE_SKETCH_CHROMA_WEIGHT alone.
enum {
  SPARSE_SKETCH_WEIGHT,
  SPARSE_SKETCH_LUMA,
  SPARSE_SKETCH_ALONG_X,  // the doubled angle as a vector, as long as the kernel's shape number
  SPARSE_SKETCH_ALONG_Y,
  SPARSE_SKETCH_RESIDUAL,  // how far the luma was from its prediction
  SPARSE_SKETCH_CHROMA_WEIGHT,
  SPARSE_SKETCH_CHROMA_1,
  SPARSE_SKETCH_CHROMA_2,
  SPARSE_SKETCH_SUMS
};

// A kernel over a box of the sketch. All numbers are integers.
typedef struct {
  double *first;  // the box's first sample
  size_t stride;
  int columns, rows;
  double u, v;                        // that sample's place along the kernel's axes
  double u_across, v_across;          // how it changes from one column to the next
  double u_down, v_down;              // and from one row to the next
  double values[SPARSE_SKETCH_SUMS];  // what each sum gains for each unit of the profile
  bool chroma;
} sparse_footprint;

// A row of sites, as the sketch was before their level. Each array has two more at both ends.
typedef struct {
  const int16_t *luma, *luma_above, *luma_below;     // one row away
  const uint8_t *cover, *cover_above, *cover_below;  // two rows away
  int count, step;
} sparse_site_neighbours;

// The features that each kernel changes are worked out for so many sites at once.
#define SPARSE_SITE_RUN 16

typedef struct {
  int32_t overlaps[SPARSE_SITE_RUN], densities[SPARSE_SITE_RUN];
} sparse_site_run;

typedef struct {
  void (*draw)(const sparse_footprint *footprint);
  // Each site's luma and the grade of its cover, from its two sums.
  void (*survey)(const double *weights, const double *luma_sums, int count, int cover_base,
                 int16_t *lumas, uint8_t *covers);
  // Each site's rows in the tables of weights for its slope and for its cover.
  void (*grade)(const sparse_site_neighbours *sites, uint8_t *slopes, uint8_t *covers);
  // The same for its overlap, from the sketch's weight now and before, and for its density.
  void (*grade_run)(const double *present, const double *noted, int overlap_base,
                    const int32_t *densities, sparse_site_run *run);
} sparse_format_routine_table;

SMOE_ROUTINE_TABLES(sparse_format_routine_table, sparse_format_routines)

#endif
