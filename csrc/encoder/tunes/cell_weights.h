// What an error counts for in each place, for a method that takes its tune as weights alone.
#ifndef SMOE_CELL_WEIGHTS_H
#define SMOE_CELL_WEIGHTS_H

#include "encoder/method.h"

// For luma and for chroma, by the part's tune and its importance, in a file of about `size` bytes.
// The planes live in `arena`, and are stretched over the picture. They have no samples if all
// places count alike.
smoe_status smoe_weigh_cells(const smoe_part *part, double size, smoe_plane weights[2],
                             smoe_arena *arena, smoe_job *job);

#endif
