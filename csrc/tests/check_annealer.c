// The error that the annealer tracks, move by move, is that of the kernels which it ends with.
#include "check.h"
#include "sparse/search/plan.h"

enum { WIDTH = 62, HEIGHT = 47, SAMPLES = WIDTH * HEIGHT, MOST_FRAMES = 12, TILES = 16 * 12 };

// Sums the squares of the means of blocks of `side` x `side` errors.
static double error_at_scale(const float *errors, int planes, int side) {
  double total = 0;
  for (const float *plane = errors; plane < errors + planes * SAMPLES; plane += SAMPLES)
    for (int top = 0; top < HEIGHT; top += side)
      for (int left = 0; left < WIDTH; left += side) {
        double sum = 0;
        for (int y = top; y < smoe_min(top + side, HEIGHT); y++)
          for (int x = left; x < smoe_min(left + side, WIDTH); x++) sum += plane[y * WIDTH + x];
        total += sum * sum / (side * side);
      }
  return total;
}

static double true_error(sparse_annealer *annealer, const sparse_target *target, smoe_job *job) {
  static float errors[3 * SAMPLES];
  double total = 0;
  for (int view = 0; view < target->count; view++) {
    sparse_scene scene = smoe_sparse_annealer_scene(annealer);
    scene.view = target->views[view];
    const smoe_source source = smoe_sparse_source_of(&scene);
    CHECK(smoe_render_planes(&source, &(smoe_grid){{WIDTH, 0, 1}, {HEIGHT, 0, 1}}, errors, job) ==
          SMOE_OK);
    for (int i = 0; i < 3 * SAMPLES; i++)
      errors[i] = (errors[i] - target->planes[view * 3 * SAMPLES + i]) *
                  (target->emphasis ? target->emphasis[(i >= SAMPLES) * SAMPLES + i % SAMPLES] : 1);
    const double scales[] = {error_at_scale(errors, 3, 1), error_at_scale(errors, 3, 2),
                             error_at_scale(errors, 3, 4)};
    total += scales[0] - target->discounts[0] * (scales[0] - scales[1]) -
             target->discounts[1] * (scales[1] - scales[2]);
  }
  return total;
}

// A reference that has the picture's fine pattern, at a strength that varies from place to place.
static const float *draw_reference(smoe_reference *reference) {
  static int16_t samples[3 * SAMPLES];
  static float planes[(3 + SPARSE_HIDDEN_PLANES) * SAMPLES];
  for (int i = 0; i < 3 * SAMPLES; i++) {
    const float x = (float)(i % WIDTH), y = (float)(i / WIDTH);
    planes[i] = roundf(20 * cosf(x / 9) * sinf(x * y) + 30 * sinf(x / 5));
    samples[i % SAMPLES * 3 + i / SAMPLES] = (int16_t)(planes[i] * SMOE_REFERENCE_UNIT);
  }
  *reference = (smoe_reference){samples, WIDTH, HEIGHT};
  return planes;
}

typedef enum { PLAIN, WEIGHTED, OVER_REFERENCE } variety;

static void check_error(int frames, variety kind, float resolution, double tolerance) {
  const bool weighted = kind == WEIGHTED;
  smoe_reference reference;
  static float planes[MOST_FRAMES * 3 * SAMPLES], emphasis[2 * SAMPLES],
      guide[MOST_FRAMES * TILES * 2];
  sparse_view views[MOST_FRAMES];
  for (int t = 0; t < frames; t++) {
    views[t] = (sparse_view){(float)t, (float)t, .t = (float)t};
    for (int i = 0; i < 3 * SAMPLES; i++) {
      const float x = (float)(i % WIDTH + t), y = (float)(i / WIDTH);
      planes[t * 3 * SAMPLES + i] = 50 * sinf(x * x / 200 + y / 7) * cosf(y / 9) + 12 * sinf(x * y);
    }
  }
  for (int i = 0; i < 2 * SAMPLES; i++) emphasis[i] = 1 + sinf((float)i / 300) / 2;
  const sparse_target target = {
      frames,
      views,
      1,
      planes,
      kind != PLAIN ? emphasis : NULL,
      {weighted ? 0.3f : 0, weighted ? 0.5f : 0},
      .guides = frames,
      .guide = frames > 1 ? guide : NULL,
      .reference = kind == OVER_REFERENCE ? draw_reference(&reference) : NULL};
  sparse_settings settings = {0,
                              WIDTH,
                              HEIGHT,
                              3,
                              frames > 1 ? SMOE_VIDEO : SMOE_IMAGE,
                              frames,
                              .coarsest = 4,
                              .sketch_shift = 2,
                              .step = smoe_sparse_step_for(300),
                              .motion_step = 10,
                              .reference = target.reference ? &reference : NULL};
  smoe_sparse_use_usual_lattice(&settings);
  smoe_job job = {.threads = 1, .simd = smoe_best_simd()};
  sparse_annealer *annealer;
  CHECK(smoe_sparse_annealer_new(&settings, NULL, 0, &annealer, &job) == SMOE_OK);
  CHECK(smoe_sparse_annealer_set_target(annealer, &target) == SMOE_OK);
  for (int round = 0; round < 4; round++) {
    smoe_coder coder;
    smoe_coder_start_writing(&coder, NULL);
    CHECK(smoe_sparse_annealer_code(annealer, &coder, SPARSE_BETWEEN_ROUNDS, &job) == SMOE_OK);
    smoe_coder_free(&coder);
    CHECK(smoe_sparse_annealer_round(
              annealer, &(sparse_round){300.0f * (float)frames, 0, 2, 50, 12, resolution}, &job) ==
          SMOE_OK);
  }
  CHECK(smoe_sparse_annealer_kernels(annealer)->count > 20);
  CHECK(fabs(smoe_sparse_annealer_error(annealer, &job) / true_error(annealer, &target, &job) - 1) <
        tolerance);
  smoe_sparse_annealer_free(annealer);
}

int main(void) {
  // Exactly on the finest canvas, and nearly on the reduced ones.
  check_error(1, PLAIN, 1000, 2e-3);
  check_error(1, PLAIN, SPARSE_RESOLUTION, 0.03);
  check_error(1, WEIGHTED, 1000, 5e-3);
  if (SMOE_HAS_REFERENCE) {
    check_error(1, OVER_REFERENCE, 1000, 5e-3);
    check_error(1, OVER_REFERENCE, SPARSE_RESOLUTION, 0.03);
  }
  check_error(MOST_FRAMES, PLAIN, 1000, 5e-3);
  return 0;
}
