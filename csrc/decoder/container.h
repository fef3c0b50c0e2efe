// The container around a method's payload. The encoder takes its constants from here too.
#ifndef SMOE_CONTAINER_H
#define SMOE_CONTAINER_H

#include <stdbool.h>

#include "common/checksum.h"
#include "common/samples.h"

#define SMOE_SIGNATURE 0x9e53
#define SMOE_FORMAT_VERSION 1
#define SMOE_MAX_SIDE 65535
#define SMOE_MAX_CHUNK_BYTES (1 << 24)
#define SMOE_MAX_PIXELS_PER_BYTE (1 << 17)

// Of the header's fourth byte. A kind of SMOE_IN_LAYERS is a progressive image.
enum { SMOE_KIND_BITS = 3, SMOE_IN_LAYERS = 3, SMOE_HAS_CHUNKS = 4, SMOE_HAS_COLOUR = 8 };
// Of the layout chunk.
enum { SMOE_TYPE_BITS = 7, SMOE_GREY_AS_RGB = 16, SMOE_HAS_ALPHA = 32 };
// Of the number before a layer, whose other bits are its length.
enum { SMOE_MORE_LAYERS = 1, SMOE_LAYER_HAS_CHUNKS = 2, SMOE_LAYER_FLAGS = 2 };

enum {
  SMOE_TAG_LAYOUT,
  SMOE_TAG_FRAME_RATE = SMOE_EXIF + 1,
  SMOE_TAG_PADDING,
  SMOE_TAG_TEXTURE,
  SMOE_TAG_ALPHA,  // in a layer alone
  SMOE_TAG_RANGE,
  SMOE_TAG_REFERENCE,
  SMOE_TAGS
};

typedef struct {
  smoe_info info;
  int planes;  // that the payload has: 1 or 3
  bool alpha, progressive;
  smoe_bytes chunks[SMOE_TAGS];  // by tag; `data` is NULL for one that is absent
  // A plain file has one layer, its payload. A progressive file has those that are whole and sound.
  smoe_bytes layers[SMOE_MAX_LAYERS];
  int layer_count;
  size_t size;    // up to the end of the last of those
  bool complete;  // no further layer follows that one
} smoe_container;

static inline smoe_units smoe_units_in(const smoe_info *info) {
  return (smoe_units){info->sample_type, info->range_low, info->range_high};
}

// Reads the header, and finds a progressive file's sound layers. A plain file's checksum is not
// checked, and its payload is then all that follows the header.
smoe_status smoe_read_header(smoe_bytes stream, smoe_container *container);

// Reads a whole stream, and checks its checksum, its limits and its metadata. With `partial`, one
// sound layer of a progressive file is enough.
smoe_status smoe_read_container(smoe_bytes stream, bool partial, smoe_container *container);

#endif
