// From the caller's pixels and a file's chunk to the planes that kernels relight.
#include "common/reference.h"

#include <stdlib.h>

#include "common/checksum.h"

#define MID_GREY 128
#define MAX_SAMPLE (160 * SMOE_REFERENCE_UNIT)
#define PHASE_BITS 5  // a pixel is fetched from between others, to a 32nd of their distance
#define PHASES (1 << PHASE_BITS)
#define TAPS SMOE_REFERENCE_TAPS
#define ROWS_PER_TASK 16

// The planes from red, green and blue, in 65536ths.
static const int to_planes[3][3] = {
    {21845, 21846, 21845}, {26755, 0, -26755}, {15447, -30894, 15447}};

static int unscaled(int in_65536ths) { return (in_65536ths + (1 << 15)) >> 16; }

static size_t stride_of(const smoe_input *in) {
  return in->stride ? in->stride : (size_t)in->width * (size_t)in->channels;
}

// Red, green or blue. A grey pixel has the same for all three.
static int level_at(const smoe_input *in, int x, int y, int channel) {
  return in
      ->pixels[y * stride_of(in) + (size_t)x * in->channels + (in->channels < 3 ? 0 : channel)];
}

bool smoe_is_good_reference(const smoe_input *in) {
  return in->pixels && smoe_min(in->width, in->height) > 0 &&
         smoe_max(in->width, in->height) <= UINT16_MAX && in->channels > 0 && in->channels <= 4 &&
         stride_of(in) >= (size_t)in->width * (size_t)in->channels;
}

uint32_t smoe_name_of(const smoe_input *in) {
  uint32_t steps[UINT8_MAX + 1];  // a picture is long enough for a table to pay
  for (uint32_t i = 0; i <= UINT8_MAX; i++) steps[i] = smoe_checksum_step(i);
  uint32_t crc = ~((uint32_t)in->width << 16 | (uint32_t)in->height);
  for (int y = 0; y < in->height; y++)
    for (int x = 0; x < in->width; x++)
      for (int channel = 0; channel < 3; channel++)
        crc = crc >> 8 ^ steps[(uint8_t)crc ^ level_at(in, x, y, channel)];
  return ~crc;
}

smoe_status smoe_reference_name(const smoe_input *reference, uint32_t *name) {
  if (!reference || !name || !smoe_is_good_reference(reference)) return SMOE_BAD_ARGUMENT;
  *name = smoe_name_of(reference);
  return SMOE_OK;
}

static void code_number(smoe_coder *coder, smoe_laplacian *model, int most, int *number) {
  *number = smoe_code_laplacian(coder, model, *number);
  if (abs(*number) > most) smoe_coder_fail(coder, SMOE_CORRUPT);
}

void smoe_code_adjustment(smoe_coder *coder, int planes, smoe_adjustment *a) {
  smoe_laplacian model = {0};
  for (int axis = 0; axis < 2; axis++)
    for (int i = 0; i < 3; i++) code_number(coder, &model, SMOE_MAX_MOVE, &a->moves[axis][i]);
  code_number(coder, &model, SMOE_MAX_BLUR, &a->blur);
  for (int plane = 0; plane < planes; plane++)
    for (int i = 0; i < 4; i++) code_number(coder, &model, SMOE_MAX_MIXING, &a->mixing[plane][i]);
}

typedef struct {
  const smoe_input *given;
  const smoe_reference *plain;
  const smoe_adjustment *adjustment;
  const smoe_reference *out;
} filling;

// How much of the caller's pixel `from` lies under the pixel `to`, along an axis on which they have
// so many. Each of the caller's is `to_count` long, and each of the others `from_count`.
static int64_t overlap(int64_t from, int from_count, int64_t to, int to_count) {
  const int64_t start = from * to_count - to * from_count, end = start + to_count;
  return (end < from_count ? end : from_count) - (start > 0 ? start : 0);
}

// The mean of what lies under a pixel, which is one pixel unless the picture was shrunk.
static void take_pixel(const filling *f, int x, int y, int16_t planes[3]) {
  const smoe_input *in = f->given;
  const int width = f->out->width, height = f->out->height;
  const int left = (int)((uint32_t)x * (uint32_t)in->width / (uint32_t)width),
            top = (int)((uint32_t)y * (uint32_t)in->height / (uint32_t)height);
  int64_t sums[3] = {0}, down, across;
  for (int row = top; (down = overlap(row, in->height, y, height)) > 0; row++)
    for (int column = left; (across = overlap(column, in->width, x, width)) > 0; column++)
      for (int i = 0; i < 3; i++) sums[i] += down * across * level_at(in, column, row, i);
  int levels[3];
  for (int i = 0; i < 3; i++)  // doubles divide sooner, and are exact at these sizes
    levels[i] = (int)((double)sums[i] * SMOE_REFERENCE_UNIT / ((double)in->width * in->height)) -
                MID_GREY * SMOE_REFERENCE_UNIT;
  for (int plane = 0; plane < 3; plane++) {
    const int *m = to_planes[plane];
    planes[plane] = (int16_t)unscaled(m[0] * levels[0] + m[1] * levels[1] + m[2] * levels[2]);
  }
}

