// Local search on a block's lattice of windows: moves, births and deaths.
#include "ams/search/local_search.h"

#include "ams/search/experts.h"

// Each of these trades time for size.
#define BIRTH_DRAWS 1.5f     // windows drawn for a birth, for each trial of a visit
#define BIRTH_TRIALS 2       // and trials that then improve the best
#define HOPELESS_BITS 9      // a best draw that loses this much is not improved
#define NEWBORN_CREDIT 1     // in bits: a birth may lose this, as its neighbours will adapt to it
#define MOST_BIRTHS 8        // in a round
#define LEAST_ERROR_BITS 12  // a block whose error is worth fewer bits gets no birth
#define RIVAL_SAMPLES 16     // a birth is tried at the worst of so many random samples
#define ANGLE_SPREAD 0.06f   // in half turns: how far a birth may lie from the contours' direction
#define SLIDE 1.5f           // in deviations: the range of a move along the kernel
#define FURTHER_MOVE 0.2f    // the chance that a proposal makes one more move

// A window is judged as if the base then took this part of the error that it could. A slope takes
// less than all, since it costs bits.
static const float BASE_FOLLOWS[REVISED_TERMS] = {1, 0.88f, 0.88f};

enum {
  MOVE_X,
  MOVE_Y,
  MOVE_DIAGONALLY,
  MOVE_ALONG,
  MOVE_SIZE,
  MOVE_ANGLE,
  MOVE_SHAPE,
  MOVE_KIND,
  MOVES
};

typedef struct {
  revised_kernel kernel;
  float cost;  // the change in J, if it joins the state
} candidate;

// A place for one more kernel in the block. `size_costs` are what a kernel of each size would add
// to the cost of coding the block's counts and positions.
typedef struct {
  revised_search *search;
  const revised_lattice *lattice;
  smoe_random *random;
  int level;
  float size_costs[REVISED_SIZES];
  revised_slack slack;
} vacancy;

static revised_slack slack_of(const revised_search *s) {
  revised_slack slack;
  s->routines->sum_base(&s->canvas, &slack.sums);
  for (int term = 0; term < REVISED_TERMS; term++)
    slack.ease[term] = BASE_FOLLOWS[term] / (slack.sums.square[term] + 1);
  return slack;
}

static vacancy vacancy_in(revised_search *s) {
  vacancy v = {s, s->lattice, &s->random, .level = s->state.block.level, .slack = slack_of(s)};
  int counts[REVISED_SIZES] = {0};
  for (int k = 0; k < s->state.block.count; k++) counts[s->state.kernels[k].size]++;
  const float present = smoe_revised_count_bits(s, counts);
  for (int size = v.lattice->least_size[v.level]; size < v.lattice->sizes[v.level]; size++) {
    counts[size]++;
    v.size_costs[size] = s->lam * (smoe_revised_count_bits(s, counts) - present);
    counts[size]--;
  }
  return v;
}

// A cost that is not below the limit need not be exact.
static candidate evaluate(const vacancy *v, revised_kernel kernel, float limit) {
  const float cost =
      smoe_revised_choose_expert(v->search, &v->slack, limit - v->size_costs[kernel.size], &kernel);
  return (candidate){kernel, cost + v->size_costs[kernel.size]};
}

// One step up or down, turning back at either end.
static uint8_t random_step(smoe_random *random, int index, int least, int limit) {
  const int step = smoe_random_sign(random);
  const int moved = index + step >= least && index + step < limit ? index + step : index - step;
  return (uint8_t)smoe_clamp(moved, least, limit - 1);
}

// Puts the kernel near (x, y), in pixels.
static void place(const vacancy *v, revised_kernel *k, float x, float y) {
  const int positions = v->lattice->positions[v->level][k->size];
  const float per_pixel = (float)positions / (float)(1 << v->level);
  k->column = (uint8_t)smoe_clamp((int)(x * per_pixel), 0, positions - 1);
  k->row = (uint8_t)smoe_clamp((int)(y * per_pixel), 0, positions - 1);
}

