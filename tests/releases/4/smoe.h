// libsmoe decodes .smoe files of the methods "sparse" and "ams": stills, videos and light fields.
//
//   smoe_info info;
//   if (smoe_read_info(data, size, &info) != SMOE_OK) ...
//   size_t capacity = (size_t)info.width * info.height * info.channels;
//   uint8_t *pixels = malloc(capacity);
//   if (smoe_decode(data, size, NULL, pixels, capacity) != SMOE_OK) ...
//
// Any bytes are safe to give. The library has no global state, and no thread outlives a call.
// Every buffer is the caller's. After a failure, what an output buffer holds is unspecified.
//
// A program that was built against this header runs with any later library. The structures may
// gain fields at their ends, so each call that takes one tells the library how large it is here.
// The inline functions do that for you. From another language, call their twins whose names end in
// "_sized", with the size of your own zeroed copy of the structure.
#ifndef SMOE_H
#define SMOE_H

#include <stddef.h>
#include <stdint.h>

#if !defined(SMOE_BUILDING)
#define SMOE_API
#elif defined(_WIN32)
#define SMOE_API __declspec(dllexport)
#else
#define SMOE_API __attribute__((visibility("default")))
#endif

#ifdef __cplusplus
extern "C" {
#endif

// Major * 10000 + minor * 100 + patch: of this header, and of the library that is running.
#define SMOE_VERSION 10300
SMOE_API int smoe_version(void);

// The bytes of a structure up to the end of a field, without any padding after it.
#define SMOE_SIZE_UP_TO(type, field) (offsetof(type, field) + sizeof(((type *)0)->field))

typedef enum {
  SMOE_OK,
  SMOE_NOT_SMOE,       // the signature is missing
  SMOE_TOO_SHORT,      // the stream ends early
  SMOE_CORRUPT,        // the checksum fails, as it does for a cut file, or the content is invalid
  SMOE_TOO_NEW,        // a later release wrote it
  SMOE_OTHER_METHOD,   // only the Python package decodes its method, or this revision of it
  SMOE_TOO_LARGE,      // beyond a limit of the format, or beyond max_pixels
  SMOE_OUT_OF_MEMORY,  // or beyond max_memory
  SMOE_BAD_ARGUMENT,   // a null pointer, or a request that doesn't fit the stream
  SMOE_SMALL_BUFFER,   // the capacity is too small for the result
  SMOE_PARTIAL,        // a progressive file is cut or damaged, but `partial` would draw some layers
  SMOE_TOO_FEW_PACKETS,  // they give no picture yet
  SMOE_MIXED_PACKETS,    // they belong to several pictures
  SMOE_SMALL_BUDGET,     // no file of the picture fits in max_bytes
  SMOE_CANCELLED,        // by the encoder's progress function
  SMOE_NEEDS_REFERENCE,  // the stream was coded against an earlier picture, and none is given
  SMOE_WRONG_REFERENCE,  // the picture that is given is not that one
  SMOE_UNFIT_REFERENCE,  // for encoding: its size or its channels don't go with the picture's
} smoe_status;

// A phrase in English, in static storage.
SMOE_API const char *smoe_status_text(smoe_status status);

typedef enum { SMOE_AMS, SMOE_SPARSE, SMOE_GMM, SMOE_CHROMA, SMOE_HYBRID } smoe_method;
typedef enum { SMOE_IMAGE, SMOE_VIDEO, SMOE_LIGHT_FIELD } smoe_kind;

// Samples are in the machine's byte order. Black is 0, and white is 255 for SMOE_UINT8, 65535 for
// SMOE_UINT16 and 1 for floats, unless a range says otherwise. The other types need a range.
typedef enum {
  SMOE_UINT8,
  SMOE_UINT16,
  SMOE_FLOAT16,
  SMOE_FLOAT32,
  SMOE_FLOAT64,
  SMOE_INT8,
  SMOE_INT16,
  SMOE_INT32,
  SMOE_INT64,
  SMOE_UINT32,
  SMOE_UINT64,
} smoe_sample_type;

// The bytes of one sample, or 0 for a type that this library doesn't know.
SMOE_API size_t smoe_sample_size(smoe_sample_type type);

// The pixels of small cameras and displays. One of these may stand for a count of `channels`. They
// have no alpha, and go with no sample type or range.
enum {
  SMOE_RGB565_LE = 256,  // in or out: 16 bits with red highest, and the low byte first
  SMOE_RGB565_BE,        // the same with the high byte first
  SMOE_YUYV,             // in: Y, Cb, Y, Cr of BT.601, with Y from 16 to 235. The width is even.
  SMOE_YUYV_FULL,        // the same from 0 to 255, as in JPEG
  SMOE_GREY,             // out: a byte of luma, for a stream in colour too
};

// Pixels that you give to the library. They go row by row from the top.
typedef struct {
  const uint8_t *pixels;
  int width, height;  // from 1 to 65535
  int channels;       // 1 grey, 2 grey and alpha, 3 RGB, 4 RGBA; for encoding, also a packing above
  size_t stride;      // in bytes, or 0 if each row starts where the one before ends
} smoe_input;

// A fixed camera's picture may be coded against an earlier one, its reference, and then opens with
// that very picture alone. A reference always has 8 bits a channel, and its alpha is ignored. This
// gives the check of its pixels by which a stream names it.
SMOE_API smoe_status smoe_reference_name(const smoe_input *reference, uint32_t *name);

typedef struct {
  smoe_method method;
  int revision;  // of the method's payload
  smoe_kind kind;
  int width, height;  // from 1 to 65535
  int channels;       // 1 grey, 2 grey and alpha, 3 RGB, 4 RGBA
  int frames;         // 1, unless it is a video
  int rows, columns;  // of views: 1, unless it is a light field
  double frame_rate;  // in frames a second; 0 if the stream has none

  double range_low, range_high;  // the values of black and white; both 0 if the stream has none
  smoe_sample_type sample_type;  // of the picture that was coded

  int needs_reference;
  uint32_t reference_name;  // of the one that it needs
} smoe_info;
#define SMOE_INFO_SIZE SMOE_SIZE_UP_TO(smoe_info, reference_name)

// Reads the header of a stream of any method. The rest may be missing, so the checksum and the
// limits on size are not checked.
SMOE_API smoe_status smoe_read_info_sized(const uint8_t *data, size_t size, smoe_info *info,
                                          size_t info_size);
static inline smoe_status smoe_read_info(const uint8_t *data, size_t size, smoe_info *info) {
  return smoe_read_info_sized(data, size, info, SMOE_INFO_SIZE);
}

// What to draw. Zero it, and set what you need: all zeros is the whole of the picture, of the first
// frame or of the first view, at the coded size and with the stream's channels.
typedef struct {
  int left, top, right, bottom;  // a region in coded pixels, without `right` and `bottom`
  int width, height;             // both or neither; by default the region's. Shrinking filters.
  // These count from 0, and may have fractions. They may lie outside by half the count of frames
  // or views, from 2 to 16.
  double frame, row, column;
  // 4 gives RGBA for any stream, and 3 RGB without the alpha. 1 and 2 need grey. Or a packing.
  int channels;
  size_t stride;    // bytes from one row to the next; by default, those of a row
  int no_texture;   // unless 0, any texture is left out. Detail is still drawn.
  int partial;      // for smoe_decode, as in smoe_limits
  int own_samples;  // unless 0, samples have the type and the range that smoe_info gives
  // Unless it is 0, a map is drawn in place of the colours. It is white where the picture rests on
  // its reference, and black where the stream alone has made it.
  int reliance;
  const smoe_input *reference;  // for smoe_decode, as in smoe_limits
} smoe_request;
#define SMOE_REQUEST_SIZE SMOE_SIZE_UP_TO(smoe_request, reference)

// Decodes one picture on the calling thread, with the default limits. `request` may be NULL.
// Pixels go row by row from the top, by default with 8 bits a channel. Alpha is not premultiplied.
// Colours are sRGB, unless the stream has an ICC profile.
SMOE_API smoe_status smoe_decode_sized(const uint8_t *data, size_t size,
                                       const smoe_request *request, size_t request_size,
                                       uint8_t *pixels, size_t capacity);
static inline smoe_status smoe_decode(const uint8_t *data, size_t size, const smoe_request *request,
                                      uint8_t *pixels, size_t capacity) {
  return smoe_decode_sized(data, size, request, SMOE_REQUEST_SIZE, pixels, capacity);
}

// The longer way takes limits, and reads the stream once for many frames, views or regions.

// A 0 stands for the default.
typedef struct {
  uint64_t max_pixels;  // of the coded picture, and of a result; by default 2^28
  size_t max_memory;    // in bytes on the heap at once; by default, no limit
  int threads;          // that draw; by default 1. The pixels don't depend on it.
  int partial;  // unless 0, a cut or damaged progressive file gives the layers that are sound
  // For a stream that needs one. Any other ignores it. It is not kept after smoe_open.
  const smoe_input *reference;
} smoe_limits;
#define SMOE_LIMITS_SIZE SMOE_SIZE_UP_TO(smoe_limits, reference)

// For one thread at a time.
typedef struct smoe_decoder smoe_decoder;

// Checks the stream and reads its kernels; a video's are read as its frames are drawn. `limits` may
// be NULL. `data` must stay unchanged until smoe_close. On failure, *decoder is NULL.
SMOE_API smoe_status smoe_open_sized(const uint8_t *data, size_t size, const smoe_limits *limits,
                                     size_t limits_size, smoe_decoder **decoder);
static inline smoe_status smoe_open(const uint8_t *data, size_t size, const smoe_limits *limits,
                                    smoe_decoder **decoder) {
  return smoe_open_sized(data, size, limits, SMOE_LIMITS_SIZE, decoder);
}
// As smoe_decode. The decoder stays usable after a failure.
SMOE_API smoe_status smoe_render_sized(smoe_decoder *decoder, const smoe_request *request,
                                       size_t request_size, uint8_t *pixels, size_t capacity);
static inline smoe_status smoe_render(smoe_decoder *decoder, const smoe_request *request,
                                      uint8_t *pixels, size_t capacity) {
  return smoe_render_sized(decoder, request, SMOE_REQUEST_SIZE, pixels, capacity);
}
// For refocusing a light field: how many pixels the thing at (x, y) in the view (row, column) moves
// to the right for each further column, and down for each further row.
SMOE_API smoe_status smoe_parallax(smoe_decoder *decoder, double row, double column, double x,
                                   double y, float shift[2]);
// Takes NULL too.
SMOE_API void smoe_close(smoe_decoder *decoder);

// Puts together the file that packets hold. They may come in any order, with repeats and with a
// link's padding after them. Sets *size to the file's, or to that of its sound layers, which
// `partial` then draws. Unless it is NULL, *needed gets how many more packets, any at all, give the
// whole picture. The count times the largest size is always capacity enough.
SMOE_API smoe_status smoe_join_packets(const uint8_t *const *packets, const size_t *sizes,
                                       size_t count, uint8_t *file, size_t capacity, size_t *size,
                                       int *needed);

// A placeholder is a code of 1,000 bytes at most, from pysmoe.placeholder. It has no signature or
// checksum, so the wrong bytes may give a wrong picture. Its text is those bytes in base64url.

// Gives a default size that has the original's shape, and 3 or 4 channels.
SMOE_API smoe_status smoe_read_placeholder_sized(const uint8_t *code, size_t size, smoe_info *info,
                                                 size_t info_size);
static inline smoe_status smoe_read_placeholder(const uint8_t *code, size_t size, smoe_info *info) {
  return smoe_read_placeholder_sized(code, size, info, SMOE_INFO_SIZE);
}
// Draws RGBA at any size: `pixels` must hold width * height * 4 bytes.
SMOE_API smoe_status smoe_decode_placeholder(const uint8_t *code, size_t size, int width,
                                             int height, uint8_t *pixels, size_t capacity);

typedef enum { SMOE_ICC_PROFILE = 1, SMOE_EXIF } smoe_metadata;

// Sets *length to the size of the metadata, or 0 if there is none, and copies it to `out` unless
// that is NULL. It needs the header alone, or all of a progressive file, and takes any method.
SMOE_API smoe_status smoe_read_metadata(const uint8_t *data, size_t size, smoe_metadata which,
                                        uint8_t *out, size_t capacity, size_t *length);

#ifdef __cplusplus
}
#endif

#endif
