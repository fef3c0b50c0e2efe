// What pysmoe/web/smoe.js calls. JavaScript passes numbers more easily than structures.
#include <smoe.h>
#include <stdlib.h>

#include "decoder/container.h"

#define EXPORT(name) __attribute__((export_name(name)))

// What a call gives besides its status.
static double results[8];

EXPORT("results") const double *web_results(void) { return results; }
EXPORT("allocate") void *web_allocate(size_t size) { return malloc(size); }
EXPORT("release") void web_release(void *memory) { free(memory); }
EXPORT("statusText") const char *web_status_text(smoe_status s) { return smoe_status_text(s); }
EXPORT("close") void web_close(smoe_decoder *decoder) { smoe_close(decoder); }

static void give_info(const smoe_info *info, const smoe_decoder *decoder) {
  const double all[] = {info->width,        info->height,
                        info->frames,       info->rows,
                        info->columns,      info->frame_rate,
                        (uintptr_t)decoder, info->needs_reference ? info->reference_name : -1.0};
  for (size_t i = 0; i < sizeof all / sizeof *all; i++) results[i] = all[i];
}

EXPORT("open")
smoe_status web_open(const uint8_t *data, size_t size, double max_pixels, int partial,
                     const uint8_t *pixels, int width, int height, int channels) {
  smoe_decoder *decoder;
  smoe_info info = {0};
  const smoe_input reference = {pixels, width, height, channels, 0};
  const smoe_limits limits = {(uint64_t)max_pixels, .partial = partial,
                              .reference = pixels ? &reference : NULL};
  const smoe_status status = smoe_open(data, size, &limits, &decoder);
  smoe_read_info(data, size, &info);
  give_info(&info, decoder);
  return status;
}

EXPORT("render")
smoe_status web_render(smoe_decoder *decoder, uint8_t *pixels, int width, int height, int left,
                       int top, int right, int bottom, double frame, double row, double column,
                       int texture, int reliance) {
  const smoe_request request = {left,
                                top,
                                right,
                                bottom,
                                width,
                                height,
                                frame,
                                row,
                                column,
                                .channels = 4,
                                .no_texture = !texture,
                                .reliance = reliance};
  return smoe_render(decoder, &request, pixels, (size_t)width * height * 4);
}

EXPORT("referenceName")
smoe_status web_reference_name(const uint8_t *pixels, int width, int height, int channels) {
  smoe_info info = {.needs_reference = true};
  const smoe_status status =
      smoe_reference_name(&(smoe_input){pixels, width, height, channels, 0}, &info.reference_name);
  give_info(&info, NULL);
  return status;
}

EXPORT("parallax")
smoe_status web_parallax(smoe_decoder *decoder, double row, double column, double x, double y) {
  float shift[2] = {0};
  const smoe_status status = smoe_parallax(decoder, row, column, x, y, shift);
  for (int i = 0; i < 2; i++) results[i] = shift[i];
  return status;
}

EXPORT("readPlaceholder") smoe_status web_read_placeholder(const uint8_t *code, size_t size) {
  smoe_info info;
  const smoe_status status = smoe_read_placeholder(code, size, &info);
  give_info(&info, NULL);
  return status;
}

EXPORT("drawPlaceholder")
smoe_status web_draw_placeholder(const uint8_t *code, size_t size, uint8_t *pixels, int width,
                                 int height) {
  return smoe_decode_placeholder(code, size, width, height, pixels, (size_t)width * height * 4);
}

// Where the sound layers of a progressive file's start end.
EXPORT("soundBytes") size_t web_sound_bytes(const uint8_t *data, size_t size) {
  smoe_container container;
  return smoe_read_header((smoe_bytes){data, size}, &container) == SMOE_OK ? container.size : 0;
}

// The packets follow their sizes. Gives the file's address, which the caller releases, its size,
// and how many more packets are needed.
EXPORT("joinPackets") smoe_status web_join_packets(const size_t *sizes, size_t count) {
  const uint8_t **packets = calloc(count + 1, sizeof *packets),
                *next = (const uint8_t *)(sizes + count);
  size_t longest = 0, size = 0;
  for (size_t i = 0; packets && i < count; next += sizes[i++]) {
    packets[i] = next;
    if (sizes[i] > longest) longest = sizes[i];
  }
  const size_t parts = count < UINT8_MAX ? count : UINT8_MAX;
  uint8_t *file = calloc(parts + 1, longest + 1);
  int needed = 0;
  const smoe_status status = packets && file ? smoe_join_packets(packets, sizes, count, file,
                                                                 parts * longest, &size, &needed)
                                             : SMOE_OUT_OF_MEMORY;
  free(packets);
  if (status != SMOE_OK && status != SMOE_TOO_FEW_PACKETS) free(file);
  results[0] = (uintptr_t)file;
  results[1] = size;
  results[2] = needed;
  return status;
}
