// The shape of UTF-8, without control codes.
#include "radio/text.h"

// Zeros after a text are padding, but only after so many bytes. A file's last packet may have a few
// bytes and then zeros, and those few could look like text by chance.
#define LEAST_PADDED_TEXT 16

// The bytes of the character that starts with this one, or 0 if none that text has does.
static size_t length_from(int byte) {
  if (byte < ' ') return byte == '\t' || byte == '\n' || byte == '\r';
  return byte < 0x7f   ? 1
         : byte < 0xc2 ? 0
         : byte < 0xe0 ? 2
         : byte < 0xf0 ? 3
         : byte < 0xf5 ? 4
                       : 0;
}

bool smoe_is_text(smoe_bytes m) {
  while (m.size > LEAST_PADDED_TEXT && !m.data[m.size - 1]) m.size--;
  for (size_t at = 0, length; at < m.size; at += length) {
    length = length_from(m.data[at]);
    if (!length) return false;
    // A link may have cut the last character short.
    for (size_t i = at + 1; i < at + length && i < m.size; i++)
      if ((m.data[i] & 0xc0) != 0x80) return false;
  }
  return true;
}
