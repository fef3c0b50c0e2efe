// Deflate, a bit at a time: metadata is short, so small code counts for more than speed.
#include "decoder/inflate.h"

#define LONGEST_CODE 15
#define END_OF_BLOCK 256
#define LITERALS 286  // with the end of a block, and the lengths
#define DISTANCES 30
#define FIXED_LITERALS 288
#define FIXED_DISTANCES 32
#define LENGTH_SYMBOLS 19
#define LONGEST_MATCH 258

enum { STORED, FIXED, DYNAMIC };
enum { REPEAT_LAST = 16, FEW_ZEROS, MANY_ZEROS };

typedef struct {
  smoe_bytes in;
  size_t bit;
  uint8_t *out;
  size_t capacity, length;
  bool failed;
} inflater;

// A canonical Huffman code.
typedef struct {
  uint16_t counts[LONGEST_CODE + 1];  // of each length
  uint16_t symbols[FIXED_LITERALS];   // in the order of their codes
} huffman;

static int take_bits(inflater *s, int count) {
  int value = 0;
  for (int i = 0; i < count; i++) {
    s->failed |= s->bit / 8 >= s->in.size;
    if (s->failed) return 0;
    value |= (s->in.data[s->bit / 8] >> s->bit % 8 & 1) << i;
    s->bit++;
  }
  return value;
}

// A code must use all its bit patterns, unless it `may_be_lone` and has one bit or none.
static void build_code(inflater *s, huffman *code, const uint8_t *lengths, int count,
                       bool may_be_lone) {
  int placed = 0, unused = 1;
  for (int length = 1; length <= LONGEST_CODE; length++) {
    const int before = placed;
    for (int symbol = 0; symbol < count; symbol++)
      if (lengths[symbol] == length) code->symbols[placed++] = (uint16_t)symbol;
    code->counts[length] = (uint16_t)(placed - before);
    unused = 2 * unused - code->counts[length];
  }
  s->failed |= unused < 0 || (unused > 0 && !(may_be_lone && placed == code->counts[1]));
}

static int take_symbol(inflater *s, const huffman *code) {
  int rank = 0, shorter = 0;  // among the codes of this length, and the count of those before
  for (int length = 1; length <= LONGEST_CODE && !s->failed; length++) {
    rank = 2 * rank + take_bits(s, 1);
    if (rank < code->counts[length]) return code->symbols[shorter + rank];
    rank -= code->counts[length];
    shorter += code->counts[length];
  }
  s->failed = true;
  return 0;
}

// A literal if `distance` is 0, else a copy from so far back.
static void emit(inflater *s, size_t count, size_t distance, int literal) {
  s->failed |= count > s->capacity - s->length || distance > s->length;
  if (s->failed) return;
  for (size_t at = s->length; s->out && at < s->length + count; at++)
    s->out[at] = distance ? s->out[at - distance] : (uint8_t)literal;
  s->length += count;
}

// Symbols go in groups of 2^group_bits, each with one more extra bit, after two groups with none.
static size_t take_ranged(inflater *s, int symbol, int group_bits) {
  const int group = 1 << group_bits, extra = (symbol >> group_bits) - 1;
  if (extra <= 0) return (size_t)symbol;
  return (size_t)(((group + symbol % group) << extra) + take_bits(s, extra));
}

static void inflate_symbols(inflater *s, const uint8_t *lengths, int literal_count,
                            int distance_count) {
  huffman literals, distances;
  build_code(s, &literals, lengths, literal_count, true);
  build_code(s, &distances, lengths + literal_count, distance_count, true);
  while (!s->failed) {
    const int symbol = take_symbol(s, &literals);
    if (symbol == END_OF_BLOCK) return;
    if (symbol < END_OF_BLOCK) {
      emit(s, 1, 0, symbol);
      continue;
    }
    const size_t count =
        symbol >= LITERALS - 1 ? LONGEST_MATCH : 3 + take_ranged(s, symbol - END_OF_BLOCK - 1, 2);
    const int distance = take_symbol(s, &distances);
    s->failed |= symbol >= LITERALS || distance >= DISTANCES;
    emit(s, count, 1 + take_ranged(s, distance, 1), 0);
  }
}

static void inflate_stored(inflater *s) {
  s->bit += -s->bit % 8;
  int count = take_bits(s, 16);
  const int complement = take_bits(s, 16);
  s->failed |= (count ^ complement) != 0xffff;
  for (; count && !s->failed; count--) emit(s, 1, 0, take_bits(s, 8));
}

static void inflate_fixed(inflater *s) {
  uint8_t lengths[FIXED_LITERALS + FIXED_DISTANCES];
  for (int i = 0; i < FIXED_LITERALS + FIXED_DISTANCES; i++)
    lengths[i] = i < 144 ? 8 : i < 256 ? 9 : i < 280 ? 7 : i < FIXED_LITERALS ? 8 : 5;
  inflate_symbols(s, lengths, FIXED_LITERALS, FIXED_DISTANCES);
}

static void inflate_dynamic(inflater *s) {
  static const uint8_t order[LENGTH_SYMBOLS] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                11, 4,  12, 3, 13, 2, 14, 1, 15};
  const int literals = END_OF_BLOCK + 1 + take_bits(s, 5);
  const int distances = 1 + take_bits(s, 5);
  const int given = 4 + take_bits(s, 4);
  s->failed |= literals > LITERALS || distances > DISTANCES;
  uint8_t lengths[FIXED_LITERALS + FIXED_DISTANCES] = {0};
  for (int i = 0; i < given; i++) lengths[order[i]] = (uint8_t)take_bits(s, 3);
  huffman code;
  build_code(s, &code, lengths, LENGTH_SYMBOLS, false);
  for (int done = 0; done < literals + distances && !s->failed;) {
    const int symbol = take_symbol(s, &code);
    int count = symbol < REPEAT_LAST    ? 1
                : symbol == REPEAT_LAST ? 3 + take_bits(s, 2)
                : symbol == FEW_ZEROS   ? 3 + take_bits(s, 3)
                                        : 11 + take_bits(s, 7);
    s->failed |= done + count > literals + distances || (symbol == REPEAT_LAST && !done);
    if (s->failed) return;
    const int length = symbol < REPEAT_LAST    ? symbol
                       : symbol == REPEAT_LAST ? lengths[done - 1]
                                               : 0;
    while (count--) lengths[done++] = (uint8_t)length;
  }
  if (!s->failed) inflate_symbols(s, lengths, literals, distances);
}

bool smoe_inflate(smoe_bytes packed, uint8_t *out, size_t capacity, size_t *length) {
  inflater s = {.in = packed, .out = out, .capacity = capacity};
  for (bool last = false; !last && !s.failed;) {
    last = take_bits(&s, 1);
    const int type = take_bits(&s, 2);
    if (type == STORED) inflate_stored(&s);
    if (type == FIXED) inflate_fixed(&s);
    if (type == DYNAMIC) inflate_dynamic(&s);
    s.failed |= type > DYNAMIC;
  }
  if (!s.failed) *length = s.length;
  return !s.failed;
}
