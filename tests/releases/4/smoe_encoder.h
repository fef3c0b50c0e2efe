// libsmoe's encoder makes .smoe pictures of the method "sparse", placeholders and packets.
//
//   uint8_t file[1000];
//   size_t size;
//   if (smoe_encode(pixels, width, height, 3, 0, file, sizeof file, &size) != SMOE_OK) ...
//
// As in smoe.h, there is no global state, no thread outlives a call, and no pointer is kept after
// it. A build of the library with -Dencoder=false has none of this.
#ifndef SMOE_ENCODER_H
#define SMOE_ENCODER_H

#include "smoe.h"

#ifdef __cplusplus
extern "C" {
#endif

// Writes the best-looking file of `capacity` bytes at most, and sets *size. Pixels have 8 bits a
// channel, and go row by row from the top. Channels are 1 grey, 2 grey and alpha, 3 RGB or 4 RGBA,
// with alpha not premultiplied; or a camera's packing, such as SMOE_YUYV. `stride` counts bytes
// from one row to the next, and 0 stands for rows with nothing between them. After
// SMOE_SMALL_BUDGET, *size is that of the smallest file.
SMOE_API smoe_status smoe_encode(const uint8_t *pixels, int width, int height, int channels,
                                 size_t stride, uint8_t *file, size_t capacity, size_t *size);

// The longer way takes options. For a `sample_type` other than SMOE_UINT8, cast the pointer in the
// smoe_input.

enum { SMOE_TUNE_PSNR, SMOE_TUNE_SSIM, SMOE_TUNE_PERCEPTUAL };

// Fill it with smoe_default_options, and then set what you need.
typedef struct {
  size_t size;       // of this structure, so that it can grow
  size_t max_bytes;  // the result's size at most; by default 0, which lets `lam` decide
  double lam;        // the squared error that one bit is worth; by default 100
  int tune;          // by default SMOE_TUNE_PERCEPTUAL
  int effort;        // from 0 to 9; by default 5
  uint64_t seed;
  int progressive;  // unless 0, the file has layers, each of which is a picture
  int max_side;     // unless 0, a longer picture is first shrunk to so many pixels

  // How much each place's error counts, or NULL. It is stretched over the picture. Only ratios
  // matter, and 0 means "don't care".
  const float *importance;
  int importance_width, importance_height;

  // Kept in a file as they are. Each is packed as raw Deflate, or NULL.
  const uint8_t *icc_profile, *exif;
  size_t icc_profile_size, exif_size;
  // Bits to set in a file's layout chunk (docs/format.md), for bindings that give arrays back.
  // Without its bit for alpha, a picture that is opaque all over is coded as one without alpha.
  int layout;

  int threads;  // by default 1. The bytes don't depend on it.
  // In bytes on the heap at once; by default 0, for no limit. If that is too little for the usual
  // search, a file with a budget does without detail, then with fewer samples, and then without
  // texture.
  size_t max_memory;
  // Unless it is NULL, it is called often, on the caller's thread, with the fraction that is done.
  // Returning anything but 0 cancels.
  int (*progress)(void *context, double fraction);
  void *context;

  // The values of black and white, and of clear and opaque. `lam` counts on a scale of 255 between
  // them, and a file holds them. By default both are 0, which stands for the type's own range.
  double range_low, range_high;
  // By default SMOE_UINT8. A sample that is NaN, or beyond the range by more than 1/255 of it,
  // gives SMOE_BAD_ARGUMENT.
  smoe_sample_type sample_type;

  // Unless it is 0, the file has kernels alone. It is larger at high rates, but version 1.2 reads
  // it.
  int no_detail;

  // An earlier picture that the receiver has too, or NULL. It has 8 bits a channel, is in colour if
  // the picture is, and has the picture's size before or after `max_side`. If it would not pay, the
  // file is a plain one.
  const smoe_input *reference;
} smoe_options;

SMOE_API void smoe_default_options_sized(smoe_options *options, size_t options_size);
static inline void smoe_default_options(smoe_options *options) {
  smoe_default_options_sized(options, SMOE_SIZE_UP_TO(smoe_options, reference));
}

// Each of these three sets *data to new memory, which the caller gives to smoe_free, and *size to
// its length. `options` may be NULL. After a failure *data is NULL, and after SMOE_SMALL_BUDGET
// *size is the smallest that would do.
SMOE_API smoe_status smoe_encode_file(const smoe_input *input, const smoe_options *options,
                                      uint8_t **data, size_t *size);
// `max_bytes` is from 16 to 1000, and 0 stands for 32. Of the other choices, it takes the effort,
// the seed, the importance, and the samples' type and range.
SMOE_API smoe_status smoe_encode_placeholder(const smoe_input *input, const smoe_options *options,
                                             uint8_t **data, size_t *size);
// `count` + `repair` packets, 255 at most, one after the other. Each has `packet_size` bytes, from
// 32 to 65535. The first alone gives a picture, and any `count` give the whole one. These three
// numbers replace `max_bytes` and `lam`, and a `max_side` of 0 stands for 1024.
SMOE_API smoe_status smoe_encode_packets(const smoe_input *input, const smoe_options *options,
                                         int packet_size, int count, int repair, uint8_t **data,
                                         size_t *size);
// Takes NULL too.
SMOE_API void smoe_free(uint8_t *data);

// Makes the packet that has this number, from 0 to 254, out of any that give the whole picture.
// They are passed as for smoe_join_packets. Sets *size to the packet's.
SMOE_API smoe_status smoe_repair_packet(const uint8_t *const *packets, const size_t *sizes,
                                        size_t count, int number, uint8_t *packet, size_t capacity,
                                        size_t *size);

#ifdef __cplusplus
}
#endif

#endif
