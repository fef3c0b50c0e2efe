// Messages, numbers, and files that are written whole or not at all.
#define _XOPEN_SOURCE 700
#include "console.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#if defined(_WIN32)
#include <io.h>
#include <windows.h>
#if defined(_MSC_VER)  // Microsoft's headers, which clang-cl reads, lack these
#define S_ISREG(mode) (((mode) & _S_IFMT) == _S_IFREG)
#define W_OK 2
#endif
#else
#include <unistd.h>
#define O_BINARY 0
#endif

#define MOST_TRIES 1000  // at a name that is free
#define SUFFIX_BYTES sizeof ".1000.tmp"

bool fail(const char *name, const char *cause) {
  fprintf(stderr, "%s: ", tool_name);
  // A name may hold control codes, to steer a terminal. Those from 128 to 159 are two bytes of
  // UTF-8.
  for (const unsigned char *at = (const unsigned char *)name; *at; at++) {
    const bool is_pair = *at == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0;
    at += is_pair;
    fprintf(stderr, is_pair || *at < ' ' || *at == 0x7f ? "\\x%02x" : "%c", *at);
  }
  fprintf(stderr, ": %s\n", cause);
  return false;
}

bool parse_numbers(const char *text, char between, int count, double least, double most,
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

#if defined(_WIN32)
static FILE *as_binary(FILE *pipe) {
  _setmode(_fileno(pipe), _O_BINARY);
  return pipe;
}
static char *real_name(const char *name) { return _fullpath(NULL, name, 0); }
static bool reach_disk(FILE *file) { return !_commit(_fileno(file)); }
static bool replace(const char *from, const char *to) {
  errno = EACCES;
  return MoveFileExA(from, to, MOVEFILE_REPLACE_EXISTING);
}
#else
static FILE *as_binary(FILE *pipe) { return pipe; }
static char *real_name(const char *name) { return realpath(name, NULL); }
// Some file systems can't be asked to.
static bool reach_disk(FILE *file) { return !fsync(fileno(file)) || errno == EINVAL; }
static bool replace(const char *from, const char *to) { return !rename(from, to); }
#endif

bool take_file_name(const char *word, const char **input, const char **output) {
  if (*output) return fail(word, "one input and one output are taken");
  *(*input ? output : input) = word;
  if (!*output || !strcmp(*input, "-") || !strcmp(*output, "-")) return true;
  char *first = real_name(*input), *second = real_name(*output);
  const bool same = first && second && !strcmp(first, second);
  free(first);
  free(second);
  return !same || fail(word, "the output would replace the input");
}

FILE *open_input(const char *name) {
  FILE *file = strcmp(name, "-") ? fopen(name, "rb") : as_binary(stdin);
  if (!file) fail(name, strerror(errno));
  return file;
}

static char *volatile unfinished;

static void remove_unfinished(int number) {
  if (unfinished) unlink(unfinished);
  signal(number, SIG_DFL);
  raise(number);
}

static void clean_up_on(int number) {
  if (signal(number, remove_unfinished) == SIG_IGN) signal(number, SIG_IGN);
}

// Fails if the file exists. fopen's mode "x" would do that too, but MinGW's msvcrt lacks it.
static FILE *create_new(const char *name) {
  const int descriptor = open(name, O_WRONLY | O_CREAT | O_EXCL | O_BINARY, 0666);
  FILE *file = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
  if (descriptor >= 0 && !file) {
    close(descriptor);
    remove(name);
  }
  return file;
}

static FILE *open_temporary(output_file *out) {
  out->target = real_name(out->name);  // so that a link is written through
  const char *target = out->target ? out->target : out->name;
  const size_t room = strlen(target) + SUFFIX_BYTES;
  if (!(out->temporary = malloc(room))) return NULL;
  clean_up_on(SIGINT);
  clean_up_on(SIGTERM);
#if !defined(_WIN32)
  clean_up_on(SIGHUP);
  signal(SIGXFSZ, SIG_IGN);  // a file that grows beyond its limit then fails like any other
#endif
  FILE *file = NULL;
  for (int i = 0; !file && i < MOST_TRIES && (!i || errno == EEXIST); i++) {
    snprintf(out->temporary, room, "%s.%d.tmp", target, i);
    file = create_new(out->temporary);
  }
  if (file) unfinished = out->temporary;
  return file;
}

bool open_output(const char *name, output_file *out) {
  *out = (output_file){.name = name};
  struct stat old;
  const bool exists = !stat(name, &old);
  if (!strcmp(name, "-"))
    out->file = as_binary(stdout);
  else if (exists && !S_ISREG(old.st_mode))
    out->file = fopen(name, "wb");
  else if (!exists || !access(name, W_OK))
    out->file = open_temporary(out);
  if (unfinished && exists) chmod(out->temporary, old.st_mode);
  return out->file || fail(name, strerror(errno));
}

bool close_output(output_file *out, bool good) {
  if (good && (fflush(out->file) || ferror(out->file) || (unfinished && !reach_disk(out->file))))
    good = fail(out->name, strerror(errno));
  if (out->file && fclose(out->file) && good) good = fail(out->name, strerror(errno));
  if (good && unfinished && !replace(out->temporary, out->target ? out->target : out->name))
    good = fail(out->name, strerror(errno));
  if (!good && unfinished) remove(out->temporary);
  unfinished = NULL;
  free(out->temporary);
  free(out->target);
  return good;
}
