// The kernels' picture under a band, in ticks. This is all that detail knows of a method.
#ifndef SMOE_DETAIL_KERNELS_H
#define SMOE_DETAIL_KERNELS_H

#include "detail/format/tile.h"

// Fills the band's whole trees in planes that are laid out as the tile's. The source is a picture
// that was halved `shift` times. It is drawn on its own pixels, and enlarged by straight lines.
smoe_status smoe_detail_draw_band(const detail_tile *tile, const smoe_source *source, int shift,
                                  int32_t *const planes[3], const smoe_job *job);

#endif
