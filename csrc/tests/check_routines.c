// Feeds every SIMD level the same random and extreme input as the scalar one. What decoders use
// must give the same bits, and what only encoders use must come close.
#include <string.h>

#include "ams/published/routines.h"
#include "ams/render/routines.h"
#include "ams/search/routines.h"
#include "check.h"
#include "common/pixels.h"
#include "mixture/routines.h"
#include "sparse/format/lattice.h"
#include "sparse/render/routines.h"
#include "sparse/search/routines.h"

#define CASES 200
#define LENGTH 320

// A case leaves the results of its routines here.
typedef struct {
  float exact[4][LENGTH];
  double close[4096], scale[4096];  // each is compared relative to its scale
  int closes;
} results;

static void expect_close(results *r, double value, double scale) {
  r->close[r->closes] = value;
  r->scale[r->closes++] = scale;
}

static float between(smoe_random *random, float low, float high) {
  return low + (high - low) * smoe_random_unit(random);
}

static void fill(float *values, int count, smoe_random *random, float low, float high) {
  for (int i = 0; i < count; i++) values[i] = between(random, low, high);
}

static void run_mixture(smoe_simd level, smoe_random *random, results *r) {
  enum { MOST = 6, DIMS = 8 };
  const int dims = 2 + smoe_random_below(random, DIMS - 1);
  const int inputs = smoe_max(dims - 1 - smoe_random_below(random, 3), 1);
  double priors[MOST], means[MOST * DIMS], covariances[MOST * DIMS * DIMS] = {0};
  smoe_mixture m = {(smoe_kernel_kind)smoe_random_below(random, 2),
                    1 + smoe_random_below(random, MOST),
                    dims,
                    inputs,
                    1,
                    priors,
                    means,
                    covariances};
  const float width = exp2f(between(random, -3, 12));  // from far-flung points to flat kernels
  for (int k = 0; k < m.count; k++) {
    priors[k] = smoe_random_unit(random);
    for (int i = 0; i < dims; i++) {
      means[k * dims + i] = between(random, 0, 16);
      for (int j = 0; j <= i; j++)
        covariances[(k * dims + i) * dims + j] =
            width * (i == j ? 1 : between(random, -0.1f, 0.1f));
    }
  }
  static float values[DIMS][LENGTH], weights[LENGTH];
  const int count = 1 + smoe_random_below(random, LENGTH);
  for (int i = 0; i < dims; i++) fill(values[i], LENGTH, random, 0, 16);
  for (int i = 0; i < LENGTH; i++) weights[i] = i < count;
  const smoe_samples samples = {(size_t)count, LENGTH, (float *)values, weights, weights};

  smoe_arena arena = {0};
  smoe_prepared prepared;
  smoe_prepared_alloc(&prepared, &m, &arena);
  smoe_prepare(&prepared, &m);
  float *scratch = SMOE_NEW(&arena, float, smoe_scratch_floats(&m));
  const smoe_mixture_routine_table *routines = smoe_mixture_routines(level);
  routines->predict(&prepared, &samples, 0, LENGTH, &(smoe_prediction){.means = (float *)r->exact},
                    scratch);
  double moments[MOST * 45];
  const double error =
      routines->expect(&prepared, &samples, 0, (size_t)count, INFINITY, moments, scratch);
  expect_close(r, error, error + 1);
  for (int i = 0; i < m.count * smoe_moment_count(dims); i++)
    expect_close(r, moments[i], 16.0 * count);
  smoe_arena_free(&arena);
}

static void run_ams(smoe_simd level, smoe_random *random, results *r) {
  ams_kernel kernels[AMS_MAX_KERNELS];
  ams_mixture m = {kernels, 1 + smoe_random_below(random, AMS_MAX_KERNELS),
                   smoe_random_below(random, 2)};
  for (ams_kernel *k = kernels; k < kernels + m.count; k++) {
    const float tight = exp2f(between(random, -6, 0));
    *k = (ams_kernel){.ux = tight, .uy = tight / 3, .vx = -tight / 2, .vy = tight};
    float *drawn[] = {&k->x, &k->y, &k->mean, &k->slope_u, &k->slope_v, &k->amplitude};
    for (int i = 0; i < 6; i++) *drawn[i] = between(random, 0.01f, i < 3 ? 64 : 1);
  }
  static float x[LENGTH], shares[LENGTH];
  fill(x, LENGTH, random, 0, 64);
  fill(shares, LENGTH, random, 0, 1);
  const int count = 1 + smoe_random_below(random, LENGTH);
  ams_routines(level)->add_row(&m, x, 3, 20, shares, 0.5f, count, r->exact[0]);
}

