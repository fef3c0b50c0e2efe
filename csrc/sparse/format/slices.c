// Where a kernel is at each instant, in integers.
#include "sparse/format/slices.h"

#define FRAME 32  // times count in parts of a frame, so that every kernel's middle is whole

// From the first frame to the last.
static int length_of(const sparse_lattice *lattice) {
  return FRAME * (lattice->settings.frames - 1);
}

static int spacing_of(const sparse_lattice *lattice) {
  return length_of(lattice) / (sparse_slice_count(&lattice->settings) - 2);
}

static int middle_of(const sparse_lattice *lattice, int span, int time) {
  if (sparse_is_single(lattice, span)) return FRAME * time;
  return span ? length_of(lattice) * time >> span : length_of(lattice) / 2;
}

int smoe_sparse_slice_of(const sparse_lattice *lattice, int span, int time) {
  if (sparse_slice_count(&lattice->settings) == 1) return 0;
  const int spacing = spacing_of(lattice);
  return 1 + (middle_of(lattice, span, time) + spacing / 2) / spacing;
}

sparse_sighting smoe_sparse_sight(const sparse_lattice *lattice, const sparse_kernel *k,
                                  const int16_t motion[2], int slice) {
  const sparse_level *level = sparse_level_of(lattice, k);
  sparse_sighting seen = {sparse_centre(level, k->x, k->y), sparse_centre(level, k->y, k->x),
                          SPARSE_WHOLE_SHARE};
  if (!SPARSE_SLICES || !slice) return seen;
  const int spacing = spacing_of(lattice);
  const int age = (slice - 1) * spacing - middle_of(lattice, k->span, k->time);
  seen.x += motion[0] * age / FRAME;
  seen.y += motion[1] * age / FRAME;
  if (!k->span) return seen;
  // It reaches further than it does in the picture, so that it can't fall between two instants.
  const int reach = (2 * length_of(lattice) >> k->span) + spacing / 2;
  const int left = smoe_max(SPARSE_WHOLE_SHARE - SPARSE_WHOLE_SHARE * age / reach * age / reach, 0);
  seen.share = left * left * left / (SPARSE_WHOLE_SHARE * SPARSE_WHOLE_SHARE);
  return seen;
}
