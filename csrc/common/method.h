// What a method gives libsmoe's decoder: from a payload to a model, and from that to a source.
#ifndef SMOE_METHOD_H
#define SMOE_METHOD_H

#include "common/reference.h"

// A still picture's colour or alpha, a light field, or one group of a video's frames.
typedef struct {
  const smoe_bytes *layers;  // one, unless it is a progressive file's
  int layer_count;
  smoe_bytes texture;  // the chunk; it has no data if there is none
  smoe_info info;      // `frames` counts those of this group
  int planes;
  bool is_cut;                      // the last layer has not come
  const smoe_reference *reference;  // NULL if it has none. It lasts as long as the model.
  const smoe_planes *backdrop;      // of a group of frames, likewise
} smoe_payload;

typedef struct detail_picture detail_picture;

typedef enum {
  SMOE_SHOW_PICTURE,
  SMOE_SHOW_NO_TEXTURE,    // the picture without any texture
  SMOE_SHOW_RELIANCE,      // the size of the luma's gain on the reference, in place of the luma
  SMOE_SHOW_SHIFT_ACROSS,  // one plane: the pixels that a point moves for each further column
  SMOE_SHOW_SHIFT_DOWN,    // and for each further row
} smoe_subject;

typedef struct {
  smoe_subject subject;
  double frame, row, column;  // the frame counts from the start of the payload's group
} smoe_viewpoint;

typedef struct {
  int oldest_revision, newest_revision;  // of its kernels. The next one adds detail.
  // The model lives in `arena`. Any detail has the picture's size, which this may change.
  smoe_status (*read)(const smoe_payload *payload, detail_picture *detail, void **model,
                      smoe_arena *arena, smoe_job *job);
  // The source holds until the next call on the same model. `detail` may be NULL.
  smoe_source (*look)(void *model, detail_picture *detail, const smoe_viewpoint *viewpoint);
} smoe_method_reader;

extern const smoe_method_reader smoe_ams_reader, smoe_sparse_reader;

#endif
