// The annealer's proposals: steps between neighbouring points of the lattice.
#include "sparse/search/state.h"

// How far a kernel moves, in parts of its axes: by itself, and along with another change.
#define SLIDE 0.3f
#define JITTER 0.15f
#define LEVEL_MOVE_SHARE 0.7f  // changes of level are seldom accepted, so fewer are drawn
#define MOTION_ODDS 5          // one move in so many changes the motion, and as many the time

bool smoe_sparse_place(const sparse_lattice *lattice, sparse_kernel *k, float x, float y) {
  const sparse_level *level = sparse_level_of(lattice, k);
  const float per_pitch = SPARSE_UNIT / (float)level->pitch, column = x * per_pitch,
              row = y * per_pitch;
  // In 256ths of the pitch. The least of four keys names the nearest position, with no branch.
  const int fine_x = smoe_floor(column * 256), fine_y = smoe_floor(row * 256);
  const int left = (fine_x - 128) >> 8, top = (fine_y - 128) >> 8;
  int least = INT_MAX;
  for (int i = 0; i < 4; i++) {
    const int at_x = left + i % 2, at_y = top + i / 2;
    const int dx = at_x * 256 + sparse_stagger(at_y) * 16 - fine_x;
    const int dy = at_y * 256 + sparse_stagger(at_x) * 16 - fine_y;
    const bool inside =
        ((unsigned)at_x < (unsigned)level->columns) & ((unsigned)at_y < (unsigned)level->rows);
    least = smoe_min(least, ((dx * dx + dy * dy) * 4 + i) | (-!inside & INT_MAX));
  }
  if (least == INT_MAX) return false;
  k->x = left + (least & 1);
  k->y = top + (least >> 1 & 1);
  return true;
}

static void turn(sparse_kernel *k, int steps) {
  k->angle = (uint8_t)((k->angle + steps) & (sparse_angle_count(k->shape) - 1));
}

void smoe_sparse_draw_form(const sparse_pass *pass, sparse_kernel *k, float half_turns,
                           smoe_random *random) {
  const sparse_level *level = &pass->annealer->lattice->levels[k->level];
  int first = k->shape, last = k->shape;
  while (first > 0 && level->minor[first - 1] < pass->broadest) first--;
  while (last + 1 < level->shapes && level->minor[last + 1] >= pass->least) last++;
  k->shape = (uint8_t)(first + smoe_random_below(random, last - first + 1));
  k->angle = 0;
  turn(k,
       smoe_round(half_turns * (float)sparse_angle_count(k->shape) + smoe_random_centred(random)));
}

// Keeps the direction as nearly as the new shape's angles allow.
static bool reshape(const sparse_lattice *lattice, sparse_kernel *k, int shape,
                    smoe_random *random) {
  if (shape < 0 || shape >= lattice->levels[k->level].shapes) return false;
  const float before = (float)sparse_angle_count(k->shape),
              after = (float)sparse_angle_count(shape);
  const float angle = (k->angle + 0.5f * smoe_random_centred(random)) / before * after;
  k->shape = (uint8_t)shape;
  k->angle = 0;
  turn(k, smoe_round(angle));
  return true;
}

// Moves by parts of the kernel's two axes, to a position of `level`.
static bool slide(const sparse_lattice *lattice, sparse_kernel *k, int level, float along,
                  float across) {
  const sparse_level *from = sparse_level_of(lattice, k);
  const float cosine = (float)sparse_cosine(lattice, sparse_direction(k)) / SPARSE_COSINE;
  const float sine = (float)sparse_sine(lattice, sparse_direction(k)) / SPARSE_COSINE;
  along *= (float)from->major[k->shape];
  across *= (float)from->minor[k->shape];
  const float x = (float)sparse_centre(from, k->x, k->y) + along * cosine - across * sine;
  const float y = (float)sparse_centre(from, k->y, k->x) + along * sine + across * cosine;
  k->level = (uint8_t)level;
  return smoe_sparse_place(lattice, k, x / SPARSE_UNIT, y / SPARSE_UNIT);
}

