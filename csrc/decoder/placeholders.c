// smoe.h's calls for placeholders.
#include "decoder/structures.h"
#include "placeholder/code.h"

static smoe_status decode(const uint8_t *code, size_t size, smoe_info *info,
                          const smoe_image *image, const int sides[2]) {
  if (!code && size) return SMOE_BAD_ARGUMENT;
  smoe_job job = {.threads = 1, .simd = smoe_best_simd()};
  return smoe_placeholder_decode(code, size, info, image, sides, &job);
}

smoe_status smoe_read_placeholder_sized(const uint8_t *code, size_t size, smoe_info *info,
                                        size_t info_size) {
  if (!info) return SMOE_BAD_ARGUMENT;
  smoe_info found = {0};
  const smoe_status status = decode(code, size, &found, NULL, NULL);
  smoe_give_structure(info, info_size, &found, SMOE_INFO_SIZE);
  return status;
}

smoe_status smoe_decode_placeholder(const uint8_t *code, size_t size, int width, int height,
                                    uint8_t *pixels, size_t capacity) {
  if (!pixels || smoe_min(width, height) < 1 || smoe_max(width, height) > SMOE_MAX_SAMPLES_A_SIDE)
    return SMOE_BAD_ARGUMENT;
  if ((uint64_t)width * height * 4 > capacity) return SMOE_SMALL_BUFFER;
  const smoe_image image = {pixels, (size_t)width * 4, .channels = 4};
  return decode(code, size, &(smoe_info){0}, &image, (int[]){width, height});
}
