// Reed and Solomon's code, over the field of 256 elements.
//
// Each place in a packet's body belongs to a polynomial, and packet number n holds those
// polynomials' values at n. Their degree is below the count of the file's parts, so any that many
// packets give all the others.
#ifndef SMOE_FIELD_H
#define SMOE_FIELD_H

#include "packets/packet.h"

#define SMOE_FIELD_UNITS 255  // the elements but 0, which are all powers of 2

typedef struct {
  uint8_t powers[2 * SMOE_FIELD_UNITS], logs[SMOE_FIELD_UNITS + 1];
} smoe_field;

static inline int smoe_times(const smoe_field *f, int a, int b) {
  return a && b ? f->powers[f->logs[a] + f->logs[b]] : 0;
}

// `b` is not 0.
static inline int smoe_over(const smoe_field *f, int a, int b) {
  return a ? f->powers[f->logs[a] + SMOE_FIELD_UNITS - f->logs[b]] : 0;
}

// Some packets' numbers, which all differ.
typedef struct {
  smoe_field field;
  int count;
  uint8_t numbers[SMOE_MAX_PACKETS];
  // For each number, the product of its differences from the others.
  uint8_t spreads[SMOE_MAX_PACKETS];
} smoe_basis;

// Leaves it without numbers.
void smoe_start_basis(smoe_basis *basis);
// Finds the spreads, once the numbers are set.
void smoe_finish_basis(smoe_basis *basis);
// Makes it that of a file's own parts: the numbers from 0 up to `count`.
void smoe_basis_of_parts(smoe_basis *basis, int count);

// The body of packet `number` is the sum of the basis's bodies, each times its factor.
void smoe_find_factors(const smoe_basis *basis, int number, uint8_t factors[SMOE_MAX_PACKETS]);

// sums += factor * bytes
void smoe_add_multiple(const smoe_field *field, int factor, smoe_bytes bytes, uint8_t *sums);

#endif
