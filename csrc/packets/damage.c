// Each place in the bodies is a word of Reed and Solomon's code, and is checked on its own: its
// syndromes give a polynomial (Berlekamp and Massey), whose roots tell the wrong packets.
#include "packets/damage.h"

#include <string.h>

#include "packets/field.h"

typedef struct {
  smoe_basis basis;  // with every number that has a packet
  const smoe_bytes *packets[SMOE_MAX_PACKETS];
  int spare;
} check;

// The method can't find an error at the point 0. No packet has the number 255, so adding that to
// every number moves them all off it, and leaves their differences as they are.
static int point_of(const check *c, int index) {
  return c->basis.numbers[index] ^ SMOE_MAX_PACKETS;
}

// They are all 0 if the bytes at this place agree. A packet that was cut counts as padded with
// zeros.
static void find_syndromes(const check *c, size_t place, uint8_t *syndromes) {
  const smoe_field *f = &c->basis.field;
  memset(syndromes, 0, (size_t)c->spare);
  for (int i = 0; i < c->basis.count; i++) {
    const int byte = place < c->packets[i]->size ? c->packets[i]->data[place] : 0;
    int term = smoe_over(f, byte, c->basis.spreads[i]);
    for (int power = 0; power < c->spare; power++, term = smoe_times(f, term, point_of(c, i)))
      syndromes[power] ^= (uint8_t)term;
  }
}

// Fills in the shortest recurrence that the syndromes follow. Returns its length, which is the
// count of errors.
static int find_locator(const check *c, const uint8_t *syndromes,
                        uint8_t locator[SMOE_MAX_PACKETS + 1]) {
  const smoe_field *f = &c->basis.field;
  // The recurrence before it last grew longer, how far it missed then, and how long ago that was.
  uint8_t earlier[SMOE_MAX_PACKETS + 1] = {1}, present[SMOE_MAX_PACKETS + 1];
  int earlier_miss = 1, age = 1, length = 0;
  memcpy(locator, earlier, sizeof earlier);
  for (int n = 0; n < c->spare; n++, age++) {
    int miss = 0;
    for (int i = 0; i <= length; i++) miss ^= smoe_times(f, locator[i], syndromes[n - i]);
    if (!miss) continue;
    memcpy(present, locator, sizeof present);
    smoe_add_multiple(f, smoe_over(f, miss, earlier_miss),
                      (smoe_bytes){earlier, (size_t)(c->spare + 1 - age)}, locator + age);
    if (2 * length > n) continue;
    memcpy(earlier, present, sizeof earlier);
    earlier_miss = miss;
    age = 0;
    length = n + 1 - length;
  }
  return length;
}

// Marks the packets that are wrong at a place. Returns false if there are too many to tell.
static bool mark_errors(const check *c, size_t place, bool is_damaged[SMOE_MAX_PACKETS]) {
  uint8_t syndromes[SMOE_MAX_PACKETS], locator[SMOE_MAX_PACKETS + 1];
  find_syndromes(c, place, syndromes);
  const int errors = find_locator(c, syndromes, locator);
  int roots = 0, marked = 0;
  for (int i = 0; i < c->basis.count; i++) {
    int value = 0;
    for (int n = 0; n <= errors; n++)
      value = smoe_times(&c->basis.field, value, point_of(c, i)) ^ locator[n];
    roots += !value;
    marked += is_damaged[c->basis.numbers[i]] |= !value;
  }
  return 2 * errors <= c->spare && roots == errors && marked <= c->spare;
}

bool smoe_find_damage(const smoe_heap *h, bool is_damaged[SMOE_MAX_PACKETS]) {
  check c = {.spare = h->numbers - h->parts};
  if (c.spare < 2) return false;
  smoe_start_basis(&c.basis);
  size_t longest = 0;
  for (int number = 0; number < SMOE_MAX_PACKETS; number++) {
    const smoe_bytes *p = smoe_newest_of(h, number);
    if (!p) continue;
    c.packets[c.basis.count] = p;
    c.basis.numbers[c.basis.count++] = (uint8_t)number;
    if (p->size > longest) longest = p->size;
  }
  smoe_finish_basis(&c.basis);
  // A link's padding looks like damage. It comes last, so it can only use up what is still spare.
  bool marks[SMOE_MAX_PACKETS] = {0};
  for (size_t place = SMOE_PACKET_HEADER; place < longest && mark_errors(&c, place, marks); place++)
    memcpy(is_damaged, marks, sizeof marks);
  return memchr(is_damaged, true, sizeof marks);
}
