// Detail at every SIMD level: seeded bytes decode alike, and what the search writes comes back.
#include <string.h>

#include "check.h"
#include "common/random.h"
#include "detail/render/source.h"
#include "detail/search/encode.h"

enum { WIDTH = 93, HEIGHT = 141, PIXELS = WIDTH * HEIGHT, CASES = 24, BYTES = 1 << 17 };

static const smoe_grid whole = {{WIDTH, 0, 1}, {HEIGHT, 0, 1}};

// A slanted edge with faint noise, or kernels that know nothing of it. `model` is the contrast.
static smoe_status draw_edge(const void *model, const smoe_grid *grid, smoe_sink sink,
                             smoe_job *job) {
  (void)job;
  for (int row = 0; row < grid->y.count; row++) {
    float planes[3][WIDTH];
    for (int i = 0; i < grid->x.count; i++) {
      const int x = (int)grid->x.start + i, y = (int)grid->y.start + row;
      smoe_random random = smoe_random_stream((uint64_t)x, (uint64_t)y);
      const float edge = *(const float *)model * (2 * x > y ? 1 : -1);
      for (int plane = 0; plane < 3; plane++)
        planes[plane][i] =
            edge / (float)(1 + plane) + edge / 16 * smoe_random_centred(&random) + (float)x / 8;
    }
    sink.take(
        sink.shared,
        &(smoe_patch){{0, row, grid->x.count, row + 1}, {planes[0], planes[1], planes[2]}, WIDTH});
  }
  return SMOE_OK;
}

static smoe_source edge_of(const float *contrast, int planes) {
  return (smoe_source){draw_edge, contrast, .colours = smoe_centred_colours(planes, 1, 0)};
}

static smoe_status decode(detail_picture picture, float *out, smoe_job job) {
  memset(out, 0, sizeof(float) * 3 * PIXELS);
  picture.trained = &smoe_detail_table.trained;
  picture.arena = smoe_job_arena(&job);
  const smoe_source source = smoe_detail_source_of(&picture);
  const smoe_status status = smoe_render_planes(&source, &whole, out, &job);
  smoe_arena_free(&picture.arena);
  return status;
}

// The last band finds that bytes are left over, but the earlier ones are drawn, unless a level is
// too large. Returns whether they are.
static bool check_seeded_bytes(uint64_t seed) {
  static uint8_t bytes[BYTES];
  static float reference[3 * PIXELS], found[3 * PIXELS];
  smoe_random random = {seed};
  // Bytes with few zero bits give long runs of ones, and so extreme levels.
  for (int i = 0; i < BYTES; i++)
    bytes[i] = (uint8_t)(smoe_random_bits(&random) | (seed % 4 ? 0 : smoe_random_bits(&random)));
  detail_header header = {WIDTH, HEIGHT, .planes = seed % 3 ? 3 : 1, .tile_width = 128,
                          .tile_height = 192};
  header.shift = smoe_random_below(&random, DETAIL_SHIFTS);
  header.ramp = smoe_random_below(&random, DETAIL_RAMPS);
  for (int kind = 0; kind < DETAIL_KINDS; kind++)
    header.steps[kind] = smoe_random_below(&random, DETAIL_STEPS);
  const detail_picture picture = {{header, .tiles = &(smoe_bytes){bytes, BYTES}},
                                  .kernels = edge_of(&(float){500}, header.planes)};
  const smoe_status status = decode(picture, reference, (smoe_job){.threads = 1});
  CHECK(status == SMOE_CORRUPT);
  for (int level = SMOE_SIMD_PORTABLE; level <= (int)smoe_best_simd(); level++) {
    CHECK(decode(picture, found, (smoe_job){.threads = 1, .simd = (smoe_simd)level}) == status);
    CHECK(memcmp(found, reference, sizeof found) == 0);
  }
  return reference[0] != reference[PIXELS / 2];
}

// Returns the mean squared error of the planes.
static smoe_status round_trip(double lam, smoe_job job, double *error) {
  static float original[3 * PIXELS], decoded[3 * PIXELS];
  const float contrast = 90, none = 0;
  const detail_order order = {edge_of(&contrast, 3),
                              WIDTH,
                              HEIGHT,
                              edge_of(&none, 3),
                              .shift = 1,
                              .lam = lam,
                              .step_lam = lam,
                              .effort = 3,
                              .chroma_weight = 1,
                              .tile_side = 128,
                              .trained = &smoe_detail_table.trained};
  smoe_writer out = smoe_new_writer(&job);
  smoe_arena arena = smoe_job_arena(&job);
  detail_picture picture = {.kernels = order.kernels};
  smoe_status status = smoe_detail_encode(&order, &out, &job);
  picture.payload.header = (detail_header){WIDTH, HEIGHT, .planes = 3};
  if (status == SMOE_OK) status = smoe_detail_split_payload(smoe_written(&out), &picture.payload);
  if (status == SMOE_OK) status = smoe_detail_open_payload(&picture.payload, &arena, &job);
  if (status == SMOE_OK) status = decode(picture, decoded, job);
  smoe_render_planes(&order.original, &whole, original, &job);
  *error = 0;
  for (int i = 0; i < 3 * PIXELS; i++) *error += pow(decoded[i] - original[i], 2) / (3 * PIXELS);
  smoe_arena_free(&arena);
  smoe_arena_free(&out.arena);
  return status;
}

static void check_scarce_memory(void) {
  smoe_status status = SMOE_OUT_OF_MEMORY;
  for (size_t allowed = 1000; status == SMOE_OUT_OF_MEMORY; allowed += allowed / 8) {
    smoe_atomic_size allowance = allowed;
    status = round_trip(3000, (smoe_job){.threads = 1, smoe_best_simd(), .allowance = &allowance},
                        &(double){0});
    CHECK(allowance == allowed);
  }
  CHECK(status == SMOE_OK);
}

int main(void) {
  int drawn = 0;
  for (uint64_t seed = 0; seed < CASES; seed++) drawn += check_seeded_bytes(seed);
  CHECK(drawn > CASES / 2);
  const double lams[] = {100, 1, 1e-6};
  for (int level = SMOE_SIMD_SCALAR; level <= smoe_min((int)smoe_best_simd(), SMOE_SIMD_AVX2);
       level++) {
    const double lam = lams[level];
    double error;
    CHECK(round_trip(lam, (smoe_job){.threads = 2, .simd = (smoe_simd)level}, &error) == SMOE_OK);
    CHECK(error < 1.2 * lam);
  }
  check_scarce_memory();
  return 0;
}