static revised_window random_window(const revised_lattice *lattice, int level,
                                    smoe_random *random) {
  revised_kernel k = {.size = (uint8_t)smoe_random_below(random, lattice->sizes[level])};
  k.column = (uint8_t)smoe_random_below(random, lattice->positions[level][k.size]);
  k.row = (uint8_t)smoe_random_below(random, lattice->positions[level][k.size]);
  k.kind = (uint8_t)smoe_random_below(random, REVISED_KINDS);
  k.shape = (uint8_t)smoe_random_below(random, REVISED_SHAPES);
  k.angle = (uint8_t)smoe_random_below(random, smoe_revised_angles[k.shape]);
  for (int i = 0; i < REVISED_KERNEL_TERMS; i++)
    k.terms[i] = (int16_t)(smoe_random_below(random, 19) - 9);
  return smoe_revised_window_of(lattice, level, &k);
}

static void run_revised(smoe_simd level, smoe_random *random, results *r) {
  enum {
    LEVEL = 5,
    SIDE = 1 << LEVEL,
    TILES = SIDE / REVISED_TILE,
    SAMPLES = SIDE * SIDE,
    COUNT = 5
  };
  const revised_routine_table *routines = smoe_revised_routines(level);
  smoe_arena arena = {0};
  const revised_lattice *lattice =
      smoe_revised_new_lattice(&(revised_plane){SIDE, SIDE, 4000, {0}}, &arena);
  const revised_expert base =
      revised_base_of(lattice, &(revised_block){.level = LEVEL, .terms = {9, -4, 7}});
  static float a[7][SAMPLES];
  const revised_canvas canvas = {TILES, TILES, 0.5f, 0.5f, 1,    a[0],
                                 a[1],  a[2],  a[3], a[4], a[5], a[6]};
  for (int n = 0; n < SAMPLES; n++) {
    const int tile = n / REVISED_TILE_SAMPLES, within = n % REVISED_TILE_SAMPLES;
    canvas.x[n] = (float)(tile % TILES * REVISED_TILE + within % REVISED_TILE) + 0.5f;
    canvas.y[n] = (float)(tile / TILES * REVISED_TILE + within / REVISED_TILE) + 0.5f;
  }
  fill(canvas.scale, SAMPLES, random, 0, 1);
  fill(canvas.target, SAMPLES, random, -100, 100);
  routines->clear(&canvas, &base);
  revised_window windows[COUNT];
  for (int k = 0; k < COUNT; k++) {
    windows[k] = random_window(lattice, LEVEL, random);
    revised_trial trial;
    revised_slack slack = {0};
    routines->sum_base(&canvas, &slack.sums);
    routines->try_window(&canvas, &windows[k], &slack, &trial);
    for (int i = 0; i < REVISED_TERMS; i++) slack.ease[i] = 1 / slack.sums.square[i];
    revised_trial eased;
    routines->try_window(&canvas, &windows[k], &slack, &eased);
    CHECK(eased.square[0][0] <= trial.square[0][0]);
    expect_close(r, eased.square[0][0], trial.square[0][0] + 1);
    const float before = routines->error(&canvas),
                terms[] = {windows[k].expert.mean, windows[k].expert.slope_v};
    routines->draw(&canvas, &windows[k], 1);
    // The trial foretells what drawing does. Its weights and reciprocals are rough, so it may miss
    // by up to 5e-6 of the error with AVX2, whose reciprocals are the roughest.
    float change = trial.constant + 2 * terms[0] * terms[1] * trial.square[0][1];
    for (int i = 0; i < REVISED_KERNEL_TERMS; i++)
      change += terms[i] * (terms[i] * trial.square[i][i] - 2 * trial.linear[i]);
    CHECK(fabsf(before + change - routines->error(&canvas)) < 1e-5f * before);
    expect_close(r, change, 1e-2 * before);
  }
  static revised_equations equations;
  routines->equations(&canvas, &base, windows, COUNT, &equations);
  for (int i = 0; i < REVISED_FIRST_UNKNOWN(COUNT); i++) {
    expect_close(r, equations.linear[i], sqrt(routines->error(&canvas) * equations.square[i][i]));
    expect_close(r, equations.square[i][0], equations.square[i][i] + equations.square[0][0]);
  }
  const revised_strip strip = {.base = base,
                               .windows = windows,
                               .window_count = COUNT,
                               .across = {3, 37, 5, true, true, -9, 99},
                               .from = 0,
                               .to = LENGTH / SMOE_MAX_LANES * SMOE_MAX_LANES,
                               .x = canvas.x,
                               .rows = 1,
                               .y = (float[]){11.5f},
                               .shares = (float[]){0.5f}};
  smoe_revised_render_routines(level)->add_strip(&strip, r->exact[0], r->exact[1]);
  smoe_arena_free(&arena);
}

