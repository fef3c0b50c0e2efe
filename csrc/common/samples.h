// Between samples of the caller's own type and range, and the grey levels that methods work in.
#ifndef SMOE_SAMPLES_H
#define SMOE_SAMPLES_H

#include "common/numbers.h"
#include "smoe.h"

#define SMOE_SAMPLE_TYPES (SMOE_UINT64 + 1)
#define SMOE_TYPES_WITH_OWN_RANGE (SMOE_FLOAT64 + 1)

// What samples mean. All zeros stands for plain bytes.
typedef struct {
  smoe_sample_type type;
  double low, high;  // the values at grey levels 0 and 255; both 0 for the type's own range
} smoe_units;

static inline bool smoe_has_range(const smoe_units *u) { return u->low != 0 || u->high != 0; }

// A canvas has nothing but bytes, so the browser's modules are spared the code for other samples.
#if !defined(SMOE_BYTES_ONLY)
#define SMOE_BYTES_ONLY false
#endif

static inline bool smoe_are_plain_bytes(const smoe_units *u) {
  return SMOE_BYTES_ONLY || (u->type == SMOE_UINT8 && !smoe_has_range(u));
}

static inline bool smoe_are_good_units(const smoe_units *u) {
  if (!smoe_has_range(u)) return (unsigned)u->type < SMOE_TYPES_WITH_OWN_RANGE;
  return (unsigned)u->type < SMOE_SAMPLE_TYPES && u->low < u->high && isfinite(u->high - u->low);
}

// A sample's grey level. It is not clipped. Samples need not be aligned.
float smoe_load_sample(const smoe_units *units, const void *sample);
// Stores the nearest value that the type can hold. `level` is from 0 to 255.
void smoe_store_sample(const smoe_units *units, void *sample, float level);

#endif
