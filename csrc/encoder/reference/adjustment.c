// Fitting the adjustment on small patches all over the picture. Each patch has a gain and an offset
// of its own, as kernels would give it, so light doesn't mislead the search. A patch counts by the
// logarithm of what is then left, so neither does a passer-by.
#include <stdlib.h>

#include "encoder/reference/reference.h"

#define MOVES 6  // numbers of an adjustment
#define SIDE 6   // samples of a patch, each way
#define SAMPLES (SIDE * SIDE)
#define PATCHES_A_SIDE 6  // at effort 0. Each further effort adds three.
#define USUAL_SIDE 400    // a larger picture has its samples further apart, and may move further
#define REACH 4           // shifts to each side that are all tried, two samples apart
#define NOISE 30.0f       // a variance in grey levels, below which no patch gains any more
// A number of the adjustment that is not 0 must lower the mean of the logarithms by this much.
#define COST_OF_A_NUMBER 0.002f
#define COLOUR_SPACING 3  // for the mixing, samples lie so many times as far apart
#define MIXING_ROUNDS 4
#define MIXING_PRIOR 0.05  // draws the mixing towards none, where the patches don't tell

typedef struct {
  float picture[3][SAMPLES], reference[3][SAMPLES];  // less their means
  float picture_means[3], reference_means[3];
  int places[2][SIDE];
} patch;

typedef struct {
  const smoe_raster *picture;
  const smoe_reference *plain;
  int count;    // of patches, each way
  int spacing;  // of their samples, in pixels
  patch *patches;
  smoe_adjustment best;
  float least;  // its cost
} survey;

static float take_mean(float samples[SAMPLES]) {
  float mean = 0;
  for (int i = 0; i < SAMPLES; i++) mean += samples[i] / SAMPLES;
  for (int i = 0; i < SAMPLES; i++) samples[i] -= mean;
  return mean;
}

static float mean_product(const float a[SAMPLES], const float b[SAMPLES]) {
  float sum = 0;
  for (int i = 0; i < SAMPLES; i++) sum += a[i] * b[i];
  return sum / SAMPLES;
}

// The pixels of a patch's columns, and of its rows.
static void find_places(const survey *s, int number, int places[2][SIDE]) {
  for (int axis = 0; axis < 2; axis++) {
    const int length = axis ? s->plain->height : s->plain->width;
    const int middle =
        (2 * (axis ? number / s->count : number % s->count) + 1) * length / (2 * s->count);
    for (int i = 0; i < SIDE; i++)
      places[axis][i] = smoe_clamp(middle + (i - SIDE / 2) * s->spacing, 0, length - 1);
  }
}

static void take_picture(const survey *s) {
  for (int n = 0; n < s->count * s->count; n++) {
    patch *p = &s->patches[n];
    find_places(s, n, p->places);
    for (int i = 0; i < SAMPLES; i++) {
      float planes[3];
      smoe_planes_at(s->picture, p->places[0][i % SIDE], p->places[1][i / SIDE], planes);
      for (int c = 0; c < 3; c++) p->picture[c][i] = planes[c];
    }
    for (int c = 0; c < 3; c++) p->picture_means[c] = take_mean(p->picture[c]);
  }
}

// A patch is small, so all of it moves as its middle does.
static void take_reference(const survey *s, const smoe_adjustment *a, int planes) {
  for (patch *p = s->patches; p < s->patches + s->count * s->count; p++) {
    const smoe_taps taps =
        smoe_taps_at(s->plain, a, p->places[0][SIDE / 2], p->places[1][SIDE / 2]);
    for (int i = 0; i < SAMPLES; i++) {
      int fetched[3];
      smoe_fetch_reference(s->plain, &taps, p->places[0][i % SIDE], p->places[1][i / SIDE], planes,
                           fetched);
      for (int c = 0; c < planes; c++) p->reference[c][i] = (float)fetched[c] / SMOE_REFERENCE_UNIT;
    }
    for (int c = 0; c < planes; c++) p->reference_means[c] = take_mean(p->reference[c]);
  }
}

static float cost_of(const survey *s, const smoe_adjustment *a) {
  take_reference(s, a, 1);
  float cost = 0;
  for (const patch *p = s->patches; p < s->patches + s->count * s->count; p++) {
    const float shared = smoe_maxf(mean_product(*p->picture, *p->reference), 0);
    const float explained = shared * shared / (mean_product(*p->reference, *p->reference) + 1);
    cost += logf(smoe_maxf(mean_product(*p->picture, *p->picture) - explained, 0) + NOISE);
  }
  int numbers = a->blur != 0;
  for (int i = 0; i < MOVES; i++) numbers += a->moves[i / 3][i % 3] != 0;
  return cost / (float)(s->count * s->count) + COST_OF_A_NUMBER * (float)numbers;
}

static bool keep_if_better(survey *s, const smoe_adjustment *tried) {
  const float cost = cost_of(s, tried);
  if (cost >= s->least) return false;
  s->best = *tried;
  s->least = cost;
  return true;
}

static bool is_allowed(const smoe_adjustment *a) {
  int most = 0;
  for (int i = 0; i < MOVES; i++) most = smoe_max(most, abs(a->moves[i / 3][i % 3]));
  return most <= SMOE_MAX_MOVE && abs(a->blur) <= SMOE_MAX_BLUR;
}