static void run_sparse(smoe_simd level, smoe_random *random, results *r) {
  enum { COLUMNS = 60, ROWS = 20, TILES = COLUMNS * ROWS };
  static sparse_lattice lattice;
  sparse_settings settings = {.width = COLUMNS * SPARSE_TILE,
                              .height = ROWS * SPARSE_TILE,
                              .channels = 3,
                              .frames = 1,
                              .coarsest = 7,
                              .sketch_shift = 2,
                              .step = 300};
  smoe_sparse_use_usual_lattice(&settings);
  smoe_sparse_lattice_init(&lattice, &settings);
  smoe_arena arena = {0};
  sparse_patch *patch = smoe_sparse_new_patches(
      (sparse_patch_size){SPARSE_PATCH_COLUMNS, SPARSE_PATCH_ROWS}, 1, &arena);
  CHECK(!arena.failed);
  const double step = exp2(between(random, -3, 1));
  const smoe_grid grid = {{SPARSE_PATCH_COLUMNS, 50, step}, {SPARSE_PATCH_ROWS, 20, step}};
  patch->box = (smoe_box){0, 0, SPARSE_PATCH_COLUMNS, SPARSE_PATCH_ROWS};
  smoe_sparse_render_routines(level)->start(patch, &grid, (float[]){9, -3, 1});

  static sparse_luma_tile luma[TILES];
  static sparse_chroma_tile chroma[TILES];
  static float emphasis[TILES][SPARSE_TILE_PIXELS];
  fill((float *)luma, sizeof luma / (sizeof(float)), random, 1, 20);
  fill((float *)chroma, sizeof chroma / (sizeof(float)), random, 1, 20);
  fill((float *)emphasis, sizeof emphasis / (sizeof(float)), random, 0, 2);
  sparse_tile *given = smoe_random_below(random, 2) ? emphasis : NULL;
  const float discount = given && smoe_random_below(random, 2) ? 0.8f : 0;
  const sparse_canvas canvas = {COLUMNS, ROWS,  1,     luma,
                                chroma,  given, given, .discounts = {discount, discount / 2}};
  const sparse_search_routine_table *routines = smoe_sparse_search_routines(level);
  for (int n = 0; n < 20; n++) {
    sparse_kernel k = {
        .colour = {3, -2, 5}, .level = (uint8_t)smoe_random_below(random, 8), .chroma = n % 2};
    k.x = smoe_random_below(random, lattice.levels[k.level].columns);
    k.y = smoe_random_below(random, lattice.levels[k.level].rows);
    k.shape = (uint8_t)smoe_random_below(random, lattice.levels[k.level].shapes);
    k.angle = (uint8_t)smoe_random_below(random, sparse_angle_count(k.shape));
    const sparse_window w = smoe_sparse_window_of(&lattice, &k);
    smoe_sparse_render_routines(level)->add_windows(patch, &w, (int[]){0}, 1);
    sparse_effect e = {0};
    routines->try_window(&canvas, &w, (sparse_rows){0, ROWS}, k.chroma, &e);
    expect_close(r, e.curvature, e.curvature + 1e-3);
    expect_close(r, e.change, fabs(e.change) + 400 * e.curvature + 1);
    for (int i = 0; i < 2; i++)
      expect_close(r, e.slope[i], fabs(e.slope[i]) + 20 * e.curvature + 1);
    routines->paint(&canvas, &w, (sparse_rows){0, ROWS}, 1);
  }
  static sparse_luma_tile reduced[TILES];
  static sparse_chroma_tile reduced_chroma[TILES];
  static sparse_tile emphases[2][TILES];
  static sparse_detail_tile detail[TILES];
  const sparse_canvas coarse = {COLUMNS / 2,    ROWS / 2,    2,           reduced,
                                reduced_chroma, emphases[0], emphases[1], .detail = detail};
  fill((float *)luma, sizeof luma / (sizeof(float)), random, 1, 20);
  routines->reduce(&canvas, &coarse, 1);
  for (int i = 0; i < SPARSE_TILE_PIXELS; i++) {
    expect_close(r, reduced[COLUMNS / 2].weight[i], 40);
    expect_close(r, reduced[COLUMNS / 2].value[i], 40);
    expect_close(r, reduced[COLUMNS / 2].error[i], 40);
    expect_close(r, detail[COLUMNS / 2].value[i], 40);
  }
  smoe_sparse_render_routines(level)->normalise(patch, 3);
  for (int i = 0; i < 4; i++)
    memcpy(r->exact[i], sparse_patch_row(patch, i % 3, 7 * i), sizeof r->exact[i]);
  smoe_arena_free(&arena);
}

