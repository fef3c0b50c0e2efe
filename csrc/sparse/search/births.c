// Where births are tried. Most fail, so a good guess is worth more than a long search.
#include "sparse/search/state.h"

// Larger kernels are visited less often, since a visit's time grows with the area.
#define ALWAYS_DUE_RADIUS 20
#define FRESH_BIRTHS 24  // births take after a living kernel, but for this many in (living + this)
#define PLACES_DRAWN 16  // a birth goes to the most promising of so many places
#define PLACES_DRAWN_NEAR 4  // or of so many under its parent
#define RADIUS_PER_CORE_TILE 24
// A sweep's fresh births are thinned where the squares of their radii would cover the picture more
// often.
#define FRESH_COVER 24

static float radius_of(const sparse_annealer *a, const sparse_kernel *k) {
  return (float)a->lattice.levels[k->level].radius / SPARSE_UNIT;
}

bool sparse_is_due(sparse_annealer *a, const sparse_kernel *k) {
  return smoe_random_unit(&a->random) * radius_of(a, k) < ALWAYS_DUE_RADIUS;
}

typedef struct {
  int view, column, row;
} tile;

static const sparse_error_summary *summary_at(const sparse_annealer *a, int view, int column,
                                              int row) {
  return &a->summaries[((size_t)view * a->canvases->rows +
                        smoe_clamp(row, 0, a->canvases->rows - 1)) *
                           a->canvases->columns +
                       smoe_clamp(column, 0, a->canvases->columns - 1)];
}

// How much of the error at a tile is broad enough for a kernel whose core spans `reach` tiles.
static float broad_error(const sparse_annealer *a, tile at, int reach) {
  const sparse_error_summary *middle = summary_at(a, at.view, at.column, at.row);
  if (!reach) return middle->energy;
  float sums[3] = {middle->sum[0], middle->sum[1], middle->sum[2]};
  for (int i = 0; i < 4; i++) {
    const int offset = i % 2 ? reach : -reach;
    const sparse_error_summary *h =
        summary_at(a, at.view, at.column + (i < 2) * offset, at.row + (i >= 2) * offset);
    for (int plane = 0; plane < 3; plane++) sums[plane] += h->sum[plane];
  }
  return sums[0] * sums[0] + sums[1] * sums[1] + sums[2] * sums[2];
}

static float contour_direction(const sparse_annealer *a, tile at, int reach) {
  float x = 0, y = 0;
  for (int i = 0; i < 9; i++) {
    const sparse_error_summary *h =
        summary_at(a, at.view, at.column + (i % 3 - 1) * reach, at.row + (i / 3 - 1) * reach);
    x += h->along[0];
    y += h->along[1];
  }
  return atan2f(y, x) / (float)(2 * SMOE_PI);
}

// Anywhere, or under the window of a parent.
static tile draw_tile(sparse_annealer *a, const sparse_window *parent) {
  smoe_random *random = &a->random;
  const int view = a->target.guides > 1 ? smoe_random_below(random, a->target.guides) : 0;
  sparse_window seen;
  if (!parent || !sparse_window_in(parent, a->target.views[view], &seen))
    return (tile){view, smoe_random_below(random, a->canvases->columns),
                  smoe_random_below(random, a->canvases->rows)};
  parent = &seen;
  const float dy = (2 * smoe_random_unit(random) - 1) * parent->half_height * 0.8f;
  const float dx = (2 * smoe_random_unit(random) - 1) * sqrtf(parent->peak) / parent->scale * 0.8f;
  return (tile){view,
                smoe_clamp((int)(parent->x + dx + parent->shear * dy) / SPARSE_TILE, 0,
                           a->canvases->columns - 1),
                smoe_clamp((int)(parent->y + dy) / SPARSE_TILE, 0, a->canvases->rows - 1)};
}

// Sends a kernel through a point of a view, with the guide's motion or the predicted one.
static bool place_moving(sparse_annealer *a, sparse_kernel *k, int view, float x, float y) {
  const sparse_lattice *lattice = &a->lattice;
  const sparse_view at = a->target.views[view];
  const bool inherits = smoe_random_below(&a->random, 2);
  sparse_set_time(lattice, k, inherits ? k->span : smoe_random_below(&a->random, lattice->spans),
                  at.t);
  sparse_set_motion(lattice, k, sparse_guide_at(a, view, x, y));
  if (sparse_place(lattice, k, x, y) && smoe_random_below(&a->random, 2)) {
    sparse_context context;
    sparse_predict_motion(&a->walk.motion, k, &context);
    sparse_set_motion(
        lattice, k,
        (float[]){(float)context.motion[0] / SPARSE_UNIT, (float)context.motion[1] / SPARSE_UNIT});
  }
  const sparse_window w = sparse_window_of(lattice, k);
  return sparse_place(lattice, k, x - w.motion[0] * (at.x - w.time),
                      y - w.motion[1] * (at.y - w.time));
}

static bool place_birth(sparse_annealer *a, sparse_member *proposed, const sparse_window *parent) {
  const int reach = (int)(radius_of(a, &proposed->kernel) / RADIUS_PER_CORE_TILE);
  tile best = {0};
  float most = -1;
  for (int i = 0; i < (parent ? PLACES_DRAWN_NEAR : PLACES_DRAWN); i++) {
    const tile at = draw_tile(a, parent);
    const float found = broad_error(a, at, reach);
    if (found > most) {
      most = found;
      best = at;
    }
  }
  proposed->half_turns = contour_direction(a, best, reach + 1);
  const float *errors =
      a->canvases[best.view].luma[(size_t)best.row * a->canvases->columns + best.column].error;
  int worst = 0;
  for (int i = 1; i < SPARSE_TILE_PIXELS; i++)
    if (fabsf(errors[i]) > fabsf(errors[worst])) worst = i;
  const float x = (float)(best.column * SPARSE_TILE + worst % SPARSE_TILE) + 0.5f;
  const float y = (float)(best.row * SPARSE_TILE + worst / SPARSE_TILE) + 0.5f;
  return a->target.guide ? place_moving(a, &proposed->kernel, best.view, x, y)
                         : sparse_place(&a->lattice, &proposed->kernel, x, y);
}

bool sparse_draw_birth(sparse_annealer *a, int living, int births, sparse_member *proposed) {
  const sparse_settings *s = &a->lattice.settings;
  smoe_random *random = &a->random;
  sparse_kernel *k = &proposed->kernel;
  if (smoe_random_below(random, living + FRESH_BIRTHS) >= living) {
    k->level = (uint8_t)(s->finest + smoe_random_below(random, s->coarsest - s->finest + 1));
    k->chroma = s->channels == 3;
    const float fresh_births = (float)births * FRESH_BIRTHS / (float)(living + FRESH_BIRTHS);
    const float cover =
        fresh_births * radius_of(a, k) * radius_of(a, k) / ((float)s->width * s->height);
    return (cover < FRESH_COVER || smoe_random_unit(random) * cover < FRESH_COVER) &&
           place_birth(a, proposed, NULL);
  }
  *k = a->members[smoe_random_below(random, living)].kernel;
  const sparse_window parent = sparse_window_of(&a->lattice, k);
  k->chroma &= smoe_random_below(random, 2);
  k->level -= k->level > s->finest && smoe_random_below(random, 2);
  if (k->shape >= a->lattice.levels[k->level].shapes) k->shape = k->angle = 0;
  return sparse_is_due(a, k) &&
         place_birth(a, proposed, smoe_random_below(random, 2) ? NULL : &parent);
}
