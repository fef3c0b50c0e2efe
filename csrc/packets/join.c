// Packets have no checksum, so only the file's own can tell whether they are sound. A guess is a
// choice of as many packets as there are parts, and guesses are tried until one gives a whole file.
#include "packets/join.h"

#include "common/random.h"
#include "decoder/container.h"
#include "packets/damage.h"
#include "packets/field.h"

// A browser's decoder is spared the two searches that take the most code. smoe-radio.js has them.
#if !defined(SMOE_SEARCHES_PACKETS)
#define SMOE_SEARCHES_PACKETS true
#endif

// Each guess has one chance in 2^32 of passing a wrong file, so there must not be many more.
#define MOST_SHUFFLES 8192
#define SHUFFLES_PER_CHOICE 4   // a given choice is then missed one time in 50
#define MOST_SHUFFLED_PARTS 16  // with more, chance would hardly ever sort two pictures

typedef struct {
  const smoe_heap *heap;
  uint64_t work;  // so far
  bool lacks_room;
  // The guess in hand, and the one that gave most. They hold indices in the heap.
  smoe_basis basis;
  uint16_t chosen[SMOE_MAX_PACKETS], best[SMOE_MAX_PACKETS];
  bool is_taken[SMOE_MAX_PACKETS];  // by number
  smoe_joined found;                // by the best guess
} search;

static void start_guess(search *s) {
  s->basis.count = 0;
  memset(s->is_taken, 0, sizeof s->is_taken);
}

// The guess takes the packet, unless it has enough or has one of that number.
static void offer(search *s, int index) {
  const uint8_t number = *s->heap->packets[index].data;
  if (s->is_taken[number] || s->basis.count == s->heap->parts) return;
  s->is_taken[number] = true;
  s->chosen[s->basis.count] = (uint16_t)index;
  s->basis.numbers[s->basis.count++] = number;
}

// Writes `size` bytes of a part's body, from `start` on. A packet that was cut counts as padded
// with zeros.
static void interpolate(search *s, int part, size_t start, size_t size, uint8_t *out) {
  uint8_t factors[SMOE_MAX_PACKETS];
  smoe_find_factors(&s->basis, part, factors);
  memset(out, 0, size);
  start += SMOE_PACKET_HEADER;
  for (int i = 0; i < s->basis.count; i++) {
    const smoe_bytes p = s->heap->packets[s->chosen[i]];
    const smoe_bytes taken = {p.data + start, p.size - start < size ? p.size - start : size};
    smoe_add_multiple(&s->basis.field, factors[i], taken, out);
    if (factors[i]) s->work += size;
  }
}

// What the start of the first body says.
typedef struct {
  size_t size;       // of the lead itself
  size_t body_size;  // 0 if the lead makes no sense
  size_t file_size;  // 0 for a file in layers
} lead;

static lead read_lead(search *s) {
  uint8_t bytes[2 * SMOE_VARINT_BYTES];
  interpolate(s, 0, 0, sizeof bytes, bytes);
  smoe_reader reader = {.rest = {bytes, sizeof bytes}};
  const uint64_t body_size = smoe_take_varint(&reader);
  const bool is_in_layers = (*reader.rest.data & SMOE_KIND_BITS) == SMOE_IN_LAYERS;
  const uint64_t file_size = is_in_layers ? 0 : smoe_take_varint(&reader) >> SMOE_FILE_SIZE_SHIFT;
  size_t longest = 0;
  for (int i = 0; i < s->basis.count; i++)
    if (s->heap->packets[s->chosen[i]].size > longest)
      longest = s->heap->packets[s->chosen[i]].size;
  const uint64_t packet_size = body_size + SMOE_PACKET_HEADER;
  if (packet_size < SMOE_LEAST_PACKET || packet_size > longest ||
      packet_size > SMOE_GREATEST_PACKET)
    return (lead){0};
  if (!is_in_layers && (file_size <= SMOE_IMPLIED_BYTES + SMOE_CHECKSUM_BYTES ||
                        file_size > SMOE_MAX_PACKETS * packet_size))
    return (lead){0};
  return (lead){sizeof bytes - reader.rest.size, (size_t)body_size, (size_t)file_size};
}

// Sets the size, the opening and whether it is whole, from the first `size` bytes of the file.
static void keep_what_is_sound(smoe_joined *j, size_t size, lead l) {
  smoe_container c;
  const uint8_t *first_checksum;
  if (l.file_size) {
    if (!smoe_is_sound((smoe_bytes){j->file, l.file_size}, true)) return;
    j->size = l.file_size;
    first_checksum = j->file + j->size - SMOE_CHECKSUM_BYTES;
  } else {
    if (smoe_read_header((smoe_bytes){j->file, size}, &c) != SMOE_OK || !c.size) return;
    j->size = c.size;
    first_checksum = c.layers->data + c.layers->size;
  }
  if (l.file_size || c.complete) j->needed = 0;
  j->opening = smoe_checksum_at(first_checksum);
}