static void run_pixels(smoe_simd level, smoe_random *random, results *r) {
  static float planes[3][LENGTH];
  smoe_pixel_run p = {.channels = 1 + smoe_random_below(random, 4), .out = r->exact};
  p.units.type = (smoe_sample_type)smoe_random_below(random, SMOE_FLOAT32 + 1);
  for (int c = 0; c < 3; c++) {
    fill(planes[c], LENGTH, random, -300, 300);
    fill(p.matrix[c], 4, random, -1, 1);
    p.planes[c] = planes[c];
  }
  planes[0][1] = NAN;
  planes[0][2] = INFINITY;
  p.count = smoe_random_below(random, LENGTH);
  smoe_pixel_routines(level)->pack(&p);
}

static void run_filters(smoe_simd level, smoe_random *random, results *r) {
  enum { COUNT = 5, TAPS = 3 * SMOE_TAP_GROUP };
  float source[LENGTH], weights[COUNT * TAPS];
  int firsts[COUNT];
  fill(source, LENGTH, random, -300, 300);
  fill(weights, COUNT * TAPS, random, -1, 1);
  for (int i = 0; i < COUNT; i++) firsts[i] = smoe_random_below(random, LENGTH - TAPS);
  smoe_pixel_routines(level)->filter_row(&(smoe_filter){COUNT, TAPS, firsts, weights}, source,
                                         r->exact[0]);
  smoe_pixel_routines(level)->add_row(r->exact[0], source, weights[0], LENGTH - 1);
}

int main(void) {
  void (*const cases[])(smoe_simd, smoe_random *, results *) = {
      run_mixture, run_ams, run_revised, run_sparse, run_pixels, run_filters};
  static results reference, found;
  for (size_t which = 0; which < sizeof cases / sizeof *cases; which++)
    for (uint64_t seed = 0; seed < CASES; seed++)
      for (int level = SMOE_SIMD_SCALAR; level <= (int)smoe_best_simd(); level++) {
        memset(&found, 0, sizeof found);
        cases[which]((smoe_simd)level, &(smoe_random){seed}, &found);
        if (level == SMOE_SIMD_SCALAR) reference = found;
        CHECK(memcmp(found.exact, reference.exact, sizeof found.exact) == 0);
        for (int i = 0; i < found.closes; i++)
          CHECK(fabs(found.close[i] - reference.close[i]) <= 2e-3 * reference.scale[i]);
      }
  return 0;
}
