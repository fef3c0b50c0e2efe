// Each pixel's number is foretold from those around it, at several reaches at once. A hash table
// counts what followed each such context before, so a letter that comes again costs few bits.
#include "detail/format/ink.h"

#include <string.h>

#include "detail/format/tables.h"

// A context is the last `rows` pixels that were coded in each of these columns, which count from
// the pixel's own.
typedef struct {
  int8_t first, last, rows;
} reach;

static const reach reaches[] = {{-1, 0, 1}, {-1, 1, 1}, {0, 0, 4},  {-4, -1, 1},
                                {0, 2, 2},  {-1, 1, 3}, {-2, 2, 4}, {-5, 3, 8}};
#define CONTEXTS (int)(sizeof reaches / sizeof *reaches)
#define MARGIN 8  // columns beyond each edge

// A slot has a check of its context, and then how many 0s and 1s it has seen.
#define COUNT_BITS 3
#define GREATEST_COUNT ((1 << COUNT_BITS) - 1)
#define HISTORIES (1 << 2 * COUNT_BITS)
#define KEPT_COUNT 2    // a full count wears the other one down to this
#define WEIGHT_BITS 12  // below the unit of a logit
#define GREATEST_WEIGHT (1 << 24)
#define SLOWNESS 16  // a weight moves by the error of the chance, over this

// Far from any change of colour, a pixel first says with one plain flag whether it repeats the
// last. So blank paper is quick. A change stirs the pixels so far beside it and below it.
#define STIRRED_COLUMNS 3
#define STIRRED_ROWS 4

typedef struct {
  uint64_t pixels;    // the latest is in the lowest byte
  int stirred_until;  // a row
} column;

typedef struct {
  smoe_coder *coder;
  uint16_t *slots;
  int log_slots;
  uint32_t hashes[CONTEXTS];  // of the pixel in hand
  // What each context's counts add to the logit of a 1.
  int32_t weights[CONTEXTS][HISTORIES];
  uint16_t chances[DETAIL_CHANCES];
  smoe_bit_model calm;
} model;

static void start_model(model *m) {
  // What a count is worth at first: about 0.4 log2(1 + count / 0.4) bits.
  static const uint8_t logits[GREATEST_COUNT + 1] = {0, 12, 17, 20, 22, 24, 26, 27};
  for (int context = 0; context < CONTEXTS; context++)
    for (int i = 0; i < HISTORIES; i++)
      m->weights[context][i] =
          (logits[i & GREATEST_COUNT] - logits[i >> COUNT_BITS]) * (1 << WEIGHT_BITS);
  smoe_detail_find_chances(m->chances);
  smoe_reset_models(&m->calm, 1);
}

static void hash_contexts(model *m, const column *own) {
  for (int i = 0; i < CONTEXTS; i++) {
    uint64_t hash = (uint64_t)i << 32;
    for (int x = reaches[i].first; x <= reaches[i].last; x++)
      hash = (hash + (hash >> 32) + (own[x].pixels & UINT64_MAX >> (64 - 8 * reaches[i].rows))) *
             0x9e3779b97f4a7c15u;
    m->hashes[i] = (uint32_t)(hash >> 32);
  }
}

// Each node of a number's code has its own slots.
static int code_bit(model *m, int node, int bit) {
  uint16_t *slots[CONTEXTS];
  int32_t *weights[CONTEXTS], sum = 0;
  for (int i = 0; i < CONTEXTS; i++) {
    const uint32_t hash = (m->hashes[i] + (uint32_t)node) * 0x9e3779b1u;
    const uint16_t check = (uint16_t)(hash * HISTORIES);
    uint16_t *slot = slots[i] = &m->slots[hash >> (32 - m->log_slots)];
    if ((*slot ^ check) >= HISTORIES) *slot = check;
    weights[i] = &m->weights[i][*slot % HISTORIES];
    sum += *weights[i];
  }
  const int chance = m->chances[DETAIL_MAX_LOGIT + detail_clamp_logit(sum >> WEIGHT_BITS)];
  bit = smoe_code_bit_at(m->coder, (uint32_t)chance, bit);
  const int own = bit ? 0 : COUNT_BITS, other = COUNT_BITS - own;
  for (int i = 0; i < CONTEXTS; i++) {
    *weights[i] = smoe_clamp(*weights[i] + (bit * SMOE_CERTAIN - chance) / SLOWNESS,
                             -GREATEST_WEIGHT, GREATEST_WEIGHT);
    if ((*slots[i] >> own & GREATEST_COUNT) < GREATEST_COUNT)
      *slots[i] += (uint16_t)(1 << own);
    else if ((*slots[i] >> other & GREATEST_COUNT) > KEPT_COUNT)
      *slots[i] -= (uint16_t)(1 << other);
  }
  return bit;
}

