// Finding an even ground, and keeping the kernels from disturbing it.
#include "encoder/tunes/ground.h"

#include <stdlib.h>

#define CANDIDATES 16  // places along the border whose colours are tried
#define TOLERANCE 1    // in grey levels
// A ground has at least this share of the border, and of the picture.
#define LEAST_BORDER (1.0 / 3)
#define LEAST_AREA 0.1
#define AREA_SAMPLES 64  // a side

// The error of a sample of the ground counts by 1 + (its depth / DEPTH_UNIT)^2, up to a limit. At
// the border the unit is smaller, and the limit higher.
#define DEPTH_UNIT 6.0f
#define MOST_WEIGHT 8.0f
#define BORDER_SAMPLES 3
#define BORDER_DEPTH_UNIT 0.7f
#define MOST_BORDER_WEIGHT 1000.0f
// Within so many samples of a subject, a tune may still change the ground. The perceptual tune
// does so where it drops small bright things, such as stars: it brightens the sky around them.
#define TUNED_DEPTH 6

// In whole grey levels.
typedef struct {
  uint8_t channels[3];
} pixel;

static pixel pixel_at(const smoe_raster *r, int x, int y) {
  pixel p = {0};
  for (int i = 0; i < r->channels; i++)
    p.channels[i] = (uint8_t)smoe_round(smoe_level_at(r, x, y, i));
  return p;
}

// Goes round the border.
static pixel border_pixel(const smoe_raster *r, int index) {
  const int half = r->width + r->height, along = index % half;
  const int x = smoe_min(along, r->width - 1), y = smoe_max(along - r->width, 0);
  return index < half ? pixel_at(r, x, y) : pixel_at(r, r->width - 1 - x, r->height - 1 - y);
}

static int difference(const uint8_t *colour, pixel other) {
  int most = 0;
  for (int i = 0; i < 3; i++) most = smoe_max(most, abs(colour[i] - other.channels[i]));
  return most;
}

static void planes_of(const uint8_t *colour, const smoe_colours *c, float planes[3]) {
  for (int plane = 0; plane < c->planes; plane++) {
    planes[plane] = 0;
    for (int channel = 0; channel < c->planes; channel++)
      planes[plane] += c->matrix[channel][plane] *
                       ((float)colour[channel] - c->matrix[channel][3]) / (float)c->planes;
  }
}

// The background counts in whole steps of each plane. Of the corners around the colour, this takes
// the one whose worst channel is nearest.
static void choose_background(smoe_ground *g, int count) {
  const smoe_colours c = smoe_centred_colours(count, 1, 0);
  float exact[3], least = INFINITY;
  planes_of(g->colour, &c, exact);
  for (int corner = 0; corner < 1 << count; corner++) {
    int steps[3] = {0};
    float worst = 0;
    for (int i = 0; i < count; i++)
      steps[i] = smoe_clamp(smoe_floor(exact[i]) + (corner >> i & 1), INT8_MIN, INT8_MAX);
    for (int channel = 0; channel < count; channel++) {
      float value = c.matrix[channel][3];
      for (int i = 0; i < count; i++) value += c.matrix[channel][i] * (float)steps[i];
      worst = smoe_maxf(worst, fabsf(smoe_clampf(value, 0, UINT8_MAX) - g->colour[channel]));
    }
    if (worst < least) memcpy(g->background, steps, sizeof steps);
    least = smoe_minf(worst, least);
  }
}

smoe_ground smoe_find_ground(const smoe_raster *r) {
  smoe_ground ground = {0};
  // A picture that is all border has no ground around a subject, and a pixel or two would pass for
  // one.
  if (smoe_min(r->width, r->height) <= 2 * BORDER_SAMPLES) return ground;
  const int border = 2 * (r->width + r->height);
  int most_equal = 0, its_near = 0;
  for (int candidate = 0; candidate < CANDIDATES; candidate++) {
    const pixel colour = border_pixel(r, border * candidate / CANDIDATES);
    int equal = 0, near = 0;
    for (int i = 0; i < border; i++) {
      const int apart = difference(colour.channels, border_pixel(r, i));
      equal += apart == 0;
      near += apart <= TOLERANCE;
    }
    if (equal <= most_equal) continue;
    most_equal = equal;
    its_near = near;
    memcpy(ground.colour, colour.channels, sizeof ground.colour);
  }
  int inside = 0;
  for (int i = 0; i < AREA_SAMPLES * AREA_SAMPLES; i++) {
    const int x = (2 * (i % AREA_SAMPLES) + 1) * r->width / (2 * AREA_SAMPLES);
    const int y = (2 * (i / AREA_SAMPLES) + 1) * r->height / (2 * AREA_SAMPLES);
    inside += difference(ground.colour, pixel_at(r, x, y)) <= TOLERANCE;
  }
  ground.found =
      its_near >= LEAST_BORDER * border && inside >= LEAST_AREA * AREA_SAMPLES * AREA_SAMPLES;
  choose_background(&ground, r->channels);
  return ground;
}

