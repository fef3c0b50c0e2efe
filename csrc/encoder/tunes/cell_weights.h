// What an error counts for in each place, for a method that takes its tune as weights alone.
#ifndef SMOE_CELL_WEIGHTS_H
#define SMOE_CELL_WEIGHTS_H

#include "encoder/method.h"

// By the part's tune and its importance, in a file of about `size` bytes. The plane lives in
// `arena`, and is stretched over the picture. It has no samples if all places count alike.
smoe_status smoe_weigh_cells(const smoe_part *part, double size, smoe_plane *weights,
                             smoe_arena *arena, smoe_job *job);

#endif
