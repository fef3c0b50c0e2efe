// Decodes seeded bytes at every SIMD level. The hashes are those of the released format, so any
// compiler and any processor must give them.
#include <inttypes.h>
#include <string.h>

#include "ams/published/block.h"
#include "ams/render/render.h"
#include "check.h"
#include "common/pixels.h"
#include "common/stencil.h"
#include "sparse/format/payload.h"
#include "sparse/render/render.h"

enum { CASES = 40, WIDTH = 80, HEIGHT = 70, PIXELS = WIDTH * HEIGHT, BYTES = 600 };

typedef struct {
  smoe_random random;
  smoe_job job;
  smoe_coder coder;
  smoe_arena arena;
  float *planes;
  uint64_t hash;
} trial;

static const smoe_grid grid = {{WIDTH, 0, 1}, {HEIGHT, 0, 1}};

static int draw(trial *t, int low, int end) {
  return low + smoe_random_below(&t->random, end - low);
}

// FNV-1a.
static void absorb(trial *t, const void *data, size_t size) {
  for (const uint8_t *byte = data; size--; byte++) t->hash = (t->hash ^ *byte) * 0x100000001b3u;
}

static void decode_symbols(trial *t) {
  smoe_laplacian model = {0};
  for (int i = 0; i < 100; i++) absorb(t, &(int){smoe_code_laplacian(&t->coder, &model, 0)}, 4);
  uint8_t *classes = SMOE_NEW(&t->arena, uint8_t, PIXELS);
  smoe_code_stencil(&t->coder, classes, WIDTH, HEIGHT, &t->job);
  absorb(t, classes, PIXELS);
}

static void decode_sparse(trial *t) {
  sparse_settings s = {0, WIDTH, HEIGHT, 3, .coarsest = 4, .background = {20, -3, 5}};
  s.sketch_shift = draw(t, 1, 5);
  s.radius = draw(t, 16, 80);
  s.growth = draw(t, 16, 48);
  s.stretch = draw(t, 8, 24);
  s.fineness = draw(t, 32, 64);
  s.step = draw(t, 300, 400);
  s.step_slope = draw(t, 0, 40);
  s.peak_slope = draw(t, 0, 49);
  s.motion_step = draw(t, 0, 12);
  s.kind = draw(t, 0, 3);
  s.frames = s.kind == SMOE_VIDEO ? 20 : 1;
  sparse_kernels found = {0};
  sparse_weights *weights = SMOE_NEW(&t->arena, sparse_weights, 1);
  smoe_sparse_code_kernels(&t->coder, &s, &found, weights, &t->job);  // until the bytes run out
  CHECK(found.count > 10);
  sparse_window *windows = SMOE_NEW(&t->arena, sparse_window, (size_t)found.count);
  smoe_sparse_windows_of(&s, found.kernels, found.count, windows);
  const sparse_scene scene = {
      windows, found.count, 3, {20, -3, 5}, .view = {.x = 3, .y = 3, .t = 3}};
  const smoe_source source = smoe_sparse_source_of(&scene);
  CHECK(smoe_render_planes(&source, &grid, t->planes, &t->job) == SMOE_OK);
  smoe_arena_free(&found.arena);
}

static void decode_ams(trial *t) {
  ams_plane plane = {.width = WIDTH, .height = HEIGHT};
  plane.overlap = draw(t, 0, AMS_MAX_OVERLAP + 1);
  plane.compact = draw(t, 0, 2);
  for (int level = 0; level < AMS_LEVELS; level++)
    for (int p = 0; p < AMS_PARAMETERS; p++) {
      const bool small = p == AMS_ANGLE || (plane.compact && (p == AMS_SIZE || p == AMS_SHAPE));
      plane.quantisers[level][p] =
          (ams_quantiser){0, draw(t, 1, 4) * (small ? 128 : AMS_UNIT << level), 8};
    }
  ams_models models;
  smoe_reset_models((smoe_bit_model *)&models, sizeof models / sizeof(smoe_bit_model));
  ams_block *blocks = SMOE_NEW(&t->arena, ams_block, (size_t)ams_blocks_in_level(&plane, 0));
  int count;
  CHECK(ams_code_plane(&t->coder, &plane, &models, blocks, &count) == SMOE_OK);
  CHECK(ams_render(&plane, blocks, count, &grid, t->planes, &t->job) == SMOE_OK);
}