void smoe_depth_in_ground(const smoe_ground *ground, const smoe_planes *planes, smoe_plane d) {
  const smoe_colours colours = smoe_centred_colours(planes->count, 1, 0);
  float exact[3];
  planes_of(ground->colour, &colours, exact);
  for (size_t i = 0; i < smoe_area(d); i++) {
    float square = 0;
    for (int plane = 0; plane < planes->count; plane++) {
      const float apart = smoe_row_of(planes, plane, 0)[i] - exact[plane];
      square += apart * apart;
    }
    d.samples[i] =
        ground->found && square <= TOLERANCE * TOLERANCE + 0.1f ? (float)(d.width + d.height) : 0;
  }
  // Distances along the axes, by one pass from the top left and one back.
  for (int way = 1; way >= -1; way -= 2)
    for (int y = way > 0 ? 0 : d.height - 1; y >= 0 && y < d.height; y += way)
      for (int x = way > 0 ? 0 : d.width - 1; x >= 0 && x < d.width; x += way)
        smoe_line(d, y)[x] =
            smoe_minf(smoe_line(d, y)[x],
                      1 + smoe_minf(smoe_sample(d, x - way, y), smoe_sample(d, x, y - way)));
}

typedef struct {
  sparse_aim tune;
  smoe_plane luma, depths;
  float background;
} ground_aim;

// A tune rewrites the target's luma. On the ground, that would only call for kernels that disturb
// it.
static smoe_status keep_ground(void *state, const sparse_scene *scene, double lam, smoe_job *job) {
  const ground_aim *aim = state;
  const smoe_status status = aim->tune.update(aim->tune.state, scene, lam, job);
  for (size_t i = 0; i < smoe_area(aim->luma); i++)
    if (aim->depths.samples[i] > TUNED_DEPTH) aim->luma.samples[i] = aim->background;
  return status;
}

smoe_status smoe_hold_ground(const smoe_ground *ground, const smoe_planes *planes,
                             const smoe_planes *emphasis, sparse_aim *aim, smoe_arena *arena) {
  const smoe_plane depths = smoe_new_plane(arena, planes->columns, planes->rows);
  ground_aim *kept = SMOE_NEW(arena, ground_aim, 1);
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  *kept = (ground_aim){*aim, smoe_plane_of(planes, 0), depths, (float)*ground->background};
  if (aim->update) {
    aim->update = keep_ground;
    aim->state = kept;
  }
  smoe_depth_in_ground(ground, planes, depths);
  const float units[2] = {DEPTH_UNIT, BORDER_DEPTH_UNIT},
              limits[2] = {MOST_WEIGHT, MOST_BORDER_WEIGHT};
  for (int y = 0; y < depths.height; y++)
    for (int x = 0; x < depths.width; x++) {
      if (!smoe_line(depths, y)[x]) continue;
      const int from_border =
          smoe_min(smoe_min(x, depths.width - 1 - x), smoe_min(y, depths.height - 1 - y));
      const bool at_border = from_border < BORDER_SAMPLES;
      const float depth = smoe_line(depths, y)[x] / units[at_border];
      const float root = sqrtf(smoe_minf(1 + depth * depth, limits[at_border]));
      // At the border the ground keeps its full weight, however low a tune or a map has set it.
      for (int i = 0; i < 2; i++) {
        float *own = smoe_row_of(emphasis, i, y) + x;
        *own = at_border ? smoe_maxf(*own, root) : *own * root;
      }
      for (int plane = 0; plane < planes->count; plane++)
        smoe_row_of(planes, plane, y)[x] = (float)ground->background[plane];
    }
  return SMOE_OK;
}
