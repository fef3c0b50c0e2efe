// Reading and writing binary PPM, PGM and PAM.
#include "netpbm.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define MAX_SIDE 65535
#define WORD_BYTES 32

// Skips spaces and comments, and takes one space after the word, which it returns. A longer word is
// cut.
static int read_word(FILE *file, char word[WORD_BYTES]) {
  int length = 0, letter = EOF;
  while (length < WORD_BYTES - 1 && (letter = getc(file)) != EOF) {
    if (letter == '#')
      while ((letter = getc(file)) != EOF && letter != '\n' && letter != '\r') continue;
    if (letter != EOF && !isspace(letter))
      word[length++] = (char)letter;
    else if (length)
      break;
  }
  word[length] = '\0';
  return letter;
}

// 0 for anything that is not from 1 to MAX_SIDE.
static int number_in(const char *word) {
  double number;
  return parse_numbers(word, 0, 1, 1, MAX_SIDE, &number) ? (int)number : 0;
}

static int read_number(FILE *file) {
  char word[WORD_BYTES];
  read_word(file, word);
  return number_in(word);
}

// The channels of a TUPLTYPE, or 0 if it is neither grey nor RGB.
static int channels_of(const char *type) {
  static const struct {
    const char *name;
    int channels;
  } types[] = {{"BLACKANDWHITE", 1}, {"BLACKANDWHITE_ALPHA", 2},
               {"GRAYSCALE", 1},     {"GRAYSCALE_ALPHA", 2},
               {"RGB", 3},           {"RGB_ALPHA", 4}};
  for (size_t i = 0; i < sizeof types / sizeof *types; i++)
    if (!strcmp(type, types[i].name)) return types[i].channels;
  return 0;
}

// These three return the cause of a failure, or NULL.
static const char *read_pam_fields(FILE *file, netpbm_picture *p, int *greatest) {
  char word[WORD_BYTES];
  int named_channels = 0, after;
  for (after = read_word(file, word); strcmp(word, "ENDHDR"); after = read_word(file, word)) {
    int *field = !strcmp(word, "WIDTH")    ? &p->width
                 : !strcmp(word, "HEIGHT") ? &p->height
                 : !strcmp(word, "DEPTH")  ? &p->channels
                 : !strcmp(word, "MAXVAL") ? greatest
                                           : NULL;
    if (field) {
      *field = read_number(file);
      continue;
    }
    if (strcmp(word, "TUPLTYPE")) return "its PAM header is cut short or broken";
    read_word(file, word);
    if (!(named_channels = channels_of(word))) return "its TUPLTYPE is neither grey nor RGB";
  }
  // The samples start on the next line.
  while (after != '\n' && isspace(after)) after = getc(file);
  if (after != '\n') return "its PAM header is cut short or broken";
  if (named_channels && named_channels != p->channels)
    return "its DEPTH is not that of its TUPLTYPE";
  if (!named_channels && (p->channels == 2 || p->channels == 4))
    return "it has no TUPLTYPE, such as RGB_ALPHA, to say that its last plane is alpha";
  return NULL;
}

static const char *read_plain_fields(FILE *file, netpbm_picture *p, int *greatest) {
  char word[WORD_BYTES];
  p->width = read_number(file);
  const bool ends_in_return = read_word(file, word) == '\r';
  p->height = number_in(word);
  const int next = getc(file);
  const bool has_crlf = ends_in_return && next == '\n';
  ungetc(next, file);
  // One space ends the header. Where its other lines end in CR and LF, that pair counts as one.
  if (read_word(file, word) == '\r' && has_crlf && getc(file) != '\n')
    return "its header's lines end in several ways";
  *greatest = number_in(word);
  return NULL;
}

static const char *read_header(FILE *file, netpbm_picture *p, int *greatest) {
  const int form = getc(file) == 'P' ? getc(file) : 0;
  if (form < '5' || form > '7')
    return ferror(file) ? strerror(errno) : "this is no binary PPM, PGM or PAM file";
  if (form != '7') p->channels = form == '6' ? 3 : 1;
  const char *cause = (form == '7' ? read_pam_fields : read_plain_fields)(file, p, greatest);
  if (cause || (p->width && p->height && *greatest && p->channels && p->channels <= 4))
    return cause;
  return "its sides and its greatest value must be from 1 to 65535, and its channels from 1 to 4";
}

static const char *read_samples(FILE *file, netpbm_picture *p, int greatest) {
  p->is_deep = greatest > UINT8_MAX;
  const size_t samples = (size_t)p->width * (size_t)p->channels, row = samples << p->is_deep;
  const uint32_t white = p->is_deep ? UINT16_MAX : UINT8_MAX;
  // The memory grows with what arrives, so a header alone can't take much.
  for (size_t y = 0, room = 0; y < (size_t)p->height; y++) {
    if (y == room) {
      room = 2 * y + 1 < (size_t)p->height ? 2 * y + 1 : (size_t)p->height;
      uint8_t *larger = room <= SIZE_MAX / row ? realloc(p->pixels, room * row) : NULL;
      if (!larger) return strerror(ENOMEM);
      p->pixels = larger;
    }
    uint8_t *out = p->pixels + y * row;
    size_t count = greatest == UINT8_MAX ? fread(out, 1, row, file) : 0;
    for (; count < samples; count++) {
      const int high = p->is_deep ? getc(file) : 0, low = getc(file);
      if (low == EOF) return ferror(file) ? strerror(errno) : "it ends before its picture does";
      if (256 * high + low > greatest) return "a sample is above the greatest value in its header";
      const uint32_t scaled =
          ((uint32_t)(256 * high + low) * white + (uint32_t)greatest / 2) / (uint32_t)greatest;
      if (p->is_deep)
        memcpy(out + 2 * count, &(uint16_t){(uint16_t)scaled}, 2);
      else
        out[count] = (uint8_t)scaled;
    }
  }
  return NULL;
}

bool read_netpbm(const char *name, netpbm_picture *p) {
  *p = (netpbm_picture){0};
  FILE *file = open_input(name);
  if (!file) return false;
  int greatest = 0;
  const char *cause = read_header(file, p, &greatest);
  if (!cause) cause = read_samples(file, p, greatest);
  if (!cause && getc(file) == 'P') fail(name, "it holds several pictures, and the first is taken");
  fclose(file);
  return !cause || fail(name, cause);
}

bool read_reference(const char *name, smoe_input *reference) {
  netpbm_picture p;
  const bool good = read_netpbm(name, &p);
  for (size_t i = 0; good && p.is_deep && i < (size_t)p.width * p.height * p.channels; i++) {
    uint16_t sample;
    memcpy(&sample, p.pixels + 2 * i, sizeof sample);
    p.pixels[i] = (uint8_t)((sample + 128) / 257);
  }
  *reference = (smoe_input){p.pixels, p.width, p.height, p.channels, 0};
  return good;
}

bool write_netpbm(FILE *file, const netpbm_picture *p) {
  if (p->channels % 2)
    fprintf(file, "P%d\n%d %d\n255\n", p->channels == 3 ? 6 : 5, p->width, p->height);
  else
    fprintf(file, "P7\nWIDTH %d\nHEIGHT %d\nDEPTH %d\nMAXVAL 255\nTUPLTYPE %s_ALPHA\nENDHDR\n",
            p->width, p->height, p->channels, p->channels == 4 ? "RGB" : "GRAYSCALE");
  const size_t size = (size_t)p->width * (size_t)p->height * (size_t)p->channels;
  return fwrite(p->pixels, 1, size, file) == size;
}
