// Where births are tried. Most fail, so a good guess is worth more than a long search.
#include "sparse/search/state.h"

// Most births copy the size and shape of a living kernel. Fresh ones don't, and so can reach a
// level that is still empty. They are as likely as if there were FRESH_BIRTHS more parents, and one
// more for every LIVING_PER_FRESH kernels.
#define FRESH_BIRTHS 24
#define LIVING_PER_FRESH 20
#define PLACES_DRAWN 16      // a birth goes to the most promising of so many places
#define PLACES_DRAWN_NEAR 4  // or of so many under its parent
#define PARENT_CORE 0.8f     // the part of a parent's axes that those lie within
#define RADIUS_PER_CORE_TILE 24
#define FRESH_SHAPES 4  // longer ones come from parents
#define GUIDE_PITCH 4   // in pixels

typedef struct {
  int view, column, row;
} tile;

static size_t index_of(const sparse_canvas *c, int column, int row) {
  return (size_t)smoe_clamp(row, 0, c->rows - 1) * c->columns +
         smoe_clamp(column, 0, c->columns - 1);
}

static const sparse_error_summary *summary_at(const sparse_scale *scale, int view, int column,
                                              int row) {
  const sparse_canvas *c = scale->views;
  return &scale->summaries[(size_t)view * c->rows * c->columns + index_of(c, column, row)];
}

// In tiles.
static int core_reach(const sparse_pass *pass, const sparse_kernel *k) {
  const float radius = (float)pass->annealer->lattice->levels[k->level].radius / SPARSE_UNIT;
  return (int)(radius / (RADIUS_PER_CORE_TILE * pass->scale->views->pitch));
}

// How much of the error at a tile is broad enough for a kernel whose core spans `reach` tiles.
static float broad_error(const sparse_scale *scale, tile at, int reach) {
  const sparse_error_summary *middle = summary_at(scale, at.view, at.column, at.row);
  if (!reach) return middle->energy;
  float sums[3] = {middle->sum[0], middle->sum[1], middle->sum[2]};
  for (int i = 0; i < 4; i++) {
    const int offset = i % 2 ? reach : -reach;
    const sparse_error_summary *h =
        summary_at(scale, at.view, at.column + (i < 2) * offset, at.row + (i >= 2) * offset);
    for (int plane = 0; plane < 3; plane++) sums[plane] += h->sum[plane];
  }
  return sums[0] * sums[0] + sums[1] * sums[1] + sums[2] * sums[2];
}

// In half turns: the mean direction of the contours of the luma's error, by Sobel's operator on the
// inner samples of nine tiles.
static float contour_direction(const sparse_scale *scale, tile at, int reach) {
  const sparse_canvas *c = &scale->views[at.view];
  float x = 0, y = 0;
  for (int i = 0; i < 9; i++) {
    const float *e =
        c->luma[index_of(c, at.column + (i % 3 - 1) * reach, at.row + (i / 3 - 1) * reach)].error;
    for (int inner = 0; inner < 4; inner++) {
      const float *above = e + inner / 2 * SPARSE_TILE + 1 + inner % 2;
      const float *here = above + SPARSE_TILE, *below = here + SPARSE_TILE;
      const float dx = above[1] - above[-1] + 2 * (here[1] - here[-1]) + below[1] - below[-1];
      const float dy = below[-1] - above[-1] + 2 * (*below - *above) + below[1] - above[1];
      x += dy * dy - dx * dx;
      y -= 2 * dx * dy;
    }
  }
  return atan2f(y, x) / (float)(2 * SMOE_PI);
}

// Anywhere, or under the window of a parent.
static tile draw_tile(const sparse_pass *pass, const sparse_window *parent, smoe_random *random) {
  const sparse_target *target = &pass->annealer->target;
  const sparse_canvas *c = pass->scale->views;
  const int view = target->guides > 1 ? smoe_random_below(random, target->guides) : 0;
  sparse_window w;
  if (!parent || !sparse_window_in(parent, &target->views[view], &w)) {
    const int column = smoe_random_below(random, c->columns);
    return (tile){view, column, smoe_random_below(random, c->rows)};
  }
  const float dy = smoe_random_centred(random) * w.half_height * PARENT_CORE;
  const float dx = smoe_random_centred(random) * sqrtf(w.peak) / w.scale * PARENT_CORE;
  const float per_tile = 1 / (SPARSE_TILE * c->pitch);
  return (tile){view, smoe_clamp((int)((w.x + dx + w.shear * dy) * per_tile), 0, c->columns - 1),
                smoe_clamp((int)((w.y + dy) * per_tile), 0, c->rows - 1)};
}

