// A program of release 2's time. It writes the pixels of the stream on its input twice: by the
// short way, and by the longer one. Each structure lies before bytes that are not 0, and so does
// its padding, so that a library which reads or writes beyond the fields that it had then is
// caught.
#include <smoe.h>
#include <stdio.h>
#include <string.h>

#define GUARDED(type, name)  \
  struct {                   \
    type it;                 \
    unsigned char guard[64]; \
  } name;                    \
  memset(&name, 0xa5, sizeof name)
#if defined(SMOE_VERSION)  // rebuilt with a later header
#define CLEAR(name, type, last) memset(&name.it, 0, sizeof name.it)
#else
#define CLEAR(name, type, last) memset(&name.it, 0, offsetof(type, last) + sizeof name.it.last)
#endif

int main(void) {
  static uint8_t data[1 << 16], pixels[1 << 16];
  const size_t size = fread(data, 1, sizeof data, stdin);
  GUARDED(smoe_info, info);
  GUARDED(smoe_request, request);
  GUARDED(smoe_limits, limits);
  CLEAR(request, smoe_request, no_texture);
  CLEAR(limits, smoe_limits, threads);
  limits.it.threads = 2;

  if (smoe_read_info(data, size, &info.it) != SMOE_OK) return 1;
  const size_t length = (size_t)info.it.width * info.it.height * info.it.channels;
  if (smoe_decode(data, size, &request.it, pixels, sizeof pixels) != SMOE_OK) return 2;
  fwrite(pixels, 1, length, stdout);

  smoe_decoder *decoder;
  if (smoe_open(data, size, &limits.it, &decoder) != SMOE_OK) return 3;
  if (smoe_render(decoder, &request.it, pixels, sizeof pixels) != SMOE_OK) return 4;
  fwrite(pixels, 1, length, stdout);
  smoe_close(decoder);

  smoe_read_placeholder(data, 20, &info.it);
  return info.guard[0] == 0xa5 ? 0 : 5;
}
