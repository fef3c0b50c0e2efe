// An error over several scales, with masking.
//
// The two finest scales count for less, since texture stands in for them. Contrast hides error,
// but not in skin or lettering, whose contrast is what people look at. Fine detail of light and
// dark looks brighter than its mean grey level does. So where the kernels smooth it away, the
// target is made brighter by that much.
//
// The constants were set by judgement. A photograph's discounts, MASKING_POWER, and the weights of
// the coarse scale, chroma, skin and lettering were chosen among a few values by the scores of
// training/sparse_subjects.py. training/sparse_looks.py can compare values on plain photographs.
#include "encoder/tunes/perceptual.h"

#include "encoder/texture/measure.h"
#include "encoder/tunes/drawn.h"
#include "encoder/tunes/lettering.h"
#include "encoder/tunes/skin.h"

#define CELL SPARSE_TEXTURE_CELL
_Static_assert(CELL == SMOE_LETTERING_CELL, "both maps have one size");

#define LEAST_VIEWED_BPP 0.02
#define LEAST_VIEWED_PIXELS (1 << 18)

// A photograph gets about one sample for so many bits.
#define BITS_PER_SAMPLE 0.15f
#define LEAST_PITCH 1.3f  // a smaller one would cost sharpness, and soften hardly any dot
#define FOCUS_POWER 0.8f
// A picture is a photograph up to this share of its contrast lying beside blank paper, and a
// drawing from that one on.
#define PHOTOGRAPH_BLANK 0.2f
#define DRAWING_BLANK 0.5f
// The same for the share in sharp marks on any calm ground.
#define PHOTOGRAPH_MARKS 0.3f
#define CRISP_MARKS 0.55f

// The discounts at the scale of one and of two samples. More leaves fewer needles, and softer
// outlines. Sharp marks get less, and so does a picture whose map may be asking for a face.
#define FINEST_DISCOUNT 0.34f
#define FINE_DISCOUNT 0.2f
#define SHARP_FINEST_DISCOUNT 0.27f
#define SHARP_FINE_DISCOUNT 0.15f
#define WINDOW 2             // blurs: the masking's window
#define COARSE_WEIGHT 0.4f   // of the masking at 8 samples, beside that at 4
#define FLAT_VARIANCE 40.0f  // contrast below this hides nothing
#define MASKING_POWER 0.7f   // higher moves more bits from busy areas to faint shapes
#define DRAWN_MASKING 0.3f
#define CHROMA_WEIGHT 0.7f
#define CHROMA_MASKING 0.3f  // the power of the masking that colour has
#define SKIN_WEIGHT 5.0f
// The colour of skin is a poor guess at faces. An importance map knows better.
#define SKIN_WEIGHT_WITH_MAP 1.25f
// A photograph's fine scales are discounted more than those of sharp marks. Its lettering weighs
// more to make up for that, or the search would drop small words.
#define LETTERING_WEIGHT 4.6f
#define SHARP_LETTERING_WEIGHT 2.3f
#define SKIN_UNMASKING 0.8f
#define DRAWN_LETTERING_POWER 0.7f  // in a drawing, if a map may have weighed the lettering already
#define LETTERING_CHROMA 0.3f       // the power of that weight which colour has
// Texture that is weaker is left out: anywhere, and on what has the colour of skin.
#define NOTICED_STRENGTH 1.8f
#define SKIN_STRENGTH 3.5f
// Noise that spills is so much worse on skin and on a blur, and on letters and an even ground.
#define SMOOTH_FACTOR 3.0f
#define BARRED_FACTOR 100.0f

#define VEILING 20   // light is about (grey level + VEILING) ^ 2.5
#define MEMORY 0.3f  // the part of its last move that the target keeps