// Catmull and Rom's cubic, plus the second difference of a straight line's weights for the blur.
smoe_taps smoe_taps_at(const smoe_reference *r, const smoe_adjustment *a, int x, int y) {
  smoe_taps taps;
  for (int axis = 0; axis < 2; axis++) {
    const int *move = a->moves[axis], finer = PHASES / SMOE_MOVE_UNIT;
    const int offset = finer * move[0] + finer * move[1] * (2 * x + 1 - r->width) / r->width +
                       finer * move[2] * (2 * y + 1 - r->height) / r->height;
    const int f = offset & (PHASES - 1), g = PHASES - f, blur = 128 * a->blur;
    int *weights = taps.weights[axis];
    taps.offsets[axis] = (offset >> PHASE_BITS) - 1;
    weights[0] = -f * g * g + blur * g;
    weights[1] = 2048 * g - f * g * (3 * f - 64) + blur * (f - 2 * g);
    weights[2] = 2048 * f - f * g * (3 * g - 64) + blur * (g - 2 * f);
    weights[3] = -f * g * f + blur * f;
  }
  return taps;
}

void smoe_fetch_reference(const smoe_reference *r, const smoe_taps *taps, int x, int y, int planes,
                          int out[3]) {
  int columns[TAPS], sums[3] = {0};
  for (int i = 0; i < TAPS; i++)
    columns[i] = 3 * smoe_clamp(x + taps->offsets[0] + i, 0, r->width - 1);
  for (int row = 0; row < TAPS; row++) {
    if (!taps->weights[1][row]) continue;
    const int16_t *line = smoe_reference_at(r, 0, y + taps->offsets[1] + row);
    for (int plane = 0; plane < planes; plane++) {
      int sum = 0;
      for (int i = 0; i < TAPS; i++) sum += taps->weights[0][i] * line[columns[i] + plane];
      sums[plane] += taps->weights[1][row] * unscaled(sum);
    }
  }
  for (int plane = 0; plane < planes; plane++) out[plane] = unscaled(sums[plane]);
}

static void adjust_pixel(const filling *f, int x, int y, int16_t planes[3]) {
  int moved[3];
  const smoe_taps taps = smoe_taps_at(f->plain, f->adjustment, x, y);
  smoe_fetch_reference(f->plain, &taps, x, y, 3, moved);
  for (int plane = 0; plane < 3; plane++) {
    const int *m = f->adjustment->mixing[plane];
    const int gained = (m[0] * moved[0] + m[1] * moved[1] + m[2] * moved[2]) / SMOE_MIXING_UNIT;
    const int offset = m[3] * SMOE_OFFSET_LEVELS * SMOE_REFERENCE_UNIT;
    planes[plane] = (int16_t)smoe_clamp(moved[plane] + gained + offset, -MAX_SAMPLE, MAX_SAMPLE);
  }
}

static smoe_status fill_rows(void *shared, int index, int worker) {
  (void)worker;
  const filling *f = shared;
  const smoe_reference *out = f->out;
  for (int y = index * ROWS_PER_TASK; y < smoe_min((index + 1) * ROWS_PER_TASK, out->height); y++)
    for (int x = 0; x < out->width; x++)
      (f->given ? take_pixel : adjust_pixel)(f, x, y,
                                             out->samples + 3 * ((size_t)y * out->width + x));
  return SMOE_OK;
}

static smoe_status fill(filling f, smoe_reference *out, smoe_arena *arena, smoe_job *job) {
  f.out = out;
  out->samples =
      smoe_arena_take_unset(arena, (size_t)out->height, sizeof(int16_t[3]) * (size_t)out->width);
  if (!out->samples) return SMOE_OUT_OF_MEMORY;
  return smoe_parallel_for(job, smoe_ceil_div(out->height, ROWS_PER_TASK), fill_rows, &f);
}

smoe_status smoe_take_reference(const smoe_input *given, smoe_reference *plain, smoe_arena *arena,
                                smoe_job *job) {
  return fill((filling){.given = given}, plain, arena, job);
}

smoe_status smoe_adjust_reference(const smoe_reference *plain, const smoe_adjustment *adjustment,
                                  smoe_reference *adjusted, smoe_arena *arena, smoe_job *job) {
  *adjusted = *plain;
  return fill((filling){.plain = plain, .adjustment = adjustment}, adjusted, arena, job);
}

smoe_status smoe_open_reference(smoe_bytes chunk, const smoe_input *given, int planes,
                                smoe_reference *reference, smoe_arena *arena, smoe_job *job) {
  smoe_adjustment adjustment = {0};
  smoe_coder coder;
  smoe_coder_start_reading(&coder, chunk.data + SMOE_REFERENCE_NAME_BYTES,
                           chunk.size - SMOE_REFERENCE_NAME_BYTES);
  smoe_code_adjustment(&coder, planes, &adjustment);
  if (smoe_coder_finish(&coder) != SMOE_OK) return coder.status;
  if (!given) return SMOE_NEEDS_REFERENCE;
  if (!smoe_is_good_reference(given)) return SMOE_BAD_ARGUMENT;
  if (smoe_name_of(given) != smoe_name_in(chunk)) return SMOE_WRONG_REFERENCE;
  smoe_arena scratch = smoe_job_arena(job);
  smoe_reference plain = *reference;
  smoe_status status = smoe_take_reference(given, &plain, &scratch, job);
  if (status == SMOE_OK) status = smoe_adjust_reference(&plain, &adjustment, reference, arena, job);
  smoe_arena_free(&scratch);
  return status;
}
