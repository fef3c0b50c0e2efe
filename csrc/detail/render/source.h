// A picture with detail, as a source. It decodes the tiles that are asked for, as it draws them.
#ifndef SMOE_DETAIL_SOURCE_H
#define SMOE_DETAIL_SOURCE_H

#include "common/source.h"
#include "detail/format/payload.h"
#include "detail/format/tables.h"

typedef struct detail_cursor detail_cursor;

// It keeps its place from one strip to the next, so it serves one caller at a time.
typedef struct detail_picture {
  detail_payload payload;
  const detail_trained *trained;
  smoe_source kernels;  // of the reduced picture
  smoe_source unfiltered,
      enlarged;  // for thumbnails: the picture without its filters, and the kernels
  detail_cursor *cursor;
  smoe_arena arena;  // holds the cursor, once there is one
} detail_picture;

// The caller sets `payload`, `trained` and `kernels`, and frees the arena in the end. The picture
// must last as long as the source.
smoe_source smoe_detail_source_of(detail_picture *picture);

#endif