// First whether it differs from the pixel to its left, and then by halving the range.
static int code_number(model *m, const column *own, bool is_calm, int count, int number) {
  const int left = (uint8_t)own[-1].pixels;
  if (is_calm && !smoe_code_bit(m->coder, &m->calm, number != left)) return left;
  hash_contexts(m, own);
  if (!is_calm && !code_bit(m, 0, number != left)) return left;
  int first = 0;
  for (int end = count; end - first > 1;) {
    const int middle = (first + end) / 2;
    *(code_bit(m, middle, number >= middle) ? &first : &end) = middle;
  }
  return first;
}

static void code_row(model *m, const detail_ink *ink, column *columns, int y, float *tree_bytes) {
  uint8_t *numbers = ink->numbers + (size_t)y * ink->width;
  const bool writes = smoe_direction_of(m->coder) != SMOE_READING;
  for (int x = 0; x < ink->width; x++) {
    column *own = columns + x;
    const size_t start = m->coder->position;
    const uint8_t number =
        (uint8_t)code_number(m, own, own->stirred_until <= y, ink->count, numbers[x]);
    if (number != (uint8_t)own[-1].pixels || number != (uint8_t)own->pixels)
      for (int i = -STIRRED_COLUMNS; i <= STIRRED_COLUMNS; i++)
        own[i].stirred_until = y + STIRRED_ROWS;
    own->pixels = own->pixels << 8 | number;
    if (!writes) numbers[x] = number;
    if (writes && tree_bytes) tree_bytes[x / DETAIL_TREE] += (float)(m->coder->position - start);
  }
}

static void code_colours(smoe_coder *coder, detail_ink *ink) {
  ink->log_slots =
      smoe_code_choice(coder, DETAIL_LEAST_LOG_SLOTS,
                       DETAIL_GREATEST_LOG_SLOTS + 1 - DETAIL_LEAST_LOG_SLOTS, ink->log_slots);
  ink->count = smoe_code_choice(coder, 2, DETAIL_INKS - 1, ink->count);
  for (int number = 1; number < ink->count; number++)
    for (int i = 0; i < ink->channels; i++)
      ink->colours[number][i] = (uint8_t)smoe_code_uniform(coder, 256, ink->colours[number][i]);
}

smoe_status smoe_detail_code_ink(smoe_coder *coder, detail_ink *ink, float *tree_bytes,
                                 smoe_job *job) {
  code_colours(coder, ink);
  if (coder->status != SMOE_OK) return coder->status;
  smoe_arena arena = smoe_job_arena(job);
  model m = {coder, SMOE_NEW(&arena, uint16_t, (size_t)1 << ink->log_slots),
             .log_slots = ink->log_slots};
  column *columns = SMOE_NEW(&arena, column, (size_t)ink->width + 2 * MARGIN);
  if (arena.failed) smoe_coder_fail(coder, SMOE_OUT_OF_MEMORY);
  start_model(&m);
  for (int y = 0; y < ink->height && coder->status == SMOE_OK; y++) {
    const size_t first_tree = (size_t)(y / DETAIL_TREE) * smoe_ceil_div(ink->width, DETAIL_TREE);
    code_row(&m, ink, columns + MARGIN, y, tree_bytes ? tree_bytes + first_tree : NULL);
    if (y % DETAIL_TREE == 0 && !smoe_job_may_go_on(job, (double)y / ink->height))
      smoe_coder_fail(coder, SMOE_CANCELLED);
  }
  smoe_arena_free(&arena);
  return coder->status;
}
