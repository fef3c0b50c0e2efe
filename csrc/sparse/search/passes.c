// Passes over a window's pixels. A large window is cut into parts, which idle threads may share.
#include "sparse/search/state.h"

// Less would be done before a helper had heard of it. The cut never depends on the threads.
#define SAMPLES_PER_PART 2000
// Fewer views in a sample refuse a move sooner, and more often wrongly.
#define SAMPLED_VIEWS 2.25f
#define LONGEST_STRIDE 6
#define SIGHTS_AT_ONCE 16
#define FADED_AT 0.87f  // of its reach in time, a window is absent: see SPARSE_LEAST_FADE

typedef struct {
  const sparse_visit *visit;
  const sparse_window *window;
  bool chroma;
  sparse_view_set views;
  float sign;  // 0 to try the window
  int parts;
  struct {
    _Alignas(64) sparse_effect effect;
  } results[SMOE_MAX_PARTS];
} window_work;

// The views from `first` to before `end`.
typedef struct {
  int first, end;
} view_run;

// Those that may show a window. Only a video's kernels fade, and its views are its frames in order.
static view_run views_of(const sparse_annealer *a, const sparse_window *w) {
  if (!SPARSE_MOVES || !w->fade_rate) return (view_run){0, a->target.count};
  const float reach = FADED_AT / w->fade_rate;
  return (view_run){smoe_max(smoe_ceil(w->time - reach), 0),
                    smoe_min(smoe_floor(w->time + reach) + 1, a->target.count)};
}

void smoe_sparse_extent(const sparse_annealer *a, const sparse_window *window, float extent[4]) {
  float left = window->x, top = window->y, right = left, bottom = top;
  const sparse_settings *s = &a->lattice->settings;
  const view_run views = views_of(a, window);
  // A video's kernel moves on a line, so its first frame and its last are enough.
  const int step = s->kind == SMOE_VIDEO ? smoe_max(views.end - 1 - views.first, 1) : 1;
  for (int view = views.first; !sparse_is_still(s) && view < views.end; view += step) {
    const sparse_view *at = &a->target.views[view];
    const float x = window->x + window->motion[0] * (at->x - window->time),
                y = window->y + window->motion[1] * (at->y - window->time);
    left = smoe_minf(left, x);
    right = smoe_maxf(right, x);
    top = smoe_minf(top, y);
    bottom = smoe_maxf(bottom, y);
  }
  extent[0] = left - window->half_width;
  extent[2] = right + window->half_width;
  extent[1] = top - window->half_height;
  extent[3] = bottom + window->half_height;
}

// Most windows of a still picture are, and their trials are too brief for any detour.
static bool is_one_part(const sparse_annealer *a, const sparse_canvas *c, const sparse_window *w) {
  return sparse_is_still(&a->lattice->settings) &&
         w->half_width * w->half_height < SAMPLES_PER_PART / 2 * c->pitch * c->pitch;
}

static float views_showing(const sparse_visit *visit, float fade_rate) {
  const float all = (float)visit->pass->annealer->target.count;
  return fade_rate ? smoe_minf(1.5f / fade_rate, all) : all;
}

void smoe_sparse_sample_views(sparse_visit *visit, const sparse_kernel *kernel) {
  const float fade_rate = sparse_level_of(visit->pass->annealer->lattice, kernel)->fade_rate;
  visit->stride =
      smoe_clamp((int)(views_showing(visit, fade_rate) / SAMPLED_VIEWS), 1, LONGEST_STRIDE);
  visit->first = visit->stride > 1 ? smoe_random_below(&visit->random, visit->stride) : 0;
}

static void start_work(window_work *p, const sparse_visit *visit, const sparse_window *w,
                       sparse_view_set views) {
  const float pitch = visit->pass->scale->views->pitch;
  const float area = (float)SMOE_PI * w->half_height * sqrtf(w->peak) / (w->scale * pitch * pitch) *
                     views_showing(visit, w->fade_rate) /
                     (float)(views == SPARSE_SAMPLED_VIEWS ? visit->stride : 1);
  p->views = views;
  p->visit = visit;
  p->window = w;
  p->parts = area < 2 * SAMPLES_PER_PART ? 1 : area < 8 * SAMPLES_PER_PART ? 2 : SMOE_MAX_PARTS;
}

