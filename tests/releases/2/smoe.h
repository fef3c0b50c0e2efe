// libsmoe decodes .smoe files: stills, videos and light fields of the method "sparse".
//
//   smoe_info info;
//   if (smoe_read_info(data, size, &info) != SMOE_OK) ...
//   size_t capacity = (size_t)info.width * info.height * info.channels;
//   uint8_t *pixels = malloc(capacity);
//   if (smoe_decode(data, size, NULL, pixels, capacity) != SMOE_OK) ...
//
// Any bytes are safe to give. The library has no global state, and no thread outlives a call.
// Every buffer is the caller's. After a failure, what an output buffer holds is unspecified.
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

typedef enum {
  SMOE_OK,
  SMOE_NOT_SMOE,       // the signature is missing
  SMOE_TOO_SHORT,      // the stream ends early
  SMOE_CORRUPT,        // the checksum fails, as it does for a cut file, or the content is invalid
  SMOE_TOO_NEW,        // a later release wrote it
  SMOE_OTHER_METHOD,   // its method is not "sparse": only the Python package decodes it
  SMOE_TOO_LARGE,      // beyond a limit of the format, or beyond max_pixels
  SMOE_OUT_OF_MEMORY,  // or beyond max_memory
  SMOE_BAD_ARGUMENT,   // a null pointer, or a request that doesn't fit the stream
  SMOE_SMALL_BUFFER,   // the capacity is too small for the result
} smoe_status;

// A phrase in English, in static storage.
SMOE_API const char *smoe_status_text(smoe_status status);

typedef enum { SMOE_AMS, SMOE_SPARSE, SMOE_GMM, SMOE_CHROMA, SMOE_HYBRID } smoe_method;
typedef enum { SMOE_IMAGE, SMOE_VIDEO, SMOE_LIGHT_FIELD } smoe_kind;

typedef struct {
  smoe_method method;
  int revision;  // of the method's payload
  smoe_kind kind;
  int width, height;  // from 1 to 65535
  int channels;       // 1 grey, 2 grey and alpha, 3 RGB, 4 RGBA
  int frames;         // 1, unless it is a video
  int rows, columns;  // of views: 1, unless it is a light field
  double frame_rate;  // in frames a second; 0 if the stream has none
} smoe_info;

// Reads the header of a stream of any method. The rest may be missing, so the checksum and the
// limits on size are not checked.
SMOE_API smoe_status smoe_read_info(const uint8_t *data, size_t size, smoe_info *info);

// What to draw. Zero it, and set what you need: all zeros is the whole of the picture, of the first
// frame or of the first view, at the coded size and with the stream's channels.
typedef struct {
  int left, top, right, bottom;  // a region in coded pixels, without `right` and `bottom`
  int width, height;             // both or neither; by default the region's. Shrinking filters.
  // These count from 0, and may have fractions. They may lie outside by half the count of frames
  // or views, from 2 to 16.
  double frame, row, column;
  int channels;    // 4 gives RGBA for any stream, and 3 RGB without the alpha. 1 and 2 need grey.
  size_t stride;   // bytes from one row to the next; by default, width * channels
  int no_texture;  // unless 0, the kernels alone are drawn, without any texture layer
} smoe_request;

// Decodes one picture on the calling thread, with the default limits. `request` may be NULL.
// Pixels have 8 bits a channel, and go row by row from the top. Alpha is not premultiplied.
// Colours are sRGB, unless the stream has an ICC profile.
SMOE_API smoe_status smoe_decode(const uint8_t *data, size_t size, const smoe_request *request,
                                 uint8_t *pixels, size_t capacity);

// The longer way takes limits, and reads the stream once for many frames, views or regions.

// A 0 stands for the default.
typedef struct {
  uint64_t max_pixels;  // of the coded picture, and of a result; by default 2^28
  size_t max_memory;    // in bytes on the heap at once; by default, no limit
  int threads;          // that draw; by default 1. The pixels don't depend on it.
} smoe_limits;

// For one thread at a time.
typedef struct smoe_decoder smoe_decoder;

// Checks the stream and reads its kernels; a video's are read as its frames are drawn. `limits` may
// be NULL. `data` must stay unchanged until smoe_close. On failure, *decoder is NULL.
SMOE_API smoe_status smoe_open(const uint8_t *data, size_t size, const smoe_limits *limits,
                               smoe_decoder **decoder);
// As smoe_decode. The decoder stays usable after a failure.
SMOE_API smoe_status smoe_render(smoe_decoder *decoder, const smoe_request *request,
                                 uint8_t *pixels, size_t capacity);
// For refocusing a light field: how many pixels the thing at (x, y) in the view (row, column) moves
// to the right for each further column, and down for each further row.
SMOE_API smoe_status smoe_parallax(smoe_decoder *decoder, double row, double column, double x,
                                   double y, float shift[2]);
// Takes NULL too.
SMOE_API void smoe_close(smoe_decoder *decoder);

// A placeholder is a code of 1,000 bytes at most, from pysmoe.placeholder. It has no signature or
// checksum, so the wrong bytes may give a wrong picture. Its text is those bytes in base64url.

// Gives a default size that has the original's shape, and 3 or 4 channels.
SMOE_API smoe_status smoe_read_placeholder(const uint8_t *code, size_t size, smoe_info *info);
// Draws RGBA at any size: `pixels` must hold width * height * 4 bytes.
SMOE_API smoe_status smoe_decode_placeholder(const uint8_t *code, size_t size, int width,
                                             int height, uint8_t *pixels, size_t capacity);

typedef enum { SMOE_ICC_PROFILE = 1, SMOE_EXIF } smoe_metadata;

// Sets *length to the size of the metadata, or 0 if there is none, and copies it to `out` unless
// that is NULL. It needs the header alone, and takes any method.
SMOE_API smoe_status smoe_read_metadata(const uint8_t *data, size_t size, smoe_metadata which,
                                        uint8_t *out, size_t capacity, size_t *length);

#ifdef __cplusplus
}
#endif

#endif
