// Dividing a picture between kernels and detail, square by square.
//
// Kernels are the cheaper for outlines, straight lines and strong colours, and detail where
// contrast lies evenly all around, as in foliage, water and gravel. A little of both in one place
// is worse than either, so each square goes to one. A square's Haar coefficients tell which.
#include "encoder/sparse/fitter.h"

#define SQUARE DETAIL_SQUARE  // in the samples that detail would lie on
#define PATCH 8  // a square's contrast is even if patches of this side have about as much
#define PATCHES (SQUARE / PATCH)
#define FLAT_ENERGY 60  // of a patch: less does not count as contrast

// A coefficient counts by s / (s + bound * lam), where s is its square.
#define USUAL_BOUND 4.0f
#define STRONG_BOUND 64.0f
#define LEAST_COUNT 0.5f  // keeps the shares of an empty square tame

// Detail's lead is the logarithm of the J of kernels over its own. It is foretold as a sum of
// these, each times its measure. The weights from BASE to BY_FINENESS were fitted by an earlier
// form of training/sparse_division.py. Those for size and effort were set by judgement.
#define BASE 0.481f
#define BY_DENSITY 0.027f
#define BY_STRONG 0.179f
#define BY_COLOURED (-0.327f)
#define BY_EVENNESS 0.21f
#define BY_STRAIGHTNESS (-0.324f)
#define BY_FINENESS 0.035f  // for each factor of e that lam lies below FINE_LAM
#define FINE_LAM 100
// Kernels do better in a small picture, where they get more sweeps and detail has little to learn
// from. This is for each factor of e that it lies below USUAL_PIXELS.
#define BY_SMALLNESS 0.07f
#define USUAL_PIXELS 200000
// That is for effort 4. Kernels lose more than detail does by a lower one.
static const float by_effort[SMOE_EFFORTS] = {0.1f,   0.05f,   0.04f,   0.02f,   0,
                                              -0.01f, -0.015f, -0.025f, -0.025f, -0.035f};

// The rest were set by judgement, from the J and the looks of the training pictures. In even
// contrast, kernels show as dots and sticks, so for looks detail leads by more there. Faces and
// lettering stay with kernels.
#define LOOKS_BY_EVENNESS 0.5f
#define USUAL_EVENNESS 0.5f
#define BY_SUBJECT 0.55f
#define BY_IMPORTANCE 0.3f  // for each factor of e above the mean
// Each border between the two costs bytes. So leads are blurred, and a divided picture must promise
// a lead of this much more than one that goes all to kernels or all to detail.
#define BLURS 4
#define COST_OF_BORDERS 0.05
// A closer choice for the whole picture is left to a trial. On the training pictures, detail that
// was foretold to lead by more than this never lost by more than 1%.
#define CLOSE_LEAD 0.05
// At a low rate an anneal is quick, so detail must lead by more than the guess is usually off.
#define LOW_BPP 0.2
#define LOW_RATE_DOUBT 0.08
// The perceptual tune asks for that extra lead only at the lowest rates, where detail blurs faces
// and words away. At higher rates kernels still score better on a hillside, but they draw it with
// visible dots, so detail is preferred.
#define LOW_BPP_FOR_LOOKS 0.05
#define LOW_RATE_DOUBT_FOR_LOOKS 0.04
// Even under detail, the kernels get a share of the bytes. For looks it is larger, since they also
// say where the grain lies.
#define LEAST_SHARE 0.005
#define LEAST_SHARE_FOR_LOOKS 0.025
// With fewer bytes than this, one kernel would span grains of several kinds.
#define BYTES_FOR_GRAIN 70
#define MOST_SHARE_FOR_GRAIN 0.06
#define LEAST_SHARE_FOR_GAINS 0.03  // on a reference
#define DETAIL_SAMPLES 0.7  // of those that kernels would get: detail alone does better on fewer
#define LEAST_DETAIL_BYTES 150  // with fewer bytes, detail can't make up for its header
#define MOST_SSIM_LAM 15        // above it, kernels follow SSIM better
#define LEAST_SQUARE_BYTES 0.5  // with fewer for each square, its flags would take them all

