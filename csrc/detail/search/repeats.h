// Finding the places of a picture that repeat earlier ones exactly.
#ifndef SMOE_DETAIL_REPEATS_H
#define SMOE_DETAIL_REPEATS_H

#include "detail/format/tile.h"

// The browser's encoder is spared the search.
#if !defined(DETAIL_FINDS_REPEATS)
#define DETAIL_FINDS_REPEATS true
#endif

// What one tree could copy.
typedef struct {
  detail_offsets offsets;
  smoe_box boxes[DETAIL_MAX_OFFSETS];  // in the tile, around what matches at each offset
} detail_repeats;

// Sets *repeats to an entry for each of the picture's trees, row by row, in `arena`; or to NULL if
// none has a repeat that is worth its bits at this lam.
smoe_status smoe_detail_find_repeats(const detail_header *header, const smoe_source *original,
                                     double lam, detail_repeats **repeats, smoe_arena *arena,
                                     const smoe_job *job);

#endif