// Lays out the parts that the guess gives in the file's memory, and keeps what is sound of them.
static smoe_joined assemble(search *s) {
  const int count = s->basis.count, all = s->heap->parts;
  smoe_joined j = {s->found.file, s->found.capacity, .needed = all > count ? all - count : 1,
                   .parts = all};
  int parts = 0;  // without enough packets, only those in a row from the first
  while (parts < all && (count == all || s->is_taken[parts])) parts++;
  if (!parts) return j;
  smoe_finish_basis(&s->basis);
  s->work += (uint64_t)(2 * count * count);

  const lead l = read_lead(s);
  const size_t implied = l.file_size ? SMOE_SIGNATURE_BYTES : SMOE_IMPLIED_BYTES;
  const size_t size = implied + (size_t)parts * l.body_size - l.size;
  if (!l.body_size || size < l.file_size) return j;
  s->lacks_room |= size > j.capacity;
  if (size > j.capacity) return j;
  const uint8_t start[SMOE_IMPLIED_BYTES] = {SMOE_SIGNATURE >> 8, SMOE_SIGNATURE & 255,
                                             SMOE_FORMAT_VERSION << 4 | SMOE_SPARSE};
  memcpy(j.file, start, sizeof start);
  uint8_t *next = j.file + implied;
  for (int part = 0; part < parts; part++) {
    const size_t skipped = part ? 0 : l.size;
    interpolate(s, part, skipped, l.body_size - skipped, next);
    next += l.body_size - skipped;
  }
  s->work += 8 * size;  // the checksum goes bit by bit
  j.packet_size = l.body_size + SMOE_PACKET_HEADER;
  keep_what_is_sound(&j, size, l);
  return j;
}

// The first guess that gives a rough picture settles which picture that is.
static void try_guess(search *s) {
  const smoe_joined j = assemble(s);
  const bool is_further = j.opening == s->found.opening && j.size > s->found.size;
  if (s->found.size && j.needed && !is_further) return;
  s->found = j;
  memcpy(s->best, s->chosen, sizeof s->best);
}

// The lowest numbers need the least arithmetic, and hold the early layers.
static void try_lowest_numbers(search *s, const bool is_damaged[SMOE_MAX_PACKETS]) {
  start_guess(s);
  for (int number = 0; number < SMOE_MAX_PACKETS && s->basis.count < s->heap->parts; number++) {
    const smoe_bytes *p = smoe_newest_of(s->heap, number);
    if (p && !is_damaged[number]) offer(s, (int)(p - s->heap->packets));
  }
  try_guess(s);
}

// Packets that arrived in a row. The run goes round from one end of the heap to the other.
static void try_run(search *s, int first, int step) {
  const int count = s->heap->count;
  start_guess(s);
  for (int i = 0; i < count; i++) offer(s, (first + count + step * i) % count);
  try_guess(s);
}

static int count_shuffles(const smoe_heap *h) {
  // With one packet to spare, the runs have been every choice.
  if (h->numbers < h->parts || h->count < h->parts + 2 || h->parts > MOST_SHUFFLED_PARTS) return 0;
  int shuffles = SHUFFLES_PER_CHOICE;  // times the binomial coefficient
  for (int i = 1; i <= h->parts && shuffles < MOST_SHUFFLES; i++)
    shuffles = shuffles * (h->count - h->parts + i) / i;
  return smoe_min(shuffles, MOST_SHUFFLES);
}

static void try_shuffles(search *s, uint64_t work) {
  const smoe_heap *h = s->heap;
  smoe_random random = smoe_random_stream(0, 0);
  for (int left = count_shuffles(h); left && s->found.needed && s->work < work; left--) {
    start_guess(s);
    while (s->basis.count < h->parts) offer(s, smoe_random_below(&random, h->count));
    try_guess(s);
  }
}

// Three kinds of guess follow the first. Leaving out the packets that are found to be damaged mends
// several at once. Runs of packets that arrived in a row find a picture that came before, after or
// alternately with another of its label; with one packet to spare, they also leave out each packet
// in turn. Random choices part two small pictures that are mixed in any order.
static void search_further(search *s, uint64_t work) {
  if (SMOE_SEARCHES_PACKETS) {
    bool is_damaged[SMOE_MAX_PACKETS] = {0};
    if (smoe_find_damage(s->heap, is_damaged)) try_lowest_numbers(s, is_damaged);
  }
  if (s->found.needed) try_run(s, s->heap->count - 1, -1);
  // The run of the newest packets is tried whatever it costs, so that sound ones win in the end.
  for (int first = 0; first < s->heap->count && s->found.needed && (!first || s->work < work);
       first++)
    try_run(s, first, 1);
  if (SMOE_SEARCHES_PACKETS) try_shuffles(s, work);
  if (!s->found.needed || !s->found.size) return;
  // Later guesses have written over the best one's rough picture.
  const int count = s->basis.count;
  start_guess(s);
  for (int i = 0; i < count; i++) offer(s, s->best[i]);
  assemble(s);
}

smoe_status smoe_join_heap(const smoe_heap *heap, uint64_t work, smoe_joined *joined) {
  search s = {heap, .found = {joined->file, .capacity = joined->capacity}};
  smoe_start_basis(&s.basis);
  try_lowest_numbers(&s, (const bool[SMOE_MAX_PACKETS]){0});
  const bool has_choice = heap->count > s.basis.count;
  if (s.found.needed && has_choice) search_further(&s, work);
  *joined = s.found;
  if (joined->needed && s.lacks_room) return SMOE_SMALL_BUFFER;
  return joined->size ? SMOE_OK : SMOE_TOO_FEW_PACKETS;
}
