// Drawing a picture at any size: directly where that is enough, and else through the scaler.
#include "decoder/draw.h"

#include "decoder/scaler.h"

// The source is rendered in strips. Fewer rows would leave threads idle, but a very wide strip has
// fewer all the same, to bound its memory.
#define STRIP_ROWS 128
#define STRIP_SAMPLES (1 << 20)
#define LEAST_ALPHA 0.5f  // below it a pixel is clear, and its colour doesn't matter

// A much smaller result is filtered from at least so many samples for each of its pixels, and so
// many in all, and not from every pixel of the picture.
#define ENOUGH_FOR_A_PIXEL 256
#define ENOUGH_IN_ALL (1 << 17)
// Those samples lie a whole number of pixels and this fraction apart. It is the golden section,
// which keeps them out of step with stripes whose period is a whole number of pixels.
#define PITCH_FRACTION 0.381966
#define LEAST_PITCH 2
// Filtering a row takes longer than drawing it. So rows are first averaged in groups, as long as
// that leaves the filter so many for each row of the result.
#define ENOUGH_ROWS 4

typedef struct {
  smoe_axis samples;     // where the source is evaluated
  int group;             // of samples that are averaged before the filter
  smoe_scaling scaling;  // from those means to the result
} axis_plan;

// The two axes share a pixel's samples equally, unless the other has too few pixels for its share.
static double pitch_for(smoe_axis axis, smoe_axis other) {
  const double for_a_pixel = ENOUGH_IN_ALL / ((double)axis.count * other.count);
  const double enough = for_a_pixel > ENOUGH_FOR_A_PIXEL ? for_a_pixel : ENOUGH_FOR_A_PIXEL;
  const double along_other = other.step < 1              ? 1
                             : other.step < sqrt(enough) ? other.step
                                                         : sqrt(enough);
  const double whole = floor(axis.step / (enough / along_other) - PITCH_FRACTION);
  return whole < LEAST_PITCH ? 1 : whole + PITCH_FRACTION;
}

static bool is_raster(const smoe_source *source) { return SMOE_HAS_DETAIL && source->is_raster; }

// A model can be evaluated between its pixels, so an axis that doesn't shrink needs no filter. A
// stencil or a raster can't, and is filtered from its pixels along both axes.
static axis_plan plan_axis(smoe_axis axis, double pitch, int length, bool from_pixels,
                           bool grouped) {
  if (axis.step <= 1 && !from_pixels)
    return (axis_plan){axis, 1, {{axis.count, 0, 1}, axis.count, 0, axis.count}};
  const int group = grouped ? smoe_max((int)(axis.step / pitch / ENOUGH_ROWS), 1) : 1;
  const double start = axis.start / (pitch * group), step = axis.step / (pitch * group);
  const double reach = SMOE_LANCZOS_REACH * (step > 1 ? step : 1);
  const int first = smoe_max((int)floor(start - reach), 0);
  const int end =
      smoe_min((int)ceil(start + axis.count * step + reach) * group, (int)(length / pitch + 0.5));
  const smoe_axis samples = {end - first * group, first * group * pitch, pitch};
  // The picture's edge is repeated for one pixel.
  const double from = -1 / (pitch * group) - first, to = (length + 1) / (pitch * group) - first;
  return (axis_plan){
      samples,
      group,
      {{axis.count, start - first, step}, smoe_ceil_div(samples.count, group), from, to}};
}

typedef struct {
  const smoe_picture *picture;
  int colours;  // planes that are filtered: none if only the alpha is wanted
  smoe_grid samples;
  int group;  // of rows
  smoe_scaler scaler;
  smoe_planes strip;  // the colour's planes, then any alpha
  int strip_top, strip_end;
} scaling;

static smoe_status render_strip(scaling *s, smoe_job *job) {
  const smoe_axis *all = &s->samples.y;
  s->strip_top = s->scaler.taken * s->group;
  s->strip_end = smoe_min(s->strip_top + s->strip.rows, all->count);
  const smoe_grid grid = {
      s->samples.x,
      {s->strip_end - s->strip_top, all->start + s->strip_top * all->step, all->step}};
  smoe_planes part = s->strip;
  part.count = s->colours;
  const smoe_status status =
      s->colours ? smoe_source_render(&s->picture->colour, &grid, smoe_sink_into(&part), job)
                 : SMOE_OK;
  if (status != SMOE_OK || !s->picture->alpha) return status;
  const smoe_source alpha = smoe_alpha_source(s->picture->alpha);
  return smoe_render_planes(&alpha, &grid, smoe_row_of(&s->strip, s->colours, 0), job);
}

// Colour is weighted by alpha, or what lies under clear pixels would show at the edges.
static void weigh_by_alpha(const scaling *s, int row) {
  const float *alpha = smoe_row_of(&s->strip, s->colours, row);
  for (int plane = 0; plane < s->colours; plane++) {
    float *colour = smoe_row_of(&s->strip, plane, row);
    for (int x = 0; x < s->strip.columns; x++) colour[x] *= alpha[x];
  }
}

static void feed_scaler(scaling *s) {
  const int first = s->scaler.taken * s->group - s->strip_top;
  const int end = smoe_min(first + s->group, s->strip_end - s->strip_top);
  for (int row = first; row < end; row++) {
    if (s->picture->alpha) weigh_by_alpha(s, row);
    for (int plane = 0; plane < s->strip.count; plane++)
      smoe_scaler_add(&s->scaler, plane, smoe_row_of(&s->strip, plane, row),
                      1.0f / (float)(end - first));
  }
  smoe_scaler_take_row(&s->scaler);
}

