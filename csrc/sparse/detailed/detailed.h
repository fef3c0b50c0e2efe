// Kernels with detail. It lies on the samples that a soft picture is enlarged from, and under any
// texture.
#ifndef SMOE_SPARSE_DETAILED_H
#define SMOE_SPARSE_DETAILED_H

#include "detail/render/source.h"
#include "sparse/render/render.h"

typedef struct {
  sparse_scene kernels;  // sharp, and without texture
  const sparse_texture *texture;
  smoe_grid samples;
  smoe_source with_detail;  // a picture whose pixels are those samples
} sparse_detailed;

// Gives the header the count of those samples each way. The settings are the last layer's.
smoe_status smoe_sparse_size_detail(const sparse_settings *settings, detail_header *header);

// The kernels as detail is drawn over them. `room` must last as long as the source.
smoe_source smoe_sparse_under_detail(const sparse_scene *scene, sparse_detailed *room);

// The finished picture. `detail` and `room` must last as long as the source.
smoe_source smoe_sparse_with_detail(const sparse_scene *scene, detail_picture *detail,
                                    sparse_detailed *room);

#endif
