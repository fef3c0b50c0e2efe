// Patches as large as the grid and the memory allow.
#include "sparse/render/patch.h"

#include "sparse/render/cubic.h"

#define LEAST_ROWS 16  // a flatter patch would mostly be the margin for its coarse samples
#define MOST_SHARE 4   // patches take one part in so many of the memory that is left

static const sparse_patch_size largest = {SPARSE_PATCH_COLUMNS, SPARSE_PATCH_ROWS};

static int whole_tiles(int samples) { return smoe_ceil_div(samples, SPARSE_TILE) * SPARSE_TILE; }

static size_t bytes_for(sparse_patch_size size) {
  const size_t samples = (size_t)size.columns * (size_t)size.rows;
  return samples / SPARSE_TILE_PIXELS * sizeof(sparse_sums) + 3 * samples * sizeof(float);
}

sparse_patch_size smoe_sparse_patch_size(const smoe_grid *grid, int count,
                                         const smoe_arena *arena) {
  sparse_patch_size size = largest;
  if (!SMOE_SAVES_MEMORY) return size;
  while (size.rows > LEAST_ROWS &&
         bytes_for(size) * (size_t)count > smoe_arena_room(arena) / MOST_SHARE)
    size = (sparse_patch_size){size.columns / 2, size.rows / 2};
  return (sparse_patch_size){smoe_min(size.columns, whole_tiles(grid->x.count)),
                             smoe_min(size.rows, whole_tiles(grid->y.count))};
}

sparse_patch *smoe_sparse_new_patches(sparse_patch_size size, int count, smoe_arena *arena) {
  // A soft picture's box is made from coarse samples, with a few more around them for the cubic.
  // Coarse samples are fewer than the box's own, and in the largest patch the difference is already
  // room enough for those few.
  const sparse_patch_size room = {smoe_min(size.columns + SPARSE_CUBIC_TAPS, largest.columns),
                                  smoe_min(size.rows + SPARSE_CUBIC_TAPS, largest.rows)};
  sparse_patch *patches = SMOE_NEW(arena, sparse_patch, (size_t)count);
  for (sparse_patch *p = patches; !arena->failed && p < patches + count; p++) {
    p->room = room;
    const sparse_patch_size own = sparse_room_of(p);
    p->tiles = smoe_arena_take_unset(arena, 1, bytes_for(own));
    if (p->tiles) p->planes = (float *)(p->tiles + own.columns * own.rows / SPARSE_TILE_PIXELS);
  }
  return patches;
}
