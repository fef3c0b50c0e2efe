// Writing the container, a layer at a time. A plain file counts as having one layer.
#ifndef SMOE_ENCODER_CONTAINER_H
#define SMOE_ENCODER_CONTAINER_H

#include "common/writer.h"
#include "decoder/container.h"

typedef struct {
  smoe_method method;
  int width, height, planes, revision;
  int layout;  // the flags of that chunk
  smoe_units units;
  bool progressive;
  smoe_bytes reference;  // that chunk, or nothing
} smoe_header;

typedef struct {
  // By tag, but for the layout, the range, the reference and the padding. An empty one is left out.
  smoe_bytes chunks[SMOE_TAGS];
  smoe_bytes payload;  // its data is not needed to find sizes
  bool is_last;
} smoe_layer;

// What a chunk with so many bytes adds to a file.
static inline size_t smoe_chunk_size(size_t bytes) {
  return bytes ? 1 + (size_t)smoe_varint_bytes(bytes) + bytes : 0;
}

// The size that a file of `size` bytes would have with this layer added. 0 stands for a new file.
size_t smoe_size_with(const smoe_header *header, size_t size, const smoe_layer *layer);

// The largest payload with which the layer would end within `end`. It is negative if none would.
int64_t smoe_payload_room(const smoe_header *header, size_t size, smoe_layer layer, size_t end);

// The header's revision may have risen since the layers before.
void smoe_add_layer(const smoe_header *header, const smoe_layer *layer, smoe_writer *file);

#endif
