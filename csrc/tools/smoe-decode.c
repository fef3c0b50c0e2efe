// smoe-decode: from a .smoe file to Netpbm. It uses nothing but smoe.h.
#include <errno.h>
#include <limits.h>
#include <smoe.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if defined(_WIN32)
#include <fcntl.h>
#include <io.h>
#endif

#define DEFAULT_MAX_PIXELS (1 << 28)
#define EXIT_USAGE 2

static const char usage[] =
    "usage: smoe-decode [OPTION]... INPUT.smoe OUTPUT.ppm\n"
    "  --size WxH         the result's size\n"
    "  --region L,T,R,B   a part, in coded pixels\n"
    "  --frame T          one frame of a video\n"
    "  --view ROW,COL     one view of a light field\n"
    "  --no-texture       the kernels alone\n"
    "  --threads N  --max-pixels N  --max-memory BYTES\n"
    "Colour is written as PPM, grey as PGM, and alpha as PAM unless the name ends in .ppm or "
    ".pgm.\n"
    "Without --frame or --view, all follow one another in the file. - stands for a pipe.\n";

typedef struct {
  const char *input, *output;
  smoe_request request;
  smoe_limits limits;
  bool one_picture;
} command;

static bool fail(const char *name, const char *cause) {
  fprintf(stderr, "smoe-decode: %s: %s\n", name, cause);
  return false;
}

static bool check(const command *c, smoe_status status) {
  return status == SMOE_OK || fail(c->input, smoe_status_text(status));
}

// Takes exactly `count` numbers. With a `most` above 0, they are whole, from `least` to that.
static bool parse_numbers(const char *text, char between, int count, double least, double most,
                          double *numbers) {
  for (int i = 0; i < count; i++) {
    char *end;
    const double number = numbers[i] = most ? (double)strtoll(text, &end, 10) : strtod(text, &end);
    if (end == text || *end != (i + 1 < count ? between : '\0')) return false;
    if (most && (number < least || number > most)) return false;
    text = end + 1;
  }
  return true;
}

static bool parse_option(command *c, const char *name, const char *value) {
  smoe_request *r = &c->request;
  double n[4];
  if (!strcmp(name, "--size") && parse_numbers(value, 'x', 2, 1, INT_MAX, n)) {
    r->width = (int)n[0];
    r->height = (int)n[1];
  } else if (!strcmp(name, "--region") && parse_numbers(value, ',', 4, 0, INT_MAX, n) && n[2]) {
    r->left = (int)n[0];
    r->top = (int)n[1];
    r->right = (int)n[2];
    r->bottom = (int)n[3];
  } else if (!strcmp(name, "--frame") && parse_numbers(value, 0, 1, 0, 0, &r->frame)) {
    c->one_picture = true;
  } else if (!strcmp(name, "--view") && parse_numbers(value, ',', 2, 0, 0, n)) {
    r->row = n[0];
    r->column = n[1];
    c->one_picture = true;
  } else if (!strcmp(name, "--threads") && parse_numbers(value, 0, 1, 1, INT_MAX, n)) {
    c->limits.threads = (int)n[0];
  } else if (!strcmp(name, "--max-pixels") && parse_numbers(value, 0, 1, 1, 0x1p53, n)) {
    c->limits.max_pixels = (uint64_t)n[0];
  } else if (!strcmp(name, "--max-memory") && parse_numbers(value, 0, 1, 1, 0x1p53, n)) {
    c->limits.max_memory = n[0] < (double)SIZE_MAX ? (size_t)n[0] : SIZE_MAX;
  } else {
    return fail(name, "an unknown option, or a wrong value for it");
  }
  return true;
}

static bool parse(command *c, int count, char **words) {
  for (int i = 1; i < count; i++) {
    if (!strcmp(words[i], "--no-texture")) {
      c->request.no_texture = 1;
    } else if (!strncmp(words[i], "--", 2)) {
      if (!parse_option(c, words[i], i + 1 < count ? words[i + 1] : "")) return false;
      i++;
    } else if (c->output) {
      return fail(words[i], "one input and one output are taken");
    } else {
      *(c->input ? &c->output : &c->input) = words[i];
    }
  }
  if (c->output && strcmp(c->output, "-") && !strcmp(c->input, c->output))
    return fail(c->output, "the output would replace the input");
  return c->output != NULL;
}

static FILE *open_file(const char *name, bool writing) {
  if (strcmp(name, "-")) return fopen(name, writing ? "wb" : "rb");
#if defined(_WIN32)
  _setmode(_fileno(writing ? stdout : stdin), _O_BINARY);
#endif
  return writing ? stdout : stdin;
}

