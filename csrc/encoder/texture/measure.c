// Measuring the band of detail that the texture's noise can stand in for.
#include "encoder/texture/measure.h"

// The constants were set by judgement. training/sparse_looks.py can compare other values.

// The measured strength is multiplied by this. More looks sharper, and adds more that was not
// there.
#define GAIN 1.1f
// Noise may deviate so many times as far as the drawn picture does from one cell to the next.
#define HIDING 1.0f
// Outlines are no texture. A cell has no more than the weakest of some square about it, of this
// reach.
#define OPENING 2
// Drawings and text are no texture either. They are told by their blank paper, where samples equal
// their neighbours.
#define BLANK_STEP 0.4f
#define MOST_BLANK 0.2f

#define CELL SPARSE_TEXTURE_CELL

static void square(smoe_plane p) {
  for (size_t i = 0; i < smoe_area(p); i++) p.samples[i] *= p.samples[i];
}

static void subtract(smoe_plane from, smoe_plane p) {
  for (size_t i = 0; i < smoe_area(p); i++) from.samples[i] -= p.samples[i];
}

static void energy_to_strength(smoe_plane cells, smoe_plane scratch) {
  smoe_open_plane(cells, OPENING, scratch);
  const float gain = GAIN;
  for (size_t i = 0; i < smoe_area(cells); i++)
    cells.samples[i] = 2 * sqrtf(gain * sqrtf(cells.samples[i]));
}

// The largest step from each sample to one of its four neighbours.
static void find_steps(smoe_plane luma, smoe_plane steps) {
  for (int y = 0; y < luma.height; y++) {
    const float *above = smoe_line(luma, y - 1), *here = smoe_line(luma, y),
                *below = smoe_line(luma, y + 1);
    for (int x = 0; x < luma.width; x++) {
      const float left = here[smoe_max(x - 1, 0)], right = here[smoe_min(x + 1, luma.width - 1)];
      smoe_line(steps, y)[x] =
          smoe_maxf(smoe_maxf(fabsf(left - here[x]), fabsf(right - here[x])),
                    smoe_maxf(fabsf(above[x] - here[x]), fabsf(below[x] - here[x])));
    }
  }
}

smoe_status smoe_measure_grain(smoe_plane luma, smoe_plane strengths, float *blank, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  const smoe_plane work = smoe_new_coarser_plane(&arena, luma, 1);
  const smoe_plane contrast = smoe_new_coarser_plane(&arena, luma, CELL),
                   paper = smoe_new_coarser_plane(&arena, luma, CELL);
  const smoe_status status = arena.failed ? SMOE_OUT_OF_MEMORY : SMOE_OK;
  if (status == SMOE_OK) {
    smoe_copy_plane(luma, work);
    smoe_blur(work, 4);
    subtract(work, luma);
    square(work);
    smoe_reduce(work, CELL, strengths);
    energy_to_strength(strengths, paper);

    find_steps(luma, work);
    smoe_reduce(work, CELL, contrast);
    for (size_t i = 0; i < smoe_area(work); i++) work.samples[i] = work.samples[i] < BLANK_STEP;
    smoe_reduce(work, CELL, paper);
    smoe_blur(paper, 2);
    const double all = smoe_mean(contrast);
    for (size_t i = 0; i < smoe_area(paper); i++)
      (paper.samples[i] > MOST_BLANK ? strengths : contrast).samples[i] = 0;
    *blank = (float)(smoe_mean(contrast) / (all + 1e-9));
  }
  smoe_arena_free(&arena);
  return status;
}

smoe_status smoe_measure_drawn_contrast(smoe_plane drawn, smoe_plane hidden, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  const smoe_plane cells = smoe_new_coarser_plane(&arena, drawn, CELL);
  if (arena.failed) return SMOE_OUT_OF_MEMORY;
  smoe_reduce(drawn, CELL, cells);
  smoe_copy_plane(cells, hidden);
  smoe_blur(cells, 4);
  subtract(hidden, cells);
  for (size_t i = 0; i < smoe_area(hidden); i++) hidden.samples[i] = fabsf(hidden.samples[i]);
  smoe_blur(hidden, 6);
  for (size_t i = 0; i < smoe_area(hidden); i++)
    hidden.samples[i] = 2 * sqrtf(HIDING * hidden.samples[i]);
  smoe_arena_free(&arena);
  return SMOE_OK;
}

// Sums up the structure tensor of a band in each cell, and leaves the direction of its streaks.
static void find_directions(smoe_plane band, smoe_plane along_x, smoe_plane along_y,
                            smoe_plane total) {
  const smoe_plane sums[] = {along_x, along_y, total};
  for (int i = 0; i < 3; i++) memset(sums[i].samples, 0, sizeof(float) * smoe_area(total));
  for (int y = 0; y < band.height; y++)
    for (int x = 0; x < band.width; x++) {
      const float dx = smoe_sample(band, x + 1, y) - smoe_sample(band, x - 1, y);
      const float dy = smoe_sample(band, x, y + 1) - smoe_sample(band, x, y - 1);
      const size_t cell = (size_t)(y / CELL) * total.width + x / CELL;
      along_x.samples[cell] += dy * dy - dx * dx;
      along_y.samples[cell] -= 2 * dx * dy;
      total.samples[cell] += dx * dx + dy * dy;
    }
  for (int i = 0; i < 3; i++) smoe_blur(sums[i], 1);
  for (size_t i = 0; i < smoe_area(total); i++) {
    along_x.samples[i] /= total.samples[i] + 0.01f;
    along_y.samples[i] /= total.samples[i] + 0.01f;
  }
}

smoe_status smoe_measure_missing_grain(smoe_plane missing, const smoe_planes *grain,
                                       smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  const smoe_plane coarse = smoe_new_coarser_plane(&arena, missing, 1),
                   smoothest = smoe_new_coarser_plane(&arena, missing, 1);
  const smoe_plane scratch = smoe_new_coarser_plane(&arena, missing, CELL);
  const smoe_status status = arena.failed ? SMOE_OUT_OF_MEMORY : SMOE_OK;
  if (status == SMOE_OK) {
    const smoe_plane energy = smoe_plane_of(grain, SMOE_GRAIN_STRENGTH),
                     share = smoe_plane_of(grain, SMOE_GRAIN_COARSE_SHARE);
    smoe_copy_plane(missing, coarse);
    smoe_blur(coarse, 1);
    smoe_copy_plane(coarse, smoothest);
    smoe_blur(smoothest, 3);
    subtract(coarse, smoothest);
    subtract(missing, smoothest);  // which leaves the whole band

    smoe_copy_plane(missing, smoothest);
    smoe_blur(smoothest, 1);
    find_directions(smoothest, smoe_plane_of(grain, SMOE_GRAIN_ALONG_X),
                    smoe_plane_of(grain, SMOE_GRAIN_ALONG_Y), scratch);
    square(missing);
    square(coarse);
    smoe_reduce(missing, CELL, energy);
    smoe_reduce(coarse, CELL, share);
    for (size_t i = 0; i < smoe_area(share); i++) share.samples[i] /= energy.samples[i] + 1e-3f;
    energy_to_strength(energy, scratch);
  }
  smoe_arena_free(&arena);
  return status;
}