static void decode_revised(trial *t) {
  revised_plane plane = {WIDTH, HEIGHT, draw(t, 64, 4000), {0}};
  for (int level = 0; level < REVISED_LEVELS; level++)
    plane.ramps[level] = draw(t, 1, REVISED_MAX_RAMP + 1);
  smoe_bit_model models[REVISED_MODELS];
  smoe_reset_models(models, REVISED_MODELS);
  revised_content content;
  revised_store store = {0};
  CHECK(smoe_revised_code(&t->coder, &plane, models, &content, &store, &t->job) == SMOE_OK);
  CHECK(smoe_revised_render_plane(&plane, &content, &grid, t->planes, NULL, &t->job) == SMOE_OK);
  smoe_arena_free(&store.blocks);
  smoe_arena_free(&store.kernels);
}

static void decode_mixture(trial *t) {
  enum { COUNT = 40, MOST_DIMS = 7 };
  const int inputs = draw(t, 2, 5), dims = inputs + draw(t, 1, 4);
  double priors[COUNT], means[COUNT * MOST_DIMS], covariances[COUNT * MOST_DIMS * MOST_DIMS];
  for (int k = 0; k < COUNT; k++) priors[k] = draw(t, 1, 9);
  for (int i = 0; i < COUNT * dims; i++) {
    means[i] = draw(t, 0, WIDTH);
    for (int j = 0; j < dims; j++)
      covariances[i * dims + j] = j == i % dims ? draw(t, 20, 90) : draw(t, -3, 4);
  }
  float *points = SMOE_NEW(&t->arena, float, (size_t)inputs *PIXELS);
  for (int i = 0; i < inputs * PIXELS; i++) points[i] = (float)(i < PIXELS ? i / WIDTH : i % WIDTH);
  const smoe_mixture m = {SMOE_GAUSSIAN, COUNT, dims, inputs, 1, priors, means, covariances};
  CHECK(smoe_mixture_predict(&m, &(smoe_samples){PIXELS, PIXELS, points, NULL, NULL},
                             &(smoe_prediction){.means = t->planes}, &t->job) == SMOE_OK);
}

static uint64_t hash_of(void (*decode)(trial *), smoe_simd level) {
  trial t = {.job = {.threads = 1 + (int)level, .simd = level}, .hash = 0xcbf29ce484222325u};
  for (uint64_t seed = 0; seed < CASES; seed++) {
    uint8_t data[BYTES];
    t.random = smoe_random_stream(seed, 0);
    for (int i = 0; i < BYTES; i++) data[i] = (uint8_t)draw(&t, 0, 256);
    smoe_coder_start_reading(&t.coder, data, BYTES);
    float *planes = t.planes = SMOE_NEW(&t.arena, float, 3 * PIXELS);
    decode(&t);
    smoe_packer packer = {
        {SMOE_NEW(&t.arena, uint8_t, 6 * PIXELS), 6 * WIDTH, 3, {.type = SMOE_UINT16}},
        {3, .matrix = {{1, 0.3f, 1.4f, 50}, {1, -0.3f, -0.7f, 90}, {1, 1.7f, 0, 9}}},
        level};
    const smoe_patch patch = smoe_patch_of(&(smoe_planes){planes, 3, HEIGHT, WIDTH});
    smoe_colour_sink(&packer).take(&packer, &patch);
    absorb(&t, planes, 3 * PIXELS * sizeof *planes);
    absorb(&t, packer.image.pixels, 3 * PIXELS * sizeof(uint16_t));
    smoe_arena_free(&t.arena);
  }
  return t.hash;
}

int main(void) {
  const struct {
    void (*decode)(trial *);
    uint64_t hash;
  } released[] = {{decode_symbols, 0x1a4b3d01a827f4f8u},
                  {decode_sparse, 0x5641ae66f53e1724u},
                  {decode_ams, 0x50ceef56cb5665d5u},
                  {decode_revised, 0x9bd93ef4ab0037b2u},
                  {decode_mixture, 0x32b3a83e61491e04u}};
  int wrong = 0;
  for (size_t i = 0; i < sizeof released / sizeof *released; i++)
    for (int level = SMOE_SIMD_SCALAR; level <= (int)smoe_best_simd(); level++) {
      const uint64_t hash = hash_of(released[i].decode, (smoe_simd)level);
      printf("routines %zu, level %d: %#" PRIx64 "\n", i, level, hash);
      wrong += hash != released[i].hash;
    }
  CHECK(wrong == 0);
  return 0;
}
