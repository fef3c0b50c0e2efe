// What the library says of itself: its version, and what each status means.
#include "common/source.h"

#if defined(SMOE_NO_AMS) && !SMOE_HAS_DETAIL
#define METHODS "this build of libsmoe decodes \"sparse\" alone, without detail"
#elif defined(SMOE_NO_AMS)
#define METHODS "this build of libsmoe decodes the method \"sparse\" alone"
#elif !SMOE_HAS_DETAIL
#define METHODS \
  "this build of libsmoe decodes \"sparse\", and \"ams\" from effort 1 on, both without detail"
#else
#define METHODS "libsmoe decodes the method \"sparse\", and \"ams\" from effort 1 and pysmoe 1.1 on"
#endif

int smoe_version(void) { return SMOE_VERSION; }

const char *smoe_status_text(smoe_status status) {
  switch (status) {
    case SMOE_OK:
      return "no error";
    case SMOE_OUT_OF_MEMORY:
      return "out of memory, or beyond the limit on it";
    case SMOE_BAD_ARGUMENT:
      return "an argument is out of range, or the size, region, frame, view or channels asked for "
             "don't fit the stream";
    case SMOE_TOO_LARGE:
      return "the stream asks for more pixels, kernels or work than the limits allow";
// Each of the browser's modules is spared the texts that it never shows.
#if !defined(SMOE_READS_ONLY)
    case SMOE_SMALL_BUDGET:
      return "no file of this picture fits in so few bytes";
    case SMOE_CANCELLED:
      return "cancelled";
    case SMOE_UNFIT_REFERENCE:
      return "the reference has another size or mode than the picture";
#endif
#if !defined(SMOE_OPENS_NO_FILES)
    case SMOE_NOT_SMOE:
      return "not a .smoe stream: the signature is missing";
    case SMOE_TOO_SHORT:
      return "the stream is truncated";
    case SMOE_CORRUPT:
      return "the stream is truncated, altered or corrupt";
    case SMOE_TOO_NEW:
      return "the stream is from a later release: upgrade libsmoe";
    case SMOE_OTHER_METHOD:
      return METHODS ": open this stream with pysmoe, or encode the picture again";
    case SMOE_PARTIAL:
      return "the progressive stream is truncated or altered: the option \"partial\" draws its "
             "whole layers";
    case SMOE_MIXED_PACKETS:
      return "the packets belong to several pictures";
    case SMOE_NEEDS_REFERENCE:
      return "the stream needs the reference that it was coded against";
    case SMOE_WRONG_REFERENCE:
      return "the stream was coded against another reference";
#endif
#if defined(SMOE_READS_ONLY) || defined(SMOE_OPENS_NO_FILES)
    default:
      break;
#else
    case SMOE_SMALL_BUFFER:
      return "the buffer is too small for the result";
    case SMOE_TOO_FEW_PACKETS:
      return "these packets give no picture yet";
#endif
  }
  return "unknown status";
}
