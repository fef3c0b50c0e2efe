// The adaptive binary range coder: a 32-bit range, with carries added into the bytes written.
#include "common/range_coder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/numbers.h"

#define WINDOW_BYTES 4  // a reader takes up to this many zeros from beyond the end
#define MAX_ESCAPE_BITS 24
#define LONGEST_UNARY 12
#define LAPLACIAN_MEMORY 128

void smoe_coder_fail(smoe_coder *coder, smoe_status status) {
  if (coder->status == SMOE_OK) coder->status = status;
}

static uint8_t next_byte(smoe_coder *coder) {
  const size_t at = coder->position++;
  if (at >= coder->size + WINDOW_BYTES) smoe_coder_fail(coder, SMOE_TOO_SHORT);
  return at < coder->size ? coder->input[at] : 0;
}

static bool grow_output(smoe_coder *coder) {
  const size_t size = 2 * coder->size + 1024;
  uint8_t *larger = smoe_arena_regrow(&coder->arena, coder->output, coder->position, size, 1);
  if (!larger) {
    smoe_coder_fail(coder, SMOE_OUT_OF_MEMORY);
    return false;
  }
  coder->output = larger;
  coder->size = size;
  return true;
}

static void emit_byte(smoe_coder *coder) {
  if (coder->low >> 32)
    for (size_t at = coder->position; at > 0 && ++coder->output[--at] == 0;) continue;
  if (coder->position < coder->size || grow_output(coder))
    coder->output[coder->position++] = (uint8_t)(coder->low >> 24);
  coder->low = (coder->low & (SMOE_RANGE_FLOOR - 1)) << 8;
}

void smoe_coder_refill(smoe_coder *coder) {
  for (; coder->range < SMOE_RANGE_FLOOR; coder->range <<= 8)
    coder->code = coder->code << 8 | next_byte(coder);
}

static inline void narrow(smoe_coder *coder, uint32_t start, uint32_t width) {
  coder->range = width;
  if (smoe_direction_of(coder) == SMOE_READING) {
    coder->code -= start;
    smoe_coder_refill(coder);
    return;
  }
  coder->low += start;
  for (; coder->range < SMOE_RANGE_FLOOR; coder->range <<= 8) emit_byte(coder);
}

void smoe_coder_start_writing(smoe_coder *coder, smoe_atomic_size *allowance) {
  *coder =
      (smoe_coder){.direction = SMOE_WRITING, .range = UINT32_MAX, .arena.allowance = allowance};
}

void smoe_coder_start_reading(smoe_coder *coder, const uint8_t *data, size_t size) {
  *coder =
      (smoe_coder){.direction = SMOE_READING, .range = UINT32_MAX, .input = data, .size = size};
  for (int i = 0; i < WINDOW_BYTES; i++) coder->code = coder->code << 8 | next_byte(coder);
}

smoe_status smoe_coder_finish(smoe_coder *coder) {
  if (smoe_direction_of(coder) == SMOE_READING && coder->position < coder->size)
    smoe_coder_fail(coder, SMOE_CORRUPT);
  if (smoe_direction_of(coder) == SMOE_WRITING) {
    // Of the values in the range, end on one whose last three or four bytes are zeros.
    const uint64_t round = (coder->low + UINT32_MAX) & ~(uint64_t)UINT32_MAX;
    coder->low = round < coder->low + coder->range ? round : coder->low + SMOE_RANGE_FLOOR - 1;
    emit_byte(coder);
    if (coder->status == SMOE_OK && coder->output[coder->position - 1] == 0) coder->position--;
  }
  return coder->status;
}

void smoe_coder_free(smoe_coder *coder) { smoe_arena_free(&coder->arena); }

void smoe_reset_models(smoe_bit_model *models, size_t count) {
  for (size_t i = 0; i < count; i++) models[i] = (smoe_bit_model){SMOE_MODEL_CERTAIN / 2, 0};
}

int smoe_put_bit_at(smoe_coder *coder, uint32_t one, int bit) {
  if (smoe_direction_of(coder) == SMOE_COUNTING) {
    coder->bits += 16 - log2f((float)(bit ? one : SMOE_CERTAIN - one));
    return bit;
  }
  const uint32_t zeros = smoe_range_of_zero(coder->range, one);
  if (bit)
    narrow(coder, zeros, coder->range - zeros);
  else
    narrow(coder, 0, zeros);
  return bit;
}