// The new shape has another count of angles. The angle stays, dithered within its old step.
static void reshape(const vacancy *v, revised_kernel *k, int shape) {
  const int angles = smoe_revised_angles[shape];
  const float half_turns =
      (k->angle + smoe_random_unit(v->random) - 0.5f) / (float)smoe_revised_angles[k->shape];
  k->shape = (uint8_t)shape;
  k->angle = (uint8_t)((smoe_round(half_turns * (float)angles) + angles) % angles);
}

// Moves to the next size. Half the time the shape changes too, so that the kernel grows or shrinks
// mostly in length.
static void resize(const vacancy *v, revised_kernel *k) {
  const revised_expert old = smoe_revised_window_of(v->lattice, v->level, k).expert;
  const int size = k->size;
  k->size =
      random_step(v->random, size, v->lattice->least_size[v->level], v->lattice->sizes[v->level]);
  const int shape = k->shape + (k->size - size) * smoe_random_below(v->random, 2);
  reshape(v, k, smoe_clamp(shape, 0, REVISED_SHAPES - 1));
  place(v, k, old.x, old.y);
}

static void slide(const vacancy *v, revised_kernel *k) {
  const revised_expert e = smoe_revised_window_of(v->lattice, v->level, k).expert;
  const float along = SLIDE * smoe_random_centred(v->random) / (e.ux * e.ux + e.uy * e.uy);
  place(v, k, e.x + along * e.ux, e.y + along * e.uy);
}

static void propose_move(const vacancy *v, revised_kernel *k) {
  const int positions = v->lattice->positions[v->level][k->size];
  const int angles = smoe_revised_angles[k->shape];
  int move = smoe_random_below(v->random, MOVES);
  if (move == MOVE_ANGLE && angles == 1) move = MOVE_SHAPE;
  if (move == MOVE_X || move == MOVE_DIAGONALLY)
    k->column = random_step(v->random, k->column, 0, positions);
  if (move == MOVE_Y || move == MOVE_DIAGONALLY)
    k->row = random_step(v->random, k->row, 0, positions);
  if (move == MOVE_ALONG) slide(v, k);
  if (move == MOVE_SIZE) resize(v, k);
  if (move == MOVE_ANGLE)
    k->angle = (uint8_t)((k->angle + smoe_random_sign(v->random) + angles) % angles);
  if (move == MOVE_SHAPE) reshape(v, k, random_step(v->random, k->shape, 0, REVISED_SHAPES));
  if (move == MOVE_KIND) k->kind = !k->kind;
}

static bool same_window(const revised_kernel *a, const revised_kernel *b) {
  return !memcmp(a, b, offsetof(revised_kernel, terms));
}

// Proposals are accepted by Metropolis's rule.
static candidate local_search(const vacancy *v, candidate current, int trials, float heat) {
  for (int trial = 0; trial < trials; trial++) {
    revised_kernel moved = current.kernel;
    do {
      propose_move(v, &moved);
    } while (same_window(&moved, &current.kernel) || smoe_random_unit(v->random) < FURTHER_MOVE);
    const float tolerance = -heat * v->search->lam * smoe_rough_log2(smoe_random_unit(v->random));
    const candidate proposal = evaluate(v, moved, current.cost + tolerance);
    if (proposal.cost < current.cost + tolerance) current = proposal;
  }
  return current;
}

static int draw_sample_by_error(const vacancy *v) {
  const revised_canvas *c = &v->search->canvas;
  const int count = c->across * c->down * REVISED_TILE_SAMPLES;
  // One random number serves for all: a cheap generator goes on from it.
  uint32_t bits = (uint32_t)smoe_random_bits(v->random);
  uint64_t worst = 0;  // the bits of a positive float rise with it, so they can lead the index
  for (int i = 0; i < RIVAL_SAMPLES; i++, bits = bits * 1664525 + 1013904223) {
    const uint64_t n = (uint64_t)bits * (uint64_t)count >> 32;
    uint32_t size;
    memcpy(&size, &c->residual[n], sizeof size);
    const uint64_t rival = (uint64_t)(size << 1) << 32 | n;
    worst = rival > worst ? rival : worst;
  }
  return (int)(uint32_t)worst;
}

