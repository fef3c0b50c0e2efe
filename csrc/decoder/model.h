// What the decoder holds of one payload: a method's model, and any detail over it.
#ifndef SMOE_DECODER_MODEL_H
#define SMOE_DECODER_MODEL_H

#include "common/method.h"
#include "detail/render/source.h"

// It starts zeroed, but for its arena's allowance.
typedef struct {
  void *kernels;
  detail_picture *detail;  // NULL if there is none
  smoe_arena arena;
} smoe_model;

// Replaces what the model held.
smoe_status smoe_read_model(const smoe_method_reader *reader, smoe_payload payload,
                            smoe_model *model, smoe_job *job);
// The source holds until the next call on the same model.
static inline smoe_source smoe_look_at(const smoe_method_reader *reader, smoe_model *model,
                                       const smoe_viewpoint *viewpoint) {
  return reader->look(model->kernels, model->detail, viewpoint);
}
void smoe_free_model(smoe_model *model);

#endif
