// Sinks that write patches into an image.
#include "common/pixels.h"

static uint8_t *pixel_at(const smoe_image *image, int x, int y) {
  return image->pixels + y * image->stride + x * smoe_pixel_size(image);
}

// The run has a packing for its channels. It goes by way of RGB, a piece at a time.
static void pack_by_way_of_rgb(smoe_pixel_run run, smoe_simd simd) {
  enum { PIECE = 64 };
  uint8_t rgb[PIECE][3], *out = run.out;
  const int packing = run.channels;
  run.channels = 3;
  run.out = rgb;
  for (int left = run.count; left; left -= run.count) {
    run.count = smoe_min(left, PIECE);
    smoe_pixel_routines(simd)->pack(&run);
    for (int x = 0; x < run.count; x++, out += smoe_packed_size(packing))
      smoe_pack(packing, rgb[x], out);
    for (int i = 0; i < 3; i++) run.planes[i] += run.count;
  }
}

static void pack_colour(void *shared, const smoe_patch *patch) {
  const smoe_packer *packer = shared;
  const smoe_box box = patch->box;
  smoe_pixel_run run = {packer->image.channels, box.right - box.left, .units = packer->image.units};
  memcpy(run.matrix, packer->colours.matrix, sizeof run.matrix);
  for (int y = box.top; y < box.bottom; y++) {
    for (int i = 0; i < 3; i++)
      run.planes[i] = patch->planes[i % packer->colours.planes] + (y - box.top) * patch->stride;
    run.out = pixel_at(&packer->image, box.left, y);
    if (smoe_is_output_packing(run.channels))
      pack_by_way_of_rgb(run, packer->simd);
    else
      smoe_pixel_routines(packer->simd)->pack(&run);
  }
}

static void pack_alpha(void *shared, const smoe_patch *patch) {
  const smoe_image *image = &((const smoe_packer *)shared)->image;
  const smoe_box box = patch->box;
  const size_t size = smoe_sample_size(image->units.type);
  const bool plain = smoe_are_plain_bytes(&image->units);
  for (int y = box.top; y < box.bottom; y++) {
    const float *alpha = patch->planes[0] + (y - box.top) * patch->stride;
    uint8_t *row = pixel_at(image, box.left, y);
    for (size_t x = 0; x < (size_t)(box.right - box.left); x++) {
      uint8_t *out = row + ((x + 1) * image->channels - 1) * size;
      const float level = smoe_clampf(alpha[x], 0, UINT8_MAX);
      if (plain)  // the usual case is spared a call
        *out = (uint8_t)(level + 0.5f);
      else
        smoe_store_sample(&image->units, out, level);
    }
  }
}

smoe_sink smoe_colour_sink(smoe_packer *packer) { return (smoe_sink){pack_colour, packer}; }
smoe_sink smoe_alpha_sink(smoe_packer *packer) { return (smoe_sink){pack_alpha, packer}; }
