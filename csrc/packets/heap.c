// Keeping one copy of each packet.
#include "packets/heap.h"

#include <string.h>

bool smoe_are_copies(smoe_bytes a, smoe_bytes b) {
  return !memcmp(a.data, b.data, a.size < b.size ? a.size : b.size);
}

const smoe_bytes *smoe_newest_of(const smoe_heap *h, int number) {
  for (const smoe_bytes *p = h->packets; p < h->packets + h->count; p++)
    if (*p->data == number) return p;
  return NULL;
}

void smoe_add_to_heap(smoe_heap *h, smoe_bytes packet) {
  bool is_rival = false;
  for (smoe_bytes *kept = h->packets; kept < h->packets + h->count; kept++) {
    if (*kept->data != *packet.data) continue;
    if (smoe_are_copies(*kept, packet)) {
      if (kept->size < packet.size) *kept = packet;
      return;
    }
    is_rival = true;
  }
  if (is_rival && h->count - h->numbers == h->most_rivals) return;
  h->numbers += !is_rival;
  h->packets[h->count++] = packet;
}
