// Alpha as a source: the translucent values, seen through the stencil.
#include "decoder/alpha.h"

#include "common/stencil.h"

#define RUN 256  // samples that are passed on at once

typedef struct {
  const smoe_alpha *alpha;
  const smoe_grid *grid;
  smoe_sink sink;
} masking;

static int pixel_under(const smoe_axis *axis, int index, int length) {
  return smoe_min((int)smoe_axis_at(axis, index), length - 1);
}

// The patch has no planes if no pixel is translucent.
static void apply_stencil(void *shared, const smoe_patch *values) {
  const masking *m = shared;
  const smoe_alpha *alpha = m->alpha;
  const smoe_box box = values->box;
  const float offset = alpha->translucent.colours.matrix[0][3];
  float run[RUN];
  for (int y = box.top; y < box.bottom; y++) {
    const uint8_t *classes =
        alpha->stencil + (size_t)pixel_under(&m->grid->y, y, alpha->height) * alpha->width;
    for (int left = box.left; left < box.right; left += RUN) {
      const int right = smoe_min(left + RUN, box.right);
      for (int x = left; x < right; x++) {
        const int kind = classes[pixel_under(&m->grid->x, x, alpha->width)];
        run[x - left] = kind == SMOE_OPAQUE ? UINT8_MAX : 0;
        if (kind != SMOE_TRANSLUCENT) continue;
        // A translucent pixel never becomes clear or opaque.
        const float value = values->planes[0][(y - box.top) * values->stride + (x - box.left)];
        run[x - left] = smoe_clampf(value + offset, 1, UINT8_MAX - 1);
      }
      m->sink.take(m->sink.shared, &(smoe_patch){{left, y, right, y + 1}, {run}, RUN});
    }
  }
}

static smoe_status render(const void *model, const smoe_grid *grid, smoe_sink sink, smoe_job *job) {
  masking m = {model, grid, sink};
  if (m.alpha->translucent.render)
    return smoe_source_render(&m.alpha->translucent, grid, (smoe_sink){apply_stencil, &m}, job);
  apply_stencil(&m, &(smoe_patch){.box = {0, 0, grid->x.count, grid->y.count}});
  return SMOE_OK;
}

smoe_source smoe_alpha_source(const smoe_alpha *alpha) {
  return (smoe_source){render, alpha, .colours.planes = 1};
}
