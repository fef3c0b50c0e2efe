// A sparse payload, read and ready to draw.
#ifndef SMOE_MODEL_H
#define SMOE_MODEL_H

#include "decoder/container.h"
#include "sparse/format/settings.h"
#include "sparse/render/render.h"

typedef struct {
  sparse_scene scene;  // without a view
  bool rows_upwards;
  smoe_arena arena;
} smoe_model;

// Replaces the model, which starts zeroed. The payload has so many planes and frames.
smoe_status smoe_read_model(smoe_model *model, smoe_bytes payload, const smoe_info *info,
                            int planes, int frames, smoe_job *job);

#endif