typedef struct {
  float usual, strong, coloured;     // counts of coefficients
  float energies[PATCHES][PATCHES];  // of the luma
  // Of its finest slopes: their energy, and its vector at twice their angle.
  float slopes[PATCHES][PATCHES][3];
} tally;

static void add_slope(float down, float across, float sums[3]) {
  sums[0] += across * across + down * down;
  sums[1] += across * across - down * down;
  sums[2] += 2 * across * down;
}

static void count_plane(float samples[SQUARE][SQUARE], bool is_luma, float lam, tally *t) {
  for (int side = SQUARE / 2; side; side /= 2)
    for (int y = 0; y < side; y++)
      for (int x = 0; x < side; x++) {
        const float *upper = &samples[2 * y][2 * x], *lower = &samples[2 * y + 1][2 * x];
        const float a = upper[0] / 2, b = upper[1] / 2, c = lower[0] / 2, d = lower[1] / 2;
        const float coefficients[3] = {a + b - c - d, a - b + c - d, a - b - c + d};
        samples[y][x] = a + b + c + d;
        if (is_luma && side == SQUARE / 2)
          add_slope(coefficients[0], coefficients[1], t->slopes[2 * y / PATCH][2 * x / PATCH]);
        for (int i = 0; i < 3; i++) {
          const float s = coefficients[i] * coefficients[i], usual = s / (s + USUAL_BOUND * lam);
          t->usual += usual;
          t->strong += s / (s + STRONG_BOUND * lam);
          t->coloured += is_luma ? 0 : usual;
          if (is_luma && side >= PATCHES) t->energies[y * PATCHES / side][x * PATCHES / side] += s;
        }
      }
}

// The geometric mean of the patches' energies over the arithmetic one, from 0 to 1.
static float evenness_of(const tally *t) {
  float sum = 0, logs = 0;
  for (int i = 0; i < PATCHES * PATCHES; i++) {
    const float energy = t->energies[i / PATCHES][i % PATCHES] + FLAT_ENERGY;
    sum += energy / (PATCHES * PATCHES);
    logs += logf(energy) / (PATCHES * PATCHES);
  }
  return expf(logs) / sum;
}

// From 0 to 1: how far the slopes within each patch agree on a direction.
static float straightness_of(const tally *t) {
  float agreed = 0, all = 0;
  for (int i = 0; i < PATCHES * PATCHES; i++) {
    const float *sums = t->slopes[i / PATCHES][i % PATCHES];
    agreed += sqrtf(sums[1] * sums[1] + sums[2] * sums[2]);
    all += sums[0] + FLAT_ENERGY;
  }
  return agreed / all;
}

// These have a sample for each square.
typedef struct {
  smoe_plane weights;       // what an error counts for, by the caller's map
  smoe_plane visibilities;  // the logarithm of a further factor, by the tune
  smoe_plane subjects;      // from 0 to 1: how much of it is skin or lettering
  smoe_plane sizes;         // in proportion to the bytes that it takes
  smoe_plane leads;         // of detail, times the size
} squares;

// `lam` counts for a sample of the strip, which stands for so many pixels.
static void judge_square(const sparse_fitter *f, const smoe_planes *strip, float lam, float pixels,
                         const squares *s, int column, int row) {
  tally t = {LEAST_COUNT, LEAST_COUNT, .coloured = LEAST_COUNT};
  lam /= smoe_sample(s->weights, column, row) * expf(smoe_sample(s->visibilities, column, row));
  for (int plane = 0; plane < strip->count; plane++) {
    float samples[SQUARE][SQUARE];
    for (int y = 0; y < SQUARE; y++)
      for (int x = 0; x < SQUARE; x++)
        samples[y][x] = smoe_sample(smoe_plane_of(strip, plane), column * SQUARE + x, y);
    count_plane(samples, !plane, lam, &t);
  }
  const float evenness = evenness_of(&t), rate = logf(smoe_maxf(FINE_LAM / (lam * pixels), 1));
  const float smallness = logf(smoe_maxf(USUAL_PIXELS / (float)(f->part->shown_pixels + 1), 1));
  float lead = BASE + by_effort[f->part->options->effort] - BY_SMALLNESS * smallness +
               BY_DENSITY * logf(t.usual / (SQUARE * SQUARE)) +
               BY_STRONG * logf(t.strong / t.usual) + BY_COLOURED * t.coloured / t.usual +
               BY_EVENNESS * evenness + BY_STRAIGHTNESS * straightness_of(&t) + BY_FINENESS * rate;
  if (f->part->tune == SMOE_TUNE_PERCEPTUAL)
    lead += (1 - f->looks.crisp) * LOOKS_BY_EVENNESS * (evenness - USUAL_EVENNESS) -
            BY_SUBJECT * smoe_sample(s->subjects, column, row);
  smoe_line(s->sizes, row)[column] = t.usual;
  smoe_line(s->leads, row)[column] = t.usual * lead;
}

