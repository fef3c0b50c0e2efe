// Collecting a source's patches in planes, and the colour space that two methods share.
#include "common/source.h"

#define MID_GREY 128

smoe_colours smoe_centred_colours(int planes, double cosine, double sine) {
  static const double chroma[3][2] = {{SMOE_ROOT_3_HALVES, SMOE_ROOT_HALF},
                                      {0, -2 * SMOE_ROOT_HALF},
                                      {-SMOE_ROOT_3_HALVES, SMOE_ROOT_HALF}};
  smoe_colours colours = {.planes = planes};
  for (int channel = 0; channel < 3; channel++) {
    float *row = colours.matrix[channel];
    row[0] = 1;
    row[3] = MID_GREY;
    if (planes == 1) continue;
    row[1] = (float)(cosine * chroma[channel][0] + sine * chroma[channel][1]);
    row[2] = (float)(cosine * chroma[channel][1] - sine * chroma[channel][0]);
  }
  return colours;
}

smoe_planes smoe_new_planes(smoe_arena *arena, int count, int rows, int columns) {
  const size_t row_bytes = sizeof(float) * (size_t)count * (size_t)columns;
  return (smoe_planes){smoe_arena_take_unset(arena, (size_t)rows, row_bytes), count, rows, columns};
}

static void copy_patch(void *shared, const smoe_patch *patch) {
  const smoe_planes *out = shared;
  const smoe_box box = patch->box;
  for (int plane = 0; plane < out->count; plane++)
    for (int row = box.top; row < box.bottom; row++)
      memcpy(smoe_row_of(out, plane, row) + box.left,
             patch->planes[plane] + (row - box.top) * patch->stride,
             sizeof(float) * (size_t)(box.right - box.left));
}

smoe_sink smoe_sink_into(smoe_planes *planes) { return (smoe_sink){copy_patch, planes}; }

smoe_patch smoe_patch_of(const smoe_planes *planes) {
  smoe_patch patch = {{0, 0, planes->columns, planes->rows}, .stride = (size_t)planes->columns};
  for (int plane = 0; plane < smoe_min(planes->count, 3); plane++)
    patch.planes[plane] = smoe_row_of(planes, plane, 0);
  return patch;
}

smoe_status smoe_render_planes(const smoe_source *source, const smoe_grid *grid, float *out,
                               smoe_job *job) {
  smoe_planes planes = {out, source->colours.planes, grid->y.count, grid->x.count};
  return smoe_source_render(source, grid, smoe_sink_into(&planes), job);
}
