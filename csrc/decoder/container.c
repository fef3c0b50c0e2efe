// The container around a method's payload, and the public functions that need no more.
#include "decoder/container.h"

#include "common/reference.h"
#include "decoder/inflate.h"
#include "decoder/structures.h"

#define MAX_FRAMES (1 << 20)
#define MAX_VIEWS_A_SIDE 64
#define TAGS_UP_TO(tag) ((2u << (tag)) - 1)

static void read_signature(smoe_reader *r, smoe_info *info) {
  const int first = smoe_take_byte(r), second = smoe_take_byte(r);
  if ((first << 8 | second) != SMOE_SIGNATURE) smoe_reader_fail(r, SMOE_NOT_SMOE);
  const int byte = smoe_take_byte(r);
  if (byte / 16 != SMOE_FORMAT_VERSION) smoe_reader_fail(r, SMOE_TOO_NEW);
  info->method = (smoe_method)(byte % 16);
}

static int read_count(smoe_reader *r, int most, smoe_status if_more) {
  const uint64_t count = smoe_take_varint(r);
  if (count < 1) smoe_reader_fail(r, SMOE_CORRUPT);
  if (count > (uint64_t)most) smoe_reader_fail(r, if_more);
  return r->status == SMOE_OK ? (int)count : 1;
}

static void read_shape(smoe_reader *r, smoe_info *info) {
  const bool field = info->kind == SMOE_LIGHT_FIELD;
  info->width = read_count(r, SMOE_MAX_SIDE, SMOE_CORRUPT);
  info->height = read_count(r, SMOE_MAX_SIDE, SMOE_CORRUPT);
  info->frames = info->kind == SMOE_VIDEO ? read_count(r, MAX_FRAMES, SMOE_TOO_LARGE) : 1;
  info->rows = field ? read_count(r, MAX_VIEWS_A_SIDE, SMOE_TOO_LARGE) : 1;
  info->columns = field ? read_count(r, MAX_VIEWS_A_SIDE, SMOE_TOO_LARGE) : 1;
}

// Tags rise from `least`. `known` has a bit for each tag that may stand here.
static void read_chunks(smoe_reader *r, int least, unsigned known, smoe_bytes chunks[SMOE_TAGS]) {
  for (int last = least - 1, more = true; more && r->status == SMOE_OK;) {
    const int byte = smoe_take_byte(r), tag = byte / 2;
    if (tag <= last) smoe_reader_fail(r, SMOE_CORRUPT);
    if (tag >= SMOE_TAGS || !(known >> tag & 1)) smoe_reader_fail(r, SMOE_TOO_NEW);
    const uint64_t size = smoe_take_varint(r);
    if (size > SMOE_MAX_CHUNK_BYTES) smoe_reader_fail(r, SMOE_CORRUPT);
    if (r->status == SMOE_OK) chunks[tag] = smoe_take(r, size);
    last = tag;
    more = byte % 2;
  }
}

static smoe_status read_layout(smoe_container *c) {
  const smoe_bytes chunk = c->chunks[SMOE_TAG_LAYOUT];
  if (chunk.data && chunk.size != 1) return SMOE_TOO_NEW;
  const int layout = chunk.data ? *chunk.data : 0;
  c->info.sample_type = (smoe_sample_type)(layout & SMOE_TYPE_BITS);
  if (layout >= 2 * SMOE_HAS_ALPHA || c->info.sample_type >= SMOE_TYPES_WITH_OWN_RANGE)
    return SMOE_TOO_NEW;
  c->alpha = layout & SMOE_HAS_ALPHA;
  c->info.channels = (layout & SMOE_GREY_AS_RGB ? 3 : c->planes) + c->alpha;
  return SMOE_OK;
}

