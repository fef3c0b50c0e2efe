// Drawing a source in ticks, and enlarging it.
#include "detail/format/kernels.h"

#include "detail/format/routines.h"

typedef struct {
  const detail_tile *tile;
  int32_t *const *planes;
  ptrdiff_t stride;
} drawing;

static void keep_in_ticks(void *shared, const smoe_patch *patch) {
  const drawing *d = shared;
  const smoe_box box = patch->box;
  for (int plane = 0; plane < d->tile->header->planes; plane++)
    for (int y = box.top; y < box.bottom; y++)
      d->tile->routines->to_ticks(patch->planes[plane] + (y - box.top) * patch->stride,
                                  box.right - box.left, d->tile->precision,
                                  d->planes[plane] + y * d->stride + box.left);
}

// Where a pixel's centre lies among the reduced picture's, in parts of 2 << shift.
static int position_of(int pixel, int shift, int length) {
  const int last = detail_reduced(length, shift) - 1;
  return smoe_clamp(2 * pixel + 1 - (1 << shift), 0, last << (shift + 1));
}

// The reduced picture's pixels that those from `first` to `end` lie between.
static smoe_axis axis_under(int first, int end, int shift, int length) {
  const int from = position_of(first, shift, length) >> (shift + 1);
  const int last = smoe_ceil_div(position_of(end - 1, shift, length), 2 << shift);
  return (smoe_axis){last + 1 - from, from, 1};
}

static void enlarge_row(const detail_tile *t, const int32_t *reduced, int from, int shift,
                        int32_t *out) {
  const int bits = shift + 1;
  for (int x = 0; x < t->width;) {
    const int position = position_of(t->box.left + x, shift, t->header->width);
    const int32_t *first = reduced + (position >> bits) - from;
    int part = position & ((1 << bits) - 1);
    // `part` is 0 only beyond the reduced picture's outermost centres. The edge is repeated there.
    if (!part) {
      out[x++] = *first;
      continue;
    }
    const int32_t start = first[0], rise = first[1] - first[0];
    for (const int end = smoe_min(x + ((1 << bits) + 1 - part) / 2, t->width); x < end;
         x++, part += 2)
      out[x] = start + ((rise * part + (1 << shift)) >> bits);
  }
}

static void enlarge(const detail_tile *t, const int32_t *reduced, const smoe_grid *grid, int shift,
                    int32_t *plane) {
  const int bits = shift + 1;
  int32_t rows[2][DETAIL_MAX_TILE] = {{0}};  // enlarged across, the even and the odd in turns
  int enlarged = 0;
  for (int y = t->top; y < detail_band_end(t); y++) {
    const int position = position_of(t->box.top + y, shift, t->header->height);
    const int upper = (position >> bits) - (int)grid->y.start, part = position & ((1 << bits) - 1);
    for (enlarged = smoe_max(enlarged, upper); enlarged <= upper + (part > 0); enlarged++)
      enlarge_row(t, reduced + enlarged * grid->x.count, (int)grid->x.start, shift,
                  rows[enlarged % 2]);
    t->routines->blend(rows[upper % 2], rows[1 - upper % 2], part, bits, t->width,
                       plane + detail_row_at(t, y));
  }
}

static smoe_status draw(drawing d, const smoe_source *source, const smoe_grid *grid,
                        const smoe_job *job) {
  smoe_job serial = smoe_serial_job(job);
  return smoe_source_render(source, grid, (smoe_sink){keep_in_ticks, &d}, &serial);
}

static void fill_trees(const detail_tile *t, int32_t *const planes[3]) {
  for (int plane = 0; plane < t->header->planes; plane++)
    smoe_detail_repeat_edges(t, planes[plane], 0,
                             smoe_ceil_div(t->width, DETAIL_TREE) * DETAIL_TREE);
}

smoe_status smoe_detail_draw_band(const detail_tile *t, const smoe_source *source,
                                  int32_t *const planes[3], const smoe_job *job) {
  const smoe_grid grid = {{t->width, t->box.left, 1},
                          {detail_band_end(t) - t->top, t->box.top + t->top, 1}};
  const smoe_status status = draw((drawing){t, planes, t->stride}, source, &grid, job);
  fill_trees(t, planes);
  return status;
}

smoe_status smoe_detail_draw_kernels(const detail_tile *t, const smoe_source *kernels,
                                     const smoe_job *job) {
  const detail_header *h = t->header;
  if (!h->shift) return smoe_detail_draw_band(t, kernels, t->kernels, job);
  const smoe_grid grid = {axis_under(t->box.left, t->box.right, h->shift, h->width),
                          axis_under(t->box.top, t->box.bottom, h->shift, h->height)};
  const smoe_status status =
      t->top ? SMOE_OK : draw((drawing){t, t->reduced, grid.x.count}, kernels, &grid, job);
  for (int plane = 0; plane < h->planes; plane++)
    enlarge(t, t->reduced[plane], &grid, h->shift, t->kernels[plane]);
  fill_trees(t, t->kernels);
  return status;
}