static const float *guide_at(const sparse_annealer *a, int view, float x, float y) {
  const smoe_grid grid = sparse_grid_at(&a->lattice->settings, GUIDE_PITCH);
  const int columns = grid.x.count, rows = grid.y.count;
  const int column = smoe_clamp((int)x / GUIDE_PITCH, 0, columns - 1);
  const int row = smoe_clamp((int)y / GUIDE_PITCH, 0, rows - 1);
  return a->target.guide + 2 * (((size_t)view * rows + row) * columns + column);
}

// Sends a kernel through a point of a view, with the guide's motion or the predicted one.
static bool place_moving(const sparse_annealer *a, sparse_kernel *k, int view, float x, float y,
                         smoe_random *random) {
  const sparse_lattice *lattice = a->lattice;
  const sparse_view at = a->target.views[view];
  const bool inherits = smoe_random_below(random, 2);
  smoe_sparse_set_time(lattice, k, inherits ? k->span : smoe_random_below(random, lattice->spans),
                       at.t);
  smoe_sparse_set_motion(lattice, k, guide_at(a, view, x, y));
  sparse_unwarp(&at, &x, &y);
  if (smoe_sparse_place(lattice, k, x, y) && smoe_random_below(random, 2)) {
    sparse_context context;
    smoe_sparse_predict_motion(&a->walk->motion, k, smoe_sparse_slice_of(lattice, k->span, k->time),
                               &context);
    smoe_sparse_set_motion(
        lattice, k,
        (float[]){(float)context.motion[0] / SPARSE_UNIT, (float)context.motion[1] / SPARSE_UNIT});
  }
  const sparse_window w = smoe_sparse_window_of(lattice, k);
  return smoe_sparse_place(lattice, k, x - w.motion[0] * (at.x - w.time),
                           y - w.motion[1] * (at.y - w.time));
}

static bool place_birth(const sparse_pass *pass, sparse_member *proposed,
                        const sparse_window *parent, smoe_random *random) {
  const sparse_annealer *a = pass->annealer;
  const int reach = core_reach(pass, &proposed->kernel);
  tile best = {0};
  float most = -1;
  for (int i = 0; i < (parent ? PLACES_DRAWN_NEAR : PLACES_DRAWN); i++) {
    const tile at = draw_tile(pass, parent, random);
    const float found = broad_error(pass->scale, at, reach);
    if (found > most) {
      most = found;
      best = at;
    }
  }
  proposed->half_turns = contour_direction(pass->scale, best, reach + 1);
  const sparse_canvas *c = &pass->scale->views[best.view];
  const float *errors = c->luma[index_of(c, best.column, best.row)].error;
  int worst = 0;
  for (int i = 1; i < SPARSE_TILE_PIXELS; i++)
    if (fabsf(errors[i]) > fabsf(errors[worst])) worst = i;
  const float x = ((float)(best.column * SPARSE_TILE + worst % SPARSE_TILE) + 0.5f) * c->pitch;
  const float y = ((float)(best.row * SPARSE_TILE + worst / SPARSE_TILE) + 0.5f) * c->pitch;
  return SPARSE_MOVES && a->target.guide
             ? place_moving(a, &proposed->kernel, best.view, x, y, random)
             : smoe_sparse_place(a->lattice, &proposed->kernel, x, y);
}

bool smoe_sparse_draw_birth(const sparse_pass *pass, int living, sparse_member *proposed,
                            smoe_random *random) {
  const sparse_annealer *a = pass->annealer;
  const sparse_settings *s = &a->lattice->settings;
  sparse_kernel *k = &proposed->kernel;
  if (smoe_random_below(random, living + FRESH_BIRTHS + living / LIVING_PER_FRESH) >= living) {
    k->level = (uint8_t)(s->finest + smoe_random_below(random, s->coarsest - s->finest + 1));
    k->shape = (uint8_t)smoe_random_below(
        random, smoe_min(a->lattice->levels[k->level].shapes, FRESH_SHAPES));
    k->chroma = s->channels == 3;
    return sparse_is_due(pass, k, random) && place_birth(pass, proposed, NULL, random);
  }
  const sparse_kernel *parent = &a->members[smoe_random_below(random, living)].kernel;
  *k = *parent;
  k->chroma &= smoe_random_below(random, 2);
  k->level -= k->level > s->finest && smoe_random_below(random, 2);
  if (k->shape >= a->lattice->levels[k->level].shapes) k->shape = k->angle = 0;
  if (!sparse_is_due(pass, k, random)) return false;
  const sparse_window window = smoe_sparse_window_of(a->lattice, parent);
  return place_birth(pass, proposed, smoe_random_below(random, 2) ? &window : NULL, random);
}