// A double of which the first `count` bytes are sent, highest first. The others are 0.
static double take_double(smoe_reader *r, size_t count) {
  uint64_t bits = 0;
  if (count > sizeof bits) smoe_reader_fail(r, SMOE_CORRUPT);
  for (size_t i = 0; i < sizeof bits; i++)
    bits = bits << 8 | (i < count ? (uint64_t)smoe_take_byte(r) : 0);
  double value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

static smoe_status read_range(smoe_container *c) {
  smoe_reader r = {.rest = c->chunks[SMOE_TAG_RANGE]};
  if (!r.rest.data) return SMOE_OK;
  const int first = smoe_take_byte(&r);
  if (first / 16 >= SMOE_SAMPLE_TYPES) return SMOE_TOO_NEW;
  c->info.sample_type = (smoe_sample_type)(first / 16);
  c->info.range_low = take_double(&r, (size_t)first % 16);
  c->info.range_high = take_double(&r, r.rest.size);
  const smoe_units units = smoe_units_in(&c->info);
  const bool good = r.status == SMOE_OK && smoe_has_range(&units) && smoe_are_good_units(&units);
  return good ? SMOE_OK : SMOE_CORRUPT;
}

static smoe_status read_frame_rate(smoe_container *c) {
  smoe_reader r = {.rest = c->chunks[SMOE_TAG_FRAME_RATE]};
  if (!r.rest.data) return SMOE_OK;
  const uint64_t frames = smoe_take_varint(&r), seconds = smoe_take_varint(&r);
  if (!frames || !seconds || r.status != SMOE_OK) return SMOE_CORRUPT;
  c->info.frame_rate = (double)frames / (double)seconds;
  return SMOE_OK;
}

static smoe_status read_reference_name(smoe_container *c) {
  const smoe_bytes chunk = c->chunks[SMOE_TAG_REFERENCE];
  if (!chunk.data) return SMOE_OK;
  if (chunk.size < SMOE_REFERENCE_NAME_BYTES) return SMOE_CORRUPT;
  c->info.needs_reference = true;
  c->info.reference_name = smoe_name_in(chunk);
  return SMOE_OK;
}

static bool is_known(const smoe_info *info, int kind) {
  if (kind == SMOE_IN_LAYERS) return info->method == SMOE_SPARSE && info->revision > 0;
  if (info->method == SMOE_SPARSE || info->method == SMOE_GMM) return true;
  return info->method <= SMOE_HYBRID && kind == SMOE_IMAGE;
}

// Takes the layers that are whole and whose checksums hold. A chunk replaces that of an earlier
// layer, but texture belongs to its own layer alone.
static smoe_status read_layers(smoe_bytes stream, smoe_reader r, smoe_container *c) {
  while (!c->complete) {
    const uint64_t number = smoe_take_varint(&r);
    smoe_reader layer = {.rest = smoe_take(&r, number >> SMOE_LAYER_FLAGS)};
    smoe_take(&r, SMOE_CHECKSUM_BYTES);
    if (r.status != SMOE_OK) break;
    const size_t end = stream.size - r.rest.size;
    if (!smoe_is_sound((smoe_bytes){stream.data, end}, !(number & SMOE_MORE_LAYERS))) break;
    if (c->layer_count == SMOE_MAX_LAYERS) return SMOE_TOO_LARGE;
    c->chunks[SMOE_TAG_TEXTURE] = (smoe_bytes){0};
    if (number & SMOE_LAYER_HAS_CHUNKS)
      read_chunks(&layer, SMOE_ICC_PROFILE, TAGS_UP_TO(SMOE_TAG_ALPHA), c->chunks);
    if (layer.status != SMOE_OK) return layer.status;
    c->layers[c->layer_count++] = layer.rest;
    c->size = end;
    c->complete = !(number & SMOE_MORE_LAYERS);
  }
  return SMOE_OK;
}

smoe_status smoe_read_header(smoe_bytes stream, smoe_container *c) {
  *c = (smoe_container){0};
  if (!stream.data && stream.size) return SMOE_BAD_ARGUMENT;
  smoe_reader r = {.rest = stream};
  read_signature(&r, &c->info);
  const int flags = smoe_take_byte(&r), kind = flags & SMOE_KIND_BITS;
  c->info.revision = flags / 16;
  if (!is_known(&c->info, kind)) smoe_reader_fail(&r, SMOE_TOO_NEW);
  c->progressive = kind == SMOE_IN_LAYERS;
  c->info.kind = c->progressive ? SMOE_IMAGE : (smoe_kind)kind;
  c->planes = flags & SMOE_HAS_COLOUR ? 3 : 1;
  read_shape(&r, &c->info);
  unsigned known = TAGS_UP_TO(SMOE_TAG_PADDING);
  if (c->info.method == SMOE_SPARSE && kind == SMOE_IMAGE) known |= 1 << SMOE_TAG_TEXTURE;
  if (c->info.kind == SMOE_IMAGE) known |= 1 << SMOE_TAG_RANGE;
  if (c->info.kind == SMOE_IMAGE && c->info.method == SMOE_SPARSE) known |= 1 << SMOE_TAG_REFERENCE;
  if (flags & SMOE_HAS_CHUNKS) read_chunks(&r, 0, known, c->chunks);
  if (c->progressive && r.status == SMOE_OK) smoe_reader_fail(&r, read_layers(stream, r, c));
  if (!c->progressive) c->layers[c->layer_count++] = r.rest;
  smoe_reader_fail(&r, read_layout(c));
  smoe_reader_fail(&r, read_range(c));
  smoe_reader_fail(&r, read_frame_rate(c));
  smoe_reader_fail(&r, read_reference_name(c));
  return r.status;
}

static smoe_status read_progressive(smoe_bytes stream, bool partial, smoe_container *c) {
  const smoe_status status = smoe_read_header(stream, c);
  if (status != SMOE_OK || !c->layer_count) return status == SMOE_OK ? SMOE_CORRUPT : status;
  return partial || (c->complete && c->size == stream.size) ? SMOE_OK : SMOE_PARTIAL;
}

static smoe_status read_plain(smoe_bytes stream, smoe_container *c) {
  if (!smoe_is_sound(stream, true)) return SMOE_CORRUPT;
  const smoe_status status =
      smoe_read_header((smoe_bytes){stream.data, stream.size - SMOE_CHECKSUM_BYTES}, c);
  c->size = stream.size;
  return status;
}

smoe_status smoe_read_container(smoe_bytes stream, bool partial, smoe_container *c) {
  if (!stream.data && stream.size) return SMOE_BAD_ARGUMENT;
  smoe_reader start = {.rest = stream};
  read_signature(&start, &c->info);
  if (start.rest.size < SMOE_CHECKSUM_BYTES) smoe_reader_fail(&start, SMOE_TOO_SHORT);
  if (start.status != SMOE_OK) return start.status;
  const bool progressive = (*start.rest.data & SMOE_KIND_BITS) == SMOE_IN_LAYERS;
  const smoe_status status =
      progressive ? read_progressive(stream, partial, c) : read_plain(stream, c);
  if (status != SMOE_OK) return status;

  const smoe_info *info = &c->info;
  const uint64_t pixels =
      (uint64_t)info->width * info->height * info->frames * info->rows * info->columns;
  if (c->size < pixels / SMOE_MAX_PIXELS_PER_BYTE) return SMOE_TOO_LARGE;
  if (c->alpha ? info->kind != SMOE_IMAGE : c->chunks[SMOE_TAG_ALPHA].data != NULL)
    return SMOE_CORRUPT;
  for (int tag = SMOE_ICC_PROFILE; tag <= SMOE_EXIF; tag++) {
    size_t length;
    if (c->chunks[tag].data && !smoe_inflate(c->chunks[tag], NULL, SMOE_MAX_CHUNK_BYTES, &length))
      return SMOE_CORRUPT;
  }
  return SMOE_OK;
}

smoe_status smoe_read_info_sized(const uint8_t *data, size_t size, smoe_info *info,
                                 size_t info_size) {
  if (!info) return SMOE_BAD_ARGUMENT;
  smoe_container container;
  const smoe_status status = smoe_read_header((smoe_bytes){data, size}, &container);
  smoe_give_structure(info, info_size, &container.info, status == SMOE_OK ? SMOE_INFO_SIZE : 0);
  return status;
}

smoe_status smoe_read_metadata(const uint8_t *data, size_t size, smoe_metadata which, uint8_t *out,
                               size_t capacity, size_t *length) {
  if (!length || (which != SMOE_ICC_PROFILE && which != SMOE_EXIF)) return SMOE_BAD_ARGUMENT;
  *length = 0;
  smoe_container container;
  const smoe_status status = smoe_read_header((smoe_bytes){data, size}, &container);
  const smoe_bytes chunk = container.chunks[which];
  if (status != SMOE_OK || !chunk.data) return status;
  if (!smoe_inflate(chunk, NULL, SMOE_MAX_CHUNK_BYTES, length)) return SMOE_CORRUPT;
  return !out || smoe_inflate(chunk, out, capacity, length) ? SMOE_OK : SMOE_SMALL_BUFFER;
}
