// The kernels' picture under a band, in ticks. This is all that detail knows of a method.
#ifndef SMOE_DETAIL_KERNELS_H
#define SMOE_DETAIL_KERNELS_H

#include "detail/format/tile.h"

// The most pixels of a reduced picture that so many of the picture's own lie between.
static inline int detail_reduced_room(int length, int shift) { return (length >> shift) + 2; }

// Fills the band's whole trees in the tile's `kernels`. Those of a reduced picture are drawn on its
// own pixels, and enlarged by straight lines.
smoe_status smoe_detail_draw_kernels(const detail_tile *tile, const smoe_source *kernels,
                                     const smoe_job *job);
// The same for a source of the picture's size, in planes that are laid out as the tile's.
smoe_status smoe_detail_draw_band(const detail_tile *tile, const smoe_source *source,
                                  int32_t *const planes[3], const smoe_job *job);

#endif
