// Prices come from the format's own syntax, run with a coder that only counts.
#include "ams/search/prices.h"

static float take_bits(smoe_coder *counter) {
  const double bits = counter->bits;
  counter->bits = 0;
  return (float)bits;
}

// The search does not know a block's neighbours, so it takes one to be smaller and one not.
static void price_leaves(revised_models *models, float *prices) {
  smoe_coder counter = {0};
  float parents = 0;
  for (int level = REVISED_LEVELS - 1; level > 0; level--) {
    smoe_code_bit(&counter, &models->split[level][1], false);
    prices[level] = parents + take_bits(&counter);
    smoe_code_bit(&counter, &models->split[level][1], true);
    parents = (parents + take_bits(&counter)) / 4;
  }
  prices[0] = parents;
}

static void price_counts(const revised_lattice *lattice, revised_models *models, int level,
                         int size, int crowd, float *prices) {
  const float side = (float)lattice->positions[level][size];
  smoe_coder counter = {0};
  float earlier = 0;
  for (int count = 0; count <= REVISED_MAX_KERNELS + 1; count++) {
    smoe_bit_model *model =
        &models->another[level - REVISED_LEAST_MIXED][size][revised_crowd(count)][crowd];
    smoe_code_bit(&counter, model, false);
    prices[count] = earlier + take_bits(&counter);
    smoe_code_bit(&counter, model, true);
    // The rows are a multiset.
    earlier += take_bits(&counter) + log2f(side * (side + (float)count / 2) / (float)(count + 1));
  }
}

static void price_indices(revised_index_models *models, size_t count,
                          revised_index_prices *prices) {
  smoe_coder counter = {0};
  for (size_t i = 0; i < count; i++) {
    float *bits = prices[i].bits + REVISED_PRICED;
    for (int value = -1; value <= REVISED_PRICED; value++) {
      smoe_revised_code_index(&counter, &models[i], (revised_prediction){.sign = 1}, value);
      bits[value] = take_bits(&counter);
    }
    // A sign costs the same at any magnitude.
    for (int value = 2; value <= REVISED_PRICED; value++)
      bits[-value] = bits[value] + bits[-1] - bits[1];
  }
}

static void price_size(revised_models *models, int size, revised_prices *prices) {
  smoe_coder counter = {0};
  for (uint8_t kind = 0; kind < REVISED_KINDS; kind++)
    for (uint8_t shape = 0; shape < REVISED_SHAPES; shape++) {
      revised_kernel kernel = {.size = (uint8_t)size, .kind = kind, .shape = shape};
      smoe_revised_code_window(&counter, models, &kernel);
      prices->window[size][kind][shape] = take_bits(&counter);
    }
  price_indices(models->means[size], REVISED_HINTS, prices->means[size]);
  price_indices(&models->slopes[size], 1, &prices->slopes[size]);
}

void smoe_revised_price_symbols(const revised_lattice *lattice, const smoe_bit_model *models,
                                unsigned levels, revised_prices *prices) {
  revised_models copy;  // counting changes no model, but the coder's calls are not const
  memcpy(&copy, models, sizeof copy);
  price_leaves(&copy, prices->leaf);
  int priced_sizes = 0;
  for (int level = 0; level < REVISED_LEVELS; level++) {
    if (!(levels >> level & 1)) continue;
    for (int i = 0; i < 2 * 2; i++)
      price_indices(copy.base[level][i / 2][i % 2], REVISED_HINTS,
                    prices->base[level][i / 2][i % 2]);
    for (int size = lattice->least_size[level]; size < lattice->sizes[level]; size++)
      for (int crowd = 0; crowd < REVISED_CROWDS; crowd++)
        price_counts(lattice, &copy, level, size, crowd,
                     prices->count[level - REVISED_LEAST_MIXED][size][crowd]);
    for (; priced_sizes < lattice->sizes[level]; priced_sizes++)
      price_size(&copy, priced_sizes, prices);
  }
}