// The light of a run of samples, as the eye blends it. Green counts most.
static void light_of(const smoe_patch *patch, int planes, size_t start, size_t count,
                     float *light) {
  const smoe_colours c = smoe_centred_colours(planes, 1, 0);
  for (size_t i = 0; i < count; i++) light[i] = 0;
  for (int plane = 0; plane < planes; plane++) {
    const float share =
        0.299f * c.matrix[0][plane] + 0.587f * c.matrix[1][plane] + 0.114f * c.matrix[2][plane];
    const float *from = patch->planes[plane] + start;
    for (size_t i = 0; i < count; i++) light[i] += share * from[i];
  }
  for (size_t i = 0; i < count; i++) {
    const float grey = smoe_clampf(light[i] + 128, 0, UINT8_MAX) + VEILING;
    light[i] = grey * grey * sqrtf(grey);
  }
}

static float brightness_of(float light) { return powf(light, 0.4f); }

static void find_visibility_at_scale(smoe_plane luma, smoe_plane visibility, smoe_plane scratch) {
  smoe_local_variance(luma, WINDOW, visibility, scratch);
  for (size_t i = 0; i < smoe_area(luma); i++)
    visibility.samples[i] = powf(visibility.samples[i] + FLAT_VARIANCE, -MASKING_POWER);
  smoe_blur(visibility, WINDOW);
}

// The logarithm of how well an error shows in each cell, about a mean of 0.
static bool find_visibility(smoe_plane cells, smoe_plane logs, smoe_arena *arena) {
  const smoe_plane scratch = smoe_new_coarser_plane(arena, cells, 1),
                   half = smoe_new_coarser_plane(arena, cells, 2);
  const smoe_plane coarse = smoe_new_coarser_plane(arena, cells, 2);
  if (arena->failed) return false;
  find_visibility_at_scale(cells, logs, scratch);
  smoe_reduce(cells, 2, half);
  find_visibility_at_scale(half, coarse, (smoe_plane){scratch.samples, half.width, half.height});
  smoe_resize(coarse, 0.5f, 0.5f, scratch);
  for (size_t i = 0; i < smoe_area(logs); i++)
    logs.samples[i] = logf(logs.samples[i] + COARSE_WEIGHT * scratch.samples[i]);
  const float mean = (float)smoe_mean(logs);
  for (size_t i = 0; i < smoe_area(logs); i++) logs.samples[i] -= mean;
  return true;
}

typedef struct {
  smoe_plane visibility, skin, lettering, ground_depth;
} cell_maps;

static void weigh_cells(smoe_looks *looks, const cell_maps *maps) {
  const float skin_weight = looks->has_map ? SKIN_WEIGHT_WITH_MAP : SKIN_WEIGHT;
  const float lettering_power = looks->has_map ? 1 - looks->drawn * (1 - DRAWN_LETTERING_POWER) : 1;
  const float photograph = 1 - looks->drawn;
  const float masking = photograph + looks->drawn * DRAWN_MASKING;
  for (size_t i = 0; i < smoe_area(looks->grain); i++) {
    const float skin = photograph * maps->skin.samples[i],
                log_lettering = logf(maps->lettering.samples[i]);
    const float text = smoe_minf(2 * log_lettering, 1);
    float shows = masking * maps->visibility.samples[i];
    if (shows < 0) shows *= 1 - smoe_maxf(SKIN_UNMASKING * skin, text);
    looks->log_weights[0].samples[i] =
        shows + logf(skin_weight) * skin + lettering_power * log_lettering;
    looks->log_weights[1].samples[i] = CHROMA_MASKING * shows + logf(skin_weight) * skin +
                                       LETTERING_CHROMA * lettering_power * log_lettering;
    const bool is_ground = maps->ground_depth.samples[i] > 0;
    if (looks->grain.samples[i] < smoe_maxf(NOTICED_STRENGTH, SKIN_STRENGTH * skin) ||
        text > 0.5f || is_ground)
      looks->grain.samples[i] = 0;
    looks->subjects.samples[i] = smoe_maxf(skin / 2, text);
    looks->smooth.samples[i] =
        is_ground || text > 0.5f
            ? BARRED_FACTOR
            : 1 + (SMOOTH_FACTOR - 1) * (looks->grain.samples[i] ? smoe_maxf(skin, text) : 1);
  }
  // Lam keeps its meaning for the picture as a whole.
  const float mean = (float)smoe_mean(looks->log_weights[0]);
  for (size_t i = 0; i < smoe_area(looks->grain); i++) {
    looks->log_weights[0].samples[i] -= mean;
    looks->log_weights[1].samples[i] += logf(CHROMA_WEIGHT) - mean;
  }
}

