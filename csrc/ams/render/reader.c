// Revision 1 of ams as libsmoe's decoder sees it. The Python package reads these headers itself, in
// pysmoe/methods/ams/revised, and the differential fuzzer holds the two readers together.
#include "ams/render/render.h"
#include "common/method.h"
#include "detail/render/source.h"

#define REVISION 1
#define HUES 16          // in a half turn
#define HUE_UNIT 4096.0  // their cosines and sines are rounded to these parts
#define STEP_INDICES 112
#define STEPS_PER_OCTAVE 8
#define SOFTNESSES 8
#define PRIOR_WEIGHT 24  // in bits seen

// By a plane's softness and a block's level.
static const uint8_t ramps[SOFTNESSES][REVISED_LEVELS] = {
    {1, 1, 1, 1, 1, 1, 1},   {1, 1, 1, 1, 2, 2, 2},   {1, 1, 1, 2, 2, 3, 4},
    {1, 1, 2, 2, 3, 4, 6},   {1, 1, 2, 3, 4, 6, 8},   {1, 2, 3, 4, 6, 8, 12},
    {1, 2, 4, 6, 8, 12, 16}, {2, 2, 4, 8, 12, 16, 16}};

static smoe_colours read_colours(smoe_coder *coder, int planes) {
  const int hue = planes == 3 ? smoe_code_uniform(coder, HUES, 0) : 0;
  double sine, cosine;
  smoe_exact_sincos((double)hue / HUES, &sine, &cosine);
  return smoe_centred_colours(planes, floor(cosine * HUE_UNIT + 0.5) / HUE_UNIT,
                              floor(sine * HUE_UNIT + 0.5) / HUE_UNIT);
}

// Fine steps make other trees than coarse ones, so each range of steps has its own priors.
static void start_models(smoe_bit_model *models, bool chroma, int step_index) {
  const int table = 4 * chroma + (step_index >= 36) + (step_index >= 50) + (step_index >= 62);
  for (int i = 0; i < REVISED_MODELS; i++)
    models[i] =
        (smoe_bit_model){smoe_revised_priors[table * REVISED_MODELS + i] << 16, PRIOR_WEIGHT};
}

static smoe_status read_plane(smoe_coder *coder, const smoe_info *info, bool chroma,
                              revised_picture_plane *p, smoe_arena *arena, smoe_job *job) {
  p->halved = chroma && smoe_code_uniform(coder, 2, 0);
  const int step_index = smoe_code_uniform(coder, STEP_INDICES, 0);
  const int softness = smoe_code_uniform(coder, SOFTNESSES, 0);
  p->plane.width = smoe_ceil_div(info->width, 1 + p->halved);
  p->plane.height = smoe_ceil_div(info->height, 1 + p->halved);
  p->plane.step = (STEPS_PER_OCTAVE + step_index % STEPS_PER_OCTAVE) * REVISED_UNIT / 32
                  << step_index / STEPS_PER_OCTAVE;
  for (int level = 0; level < REVISED_LEVELS; level++)
    p->plane.ramps[level] = ramps[softness][level];

  smoe_bit_model models[REVISED_MODELS];
  start_models(models, chroma, step_index);
  revised_store store = {smoe_job_arena(job), smoe_job_arena(job)};
  const smoe_status status = smoe_revised_code(coder, &p->plane, models, &p->content, &store, job);
  smoe_arena_adopt(arena, &store.blocks);
  smoe_arena_adopt(arena, &store.kernels);
  return status;
}

static smoe_status read_picture(const smoe_payload *payload, detail_picture *detail, void **model,
                                smoe_arena *arena, smoe_job *job) {
  (void)detail;  // which lies on the picture's own pixels
  revised_picture *picture = *model = SMOE_NEW(arena, revised_picture, 1);
  if (!picture) return SMOE_OUT_OF_MEMORY;
  smoe_coder coder;
  smoe_coder_start_reading(&coder, payload->layers->data, payload->layers->size);
  picture->colours = read_colours(&coder, payload->planes);
  smoe_status status = SMOE_OK;
  for (int i = 0; i < payload->planes && status == SMOE_OK; i++)
    status = read_plane(&coder, &payload->info, i > 0, &picture->planes[i], arena, job);
  return status == SMOE_OK ? smoe_coder_finish(&coder) : status;
}

// A still picture without texture looks the same from any viewpoint.
static smoe_source look(void *model, detail_picture *detail, const smoe_viewpoint *viewpoint) {
  (void)viewpoint;
  const smoe_source kernels = smoe_revised_source_of(model);
  if (!SMOE_HAS_DETAIL || !detail) return kernels;
  detail->kernels = kernels;
  return smoe_detail_source_of(detail);
}

const smoe_method_reader smoe_ams_reader = {REVISION, REVISION, read_picture, look};
