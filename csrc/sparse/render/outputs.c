// What a scene is rendered as: planes, pixels or segments.
#include "sparse/render/outputs.h"

#include <string.h>

#define MID_GREY 128
#define ROOT_3_HALVES 1.224744871391589f
#define ROOT_HALF 0.7071067811865476f

// The axes are orthogonal, and scaled so that their squared errors add up to the mean of RGB's.
static const float colour_matrix[3][4] = {{1, ROOT_3_HALVES, ROOT_HALF, MID_GREY},
                                          {1, 0, -2 * ROOT_HALF, MID_GREY},
                                          {1, -ROOT_3_HALVES, ROOT_HALF, MID_GREY}};
static const float grey_matrix[3][4] = {
    {1, 0, 0, MID_GREY}, {1, 0, 0, MID_GREY}, {1, 0, 0, MID_GREY}};

typedef struct {
  float *planes;
  size_t width, height;
  int channels;
} picture;

static void copy_patch(void *shared, const sparse_patch *p) {
  const picture *out = shared;
  for (int c = 0; c < out->channels; c++)
    for (int row = p->box.top; row < p->box.bottom; row++)
      memcpy(out->planes + (c * out->height + row) * out->width + p->box.left,
             p->planes[c][row - p->box.top], sizeof(float) * (size_t)(p->box.right - p->box.left));
}

smoe_status sparse_render(const sparse_scene *scene, const smoe_grid *grid, float *out,
                          smoe_job *job) {
  picture p = {out, (size_t)grid->x.count, (size_t)grid->y.count, scene->channels};
  return sparse_render_patches(scene, grid, copy_patch, &p, job);
}

void sparse_pack_pixels(uint8_t *pixels, int channels, const float *const planes[3],
                        int plane_count, int count, smoe_simd simd) {
  smoe_packing packing = {.channels = channels < 3 ? 1 : 3,
                          .type = SMOE_UINT8,
                          .out = pixels,
                          .add_alpha = channels % 2 == 0};
  for (int i = 0; i < 3; i++) packing.planes[i] = planes[i < plane_count ? i : 0];
  memcpy(packing.matrix, plane_count == 3 ? colour_matrix : grey_matrix, sizeof packing.matrix);
  smoe_pixel_routines(simd)->pack(&packing, 0, (size_t)count);
}

typedef struct {
  const sparse_image *image;
  int planes;
  smoe_simd simd;
} packer;

static void pack_patch(void *shared, const sparse_patch *p) {
  const packer *to = shared;
  const sparse_image *image = to->image;
  uint8_t *first =
      image->pixels + p->box.top * image->stride + (size_t)p->box.left * image->channels;
  for (int row = 0; row < p->box.bottom - p->box.top; row++) {
    const float *planes[3] = {p->planes[0][row], p->planes[1][row], p->planes[2][row]};
    sparse_pack_pixels(first + row * image->stride, image->channels, planes, to->planes,
                       p->box.right - p->box.left, to->simd);
  }
}

smoe_status sparse_render_image(const sparse_scene *scene, const smoe_grid *grid,
                                const sparse_image *image, smoe_job *job) {
  packer to = {image, scene->channels, job->simd};
  return sparse_render_patches(scene, grid, pack_patch, &to, job);
}

smoe_status sparse_segment(const sparse_scene *scene, const smoe_grid *grid, int32_t *labels,
                           smoe_job *job) {
  const size_t width = (size_t)grid->x.count, samples = width * (size_t)grid->y.count;
  smoe_arena arena = {0};
  float *heights = SMOE_NEW(&arena, float, samples);
  const float background = powf(SPARSE_BACKGROUND_WEIGHT, 1.0f / 6);
  smoe_status status = heights ? SMOE_OK : SMOE_OUT_OF_MEMORY;
  for (size_t i = 0; heights && i < samples; i++) {
    heights[i] = background;
    labels[i] = -1;
  }
  for (int k = 0; status == SMOE_OK && k < scene->count; k++) {
    sparse_window w;
    if (!sparse_window_in(&scene->windows[k], scene->view, &w)) continue;
    const smoe_box box = sparse_box_of(&w, grid);
    for (int row = box.top; row < box.bottom; row++)
      for (int column = box.left; column < box.right; column++) {
        const float dy = smoe_axis_at(&grid->y, row) - w.y;
        const float z = (smoe_axis_at(&grid->x, column) - w.x - w.shear * dy) * w.scale;
        const float height = w.peak - w.fall * dy * dy - z * z;
        const size_t at = row * width + column;
        if (height > heights[at]) {
          heights[at] = height;
          labels[at] = k;
        }
      }
    if (!smoe_job_may_go_on(job, 0)) status = SMOE_CANCELLED;
  }
  smoe_arena_free(&arena);
  return status;
}
