// smoe_encoder.h, as a program that links the installed library uses it.
#include <stdbool.h>
#include <string.h>

#include "check.h"
#include "scene.h"

enum { WIDTH = 96, HEIGHT = 64, PIXELS = WIDTH * HEIGHT };
static uint8_t pixels[PIXELS * 4], decoded[PIXELS * 4];

static smoe_options quick_options(size_t max_bytes) {
  smoe_options options;
  smoe_default_options(&options);
  options.effort = 0;
  options.max_bytes = max_bytes;
  return options;
}

// Over the pixels that show.
static double psnr_of(const uint8_t *file, size_t size, int channels) {
  CHECK(smoe_decode(file, size, &(smoe_request){.channels = channels, .partial = 1}, decoded,
                    sizeof decoded) == SMOE_OK);
  double sum = 0, count = 0;
  for (int i = 0; i < PIXELS * channels; i++) {
    if (channels % 2 == 0 && !pixels[i / channels * channels + channels - 1]) continue;
    sum += (pixels[i] - decoded[i]) * (pixels[i] - decoded[i]);
    count++;
  }
  return 10 * log10(255 * 255 * count / sum);
}

static void check_one_call(void) {
  uint8_t file[500];
  size_t size, smallest;
  for (int channels = 1; channels <= 4; channels++) {
    draw_scene(pixels, WIDTH, HEIGHT, channels);
    CHECK(smoe_encode(pixels, WIDTH, HEIGHT, channels, 0, file, sizeof file, &size) == SMOE_OK);
    CHECK(size > 0.9 * sizeof file && size <= sizeof file && psnr_of(file, size, channels) > 21);
    CHECK(smoe_encode(pixels, WIDTH, HEIGHT, channels, 0, file, 0, &smallest) == SMOE_SMALL_BUDGET);
    CHECK(smoe_encode(pixels, WIDTH, HEIGHT, channels, 0, file, smallest - 1, &size) ==
          SMOE_SMALL_BUDGET);
    CHECK(smoe_encode(pixels, WIDTH, HEIGHT, channels, 0, file, smallest, &size) == SMOE_OK);
  }
}

static void check_stride(void) {
  static uint8_t half[PIXELS / 2 * 3];
  draw_scene(pixels, WIDTH, HEIGHT, 3);
  for (int y = 0; y < HEIGHT; y++)
    memcpy(half + y * WIDTH / 2 * 3, pixels + y * WIDTH * 3, WIDTH / 2 * 3);
  uint8_t packed[60], strided[60];
  size_t size, other_size;
  CHECK(smoe_encode(half, WIDTH / 2, HEIGHT, 3, 0, packed, sizeof packed, &size) == SMOE_OK);
  CHECK(smoe_encode(pixels, WIDTH / 2, HEIGHT, 3, WIDTH * 3, strided, sizeof strided,
                    &other_size) == SMOE_OK);
  CHECK(size == other_size && !memcmp(packed, strided, size));
}

// A relief of half a grey level, which 8 bits would flatten.
static void check_deep_samples(void) {
  static uint16_t counts[PIXELS], counts_back[PIXELS];
  static float metres[PIXELS], metres_back[PIXELS];
  for (int i = 0; i < PIXELS; i++) {
    const double wave = sin(i % WIDTH / 9.0) * cos(i / WIDTH / 11.0);
    counts[i] = (uint16_t)(30000 + 60 * wave);
    metres[i] = (float)(-20 + 100 * wave);
  }
  smoe_options o = quick_options(300);
  o.tune = SMOE_TUNE_PSNR;
  const smoe_request own = {.own_samples = 1};
  uint8_t *data;
  size_t size;
  o.sample_type = SMOE_UINT16;
  CHECK(smoe_encode_file(&(smoe_input){(uint8_t *)counts, WIDTH, HEIGHT, 1, 0}, &o, &data, &size) ==
        SMOE_OK);
  CHECK(smoe_decode(data, size, &own, (uint8_t *)counts_back, PIXELS) == SMOE_SMALL_BUFFER);
  CHECK(smoe_decode(data, size, &own, (uint8_t *)counts_back, sizeof counts_back) == SMOE_OK);
  smoe_free(data);

  o.sample_type = SMOE_FLOAT32;
  o.range_low = -120;
  o.range_high = 80.5;
  CHECK(smoe_encode_file(&(smoe_input){(uint8_t *)metres, WIDTH, HEIGHT, 1, 0}, &o, &data, &size) ==
        SMOE_OK);
  smoe_info info;
  CHECK(smoe_read_info(data, size, &info) == SMOE_OK && info.sample_type == SMOE_FLOAT32);
  CHECK(info.range_low == -120 && info.range_high == 80.5);
  CHECK(smoe_decode(data, size, &own, (uint8_t *)metres_back, sizeof metres_back) == SMOE_OK);
  smoe_free(data);

  double count_error = 0, metre_error = 0;
  for (int i = 0; i < PIXELS; i++) {
    count_error += pow(counts[i] - counts_back[i], 2) / PIXELS;
    metre_error += pow(metres[i] - metres_back[i], 2) / PIXELS;
  }
  CHECK(sqrt(count_error) < 12 && sqrt(metre_error) < 6);
}

