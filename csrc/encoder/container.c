// The container's syntax, as the encoder writes it. Sizes come from the same code, which then only
// counts.
#include "encoder/container.h"

#define FLAGS_PLACE 3  // of the byte that has the revision

static void put_chunks(smoe_writer *w, const smoe_bytes chunks[SMOE_TAGS]) {
  for (int tag = 0; tag < SMOE_TAGS; tag++) {
    if (!chunks[tag].size) continue;
    bool more = false;
    for (int later = tag + 1; later < SMOE_TAGS; later++) more |= chunks[later].size > 0;
    smoe_put_byte(w, 2 * tag + more);
    smoe_put_sized(w, chunks[tag]);
  }
}

static size_t size_of_chunks(const smoe_bytes chunks[SMOE_TAGS]) {
  smoe_writer counter = {.only_counts = true};
  put_chunks(&counter, chunks);
  return counter.size;
}

// Writes a double's bytes, highest first, without the zeros at their end. Returns their count.
static size_t write_double(double value, uint8_t *out) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  size_t count = 0;
  for (; bits; bits <<= 8) out[count++] = (uint8_t)(bits >> 56);
  return count;
}

static smoe_bytes write_range(const smoe_units *units, uint8_t *out) {
  const size_t low_size = write_double(units->low, out + 1);
  *out = (uint8_t)(units->type * 16 + low_size);
  return (smoe_bytes){out, 1 + low_size + write_double(units->high, out + 1 + low_size)};
}

static void put_header(smoe_writer *w, const smoe_header *h, smoe_bytes chunks[SMOE_TAGS]) {
  uint8_t layout = (uint8_t)h->layout, range[1 + 2 * sizeof(double)];
  if (!SMOE_BYTES_ONLY && smoe_has_range(&h->units))
    chunks[SMOE_TAG_RANGE] = write_range(&h->units, range);
  else
    layout |= (uint8_t)h->units.type;
  if (layout) chunks[SMOE_TAG_LAYOUT] = (smoe_bytes){&layout, 1};
  chunks[SMOE_TAG_REFERENCE] = h->reference;
  smoe_put_byte(w, SMOE_SIGNATURE >> 8);
  smoe_put_byte(w, SMOE_SIGNATURE & 255);
  smoe_put_byte(w, SMOE_FORMAT_VERSION << 4 | h->method);
  smoe_put_byte(w, h->revision << 4 | (h->planes == 3 ? SMOE_HAS_COLOUR : 0) |
                       (size_of_chunks(chunks) ? SMOE_HAS_CHUNKS : 0) |
                       (h->progressive ? SMOE_IN_LAYERS : SMOE_IMAGE));
  smoe_put_varint(w, (uint64_t)h->width);
  smoe_put_varint(w, (uint64_t)h->height);
  put_chunks(w, chunks);
}

static void put_layer(smoe_writer *w, const smoe_header *h, smoe_layer layer) {
  if (h->progressive) {
    if (!w->size) put_header(w, h, (smoe_bytes[SMOE_TAGS]){0});
    const size_t chunks = size_of_chunks(layer.chunks);
    smoe_put_varint(w, (uint64_t)(chunks + layer.payload.size) << SMOE_LAYER_FLAGS |
                           (chunks ? SMOE_LAYER_HAS_CHUNKS : 0) |
                           (layer.is_last ? 0 : SMOE_MORE_LAYERS));
    put_chunks(w, layer.chunks);
  } else {
    // A plain file has its alpha before its payload, and not in a chunk.
    const smoe_bytes alpha = layer.chunks[SMOE_TAG_ALPHA];
    layer.chunks[SMOE_TAG_ALPHA].size = 0;
    put_header(w, h, layer.chunks);
    smoe_put(w, alpha);
  }
  smoe_put(w, layer.payload);
  const uint32_t checksum =
      w->only_counts ? 0 : smoe_stored_checksum(smoe_checksum(smoe_written(w)), layer.is_last);
  for (int i = 0; i < SMOE_CHECKSUM_BYTES; i++) smoe_put_byte(w, (int)(checksum >> 8 * i & 255));
}

static size_t count_with(const smoe_header *h, size_t size, smoe_layer layer) {
  smoe_writer counter = {.size = size, .only_counts = true};
  put_layer(&counter, h, layer);
  return counter.size;
}

// A decoder refuses a few bytes that declare a huge picture, so a flat one is padded.
static smoe_layer padded(const smoe_header *h, size_t size, smoe_layer layer) {
  const size_t least =
                   (size_t)((uint64_t)h->width * (uint64_t)h->height / SMOE_MAX_PIXELS_PER_BYTE),
               unpadded = count_with(h, size, layer);
  if (unpadded < least) layer.chunks[SMOE_TAG_PADDING].size = least - unpadded;
  return layer;
}

size_t smoe_size_with(const smoe_header *h, size_t size, const smoe_layer *layer) {
  return count_with(h, size, padded(h, size, *layer));
}

int64_t smoe_payload_room(const smoe_header *h, size_t size, smoe_layer layer, size_t end) {
  layer.payload.size = 0;
  if (smoe_size_with(h, size, &layer) > end) return -1;
  // The layer's length may take more bytes to write.
  layer.payload.size = end - count_with(h, size, layer);
  while (layer.payload.size && count_with(h, size, layer) > end) layer.payload.size--;
  return (int64_t)layer.payload.size;
}

// Gives the layers so far another revision, and so other checksums.
static void revise(const smoe_header *h, smoe_writer *file) {
  uint8_t *flags = &file->data[FLAGS_PLACE];
  *flags = (uint8_t)(h->revision << 4 | *flags % 16);
  smoe_writer header = {.only_counts = true};
  put_header(&header, h, (smoe_bytes[SMOE_TAGS]){0});
  for (size_t end = header.size; end < file->size; end += SMOE_CHECKSUM_BYTES) {
    smoe_reader reader = {.rest = {file->data + end, file->size - end}};
    smoe_take(&reader, smoe_take_varint(&reader) >> SMOE_LAYER_FLAGS);
    end = file->size - reader.rest.size;
    const uint32_t checksum =
        smoe_stored_checksum(smoe_checksum((smoe_bytes){file->data, end}), false);
    for (int i = 0; i < SMOE_CHECKSUM_BYTES; i++)
      file->data[end + i] = (uint8_t)(checksum >> 8 * i);
  }
}

void smoe_add_layer(const smoe_header *h, const smoe_layer *layer, smoe_writer *file) {
  if (file->size && file->data[FLAGS_PLACE] >> 4 != h->revision) revise(h, file);
  put_layer(file, h, padded(h, file->size, *layer));
}