int smoe_code_uniform(smoe_coder *coder, int limit, int value) {
  if (smoe_direction_of(coder) == SMOE_COUNTING) {
    coder->bits += log2f((float)limit);
    return value;
  }
  const uint32_t width = coder->range / (uint32_t)limit;
  if (smoe_direction_of(coder) == SMOE_READING) {
    const uint32_t found = coder->code / width;
    if (found >= (uint32_t)limit) smoe_coder_fail(coder, SMOE_CORRUPT);
    value = found < (uint32_t)limit ? (int)found : 0;
  }
  narrow(coder, (uint32_t)value * width, width);
  return value;
}

int smoe_code_choice(smoe_coder *coder, int least, int choices, int value) {
  if (smoe_direction_of(coder) != SMOE_READING && (value < least || value >= least + choices)) {
    smoe_coder_fail(coder, SMOE_BAD_ARGUMENT);
    return least;
  }
  return least + smoe_code_uniform(coder, choices, value - least);
}

int smoe_code_tree(smoe_coder *coder, smoe_bit_model *models, int bits, int value) {
  int node = 1;
  for (int i = bits - 1; i >= 0; i--)
    node = 2 * node + smoe_code_bit(coder, &models[node], value >> i & 1);
  return node - (1 << bits);
}

static int code_escape(smoe_coder *coder, int value) {
  const unsigned number = (unsigned)value + 1;
  int bits = 0;
  while (bits < MAX_ESCAPE_BITS && smoe_code_uniform(coder, 2, number >> (bits + 1) != 0)) bits++;
  int coded = 1;
  while (bits--) coded = 2 * coded + smoe_code_uniform(coder, 2, number >> bits & 1);
  return coded - 1;
}

int smoe_code_unsigned(smoe_coder *coder, smoe_bit_model *models, int count, int value) {
  for (int i = 0; i < count; i++)
    if (!smoe_code_bit(coder, &models[i], value > i)) return i;
  return count + code_escape(coder, value - count);
}

int smoe_code_signed(smoe_coder *coder, smoe_bit_model *models, int count, int value) {
  const int magnitude = smoe_code_unsigned(coder, models, count, abs(value));
  return magnitude && smoe_code_uniform(coder, 2, value < 0) ? -magnitude : magnitude;
}

static uint32_t usable(uint64_t chance) {
  return (uint32_t)smoe_clamp((int)chance, SMOE_LEAST_CHANCE, SMOE_CERTAIN - SMOE_LEAST_CHANCE);
}

// The bits of a geometric value are independent, each with a chance that its ratio gives.
static int code_geometric(smoe_coder *coder, const smoe_laplacian *model, int value) {
  const uint64_t one = 1u << 30, sum = (uint64_t)model->sum + 2;
  uint64_t ratio = sum * one / (sum + (uint64_t)model->seen + 1);
  int bits = 0, coded = 0;
  for (; ratio > one / 2 && bits < MAX_ESCAPE_BITS - 4; bits++, ratio = ratio * ratio / one)
    coded |=
        smoe_code_bit_at(coder, usable(ratio * SMOE_CERTAIN / (one + ratio)), value >> bits & 1)
        << bits;
  int high = 0;
  while (high < LONGEST_UNARY &&
         smoe_code_bit_at(coder, usable(ratio * SMOE_CERTAIN / one), value >> bits > high))
    high++;
  const int64_t whole =
      coded +
      ((int64_t)(high + (high == LONGEST_UNARY ? code_escape(coder, (value >> bits) - high) : 0))
       << bits);
  if (whole < 1 << MAX_ESCAPE_BITS) return (int)whole;
  smoe_coder_fail(coder, SMOE_CORRUPT);
  return 0;
}

int smoe_code_laplacian(smoe_coder *coder, smoe_laplacian *model, int value) {
  const uint64_t zero =
      (2 * (uint64_t)model->zeros + 1) * SMOE_CERTAIN / (2 * (uint64_t)model->values + 2);
  int magnitude = 0;
  if (smoe_code_bit_at(coder, usable(zero), value == 0)) {
    model->zeros++;
  } else {
    magnitude = 1 + code_geometric(coder, model, abs(value) - 1);
    model->sum += magnitude - 1;
    model->seen++;
  }
  if (++model->values == LAPLACIAN_MEMORY)
    *model = (smoe_laplacian){model->sum / 2, model->seen / 2, model->zeros / 2, model->values / 2};
  return magnitude && smoe_code_uniform(coder, 2, value < 0) ? -magnitude : magnitude;
}