static void undo_weighting(const scaling *s, const smoe_planes *row) {
  float *alpha = smoe_row_of(row, s->colours, 0);
  for (int x = 0; x < row->columns; x++) {
    const bool clear = alpha[x] < LEAST_ALPHA;
    for (int plane = 0; plane < s->colours; plane++) {
      float *colour = smoe_row_of(row, plane, 0) + x;
      *colour = clear ? s->picture->colour.colours.mid_grey[plane] : *colour / alpha[x];
    }
    // The filter's rounding must not make the opaque or the clear translucent.
    alpha[x] = clear ? 0 : alpha[x] > UINT8_MAX - LEAST_ALPHA ? UINT8_MAX : alpha[x];
  }
}

static void pass_on_row(const scaling *s, int y, smoe_sink colour, smoe_sink alpha) {
  const smoe_planes *row = &s->scaler.result;
  if (s->picture->alpha) undo_weighting(s, row);
  smoe_patch patch = smoe_patch_of(row);
  patch.box = (smoe_box){0, y, row->columns, y + 1};
  if (colour.take) colour.take(colour.shared, &patch);
  patch.planes[0] = smoe_row_of(row, s->colours, 0);
  if (alpha.take) alpha.take(alpha.shared, &patch);
}

// A sink without a function is left out.
static smoe_status scale(const smoe_picture *p, const smoe_grid *grid, smoe_sink colour,
                         smoe_sink alpha, smoe_job *job) {
  // A raster decodes all of its pixels anyway, so none is skipped.
  const bool takes_all = is_raster(&p->colour) || (p->alpha && is_raster(&p->alpha->translucent));
  const bool from_pixels = p->alpha || takes_all;
  const double across = takes_all ? 1 : pitch_for(grid->x, grid->y);
  const double down = takes_all ? 1 : pitch_for(grid->y, grid->x);
  const axis_plan x = plan_axis(grid->x, across, p->width, from_pixels, false);
  const axis_plan y = plan_axis(grid->y, down, p->height, from_pixels, true);
  scaling s = {p, colour.take ? p->colour.colours.planes : 0, .samples = {x.samples, y.samples},
               .group = y.group};
  const int planes = s.colours + (p->alpha != NULL);
  const int rows =
      y.group * smoe_max(smoe_min(STRIP_SAMPLES / x.samples.count, STRIP_ROWS) / y.group, 1);
  smoe_arena arena = smoe_job_arena(job);
  smoe_scaler_alloc(&s.scaler, &x.scaling, &y.scaling, planes, &arena, job->simd);
  s.strip = smoe_new_planes(&arena, planes, smoe_min(rows, y.samples.count), x.samples.count);
  smoe_status status = arena.failed ? SMOE_OUT_OF_MEMORY : SMOE_OK;
  while (status == SMOE_OK && s.scaler.given < grid->y.count) {
    if (!smoe_scaler_needs_row(&s.scaler))
      pass_on_row(&s, smoe_scaler_give_row(&s.scaler), colour, alpha);
    else if (s.scaler.taken * s.group < s.strip_end)
      feed_scaler(&s);
    else
      status = render_strip(&s, job);
  }
  smoe_arena_free(&arena);
  return status;
}

// The cheapest form of a source that will do for this grid.
static smoe_source roughest_for(smoe_source source, const smoe_grid *grid) {
  while (source.rough && grid->x.step >= source.rough_from && grid->y.step >= source.rough_from)
    source = *source.rough;
  return source;
}

static smoe_status shrink(const smoe_picture *p, const smoe_grid *grid, smoe_sink colour,
                          smoe_sink alpha, smoe_job *job) {
  if (!SMOE_HAS_DETAIL) return scale(p, grid, colour, alpha, job);
  smoe_alpha rough_alpha = p->alpha ? *p->alpha : (smoe_alpha){0};
  rough_alpha.translucent = roughest_for(rough_alpha.translucent, grid);
  const smoe_picture rough = {roughest_for(p->colour, grid), p->alpha ? &rough_alpha : NULL,
                              p->width, p->height};
  return scale(&rough, grid, colour, alpha, job);
}

static smoe_status draw(const smoe_picture *p, const smoe_grid *grid, smoe_sink colour,
                        smoe_sink alpha, smoe_job *job) {
  if (grid->x.step > 1 || grid->y.step > 1) return shrink(p, grid, colour, alpha, job);
  if (is_raster(&p->colour) && !smoe_is_crop(grid, p->width, p->height))
    return scale(p, grid, colour, alpha, job);
  const smoe_status status = smoe_source_render(&p->colour, grid, colour, job);
  if (status != SMOE_OK || !alpha.take) return status;
  if (grid->x.step < 1 || grid->y.step < 1) return scale(p, grid, (smoe_sink){0}, alpha, job);
  const smoe_source source = smoe_alpha_source(p->alpha);
  return smoe_source_render(&source, grid, alpha, job);
}

smoe_status smoe_draw_image(const smoe_picture *picture, const smoe_grid *grid,
                            const smoe_image *image, smoe_job *job) {
  smoe_packer packer = {*image, picture->colour.colours, job->simd};
  const bool with_alpha = picture->alpha && smoe_has_alpha(image);
  return draw(picture, grid, smoe_colour_sink(&packer),
              with_alpha ? smoe_alpha_sink(&packer) : (smoe_sink){0}, job);
}

smoe_status smoe_draw_planes(const smoe_picture *picture, const smoe_grid *grid, float *out,
                             smoe_job *job) {
  smoe_planes planes = {out, picture->colour.colours.planes, grid->y.count, grid->x.count};
  return draw(picture, grid, smoe_sink_into(&planes), (smoe_sink){0}, job);
}
