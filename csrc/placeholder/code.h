// A placeholder: a short header and sparse kernels, range-coded, with no container.
#ifndef SMOE_PLACEHOLDER_CODE_H
#define SMOE_PLACEHOLDER_CODE_H

#include "common/pixels.h"
#include "sparse/format/payload.h"

#define PLACEHOLDER_MAX_BYTES 1000
#define PLACEHOLDER_USUAL_ASPECTS 4
#define PLACEHOLDER_ASPECTS (PLACEHOLDER_USUAL_ASPECTS + 256)
#define PLACEHOLDER_SOFT_LEVEL 3    // the highest `finest`; such a part is drawn blurred
#define PLACEHOLDER_LEAST_STEP 280  // these two are of the settings' `step`
#define PLACEHOLDER_STEP_SPACING 20
#define PLACEHOLDER_STEPS 10
_Static_assert(PLACEHOLDER_LEAST_STEP % PLACEHOLDER_STEP_SPACING == 0,
               "steps are coded as multiples");
#define PLACEHOLDER_LUMA_STEP 17  // of the background, in grey levels from black
#define PLACEHOLDER_CHROMA_STEP 10
#define PLACEHOLDER_MAX_CHROMA 12  // in steps

typedef struct {
  int aspect, upright;  // a ratio of the longer side to the shorter, and whether that is the height
} placeholder_shape;

typedef struct {
  sparse_settings settings;
  sparse_kernels kernels;
} placeholder_part;

typedef struct {
  placeholder_shape shape;
  int part_count;  // the colour, then any alpha
  placeholder_part parts[2];
} placeholder;

// The longer side over the shorter.
double smoe_placeholder_ratio(int aspect);
// What it is drawn at by default.
void smoe_placeholder_size(placeholder_shape shape, int *width, int *height);
// All but the step and the background. The kernels' canvas is stretched to any size that is drawn.
sparse_settings smoe_placeholder_settings(placeholder_shape shape, int channels, int finest);

// Writes or reads a whole code. The caller finishes the coder, and after reading frees each part's
// kernels' arena.
smoe_status smoe_placeholder_code(smoe_coder *coder, placeholder *p, smoe_job *job);

// Gives the default size and 3 or 4 channels. Unless `image` is NULL, it also draws on that, with
// 3 or 4 channels and at `size`, which is a width and a height.
smoe_status smoe_placeholder_decode(const uint8_t *code, size_t length, smoe_info *info,
                                    const smoe_image *image, const int size[2], smoe_job *job);

#endif
