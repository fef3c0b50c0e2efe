// The adaptive binary range coder.
//
// One coder writes, reads or only counts, through the same calls: each takes the value to write
// (ignored when reading) and returns the value coded. So a syntax is written down once.
#ifndef SMOE_RANGE_CODER_H
#define SMOE_RANGE_CODER_H

#include <stdint.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "common/status.h"

#define SMOE_CERTAIN 65536      // probabilities are fractions of this
#define SMOE_MAX_UNIFORM 65536  // the most values that smoe_code_uniform takes
#define SMOE_RANGE_FLOOR (1u << 24)

typedef enum { SMOE_COUNTING, SMOE_WRITING, SMOE_READING } smoe_direction;

// A zeroed coder counts. Counting leaves the models as they are.
typedef struct {
  smoe_direction direction;
  smoe_status status;  // the first failure; later calls stay safe
  double bits;         // when counting
  uint64_t low;
  uint32_t range, code;
  const uint8_t *input;
  uint8_t *output;
  size_t size, position;  // the size of the input or the capacity of the output, and bytes done
  smoe_arena arena;
} smoe_coder;

// A build that only reads leaves out the code that writes.
static inline smoe_direction smoe_direction_of(const smoe_coder *coder) {
#if defined(SMOE_READS_ONLY)
  (void)coder;
  return SMOE_READING;
#else
  return coder->direction;
#endif
}

// The chance of a 1 in 2^24ths, and how many bits that estimate rests on.
typedef struct {
  int32_t one, seen;
} smoe_bit_model;

// `allowance` is that of the job, or NULL.
void smoe_coder_start_writing(smoe_coder *coder, smoe_atomic_size *allowance);
void smoe_coder_start_reading(smoe_coder *coder, const uint8_t *data, size_t size);
// After writing, leaves `position` bytes in `output`. After reading, checks that all were used.
smoe_status smoe_coder_finish(smoe_coder *coder);
void smoe_coder_free(smoe_coder *coder);
void smoe_coder_fail(smoe_coder *coder, smoe_status status);

void smoe_reset_models(smoe_bit_model *models, size_t count);

static inline uint32_t smoe_range_of_zero(uint32_t range, uint32_t one) {
  return range - (uint32_t)((uint64_t)range * one >> 16);
}

// While the range of a 0 is above this, a reader's bit is 0, and a 0 changes nothing but the range.
static inline uint32_t smoe_least_quiet_range(const smoe_coder *coder) {
  return coder->code >= SMOE_RANGE_FLOOR ? coder->code : SMOE_RANGE_FLOOR - 1;
}

// For smoe_code_bit_at alone.
void smoe_coder_refill(smoe_coder *coder);
int smoe_put_bit_at(smoe_coder *coder, uint32_t one, int bit);

// `one` is from 1 to SMOE_CERTAIN - 1. Reading needs no call, unless a byte moves.
static inline int smoe_code_bit_at(smoe_coder *coder, uint32_t one, int bit) {
  if (smoe_direction_of(coder) != SMOE_READING) return smoe_put_bit_at(coder, one, bit);
  const uint32_t zeros = smoe_range_of_zero(coder->range, one);
  bit = coder->code >= zeros;
  coder->code -= bit ? zeros : 0;
  coder->range = bit ? coder->range - zeros : zeros;
  if (coder->range < SMOE_RANGE_FLOOR) smoe_coder_refill(coder);
  return bit;
}

#define SMOE_LONGEST_MEMORY \
  1022  // in bits seen: longer is more precise, shorter follows change sooner
#define SMOE_MODEL_CERTAIN (1 << 24)
#define SMOE_LEAST_CHANCE 16

static inline int smoe_code_bit(smoe_coder *coder, smoe_bit_model *model, int bit) {
  const int one = smoe_clamp(model->one >> 8, SMOE_LEAST_CHANCE, SMOE_CERTAIN - SMOE_LEAST_CHANCE);
  bit = smoe_code_bit_at(coder, (uint32_t)one, bit);
  if (smoe_direction_of(coder) != SMOE_COUNTING) {
    // The Krichevsky-Trofimov estimate, until the memory is full.
    model->one += ((bit ? SMOE_MODEL_CERTAIN : 0) - model->one) / (model->seen + 2);
    model->seen += model->seen < SMOE_LONGEST_MEMORY;
  }
  return bit;
}

int smoe_code_uniform(smoe_coder *coder, int limit, int value);
// One of the values from `least` on. Writing another is SMOE_BAD_ARGUMENT.
int smoe_code_choice(smoe_coder *coder, int least, int choices, int value);
// A value of `bits` bits, highest first, with 2^bits models.
int smoe_code_tree(smoe_coder *coder, smoe_bit_model *models, int bits, int value);
// A value from 0 to 2^24: unary with `count` models, then an Exp-Golomb escape.
int smoe_code_unsigned(smoe_coder *coder, smoe_bit_model *models, int count, int value);
// The magnitude as above, then a sign.
int smoe_code_signed(smoe_coder *coder, smoe_bit_model *models, int count, int value);

// A two-sided geometric distribution whose scale follows the values coded. Starts zeroed.
typedef struct {
  int64_t sum, seen;  // of the magnitudes beyond 1
  int32_t zeros, values;
} smoe_laplacian;

// For magnitudes up to 2^24.
int smoe_code_laplacian(smoe_coder *coder, smoe_laplacian *model, int value);

#endif