static bool mutate_window(const sparse_lattice *lattice, sparse_kernel *k, smoe_random *random) {
  int choice = smoe_random_below(random, 4);
  if (choice == 3 && smoe_random_unit(random) > LEVEL_MOVE_SHARE)
    choice = smoe_random_below(random, 3);
  const int sign = smoe_random_sign(random);
  const float reach = choice ? JITTER : SLIDE;
  const float along = reach * smoe_random_centred(random),
              across = reach * smoe_random_centred(random);
  if (choice == 1 && k->shape) {
    turn(k, sign);
  } else if (choice == 1 || choice == 2) {
    if (!reshape(lattice, k, k->shape + sign, random)) return false;
  } else if (choice == 3) {
    // To the next level: in length alone, in width alone, or in both.
    const int level = k->level + sign, change = smoe_random_below(random, 4) - 2;
    return level >= lattice->settings.finest && level <= lattice->settings.coarsest &&
           slide(lattice, k, level, along, across) &&
           reshape(lattice, k, k->shape + change, random);
  }
  return slide(lattice, k, k->level, along, across);
}

void smoe_sparse_set_motion(const sparse_lattice *lattice, sparse_kernel *k,
                            const float motion[2]) {
  const int step = sparse_level_of(lattice, k)->motion_step,
            limit = sparse_level_of(lattice, k)->max_motion;
  for (int i = 0; i < sparse_motion_axes(&lattice->settings); i++)
    k->motion[i] = (int16_t)(step * smoe_clamp(smoe_round(motion[i] * SPARSE_UNIT / (float)step),
                                               -limit, limit));
}

void smoe_sparse_set_time(const sparse_lattice *lattice, sparse_kernel *k, int span, float frame) {
  k->span = (uint8_t)span;
  const int time = span ? smoe_round(frame / sparse_level_of(lattice, k)->time_step) : 0;
  k->time = (uint8_t)smoe_clamp(time, 0, sparse_level_of(lattice, k)->times - 1);
}

// Earlier or later, and maybe longer or briefer, along the same path.
static bool retime(const sparse_lattice *lattice, sparse_kernel *k, const sparse_window *before,
                   smoe_random *random) {
  const int span = k->span + smoe_random_below(random, 3) - 1;
  if (span < 0 || span >= lattice->spans) return false;
  const float stride = sparse_level_of(lattice, k)->time_step;
  const float strides =
      span == k->span ? (float)smoe_random_sign(random) : 0.7f * smoe_random_centred(random);
  smoe_sparse_set_time(lattice, k, span, before->time + stride * strides);
  const float delay = smoe_sparse_window_of(lattice, k).time - before->time;
  return smoe_sparse_place(lattice, k, before->x + before->motion[0] * delay,
                           before->y + before->motion[1] * delay);
}

// Changes the window's motion. In a video, half of the time the kernel then keeps its place at some
// other instant than its middle, since it may fit well at one end of its life and badly at the
// other.
static bool change_motion(const sparse_lattice *lattice, sparse_kernel *k, sparse_window *w,
                          smoe_random *random) {
  const sparse_settings *s = &lattice->settings;
  const int steps = smoe_random_sign(random) * (smoe_random_below(random, 4) ? 1 : 3);
  const int axis = smoe_random_below(random, sparse_motion_axes(s));
  const float change = (float)(steps * sparse_level_of(lattice, k)->motion_step) / SPARSE_UNIT;
  w->motion[axis] += change;
  if (s->kind != SMOE_VIDEO || smoe_random_below(random, 2)) return true;
  const float life = k->span ? 1 / w->fade_rate : (float)s->frames;
  const float move = change * life / 2 * smoe_random_centred(random);
  return smoe_sparse_place(lattice, k, w->x + (axis ? 0 : move), w->y + (axis ? move : 0));
}

bool smoe_sparse_mutate(const sparse_lattice *lattice, sparse_kernel *k, smoe_random *random) {
  const int axes = sparse_motion_axes(&lattice->settings);
  if (!axes) return mutate_window(lattice, k, random);
  sparse_window w = smoe_sparse_window_of(lattice, k);
  const int choice = smoe_random_below(random, MOTION_ODDS);
  const bool is_retimed = choice == 1 && lattice->spans > 1;
  if (!(choice == 0  ? change_motion(lattice, k, &w, random)
        : is_retimed ? retime(lattice, k, &w, random)
                     : mutate_window(lattice, k, random)))
    return false;
  for (int i = 0; i < axes; i++)
    w.motion[i] += smoe_random_centred(random) / (4 * SPARSE_UNIT);  // breaks ties in rounding
  smoe_sparse_set_motion(lattice, k, w.motion);
  return true;
}