// A part is a band of the only view, or else some of the views.
static sparse_rows rows_of(const window_work *p, const sparse_window *w, int part) {
  const sparse_annealer *a = p->visit->pass->annealer;
  const int rows = p->visit->pass->scale->views->rows;
  const float side = SPARSE_TILE * p->visit->pass->scale->views->pitch;
  if (p->parts == 1 || a->target.count > 1) return (sparse_rows){0, rows};
  const int top = smoe_clamp((int)((w->y - w->half_height) / side), 0, rows);
  const int height = smoe_clamp((int)((w->y + w->half_height) / side) + 1, 0, rows) - top;
  return (sparse_rows){top + height * part / p->parts, top + height * (part + 1) / p->parts};
}

void smoe_sparse_add_effect(sparse_effect *sum, const sparse_effect *e, float factor) {
  sum->change += factor * e->change;
  sum->curvature += factor * e->curvature;
  sum->gain_slope += factor * e->gain_slope;
  sum->gain_curvature += factor * e->gain_curvature;
  for (int i = 0; i < 2; i++) {
    sum->slope[i] += factor * e->slope[i];
    sum->cross[i] += factor * e->cross[i];
  }
}

// A window as one view shows it.
typedef struct {
  int view;
  sparse_window window;
} sight;

static void act_on_view(const window_work *p, const sight *s, int part, sparse_effect *sum) {
  const sparse_pass *pass = p->visit->pass;
  const sparse_canvas *canvas = &pass->scale->views[s->view];
  const sparse_window *w = &s->window;
  if (p->sign) {
    pass->routines->paint(canvas, w, rows_of(p, w, part), p->sign);
  } else if (!p->chroma || w->chroma) {
    sparse_effect effect;
    pass->routines->try_window(canvas, w, rows_of(p, w, part), p->chroma, &effect);
    if (pass->annealer->target.views[s->view].depth_gain)
      effect = (sparse_effect){.change = effect.change};
    smoe_sparse_add_effect(sum, &effect, 1);
  }
}

// The window is moved into several views before any is acted on. Each move is a chain of roots and
// divisions, and so the processor can work on them together.
static void run_part(void *shared, int part) {
  window_work *p = shared;
  const sparse_target *target = &p->visit->pass->annealer->target;
  const view_run views = views_of(p->visit->pass->annealer, p->window);
  sparse_effect sum = {0};
  int next_sampled = p->visit->first, turn = 0;
  while (SPARSE_MOVES && next_sampled < views.first) next_sampled += p->visit->stride;
  for (int view = views.first; view < views.end;) {
    sight sights[SIGHTS_AT_ONCE];
    int count = 0;
    for (; view < views.end && count < SIGHTS_AT_ONCE; view++) {
      const bool sampled = view == next_sampled;
      next_sampled += sampled * p->visit->stride;
      if (p->views == (sampled ? SPARSE_OTHER_VIEWS : SPARSE_SAMPLED_VIEWS)) continue;
      sights[count].view = view;
      if (target->count == 1 || turn == part)
        count += sparse_window_in(p->window, &target->views[view], &sights[count].window);
      turn = turn + 1 < p->parts ? turn + 1 : 0;
    }
    for (int i = 0; i < count; i++) act_on_view(p, &sights[i], part, &sum);
  }
  p->results[part].effect = sum;
}

// In the parts that idle threads may share.
static sparse_effect try_in_parts(window_work *p) {
  smoe_share_parts(p->visit->team, p->parts, run_part, p);
  sparse_effect sum = {0};
  for (int part = 0; part < p->parts; part++)
    smoe_sparse_add_effect(&sum, &p->results[part].effect, 1);
  return sum;
}

sparse_effect smoe_sparse_try(const sparse_visit *visit, const sparse_window *window, bool chroma,
                              sparse_view_set views) {
  const sparse_annealer *a = visit->pass->annealer;
  const sparse_canvas *canvas = visit->pass->scale->views;
  sparse_effect effect, scaled = {0};
  if (is_one_part(a, canvas, window)) {
    visit->pass->routines->try_window(canvas, window, (sparse_rows){0, canvas->rows}, chroma,
                                      &effect);
  } else {
    window_work p;
    start_work(&p, visit, window, views);
    p.chroma = chroma;
    p.sign = 0;
    effect = try_in_parts(&p);
  }
  smoe_sparse_add_effect(&scaled, &effect, canvas->pitch * canvas->pitch);
  return scaled;
}

void smoe_sparse_paint(const sparse_visit *visit, const sparse_window *window, float sign) {
  window_work p;
  start_work(&p, visit, window, SPARSE_ALL_VIEWS);
  p.sign = sign;
  smoe_share_parts(visit->team, p.parts, run_part, &p);
}
