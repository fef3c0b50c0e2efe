// What the parts of the annealer share.
#ifndef SMOE_SPARSE_STATE_H
#define SMOE_SPARSE_STATE_H

#include "common/random.h"
#include "sparse/format/syntax.h"
#include "sparse/search/annealer.h"
#include "sparse/search/ordered.h"
#include "sparse/search/routines.h"

typedef struct {
  sparse_kernel kernel;
  // As of the last refresh. The kernel keeps it as it moves, or it would predict itself.
  sparse_context context;
  float cost, bits;  // what having it adds to J and to R, as of its last visit
  float half_turns;  // of a proposed kernel: the direction of the error's contours
  double rank;       // for sorting
  enum { SPARSE_ALIVE, SPARSE_DEAD, SPARSE_PROPOSED } life;
} sparse_member;

// The error in one tile at the last refresh, which guides the births.
typedef struct {
  float energy;    // of its smoother part
  float sum[3];    // of each plane
  float along[2];  // the luma's contours: their doubled angle, as a vector
} sparse_error_summary;

struct sparse_annealer {
  sparse_lattice lattice;
  sparse_target target;
  sparse_canvas *canvases;          // one for each view
  sparse_error_summary *summaries;  // [guides][tiles]
  float bit_prices[2 * SPARSE_ODDS_LIMIT + 1];
  sparse_weights weights;
  sparse_walk walk;
  sparse_member *members;
  int count, room;
  sparse_kernels coded;
  sparse_window *windows;  // of those
  smoe_random random;
  smoe_arena arena;
};

// canvas.c
void sparse_canvas_alloc(sparse_annealer *a);
smoe_status sparse_canvas_redraw(sparse_annealer *a, int view, smoe_job *job);
// The guide's motion at the tile nearest to a point.
const float *sparse_guide_at(const sparse_annealer *a, int view, float x, float y);

typedef struct {
  const sparse_annealer *annealer;
  const sparse_search_routine_table *routines;
  sparse_sweep sweep;
  smoe_box box;  // the pixels that the visit may touch
  smoe_random random;
  smoe_team *team;
} sparse_visit;

// passes.c
// In pixels, over all views: left, top, right and bottom.
void sparse_extent(const sparse_annealer *a, const sparse_window *window, float extent[4]);
sparse_effect sparse_try(const sparse_visit *visit, const sparse_window *window, bool chroma);
void sparse_paint(const sparse_visit *visit, const sparse_window *window, float sign);

// visit.c

// Lets a living kernel move or die, and a proposed one look for a place.
void sparse_visit_member(sparse_visit *visit, sparse_member *member);

// moves.c
// A neighbouring point of the lattice. Returns false if the move leaves it.
bool sparse_mutate(const sparse_lattice *lattice, sparse_kernel *kernel, smoe_random *random);
// A random shape, at the angle nearest to `half_turns`.
void sparse_draw_form(const sparse_lattice *lattice, sparse_kernel *kernel, float half_turns,
                      smoe_random *random);
// Moves a kernel to the position nearest to (x, y), in pixels. False if that is outside.
bool sparse_place(const sparse_lattice *lattice, sparse_kernel *kernel, float x, float y);

// Gives a kernel the motion of its lattice that is nearest to `motion`, in pixels.
void sparse_set_motion(const sparse_lattice *lattice, sparse_kernel *kernel, const float motion[2]);
// Gives a kernel a span, at the time nearest to `frame`.
void sparse_set_time(const sparse_lattice *lattice, sparse_kernel *kernel, int span, float frame);

// births.c
// Where one of a sweep's `births` starts. Returns false if there is none this time.
bool sparse_draw_birth(sparse_annealer *a, int living, int births, sparse_member *proposed);
// Whether a sweep visits a kernel, or tries a birth like it.
bool sparse_is_due(sparse_annealer *a, const sparse_kernel *kernel);

// annealer.c
bool sparse_reserve_members(sparse_annealer *a, int count);
void sparse_remove_dead(sparse_annealer *a);

#endif