// Adds `step` to the best adjustment, or else takes it away, for as long as that helps.
static void descend(survey *s, smoe_adjustment step) {
  for (int sign = 1, taken = 0; sign >= -1 && !taken; sign -= 2)
    for (;; taken++) {
      smoe_adjustment tried = s->best;
      for (int i = 0; i < MOVES; i++) tried.moves[i / 3][i % 3] += sign * step.moves[i / 3][i % 3];
      tried.blur += sign * step.blur;
      if (!is_allowed(&tried) || !keep_if_better(s, &tried)) break;
    }
}

// One of the axis's three numbers changes by `step`, and its shift by `shift` as well.
static void descend_move(survey *s, int axis, int number, int step, int shift) {
  smoe_adjustment change = {0};
  change.moves[axis][0] = shift;
  change.moves[axis][number] = step;
  descend(s, change);
}

static void fit_moves(survey *s) {
  s->least = cost_of(s, &s->best);
  const int pitch = smoe_min(2 * s->spacing * SMOE_MOVE_UNIT, SMOE_MAX_MOVE / REACH);
  for (int y = -REACH; y <= REACH; y++)
    for (int x = -REACH; x <= REACH; x++)
      keep_if_better(s, &(smoe_adjustment){.moves = {{x * pitch}, {y * pitch}}});
  // The shift alone comes first. While it is wrong, any other number might seem to help.
  for (int step = pitch / 2; step; step /= 2)
    for (int axis = 0; axis < 2; axis++) descend_move(s, axis, 0, step, 0);
  for (int step = pitch / 2; step; step /= 2) {
    for (int axis = 0; axis < 2; axis++) {
      // A scene's contrast often lies in one half, as under a sky. So a turn or a stretch is tried
      // about the middle of each half, where it does not undo the shift.
      for (int number = 2; number > 0; number--)
        for (int half = -1; half <= 1; half += 2)
          descend_move(s, axis, number, step, half * step / 2);
      descend_move(s, axis, 0, step, 0);
    }
    if (step < SMOE_MOVE_UNIT / 2) descend(s, (smoe_adjustment){.blur = 1});
  }
}

// What is left of a patch's plane, at a sample, after the reference with this mixing.
static float left_by(const patch *p, const double mixing[3], int plane, int i) {
  float left = p->picture[plane][i] - p->reference[plane][i];
  for (int c = 0; c < 3; c++) left -= (float)mixing[c] * p->reference[c][i];
  return left;
}

// By least squares, in which the patches that fit badly count for less and less.
static void fit_mixing(const survey *s, int plane, int numbers[4]) {
  const patch *const end = s->patches + s->count * s->count;
  double mixing[3] = {0};
  for (int round = 0; round < 3 * MIXING_ROUNDS; round++) {
    const int c = round % 3;
    double slope = 0, curvature = 0;
    for (const patch *p = s->patches; p < end; p++) {
      float left[SAMPLES];
      for (int i = 0; i < SAMPLES; i++) left[i] = left_by(p, mixing, plane, i);
      const float weight = 1 / (mean_product(left, left) + NOISE);
      slope += weight * mean_product(left, p->reference[c]) - MIXING_PRIOR * mixing[c];
      curvature += weight * mean_product(p->reference[c], p->reference[c]) + MIXING_PRIOR;
    }
    mixing[c] += slope / curvature;
  }
  for (int c = 0; c < 3; c++)
    numbers[c] = smoe_clamp(smoe_round((float)mixing[c] * SMOE_MIXING_UNIT), -SMOE_MAX_MIXING,
                            SMOE_MAX_MIXING);
  // The offset that leaves the least absolute error, which passers-by hardly move.
  float least = INFINITY;
  for (int offset = -SMOE_MAX_MIXING; offset <= SMOE_MAX_MIXING; offset++) {
    float error = 0;
    for (const patch *p = s->patches; p < end; p++) {
      float left = p->picture_means[plane] - p->reference_means[plane];
      for (int c = 0; c < 3; c++)
        left -= (float)numbers[c] * p->reference_means[c] / SMOE_MIXING_UNIT;
      error += fabsf(left - (float)(offset * SMOE_OFFSET_LEVELS));
    }
    if (error < least) numbers[3] = offset;
    least = smoe_minf(error, least);
  }
}

smoe_status smoe_fit_adjustment(const smoe_raster *picture, const smoe_reference *plain, int effort,
                                smoe_adjustment *adjustment, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  const int count = smoe_min(PATCHES_A_SIDE + 3 * effort,
                             1 + (int)sqrt((double)plain->width * plain->height) / SIDE);
  survey s = {picture, plain, count,
              smoe_ceil_div(smoe_max(plain->width, plain->height), USUAL_SIDE),
              .patches = SMOE_NEW(&arena, patch, (size_t)(count * count))};
  if (!s.patches) return SMOE_OUT_OF_MEMORY;
  take_picture(&s);
  fit_moves(&s);
  *adjustment = s.best;
  s.spacing *= COLOUR_SPACING;
  take_picture(&s);
  take_reference(&s, adjustment, 3);
  for (int plane = 0; plane < picture->channels; plane++)
    fit_mixing(&s, plane, adjustment->mixing[plane]);
  smoe_arena_free(&arena);
  return SMOE_OK;
}
