// The payload's header: the lattice, the quantiser and the background.
#ifndef SMOE_SPARSE_SETTINGS_H
#define SMOE_SPARSE_SETTINGS_H

#include <stdbool.h>

#include "common/reference.h"

#define SPARSE_NEWEST_REVISION 1  // of kernels, but for those of a video
#define SPARSE_VIDEO_REVISION 2
#define SPARSE_OCTAVE 32  // scales count in parts of an octave
#define SPARSE_MAX_LEVELS 16
#define SPARSE_MAX_LOG_RADIUS (10 * SPARSE_OCTAVE)
#define SPARSE_SKETCH_SHIFTS 4
#define SPARSE_LEAST_STEP (4 * SPARSE_OCTAVE)
#define SPARSE_STEP_SPACING 4
#define SPARSE_STEP_CHOICES 128
#define SPARSE_MOTION_STEPS 20
#define SPARSE_SOFTNESSES 64
#define SPARSE_MAX_INSTANTS 9
#define SPARSE_FRAMES_TO_AN_INSTANT 4

typedef struct {
  // From the container.
  int revision;
  int width, height, channels;
  smoe_kind kind;
  int frames;  // 1, unless it is a video
  int layer;   // of a progressive file, from 0
  // With a camera path, the width and the height are the stage's, which exceed the frame's by
  // these.
  bool has_camera;
  int margins[2];
  const smoe_reference *reference;  // may be NULL. With one, there is no background or softness.
  bool has_backdrop;                // of a group of frames

  int radius;      // of level 0, in pixels, as a scale
  int growth;      // of the radius, from one level to the next
  int stretch;     // of the major axis, from one shape to the next
  int fineness;    // the radius over the distance between positions
  int step_slope;  // in 32nds: the power of the radius by which the colours' step falls
  int peak_slope;  // and that by which a window's peak falls

  int finest, coarsest;  // the levels in use
  int sketch_shift;      // log2 of the pixels between the sketch's samples
  int step;              // between the colours of a kernel of radius 16, in 256ths of a grey level
  int background[3];     // in grey levels, about mid-grey
  int motion_step;       // of level 0, in half octaves from 1 / 256 pixel
  bool rows_upwards;     // a light field's rows of views run against its rows of pixels
  int softness;          // of a still picture, from revision 1 on
} sparse_settings;

// The browser's encoder is spared the code for video and light fields.
#if !defined(SPARSE_MOVES)
#define SPARSE_MOVES true
#endif

static inline bool sparse_is_still(const sparse_settings *s) {
  return !SPARSE_MOVES || s->kind == SMOE_IMAGE;
}

// Revision 2 of a video has backdrops, which have detail. A build has both or neither.
#define SPARSE_SLICES (SPARSE_MOVES && SMOE_HAS_DETAIL)

static inline bool sparse_is_revised_video(const sparse_settings *s) {
  return SPARSE_SLICES && s->revision == SPARSE_VIDEO_REVISION;
}

// Of the sketch and of the motion field: see slices.h.
static inline int sparse_slice_count(const sparse_settings *s) {
  if (!sparse_is_revised_video(s) || s->frames == 1) return 1;
  int intervals = 1;
  while (intervals < SPARSE_MAX_INSTANTS - 1 && intervals * SPARSE_FRAMES_TO_AN_INSTANT < s->frames)
    intervals *= 2;
  return intervals + 2;
}

static inline bool sparse_has_reference(const sparse_settings *s) {
  return SMOE_HAS_REFERENCE && s->reference;
}

// The pixels between the samples that a picture of this softness is enlarged from. There are eight
// even steps to each octave.
static inline float sparse_soft_pitch(int softness) {
  return (float)((8 + softness % 8) << softness / 8) / 8;
}

// Gives the settings the lattice that costs one bit.
void smoe_sparse_use_usual_lattice(sparse_settings *settings);

int smoe_sparse_least_sketch_shift(const sparse_settings *settings);

// Writes the settings, or reads all that neither the container nor the layer before gives. A value
// that can't be written is SMOE_BAD_ARGUMENT.
smoe_status smoe_sparse_code_settings(smoe_coder *coder, sparse_settings *settings);

#endif