static smoe_status judge_squares(const sparse_fitter *f, const smoe_source *source, int width,
                                 int height, float lam, float pitch, const squares *s,
                                 smoe_arena *arena, smoe_job *job) {
  smoe_planes strip = smoe_new_planes(arena, source->colours.planes, SQUARE, width);
  smoe_status status = arena->failed ? SMOE_OUT_OF_MEMORY : SMOE_OK;
  for (int row = 0; row < s->leads.height && status == SMOE_OK; row++) {
    strip.rows = smoe_min(SQUARE, height - row * SQUARE);
    const smoe_grid grid = {{width, 0, 1}, {strip.rows, row * SQUARE, 1}};
    status = smoe_render_planes(source, &grid, strip.samples, job);
    for (int column = 0; column < s->leads.width && status == SMOE_OK; column++)
      judge_square(f, &strip, lam / (pitch * pitch), pitch * pitch, s, column, row);
  }
  return status;
}

// The lead that detail needs before it gets any square.
static double doubt_for(const smoe_part *part, double size) {
  const double bpp = 8 * size / (double)part->shown_pixels;
  if (part->tune == SMOE_TUNE_PERCEPTUAL)
    return bpp < LOW_BPP_FOR_LOOKS ? LOW_RATE_DOUBT_FOR_LOOKS : 0;
  return bpp < LOW_BPP ? LOW_RATE_DOUBT : 0;
}

// A photograph favours detail at a fine lam, but a drawing with a faint texture may not. So that
// part of the lead is not counted on.
static bool is_close(const smoe_part *part, double size, double lead) {
  const double fineness = log(fmax(FINE_LAM / smoe_lam_for(&part->estimate, size), 1));
  return lead > -CLOSE_LEAD && lead - BY_FINENESS * fineness < CLOSE_LEAD;
}

typedef struct {
  double share;      // of the bytes, for the squares that the kernels keep
  bool needs_trial;  // the share is 0 for now, but the kernels may yet take all
} choice;

// Marks the squares that the kernels keep.
static choice choose(const sparse_fitter *f, const squares *s, double size, smoe_plane kept) {
  const bool for_looks = f->part->tune == SMOE_TUNE_PERCEPTUAL;
  const double doubt = doubt_for(f->part, size);
  const size_t count = smoe_area(kept);
  if (SMOE_SEARCHES && f->part->all_detail) return (choice){0};  // `kept` starts as zeros
  const double all = smoe_mean(s->sizes) * (double)count;
  smoe_copy_plane(s->leads, kept);
  smoe_blur(kept, BLURS);
  const float usual_weight = (float)smoe_mean(s->weights);
  double share = 0, lead_if_divided = -COST_OF_BORDERS - doubt, lead_if_all = -doubt;
  for (size_t i = 0; i < count; i++) {
    // This is not blurred, so that a small face in a wood keeps its kernels.
    const float favour = for_looks * BY_IMPORTANCE * s->sizes.samples[i] *
                         logf(smoe_maxf(s->weights.samples[i] / usual_weight, 1));
    const double lead = (s->leads.samples[i] - favour) / all;
    const bool keeps = kept.samples[i] <= favour;
    kept.samples[i] = keeps;
    share += keeps ? s->sizes.samples[i] / all : 0;
    lead_if_divided += keeps ? 0 : lead;
    lead_if_all += lead;
  }
  if (lead_if_divided > fmax(lead_if_all, 0)) return (choice){.share = share};
  memset(kept.samples, 0, sizeof *kept.samples * count);
  if (SMOE_SEARCHES && smoe_sparse_may_try_both(f->part) && is_close(f->part, size, lead_if_all))
    return (choice){.needs_trial = true};
  return (choice){.share = lead_if_all <= 0};
}