// A constant's value for this picture, between that for a photograph and that for sharp marks. A
// picture with an importance map gets the second, since the map may be asking for a face.
static float by_sharpness(const smoe_looks *looks, float usual, float sharp) {
  return usual + (looks->has_map ? 1 : looks->crisp) * (sharp - usual);
}

// Fills the luma and the maps that are plain means. The picture's planes are soon freed, since the
// search for lettering takes as much memory again.
static smoe_status sample_picture(const smoe_raster *raster, const smoe_looks *looks,
                                  const smoe_planes *cells, smoe_job *job) {
  const smoe_plane luma = looks->luma;
  smoe_arena arena = smoe_job_arena(job);
  const smoe_planes planes = smoe_new_planes(&arena, raster->channels, luma.height, luma.width);
  const smoe_status status =
      arena.failed ? SMOE_OUT_OF_MEMORY
                   : smoe_sample_raster(raster, 1 << looks->shift, 1 << looks->shift, &planes, job);
  if (status == SMOE_OK) {
    const smoe_patch whole = smoe_patch_of(&planes);
    light_of(&whole, planes.count, 0, smoe_area(luma), luma.samples);
    smoe_reduce(luma, CELL, looks->light);
    smoe_copy_plane(smoe_plane_of(&planes, 0), luma);
    for (int plane = 0; plane < planes.count; plane++)
      smoe_reduce(smoe_plane_of(&planes, plane), CELL, smoe_plane_of(cells, plane));
    smoe_copy_plane(smoe_plane_of(cells, 0), looks->mean_luma);
  }
  smoe_arena_free(&arena);
  return status;
}

static smoe_status study_with(const smoe_raster *raster, const smoe_ground *ground, double size,
                              smoe_looks *looks, smoe_arena *scratch, smoe_job *job) {
  const smoe_plane luma = looks->luma, like = looks->grain;
  const smoe_planes cells = smoe_new_planes(scratch, raster->channels, like.height, like.width);
  const cell_maps maps = {
      smoe_new_coarser_plane(scratch, like, 1), smoe_new_coarser_plane(scratch, like, 1),
      smoe_new_coarser_plane(scratch, like, 1), smoe_new_coarser_plane(scratch, like, 1)};
  if (scratch->failed) return SMOE_OUT_OF_MEMORY;
  smoe_status status = sample_picture(raster, looks, &cells, job);
  if (status != SMOE_OK) return status;

  float blank;
  status = smoe_measure_grain(luma, looks->grain, &blank, job);
  if (status != SMOE_OK) return status;
  looks->drawn = smoe_clampf((blank - PHOTOGRAPH_BLANK) / (DRAWING_BLANK - PHOTOGRAPH_BLANK), 0, 1);
  const float marks =
      (smoe_share_of_marks(raster) - PHOTOGRAPH_MARKS) / (CRISP_MARKS - PHOTOGRAPH_MARKS);
  looks->crisp = smoe_clampf(marks, looks->drawn, 1);
  const float most = by_sharpness(looks, LETTERING_WEIGHT, SHARP_LETTERING_WEIGHT);
  status = smoe_weigh_lettering(luma, size, most, maps.lettering, job);
  if (status != SMOE_OK) return status;
  if (!find_visibility(looks->mean_luma, maps.visibility, scratch)) return SMOE_OUT_OF_MEMORY;
  smoe_find_skin(&cells, maps.skin);
  smoe_depth_in_ground(ground, &cells, maps.ground_depth);
  weigh_cells(looks, &maps);
  return SMOE_OK;
}

