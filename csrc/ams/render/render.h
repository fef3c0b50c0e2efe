// Reconstruction on any grid: the mean of the blocks, each weighted by its share.
#ifndef SMOE_REVISED_RENDER_H
#define SMOE_REVISED_RENDER_H

#include "ams/format/revised.h"
#include "common/source.h"

typedef struct {
  revised_plane plane;
  revised_content content;
  bool halved;  // each of its pixels covers 2 x 2 of the picture's
} revised_picture_plane;

typedef struct {
  smoe_colours colours;
  revised_picture_plane planes[3];
} revised_picture;

// The picture must last as long as the source.
smoe_source smoe_revised_source_of(const revised_picture *picture);

// For the encoder. Fills out[grid.y.count][grid.x.count] with one plane less mid-grey, on a grid in
// its own pixels. Unless it is NULL, `totals` gets the sum of the blocks' shares.
smoe_status smoe_revised_render_plane(const revised_plane *plane, const revised_content *content,
                                      const smoe_grid *grid, float *out, float *totals,
                                      smoe_job *job);

#endif