static bool is_refused(smoe_input input, smoe_options options) {
  uint8_t *data = pixels;
  size_t size;
  return smoe_encode_file(&input, &options, &data, &size) == SMOE_BAD_ARGUMENT && !data;
}

#define CHECK_REFUSED(change)                                   \
  do {                                                          \
    smoe_input input = draw_scene(pixels, WIDTH, HEIGHT, 3);    \
    smoe_options o = quick_options(100);                        \
    o.importance_width = o.importance_height = o.exif_size = 1; \
    change;                                                     \
    CHECK(is_refused(input, o));                                \
  } while (0)

static void check_bad_arguments(void) {
  CHECK_REFUSED(input.pixels = NULL);
  CHECK_REFUSED(input.width = 0);
  CHECK_REFUSED(input.height = 65536);
  CHECK_REFUSED(input.channels = 5);
  CHECK_REFUSED(input.stride = WIDTH);
  CHECK_REFUSED(o.size = 0);
  CHECK_REFUSED(o.lam = NAN);
  CHECK_REFUSED(o.tune = 3);
  CHECK_REFUSED(o.effort = 10);
  CHECK_REFUSED(o.max_side = -1);
  CHECK_REFUSED(o.layout = 7);
  CHECK_REFUSED(o.sample_type = (smoe_sample_type)11);
  CHECK_REFUSED(o.sample_type = SMOE_INT8);  // which needs a range
  CHECK_REFUSED(o.range_low = 300);
  CHECK_REFUSED(o.range_high = INFINITY);
  CHECK_REFUSED(o.range_high = 20);  // which the samples pass
  CHECK_REFUSED(o.sample_type = SMOE_FLOAT32;
                input = ((smoe_input){(uint8_t *)&(float){NAN}, 1, 1, 1, 0}));
  CHECK_REFUSED(o.exif = (const uint8_t *)"\xff");
  CHECK_REFUSED(o.importance = &(float){0});
  CHECK_REFUSED(o.importance = &(float){-1});
  CHECK_REFUSED(o.importance = &(float){NAN});
}

typedef struct {
  int calls, last_call;
  double fraction;
} progress;

static int note_progress(void *context, double fraction) {
  progress *p = context;
  CHECK(fraction >= p->fraction && fraction <= 1);
  p->fraction = fraction;
  return ++p->calls == p->last_call;
}

static void check_progress_and_memory(void) {
  const smoe_input input = draw_scene(pixels, WIDTH, HEIGHT, 4);
  smoe_options options = quick_options(700);
  progress whole = {0};
  options.progress = note_progress;
  options.context = &whole;
  uint8_t *data;
  size_t size;
  CHECK(smoe_encode_file(&input, &options, &data, &size) == SMOE_OK && whole.fraction == 1);
  smoe_free(data);
  for (int last_call = 1; last_call <= whole.calls; last_call += 1 + last_call / 2) {
    options.context = &(progress){.last_call = last_call};
    CHECK(smoe_encode_file(&input, &options, &data, &size) == SMOE_CANCELLED && !data);
  }
  options = quick_options(700);
  options.max_memory = 50000;
  CHECK(smoe_encode_file(&input, &options, &data, &size) == SMOE_OUT_OF_MEMORY);
}

