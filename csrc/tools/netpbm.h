// Binary PPM, PGM and PAM.
#ifndef SMOE_NETPBM_H
#define SMOE_NETPBM_H

#include <smoe.h>

#include "console.h"

typedef struct {
  uint8_t *pixels;  // with no padding
  int width, height, channels;
  bool is_deep;  // samples are uint16_t, and not bytes
} netpbm_picture;

// Samples are scaled to fill 8 bits, or 16 if they have more than 8. It prints why it fails, and
// the caller frees the pixels.
bool read_netpbm(const char *name, netpbm_picture *picture);

// A reference, which counts with 8 bits whatever the file has. The caller frees the pixels.
bool read_reference(const char *name, smoe_input *reference);

// For 8 bits.
bool write_netpbm(FILE *file, const netpbm_picture *picture);

#endif
