// Random mixes of every kind of symbol come back, in the length that counting foretold.
#include <math.h>

#include "check.h"
#include "common/random.h"
#include "common/range_coder.h"

static void code_symbols(smoe_coder *coder, uint64_t seed, int count, bool adaptive) {
  smoe_random random = {seed};
  smoe_bit_model models[2][16];
  smoe_reset_models(models[0], 16);
  smoe_reset_models(models[1], 16);
  smoe_laplacian laplacian = {0};
  const bool hidden = coder->direction == SMOE_READING;
  for (int i = 0; i < count; i++) {
    // Extreme chances make long runs of 0xff, and so long carries.
    const int one = seed % 2 ? 1 + smoe_random_below(&random, SMOE_CERTAIN - 1) : 1;
    const int bit = smoe_random_below(&random, 4) > 0;
    CHECK(smoe_code_bit_at(coder, (uint32_t)one, hidden ? 0 : bit) == bit);
    if (seed % 4 == 0) continue;
    const int limit = 1 + smoe_random_below(&random, SMOE_MAX_UNIFORM);
    const int value = smoe_random_below(&random, limit);
    CHECK(smoe_code_uniform(coder, limit, hidden ? 0 : value) == value);
    if (!adaptive) continue;
    const int large = smoe_random_sign(&random) * (value * 255 >> smoe_random_below(&random, 24));
    CHECK(smoe_code_signed(coder, models[0], 16, hidden ? 0 : large) == large);
    CHECK(smoe_code_laplacian(coder, &laplacian, hidden ? 0 : large) == large);
    CHECK(smoe_code_tree(coder, models[1], 4, hidden ? 0 : value % 16) == value % 16);
  }
}

static void check_adaptive_length(float chance) {
  smoe_random random = {1};
  smoe_coder writer;
  smoe_bit_model model;
  smoe_coder_start_writing(&writer);
  smoe_reset_models(&model, 1);
  double ideal = 0;
  for (int i = 0; i < 100000; i++)
    ideal -= log2(smoe_code_bit(&writer, &model, smoe_random_unit(&random) < chance) ? chance
                                                                                     : 1 - chance);
  CHECK(smoe_coder_finish(&writer) == SMOE_OK && writer.position <= ideal / 8 * 1.01 + 4);
  smoe_coder_free(&writer);
}

int main(void) {
  for (float chance = 0.01f; chance < 1; chance *= 3) check_adaptive_length(chance);
  for (uint64_t seed = 0; seed < 3000; seed++) {
    const int count = (int)(seed % 100 ? seed % 23 : seed * 5);
    const bool adaptive = seed % 3 == 0;
    smoe_coder writer, reader, counter = {0};
    smoe_coder_start_writing(&writer);
    code_symbols(&writer, seed, count, adaptive);
    CHECK(smoe_coder_finish(&writer) == SMOE_OK);
    code_symbols(&counter, seed, count, adaptive);
    CHECK(adaptive || writer.position <= counter.bits / 8 * 1.001 + 1.1);

    smoe_coder_start_reading(&reader, writer.output, writer.position);
    code_symbols(&reader, seed, count, adaptive);
    CHECK(smoe_coder_finish(&reader) == SMOE_OK);
    for (int i = 0; i < 6; i++) smoe_code_uniform(&reader, 256, 0);
    CHECK(reader.status != SMOE_OK);
    smoe_coder_free(&writer);
  }
  return 0;
}