smoe_status smoe_study_looks(const smoe_raster *raster, const smoe_ground *ground, double size,
                             bool has_map, bool for_texture, smoe_looks *looks, smoe_arena *arena,
                             smoe_job *job) {
  const double samples = fmax(8 * size / LEAST_VIEWED_BPP, LEAST_VIEWED_PIXELS);
  const double halvings = log2f((float)((double)raster->width * raster->height / samples)) / 2;
  looks->has_map = has_map;
  looks->shift = smoe_clamp((int)ceil(halvings), 0, SPARSE_TEXTURE_SHIFTS - 1);
  smoe_arena scratch = smoe_job_arena(job);
  looks->luma =
      smoe_new_coarser_plane(for_texture ? arena : &scratch,
                             (smoe_plane){NULL, raster->width, raster->height}, 1 << looks->shift);
  smoe_plane *const maps[] = {&looks->log_weights[0], &looks->log_weights[1], &looks->light,
                              &looks->mean_luma,      &looks->grain,          &looks->smooth,
                              &looks->subjects};
  for (size_t i = 0; i < sizeof maps / sizeof *maps; i++)
    *maps[i] = smoe_new_coarser_plane(arena, looks->luma, CELL);
  const smoe_status status =
      arena->failed ? SMOE_OUT_OF_MEMORY : study_with(raster, ground, size, looks, &scratch, job);
  if (!for_texture) looks->luma.samples = NULL;
  smoe_arena_free(&scratch);
  return status;
}

int smoe_softness_for(const smoe_looks *looks, const smoe_raster *raster, double size,
                      float focus) {
  const double samples = 8 * fmax(size, 1) * powf(focus, FOCUS_POWER) / BITS_PER_SAMPLE;
  const double photograph = sqrt((double)raster->width * raster->height / samples);
  // A drawing is softened no more than it is shrunk to be seen, so that its lines stay sharp.
  // Nor is a night sky, whose stars would lose their light.
  const double wanted = powf((float)photograph, 1 - looks->crisp) *
                        powf((float)fmin(1 << looks->shift, photograph), looks->crisp);
  if (wanted < LEAST_PITCH) return 0;
  int softness = 0;
  while (softness + 1 < SPARSE_SOFTNESSES &&
         sparse_soft_pitch(softness) * sparse_soft_pitch(softness + 1) < wanted * wanted)
    softness++;
  return softness;
}

// These count in the target's samples and in their cells.
typedef struct {
  float pitch;
  smoe_plane target, original;  // the luma that is fitted, and that of the picture
  smoe_plane excess;            // of the original's brightness over its mean luma
  smoe_plane moved;             // how far the target lies from the original
} brightness_aim;

// What the kernels draw. Whole planes of it would be an eighth of the encoder's memory.
typedef struct {
  int planes;
  smoe_plane light;  // of each sample
  smoe_plane luma;   // of each cell; it starts as zeros
} drawn_light;

// Patches start at multiples of a cell, so no two threads add to one.
static void take_light(void *shared, const smoe_patch *patch) {
  _Static_assert(SPARSE_TILE % CELL == 0, "a cell lies in one patch");
  const drawn_light *d = shared;
  const smoe_box box = patch->box;
  const int width = box.right - box.left, height = box.bottom - box.top;
  for (int y = 0; y < height; y++)
    light_of(patch, d->planes, (size_t)y * patch->stride, (size_t)width,
             smoe_line(d->light, box.top + y) + box.left);
  // A cell that reaches over the picture's edge repeats the samples there.
  for (int y = 0; y < smoe_ceil_div(height, CELL) * CELL; y++) {
    const float *row = patch->planes[0] + (size_t)smoe_min(y, height - 1) * patch->stride;
    float *cells = smoe_line(d->luma, (box.top + y) / CELL) + box.left / CELL;
    for (int x = 0; x < smoe_ceil_div(width, CELL) * CELL; x++)
      cells[x / CELL] += row[smoe_min(x, width - 1)] / (CELL * CELL);
  }
}