// The direction of the residual's contours in a sample's tile, in half turns from -0.5 to 0.5.
static float contour_direction(const revised_canvas *c, int sample) {
  const float *r = c->residual + sample / REVISED_TILE_SAMPLES * REVISED_TILE_SAMPLES;
  float cosine = 0, sine = 0;  // of twice the angle
  for (int y = 0; y + 1 < REVISED_TILE; y++)
    for (int x = 0; x + 1 < REVISED_TILE; x++) {
      const float *corner = r + y * REVISED_TILE + x;
      const float falling = corner[REVISED_TILE + 1] - corner[0];
      const float rising = corner[1] - corner[REVISED_TILE];
      cosine -= 2 * falling * rising;
      sine += rising * rising - falling * falling;
    }
  // The angle is measured along a diamond, which is near enough to a circle and needs no atan2.
  const float quarters = 1 - cosine / (fabsf(cosine) + fabsf(sine) + 1e-9f);
  return copysignf(quarters / 4, sine);
}

static revised_kernel propose_birth(const vacancy *v) {
  const int n = draw_sample_by_error(v), least = v->lattice->least_size[v->level];
  revised_kernel k = {0};
  // Small kernels are the more common, so the size is the lesser of two draws.
  const int sizes = v->lattice->sizes[v->level] - least,
            first = smoe_random_below(v->random, sizes);
  k.size = (uint8_t)(least + smoe_min(first, smoe_random_below(v->random, sizes)));
  k.kind = (uint8_t)smoe_random_below(v->random, REVISED_KINDS);
  k.shape = (uint8_t)smoe_random_below(v->random, REVISED_SHAPES);
  const int angles = smoe_revised_angles[k.shape];
  const float half_turns =
      contour_direction(&v->search->canvas, n) + ANGLE_SPREAD * smoe_random_centred(v->random);
  k.angle = (uint8_t)(smoe_round((half_turns + 2) * (float)angles) % angles);
  place(v, &k, v->search->canvas.x[n], v->search->canvas.y[n]);
  return k;
}

static void draw(revised_search *s, const revised_kernel *kernel, float sign) {
  const revised_window window = smoe_revised_window_of(s->lattice, s->state.block.level, kernel);
  s->routines->draw(&s->canvas, &window, sign);
}

static void add_kernel(revised_search *s, const revised_kernel *kernel) {
  s->state.kernels[s->state.block.count++] = *kernel;
  draw(s, kernel, 1);
}

static bool try_birth(revised_search *s) {
  const vacancy v = vacancy_in(s);
  const int trials = s->problem->trials;
  candidate best = evaluate(&v, propose_birth(&v), HOPELESS_BITS * s->lam);
  for (int i = 1; i < BIRTH_DRAWS * (float)trials; i++) {
    const candidate other =
        evaluate(&v, propose_birth(&v), smoe_minf(best.cost, HOPELESS_BITS * s->lam));
    if (other.cost < best.cost) best = other;
  }
  if (best.cost > HOPELESS_BITS * s->lam) return false;
  best = local_search(&v, best, BIRTH_TRIALS * trials, 0);
  if (best.cost >= NEWBORN_CREDIT * s->lam) return false;
  add_kernel(s, &best.kernel);
  return true;
}

// Takes the first kernel out, and searches the windows near it. The best goes to the end of the
// list. If none pays for its bits, the kernel stays out.
static void visit_first(revised_search *s, float heat) {
  revised_state *state = &s->state;
  const revised_kernel kernel = state->kernels[0];
  draw(s, &kernel, -1);
  memmove(state->kernels, state->kernels + 1, sizeof kernel * --state->block.count);
  const vacancy v = vacancy_in(s);
  const candidate best = local_search(&v, evaluate(&v, kernel, INFINITY), s->problem->trials, heat);
  if (best.cost < 0) add_kernel(s, &best.kernel);
}

void smoe_revised_search_round(revised_search *s, float heat) {
  const revised_block *block = &s->state.block;
  const int room = smoe_revised_kernel_room(block->level), before = block->count;
  if (room && s->routines->error(&s->canvas) > LEAST_ERROR_BITS * s->lam)
    for (int births = 0; births < MOST_BIRTHS && block->count < room; births++)
      if (!try_birth(s)) break;
  if (block->count > before) smoe_revised_solve_experts(s);
  for (int visits = block->count; visits > 0; visits--) visit_first(s, heat);
  if (block->count || before) smoe_revised_solve_experts(s);
}
