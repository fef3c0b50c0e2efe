// The reference: an earlier picture that both ends have. It is moved and recoloured as the file's
// chunk says, and the kernels then relight it. All of this is in integers, since the entropy coder
// looks at the result.
#ifndef SMOE_REFERENCE_H
#define SMOE_REFERENCE_H

#include "common/bytes.h"
#include "common/range_coder.h"
#include "common/source.h"

// A picture that rests on a reference is a raster, so a build without detail has no references.
#define SMOE_HAS_REFERENCE SMOE_HAS_DETAIL

#define SMOE_REFERENCE_UNIT 16  // its samples count in 1 / SMOE_REFERENCE_UNIT of a grey level
#define SMOE_REFERENCE_NAME_BYTES 4
#define SMOE_REFERENCE_TAPS 4
#define SMOE_MOVE_UNIT 8      // moves count in 1 / SMOE_MOVE_UNIT of a pixel
#define SMOE_MAX_MOVE 4096    // in that unit
#define SMOE_MAX_BLUR 5       // either way: less than 0 sharpens
#define SMOE_MIXING_UNIT 16   // colours are mixed in parts of this
#define SMOE_MAX_MIXING 128   // and no part of the mixing is larger than this
#define SMOE_OFFSET_LEVELS 2  // grey levels to a step of an offset

// Planes about mid-grey, as smoe_centred_colours has them. There are three, even in grey.
typedef struct {
  int16_t *samples;  // [height][width][3]
  int width, height;
} smoe_reference;

// The planes of the nearest pixel.
static inline const int16_t *smoe_reference_at(const smoe_reference *r, int x, int y) {
  return r->samples +
         3 * ((size_t)smoe_clamp(y, 0, r->height - 1) * r->width + smoe_clamp(x, 0, r->width - 1));
}

// What the chunk says after the name. All zeros leave a reference as it is.
typedef struct {
  // For x and for y: how far away a pixel is fetched from in the middle, and how much further at
  // the right edge and at the bottom one.
  int moves[2][3];
  int blur;
  int mixing[3][4];  // what each plane gains of each, and then its offset
} smoe_adjustment;

// Whether these are pixels that could be a reference.
bool smoe_is_good_reference(const smoe_input *given);
// The check of the pixels by which a file names its reference.
uint32_t smoe_name_of(const smoe_input *given);

// Writes or reads the adjustment for a picture of so many planes. A reader's starts zeroed.
void smoe_code_adjustment(smoe_coder *coder, int planes, smoe_adjustment *adjustment);

// Makes the planes of the caller's pixels, at the size that `plain` comes with. They live in
// `arena`.
smoe_status smoe_take_reference(const smoe_input *given, smoe_reference *plain, smoe_arena *arena,
                                smoe_job *job);
// How a pixel is moved and blurred: for x and for y, the weights of four pixels, and how far from
// it the first of them lies.
typedef struct {
  int offsets[2], weights[2][SMOE_REFERENCE_TAPS];
} smoe_taps;

smoe_taps smoe_taps_at(const smoe_reference *plain, const smoe_adjustment *adjustment, int x,
                       int y);
// The first `planes` of a pixel, which are not yet recoloured.
void smoe_fetch_reference(const smoe_reference *plain, const smoe_taps *taps, int x, int y,
                          int planes, int out[3]);
// The result lives in `arena`.
smoe_status smoe_adjust_reference(const smoe_reference *plain, const smoe_adjustment *adjustment,
                                  smoe_reference *adjusted, smoe_arena *arena, smoe_job *job);

// All of that, for a decoder. `given` may be NULL, which is an error. `reference` comes with the
// picture's size.
smoe_status smoe_open_reference(smoe_bytes chunk, const smoe_input *given, int planes,
                                smoe_reference *reference, smoe_arena *arena, smoe_job *job);

static inline uint32_t smoe_name_in(smoe_bytes chunk) {
  uint32_t name = 0;
  for (int i = 0; i < SMOE_REFERENCE_NAME_BYTES; i++) name |= (uint32_t)chunk.data[i] << 8 * i;
  return name;
}

#endif
