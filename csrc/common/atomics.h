// C11's atomics, or plain variables in a build without threads. Small processors often have no
// atomic instructions, and their C libraries no <stdatomic.h>.
#ifndef SMOE_ATOMICS_H
#define SMOE_ATOMICS_H

#include <stdbool.h>
#include <stddef.h>

#if defined(SMOE_NO_THREADS)
typedef bool smoe_atomic_bool;
typedef int smoe_atomic_int;
typedef size_t smoe_atomic_size;

// Sets a flag, and returns whether it was clear.
static inline bool smoe_claim(smoe_atomic_bool *flag) {
  const bool was_clear = !*flag;
  *flag = true;
  return was_clear;
}

// Takes so much away, unless there is less. Returns whether it did.
static inline bool smoe_withdraw(smoe_atomic_size *stock, size_t amount) {
  const bool is_enough = amount <= *stock;
  if (is_enough) *stock -= amount;
  return is_enough;
}
#else
#include <stdatomic.h>

typedef atomic_bool smoe_atomic_bool;
typedef atomic_int smoe_atomic_int;
typedef atomic_size_t smoe_atomic_size;

static inline bool smoe_claim(smoe_atomic_bool *flag) { return !atomic_exchange(flag, true); }

static inline bool smoe_withdraw(smoe_atomic_size *stock, size_t amount) {
  size_t left = *stock;
  while (amount <= left)
    if (atomic_compare_exchange_weak(stock, &left, left - amount)) return true;
  return false;
}
#endif

#endif
