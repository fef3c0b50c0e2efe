// A small convolutional network finds letters of 10 to 25 samples to the em. It is run on the
// picture and on its halvings, for larger ones. training/lettering.py trains it on text that it
// draws.
#include "encoder/tunes/lettering.h"

#define CHANNELS 16
#define CONVOLUTIONS 6
#define TAPS 9
#define GREY_UNIT 64
#define OUTPUT_CELL 8  // samples a side for each of the network's answers
#define SCALES 4
#define LEAST_SIDE 12           // of a picture that could hold such letters
#define MOST_SAMPLES (1 << 21)  // a larger scale would take long, and its text is too small to keep

// The network's log-odds from which a cell begins to count as text, and counts in full.
#define LEAST_ODDS -0.3f
#define FULL_ODDS 1.5f
// What it takes to keep the letters in one answer's cell legible, and the share of a file that they
// may have.
#define BYTES_PER_CELL 2.0f
#define TEXT_SHARE 0.5
#define SPREAD 1.5f         // above 1, a find keeps its full weight out to the edge of its cell
#define LARGER_FACTOR 0.7f  // on the logarithm of the weight, for each doubling of the letters

typedef struct {
  float scales[CHANNELS], biases[CHANNELS];
  const int8_t *weights;  // [tap][input][output]
} trained_convolution;

static const int strides[CONVOLUTIONS] = {2, 2, 1, 2, 1, 1};
// Those convolutions, and last the one that sums up the channels.
static const trained_convolution convolutions[CONVOLUTIONS + 1] = {
#include "encoder/tunes/lettering_weights.inc"
};

typedef struct {
  float *values;  // [height][width][channels]
  int width, height, channels;
} features;

typedef struct {
  features in, out;
  int stride;
  float weights[TAPS * CHANNELS][CHANNELS], biases[CHANNELS];
} convolution;

static smoe_status convolve_row(void *shared, int y, int worker) {
  (void)worker;
  typedef float vector __attribute__((vector_size(16)));
  enum { VECTORS = CHANNELS * sizeof(float) / sizeof(vector) };
  const convolution *c = shared;
  const features in = c->in;
  for (int x = 0; x < c->out.width; x++) {
    vector sums[VECTORS], weights[VECTORS];
    memcpy(sums, c->biases, sizeof sums);
    for (int tap = 0; tap < TAPS; tap++) {
      const int row = smoe_clamp(y * c->stride + tap / 3 - 1, 0, in.height - 1);
      const int column = smoe_clamp(x * c->stride + tap % 3 - 1, 0, in.width - 1);
      const float *values = in.values + ((size_t)row * in.width + column) * in.channels;
      for (int input = 0; input < in.channels; input++) {
        memcpy(weights, c->weights[tap * in.channels + input], sizeof weights);
        for (int i = 0; i < VECTORS; i++) sums[i] += values[input] * weights[i];
      }
    }
    float *out = c->out.values + ((size_t)y * c->out.width + x) * CHANNELS;
    memcpy(out, sums, sizeof sums);
    for (int i = 0; i < CHANNELS; i++) out[i] = smoe_maxf(out[i], 0);
  }
  return SMOE_OK;
}

// Fills `text`, which has a sample for each answer, with values from 0 to 1.
static smoe_status find_text(smoe_plane luma, smoe_plane text, smoe_job *job) {
  smoe_arena arenas[2] = {smoe_job_arena(job), smoe_job_arena(job)};
  convolution c = {.out = {luma.samples, luma.width, luma.height, 1}};
  smoe_status status = SMOE_OK;
  for (int n = 0; n < CONVOLUTIONS && status == SMOE_OK; n++) {
    c.in = c.out;
    c.stride = strides[n];
    c.out = (features){NULL, smoe_ceil_div(c.in.width, c.stride),
                       smoe_ceil_div(c.in.height, c.stride), CHANNELS};
    smoe_arena_free(&arenas[n % 2]);
    c.out.values = smoe_new_planes(&arenas[n % 2], CHANNELS, c.out.height, c.out.width).samples;
    memcpy(c.biases, convolutions[n].biases, sizeof c.biases);
    for (int i = 0; i < TAPS * c.in.channels * CHANNELS; i++)
      c.weights[i / CHANNELS][i % CHANNELS] =
          convolutions[n].weights[i] * convolutions[n].scales[i % CHANNELS] / (n ? 1 : GREY_UNIT);
    status =
        c.out.values ? smoe_parallel_for(job, c.out.height, convolve_row, &c) : SMOE_OUT_OF_MEMORY;
  }
  const trained_convolution *last = &convolutions[CONVOLUTIONS];
  for (size_t i = 0; status == SMOE_OK && i < smoe_area(text); i++) {
    float odds = *last->biases;
    for (int channel = 0; channel < CHANNELS; channel++)
      odds += *last->scales * last->weights[channel] * c.out.values[i * CHANNELS + channel];
    text.samples[i] = smoe_clampf((odds - LEAST_ODDS) / (FULL_ODDS - LEAST_ODDS), 0, 1);
  }
  for (int i = 0; i < 2; i++) smoe_arena_free(&arenas[i]);
  return status;
}

static smoe_status weigh_with(smoe_plane luma, double size, float most, smoe_plane weights,
                              smoe_arena *arena, smoe_job *job) {
  smoe_plane lumas[SCALES] = {luma};
  int scales = 1;
  for (; scales < SCALES && smoe_min(luma.width, luma.height) >> scales >= LEAST_SIDE; scales++) {
    lumas[scales] = smoe_new_coarser_plane(arena, lumas[scales - 1], 2);
    if (arena->failed) return SMOE_OUT_OF_MEMORY;
    smoe_reduce(lumas[scales - 1], 2, lumas[scales]);
  }
  const smoe_plane spread = smoe_new_plane(arena, weights.width, weights.height);
  memset(weights.samples, 0,
         sizeof(float) * smoe_area(weights));  // they are logarithms until the end
  // Larger letters have the first claim on the bytes.
  double needed = 0;
  for (int scale = scales - 1; scale >= 0 && smoe_area(lumas[scale]) <= MOST_SAMPLES; scale--) {
    const smoe_plane text = smoe_new_coarser_plane(arena, lumas[scale], OUTPUT_CELL);
    const smoe_status status =
        arena->failed ? SMOE_OUT_OF_MEMORY : find_text(lumas[scale], text, job);
    if (status != SMOE_OK) return status;
    needed += BYTES_PER_CELL * smoe_mean(text) * (double)smoe_area(text);
    const float afforded = (float)fmin(TEXT_SHARE * size / (needed + 1), 1);
    const float log_weight = logf(1 + (most - 1) * afforded) * powf(LARGER_FACTOR, (float)scale);
    const float step = (float)SMOE_LETTERING_CELL / (float)(OUTPUT_CELL << scale);
    smoe_resize(text, step, step, spread);
    for (size_t i = 0; i < smoe_area(weights); i++)
      weights.samples[i] =
          smoe_maxf(weights.samples[i], log_weight * smoe_minf(SPREAD * spread.samples[i], 1));
  }
  for (size_t i = 0; i < smoe_area(weights); i++) weights.samples[i] = expf(weights.samples[i]);
  return SMOE_OK;
}

smoe_status smoe_weigh_lettering(smoe_plane luma, double size, float most, smoe_plane weights,
                                 smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  const smoe_status status = weigh_with(luma, size, most, weights, &arena, job);
  smoe_arena_free(&arena);
  return status;
}
