// smoe-encode: from Netpbm to a .smoe file. It uses nothing but smoe_encoder.h.
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <smoe_encoder.h>
#include <stdlib.h>
#include <string.h>

#include "netpbm.h"

const char tool_name[] = "smoe-encode";

static const char usage[] =
    "usage: smoe-encode [OPTION]... INPUT.ppm OUTPUT.smoe\n"
    "  --bytes N          the file's size at most\n"
    "  --lam X            without --bytes: larger gives smaller files (100)\n"
    "  --tune NAME        perceptual, which looks best and is the default; psnr; ssim\n"
    "  --effort N         from 0, the quickest, to 9, the best (5)\n"
    "  --progressive      in layers, so that the file's start is a picture\n"
    "  --no-detail        kernels alone, which version 1.2 can read\n"
    "  --max-side N       shrinks a longer picture first\n"
    "  --importance FILE  a PGM that is light where errors count most\n"
    "  --reference FILE   an earlier picture of the scene, which the receiver has too\n"
    "  --placeholder      writes a placeholder's code, of 32 bytes by default\n"
    "  --seed N  --threads N  --max-memory BYTES\n"
    "The input is a binary PPM, PGM or PAM. - stands for a pipe.\n";

typedef struct {
  const char *input, *output, *importance, *reference;
  bool placeholder;
  smoe_options options;
} command;

static bool parse_tune(const char *value, int *tune) {
  static const char *const names[] = {
      [SMOE_TUNE_PSNR] = "psnr", [SMOE_TUNE_SSIM] = "ssim", [SMOE_TUNE_PERCEPTUAL] = "perceptual"};
  for (*tune = 0; *tune <= SMOE_TUNE_PERCEPTUAL; ++*tune)
    if (!strcmp(value, names[*tune])) return true;
  return false;
}

static bool parse_option(command *c, const char *name, const char *value) {
  smoe_options *o = &c->options;
  double n;
  if (!strcmp(name, "--bytes") && parse_numbers(value, 0, 1, 1, INT_MAX, &n))
    o->max_bytes = (size_t)n;
  else if (!strcmp(name, "--lam") && parse_numbers(value, 0, 1, 0, 0, &n) && n > 0 && isfinite(n))
    o->lam = n;
  else if (!strcmp(name, "--effort") && parse_numbers(value, 0, 1, 0, 9, &n))
    o->effort = (int)n;
  else if (!strcmp(name, "--max-side") && parse_numbers(value, 0, 1, 1, INT_MAX, &n))
    o->max_side = (int)n;
  else if (!strcmp(name, "--seed") && parse_numbers(value, 0, 1, 0, 0x1p53, &n))
    o->seed = (uint64_t)n;
  else if (!strcmp(name, "--threads") && parse_numbers(value, 0, 1, 1, INT_MAX, &n))
    o->threads = (int)n;
  else if (!strcmp(name, "--max-memory") && parse_numbers(value, 0, 1, 1, 0x1p53, &n))
    o->max_memory = n < (double)SIZE_MAX ? (size_t)n : SIZE_MAX;
  else if (!strcmp(name, "--importance") && *value)
    c->importance = value;
  else if (!strcmp(name, "--reference") && *value)
    c->reference = value;
  else if (strcmp(name, "--tune") || !parse_tune(value, &o->tune))
    return fail(name, "an unknown option, or a wrong value for it");
  return true;
}

static bool parse(command *c, int count, char **words) {
  for (int i = 1; i < count; i++) {
    if (!strcmp(words[i], "--progressive")) {
      c->options.progressive = 1;
    } else if (!strcmp(words[i], "--no-detail")) {
      c->options.no_detail = 1;
    } else if (!strcmp(words[i], "--placeholder")) {
      c->placeholder = true;
    } else if (!strncmp(words[i], "--", 2)) {
      if (!parse_option(c, words[i], i + 1 < count ? words[i + 1] : "")) return false;
      i++;
    } else if (!take_file_name(words[i], &c->input, &c->output)) {
      return false;
    }
  }
  const size_t bytes = c->options.max_bytes;
  if (c->placeholder && bytes && (bytes < 16 || bytes > 1000))
    return fail("--bytes", "a placeholder has from 16 to 1000");
  return c->output != NULL;
}

// The caller frees the options' map.
static bool read_importance(const char *name, smoe_options *o) {
  netpbm_picture mask;
  bool good = read_netpbm(name, &mask) &&
              (mask.channels == 1 || fail(name, "an importance map must be grey, with no alpha"));
  const size_t count = (size_t)mask.width * (size_t)mask.height;
  float *weights = good ? calloc(count, sizeof *weights) : NULL, sum = 0;
  for (size_t i = 0; weights && i < count; i++)
    sum += weights[i] = mask.is_deep ? ((const uint16_t *)(void *)mask.pixels)[i] : mask.pixels[i];
  if (good && !sum)
    good = fail(name, weights ? "an importance map can't be all black" : strerror(ENOMEM));
  o->importance = weights;
  o->importance_width = mask.width;
  o->importance_height = mask.height;
  free(mask.pixels);
  return good;
}

static bool encode(command *c, const netpbm_picture *p) {
  uint8_t *data;
  size_t size;
  const smoe_input input = {p->pixels, p->width, p->height, p->channels, 0};
  c->options.sample_type = p->is_deep ? SMOE_UINT16 : SMOE_UINT8;
  const smoe_status status = (c->placeholder ? smoe_encode_placeholder : smoe_encode_file)(
      &input, &c->options, &data, &size);
  if (status == SMOE_SMALL_BUDGET) {
    char cause[80];
    snprintf(cause, sizeof cause, "the smallest file for this picture has %llu bytes",
             (unsigned long long)size);
    return fail(c->input, cause);
  }
  if (status != SMOE_OK) return fail(c->input, smoe_status_text(status));
  output_file out;
  const bool good = open_output(c->output, &out) &&
                    (fwrite(data, 1, size, out.file) == size || fail(c->output, strerror(errno)));
  smoe_free(data);
  return close_output(&out, good);
}

int main(int count, char **words) {
  if (count == 2 && (!strcmp(words[1], "--help") || !strcmp(words[1], "-h"))) {
    fputs(usage, stdout);
    return EXIT_SUCCESS;
  }
  command c = {0};
  smoe_default_options(&c.options);
  if (!parse(&c, count, words)) {
    fputs(usage, stderr);
    return EXIT_USAGE;
  }
  netpbm_picture picture;
  smoe_input reference = {0};
  if (c.reference) c.options.reference = &reference;
  const bool good = read_netpbm(c.input, &picture) &&
                    (!c.importance || read_importance(c.importance, &c.options)) &&
                    (!c.reference || read_reference(c.reference, &reference)) &&
                    encode(&c, &picture);
  free(picture.pixels);
  free((uint8_t *)reference.pixels);
  free((float *)c.options.importance);
  return good ? EXIT_SUCCESS : EXIT_FAILURE;
}