enum { FRAME_BYTES = 320 * 240 * 3 };

static double psnr_within(size_t memory, const uint8_t *file, size_t size, const uint8_t *frame) {
  static uint8_t drawn[FRAME_BYTES];
  smoe_decoder *decoder;
  CHECK(smoe_open(file, size, &(smoe_limits){.max_memory = memory}, &decoder) == SMOE_OK);
  CHECK(smoe_render(decoder, NULL, drawn, sizeof drawn) == SMOE_OK);
  smoe_close(decoder);
  double sum = 0;
  for (int i = 0; i < FRAME_BYTES; i++) sum += (frame[i] - drawn[i]) * (frame[i] - drawn[i]);
  return 10 * log10(255.0 * 255 * FRAME_BYTES / sum);
}

// On more threads, and with this limit, the file is the same.
static void check_same_within(size_t memory, const smoe_input *input, smoe_options options,
                              const uint8_t *file, size_t size) {
  options.max_memory = memory;
  options.threads = 3;
  uint8_t *other;
  size_t other_size;
  CHECK(smoe_encode_file(input, &options, &other, &other_size) == SMOE_OK);
  CHECK(other_size == size && !memcmp(other, file, size));
  smoe_free(other);
}

static void check_small_board(void) {
  static uint8_t frame[FRAME_BYTES];
  const smoe_input input = draw_scene(frame, 320, 240, 3);
  smoe_options options = quick_options(1000);
  uint8_t *data;
  size_t size;
  for (options.tune = 0; options.tune <= SMOE_TUNE_PERCEPTUAL; options.tune++) {
    options.max_memory = 0;
    CHECK(smoe_encode_file(&input, &options, &data, &size) == SMOE_OK);
    check_same_within(10000000, &input, options, data, size);
    const double usual = psnr_within(0, data, size, frame);
    smoe_free(data);

    options.max_memory = 3500000;
    CHECK(smoe_encode_file(&input, &options, &data, &size) == SMOE_OK && size > 900);
    CHECK(psnr_within(300000, data, size, frame) > usual - 0.5);
    check_same_within(options.max_memory, &input, options, data, size);
    smoe_free(data);
  }
  options.tune = SMOE_TUNE_PERCEPTUAL;
  CHECK(smoe_encode_packets(&input, &options, 157, 7, 2, &data, &size) == SMOE_OK);
  smoe_free(data);
  options.max_bytes = 0;  // lam asks for a quality, which is not given up
  CHECK(smoe_encode_file(&input, &options, &data, &size) == SMOE_OUT_OF_MEMORY);
}

static void check_placeholder(void) {
  const smoe_input input = draw_scene(pixels, WIDTH, HEIGHT, 4);
  uint8_t *code;
  size_t size;
  smoe_info info;
  CHECK(smoe_encode_placeholder(&input, NULL, &code, &size) == SMOE_OK && size <= 32);
  CHECK(smoe_read_placeholder(code, size, &info) == SMOE_OK && info.channels == 4 &&
        2 * info.width == 3 * info.height);
  smoe_free(code);
}

static uint32_t draw_below(uint32_t *state, uint32_t end) {
  *state = *state * 1664525 + 1013904223;
  return (*state >> 8) % end;
}

