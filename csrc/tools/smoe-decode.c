// smoe-decode: from a .smoe file to Netpbm. It uses nothing but smoe.h.
#include <errno.h>
#include <limits.h>
#include <smoe.h>
#include <stdlib.h>
#include <string.h>

#include "netpbm.h"

#define DEFAULT_MAX_PIXELS (1 << 28)

const char tool_name[] = "smoe-decode";

static const char usage[] =
    "usage: smoe-decode [OPTION]... INPUT.smoe OUTPUT.ppm\n"
    "  --size WxH         the result's size\n"
    "  --region L,T,R,B   a part, in coded pixels\n"
    "  --frame T          one frame of a video\n"
    "  --view ROW,COL     one view of a light field\n"
    "  --no-texture       the kernels alone\n"
    "  --partial          the sound layers of a progressive file that is cut or damaged\n"
    "  --reference FILE   the PPM, PGM or PAM that it was coded against\n"
    "  --reliance         a map in place of the colours: white where it rests on that\n"
    "  --threads N  --max-pixels N  --max-memory BYTES\n"
    "Colour is written as PPM, grey as PGM, and alpha as PAM unless the name ends in .ppm or "
    ".pgm.\n"
    "Without --frame or --view, all follow one another in the file. - stands for a pipe.\n";

typedef struct {
  const char *input, *output, *reference;
  smoe_request request;
  smoe_limits limits;
  bool one_picture;
} command;

static bool check(const command *c, smoe_status status) {
  return status == SMOE_OK || fail(c->input, smoe_status_text(status));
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
  } else if (!strcmp(name, "--reference") && *value) {
    c->reference = value;
  } else {
    return fail(name, "an unknown option, or a wrong value for it");
  }
  return true;
}

static bool parse(command *c, int count, char **words) {
  for (int i = 1; i < count; i++) {
    if (!strcmp(words[i], "--no-texture")) {
      c->request.no_texture = 1;
    } else if (!strcmp(words[i], "--reliance")) {
      c->request.reliance = 1;
    } else if (!strcmp(words[i], "--partial")) {
      c->limits.partial = 1;
    } else if (!strncmp(words[i], "--", 2)) {
      if (!parse_option(c, words[i], i + 1 < count ? words[i + 1] : "")) return false;
      i++;
    } else if (!take_file_name(words[i], &c->input, &c->output)) {
      return false;
    }
  }
  return c->output != NULL;
}

static bool read_file(const char *name, uint8_t **data, size_t *size) {
  FILE *file = open_input(name);
  if (!file) return false;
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
    if (!write_netpbm(file, &(netpbm_picture){pixels, r.width, r.height, r.channels, false}))
      return fail(c->output, strerror(errno));
  }
  return true;
}

static bool write_file(command *c, const smoe_info *info, smoe_decoder *decoder) {
  complete_request(c, info);
  const smoe_request r = c->request;
  if (r.width < 1 || r.height < 1) return check(c, SMOE_BAD_ARGUMENT);
  const uint64_t area = (uint64_t)r.width * (uint64_t)r.height;
  if (area > c->limits.max_pixels || area > SIZE_MAX / 4) return check(c, SMOE_TOO_LARGE);
  const size_t size = (size_t)area * (size_t)r.channels;
  uint8_t *pixels = malloc(size);
  if (!pixels) return check(c, SMOE_OUT_OF_MEMORY);

  output_file out;
  const bool good =
      open_output(c->output, &out) && draw_all(c, info, decoder, r, pixels, size, out.file);
  free(pixels);
  return close_output(&out, good);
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
  smoe_input reference = {0};
  if (c.reference) c.limits.reference = &reference;
  const bool good = read_file(c.input, &data, &size) &&
                    (!c.reference || read_reference(c.reference, &reference)) &&
                    check(&c, smoe_open(data, size, &c.limits, &decoder)) &&
                    check(&c, smoe_read_info(data, size, &info)) && write_file(&c, &info, decoder);
  smoe_close(decoder);
  free(data);
  free((uint8_t *)reference.pixels);
  return good ? EXIT_SUCCESS : EXIT_FAILURE;
}