// Brightens the target's luma wherever the kernels look darker than the picture, as they do where
// they have smoothed away detail or lost colour.
static smoe_status make_up_light(void *state, const sparse_scene *scene, double lam,
                                 smoe_job *job) {
  (void)lam;
  const smoe_source source = smoe_sparse_source_of(scene);
  const brightness_aim *aim = state;
  const smoe_plane target = aim->target;
  smoe_arena arena = smoe_job_arena(job);
  const smoe_plane light = smoe_new_coarser_plane(&arena, target, CELL);
  // The target is free until it is written below.
  drawn_light drawn = {scene->channels, target, smoe_new_coarser_plane(&arena, target, CELL)};
  const smoe_grid grid = {{target.width, 0, aim->pitch}, {target.height, 0, aim->pitch}};
  const smoe_status status =
      arena.failed ? SMOE_OUT_OF_MEMORY
                   : smoe_source_render(&source, &grid, (smoe_sink){take_light, &drawn}, job);
  if (status == SMOE_OK) {
    smoe_reduce(drawn.light, CELL, light);
    for (size_t i = 0; i < smoe_area(light); i++) {
      const float shown_luma = smoe_clampf(drawn.luma.samples[i], INT8_MIN, INT8_MAX);
      const float lost = aim->excess.samples[i] - (brightness_of(light.samples[i]) - shown_luma);
      aim->moved.samples[i] += (1 - MEMORY) * (lost - aim->moved.samples[i]);
    }
    smoe_resize(aim->moved, 1.0f / CELL, 1.0f / CELL, target);
    for (size_t i = 0; i < smoe_area(target); i++) target.samples[i] += aim->original.samples[i];
  }
  smoe_arena_free(&arena);
  return status;
}

smoe_status smoe_aim_at_looks(const smoe_looks *looks, const smoe_planes *planes,
                              const smoe_planes *emphasis, sparse_problem *problem,
                              smoe_arena *arena) {
  const float step = problem->target.pitch / (float)(CELL << looks->shift);
  for (int i = 0; i < 2; i++) {
    const smoe_plane roots = smoe_plane_of(emphasis, i);
    smoe_resize(looks->log_weights[i], step, step, roots);
    for (size_t at = 0; at < smoe_area(roots); at++)
      roots.samples[at] = expf(roots.samples[at] / 2);
  }
  problem->target.discounts[0] = by_sharpness(looks, FINEST_DISCOUNT, SHARP_FINEST_DISCOUNT);
  problem->target.discounts[1] = by_sharpness(looks, FINE_DISCOUNT, SHARP_FINE_DISCOUNT);

  const smoe_plane target = smoe_plane_of(planes, 0);
  brightness_aim *aim = SMOE_NEW(arena, brightness_aim, 1);
  const brightness_aim made = {
      problem->target.pitch, target, smoe_new_coarser_plane(arena, target, 1),
      smoe_new_coarser_plane(arena, target, CELL), smoe_new_coarser_plane(arena, target, CELL)};
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  *aim = made;
  smoe_copy_plane(target, aim->original);
  smoe_resize(looks->light, CELL * step, CELL * step, aim->excess);
  smoe_resize(looks->mean_luma, CELL * step, CELL * step, aim->moved);
  for (size_t i = 0; i < smoe_area(aim->excess); i++) {
    aim->excess.samples[i] = brightness_of(aim->excess.samples[i]) - aim->moved.samples[i];
    aim->moved.samples[i] = 0;
  }
  problem->aim = (sparse_aim){make_up_light, aim, {0.2f, 0.35f, 0.5f, 0.7f}, NULL};
  return SMOE_OK;
}