// Sizes, counts, losses, orders and padding are drawn from a seed.
static void check_any_packets_give_the_picture(uint32_t state) {
  enum { MOST_SIZE = 100, MOST_PADDING = 9 };
  const int size = 32 + (int)draw_below(&state, MOST_SIZE - 32),
            count = 1 + (int)draw_below(&state, 12);
  const int total = count + (int)draw_below(&state, (uint32_t)(256 - count));
  const smoe_input input = draw_scene(pixels, WIDTH, HEIGHT, 3);
  const smoe_options options = quick_options(0);
  uint8_t *sent;
  size_t sent_size;
  CHECK(smoe_encode_packets(&input, &options, size, count, total - count, &sent, &sent_size) ==
        SMOE_OK);
  CHECK(sent_size == (size_t)(total * size));

  static uint8_t received[12][MOST_SIZE + MOST_PADDING], file[sizeof received],
      expected[PIXELS * 3];
  const uint8_t *packets[12];
  size_t sizes[12], file_size;
  int order[255], needed;
  for (int i = 0; i < total; i++) order[i] = i;
  for (int trial = 0; trial < 20; trial++) {
    for (int i = 0; i < count; i++) {
      const int other = trial ? i + (int)draw_below(&state, (uint32_t)(total - i)) : i,
                number = order[other];
      order[other] = order[i];
      order[i] = number;
      memset(received[i], trial, sizeof received[i]);
      packets[i] = memcpy(received[i], sent + number * size, (size_t)size);
      sizes[i] = (size_t)size + draw_below(&state, MOST_PADDING);
      const smoe_status status =
          smoe_join_packets(packets, sizes, (size_t)i + 1, file, sizeof file, &file_size, &needed);
      CHECK(status == SMOE_OK || (status == SMOE_TOO_FEW_PACKETS && order[0] && i + 1 < count));
      CHECK(needed == count - i - 1 || (needed == 0 && status == SMOE_OK));
    }
    CHECK(smoe_decode(file, file_size, NULL, trial ? decoded : expected, sizeof expected) ==
          SMOE_OK);
    CHECK(!trial || !memcmp(decoded, expected, sizeof expected));
    CHECK(smoe_repair_packet(packets, sizes, (size_t)count, total - 1, file, sizeof file,
                             &file_size) == SMOE_OK);
    CHECK(file_size == (size_t)size && !memcmp(file, sent + (total - 1) * size, file_size));
  }
  smoe_free(sent);
}

static void check_reference(void) {
#if !defined(SMOE_HAS_DETAIL)  // which a build defines to leave detail and references out
  static uint8_t darker[PIXELS * 3];
  const smoe_input input = draw_scene(pixels, WIDTH, HEIGHT, 3);
  for (size_t i = 0; i < sizeof darker; i++) darker[i] = (uint8_t)(pixels[i] * 3 / 4);
  smoe_input earlier = {darker, WIDTH, HEIGHT, 3, 0};
  smoe_options options = quick_options(80);
  options.reference = &earlier;
  uint8_t *file;
  size_t size;
  CHECK(smoe_encode_file(&input, &options, &file, &size) == SMOE_OK);
  smoe_info info;
  uint32_t name;
  CHECK(smoe_read_info(file, size, &info) == SMOE_OK && info.needs_reference);
  CHECK(smoe_reference_name(&earlier, &name) == SMOE_OK && name == info.reference_name);
  const smoe_request right = {.reference = &earlier}, wrong = {.reference = &input};
  CHECK(smoe_decode(file, size, NULL, decoded, sizeof decoded) == SMOE_NEEDS_REFERENCE);
  CHECK(smoe_decode(file, size, &wrong, decoded, sizeof decoded) == SMOE_WRONG_REFERENCE);
  CHECK(smoe_decode(file, size, &right, decoded, sizeof decoded) == SMOE_OK);
  for (size_t i = 0; i < sizeof darker; i++) CHECK(abs(decoded[i] - pixels[i]) < 8);

  earlier.stride = 1;
  CHECK(smoe_decode(file, size, &right, decoded, sizeof decoded) == SMOE_BAD_ARGUMENT);
  smoe_free(file);
  CHECK(smoe_encode_file(&input, &options, &file, &size) == SMOE_BAD_ARGUMENT);
  earlier = (smoe_input){darker, WIDTH, HEIGHT, 1, 0};
  CHECK(smoe_encode_file(&input, &options, &file, &size) == SMOE_UNFIT_REFERENCE);
  earlier = (smoe_input){darker, WIDTH, HEIGHT - 1, 3, 0};
  CHECK(smoe_encode_file(&input, &options, &file, &size) == SMOE_UNFIT_REFERENCE);
#endif
}

int main(void) {
  const bool quick = getenv("SMOE_QUICK_CHECKS");  // for an emulator, which is 100 times slower
  if (!quick) {                                    // these two take the default effort
    check_one_call();
    check_stride();
  }
  check_deep_samples();
  check_reference();
  check_bad_arguments();
  check_progress_and_memory();
  if (!quick) check_small_board();
  check_placeholder();
  for (uint32_t seed = 1; seed <= (quick ? 1 : 8); seed++) check_any_packets_give_the_picture(seed);
  return 0;
}