static bool read_file(const char *name, uint8_t **data, size_t *size) {
  FILE *file = open_file(name, false);
  if (!file) return fail(name, strerror(errno));
  for (size_t room = BUFSIZ; !feof(file) && !ferror(file); room *= 2) {
    uint8_t *larger = realloc(*data, room);
    if (!larger) break;
    *data = larger;
    *size += fread(*data + *size, 1, room - *size, file);
    smoe_info info;
    if (smoe_read_info(*data, *size, &info) == SMOE_NOT_SMOE) {  // it may be endless
      fclose(file);
      return true;
    }
  }
  const bool whole = (feof(file) && !ferror(file)) || fail(name, strerror(errno));
  fclose(file);
  return whole;
}

static bool ends_with(const char *name, const char *end) {
  return strlen(name) >= strlen(end) && !strcmp(name + strlen(name) - strlen(end), end);
}

// Fills in what the request leaves to the stream.
static void complete_request(command *c, const smoe_info *info) {
  smoe_request *r = &c->request;
  if (!r->width) {
    r->width = r->right ? r->right - r->left : info->width;
    r->height = r->right ? r->bottom - r->top : info->height;
  }
  r->channels = info->channels;
  if (r->channels % 2 == 0 && (ends_with(c->output, ".ppm") || ends_with(c->output, ".pgm"))) {
    fail(c->output, "the alpha is left out; a .pam file would keep it");
    r->channels--;
  }
}

static bool write_picture(FILE *file, const smoe_request *r, const uint8_t *pixels, size_t size) {
  if (r->channels % 2)
    fprintf(file, "P%d\n%d %d\n255\n", r->channels == 3 ? 6 : 5, r->width, r->height);
  else
    fprintf(file, "P7\nWIDTH %d\nHEIGHT %d\nDEPTH %d\nMAXVAL 255\nTUPLTYPE %s_ALPHA\nENDHDR\n",
            r->width, r->height, r->channels, r->channels == 4 ? "RGB" : "GRAYSCALE");
  return fwrite(pixels, 1, size, file) == size;
}

// Without a file, it only finds out whether all can be drawn.
static bool draw_all(const command *c, const smoe_info *info, smoe_decoder *decoder, smoe_request r,
                     uint8_t *pixels, size_t size, FILE *file) {
  const int count = c->one_picture ? 1 : info->frames * info->rows * info->columns;
  for (int i = 0; i < count; i++) {
    if (!c->one_picture) {
      r.frame = i % info->frames;
      r.row = i / info->columns % info->rows;
      r.column = i % info->columns;
    }
    if (!check(c, smoe_render(decoder, &r, pixels, size))) return false;
    if (file && !write_picture(file, &r, pixels, size)) return fail(c->output, strerror(errno));
  }
  return true;
}

// The output is opened only once the stream is known to be good, so a bad one costs no old file.
static bool write_file(command *c, const smoe_info *info, smoe_decoder *decoder) {
  complete_request(c, info);
  const smoe_request r = c->request;
  if (r.width < 1 || r.height < 1) return check(c, SMOE_BAD_ARGUMENT);
  const uint64_t area = (uint64_t)r.width * (uint64_t)r.height;
  if (area > c->limits.max_pixels || area > SIZE_MAX / 4) return check(c, SMOE_TOO_LARGE);
  const size_t size = (size_t)area * (size_t)r.channels;
  uint8_t *pixels = malloc(size);
  if (!pixels) return check(c, SMOE_OUT_OF_MEMORY);

  const bool several = !c->one_picture && info->kind != SMOE_IMAGE;
  const smoe_request corner = {.right = 1, .bottom = 1, .channels = r.channels};
  bool good = (!several || draw_all(c, info, decoder, corner, pixels, size, NULL)) &&
              check(c, smoe_render(decoder, &r, pixels, size));
  FILE *file = good ? open_file(c->output, true) : NULL;
  if (good && !file) good = fail(c->output, strerror(errno));
  if (good && several) good = draw_all(c, info, decoder, r, pixels, size, file);
  if (good && !several)
    good = write_picture(file, &r, pixels, size) || fail(c->output, strerror(errno));
  if (file && fclose(file) && good) good = fail(c->output, strerror(errno));
  free(pixels);
  return good;
}

int main(int count, char **words) {
  if (count == 2 && (!strcmp(words[1], "--help") || !strcmp(words[1], "-h"))) {
    fputs(usage, stdout);
    return EXIT_SUCCESS;
  }
  command c = {.limits.max_pixels = DEFAULT_MAX_PIXELS};
  if (!parse(&c, count, words)) {
    fputs(usage, stderr);
    return EXIT_USAGE;
  }
  uint8_t *data = NULL;
  size_t size = 0;
  smoe_info info;
  smoe_decoder *decoder = NULL;
  const bool good = read_file(c.input, &data, &size) &&
                    check(&c, smoe_open(data, size, &c.limits, &decoder)) &&
                    check(&c, smoe_read_info(data, size, &info)) && write_file(&c, &info, decoder);
  smoe_close(decoder);
  free(data);
  return good ? EXIT_SUCCESS : EXIT_FAILURE;
}