static double least_kernel_size(const smoe_part *part, double size) {
  if (smoe_has_reference(part)) return LEAST_SHARE_FOR_GAINS * size;
  if (part->tune != SMOE_TUNE_PERCEPTUAL) return LEAST_SHARE * size;
  return fmax(LEAST_SHARE_FOR_LOOKS * size, fmin(BYTES_FOR_GRAIN, MOST_SHARE_FOR_GRAIN * size));
}

static smoe_status divide_with(sparse_fitter *f, double size, smoe_arena *arena,
                               smoe_arena *scratch, smoe_job *job) {
  const smoe_part *part = f->part;
  const smoe_raster *r = &part->raster;
  const bool for_looks = part->tune == SMOE_TUNE_PERCEPTUAL;
  sparse_samples samples;
  f->division.softness = smoe_sparse_softness_for(f, size);
  smoe_status status =
      smoe_sparse_samples_for_detail(part, f->division.softness, &samples, scratch, job);
  const smoe_plane kept = f->division.kept =
      smoe_new_coarser_plane(arena, (smoe_plane){NULL, samples.width, samples.height}, SQUARE);
  const squares s = {
      smoe_new_coarser_plane(scratch, kept, 1), smoe_new_coarser_plane(scratch, kept, 1),
      smoe_new_coarser_plane(scratch, kept, 1), smoe_new_coarser_plane(scratch, kept, 1),
      smoe_new_coarser_plane(scratch, kept, 1)};
  if (arena->failed || scratch->failed) return SMOE_OUT_OF_MEMORY;
  const float across = SQUARE * samples.pitch / (float)r->width,
              down = SQUARE * samples.pitch / (float)r->height;
  smoe_sample_importance(&part->importance, across, down, s.weights);
  if (for_looks) {
    const smoe_plane cells = f->looks.subjects;
    smoe_resize(cells, across * (float)cells.width, down * (float)cells.height, s.subjects);
    smoe_resize(f->looks.log_weights[0], across * (float)cells.width, down * (float)cells.height,
                s.visibilities);
  }
  const float lam = (float)smoe_lam_for(&part->estimate, size);
  if (status == SMOE_OK)
    status = judge_squares(f, smoe_has_reference(part) ? &part->to_code : &samples.source,
                           samples.width, samples.height, lam, samples.pitch, &s, scratch, job);
  if (status != SMOE_OK) return status;
  const choice chosen = choose(f, &s, size, kept);
  double share = chosen.share;
  if (smoe_has_reference(part)) {
    // Kernels must relight the reference everywhere, so the picture is not divided by place.
    if (share > 0.5) return SMOE_OK;
    share = 0;
    memset(kept.samples, 0, sizeof *kept.samples * smoe_area(kept));
  }
  if (size * (1 - share) < fmax(LEAST_DETAIL_BYTES, LEAST_SQUARE_BYTES * (double)smoe_area(kept)))
    return SMOE_OK;
  f->division.is_mixed = share > 0;
  if (!share) f->division.softness = smoe_sparse_softness_for(f, DETAIL_SAMPLES * size);
  f->division.kernel_size = fmax(size * share, least_kernel_size(part, size));
  return SMOE_SEARCHES && chosen.needs_trial ? smoe_sparse_try_both(f, size, job) : SMOE_OK;
}

smoe_status smoe_sparse_divide(sparse_fitter *f, double size, smoe_arena *arena, smoe_job *job) {
  // Detail would ring into an even ground.
  if (size < LEAST_DETAIL_BYTES || f->ground.found) return SMOE_OK;
  if (f->part->tune == SMOE_TUNE_SSIM && smoe_lam_for(&f->part->estimate, size) > MOST_SSIM_LAM)
    return SMOE_OK;
  smoe_arena scratch = smoe_job_arena(job);
  const smoe_status status = divide_with(f, size, arena, &scratch, job);
  smoe_arena_free(&scratch);
  return status;
}
