// Power series with a fixed number of terms, and the Cholesky factor.
#include "common/numbers.h"

#define SERIES_TERMS 12
#define SMALLEST_PIVOT 1e-10  // relative to its diagonal entry

double smoe_exact_exp2(double x) {
  const double whole = floor(x), y = (x - whole) * SMOE_LN2;
  double sum = 1;
  for (int n = SERIES_TERMS; n > 0; n--) sum = 1 + sum * (y / n);
  return ldexp(sum, (int)whole);
}

double smoe_exact_log2(double x) {
  int exponent;
  const double mantissa = frexp(x, &exponent), y = (mantissa - 1) / (mantissa + 1);
  double sum = 0;
  for (int n = SERIES_TERMS; n > 0; n--) sum = 1.0 / (2 * n - 1) + sum * (y * y);
  return exponent + 2 * y * sum / SMOE_LN2;
}

void smoe_exact_sincos(double half_turns, double *sine, double *cosine) {
  const double x = half_turns * SMOE_PI;
  double odd = 1, even = 1;
  for (int n = SERIES_TERMS; n > 0; n--) {
    odd = 1 - odd * (x * x / (2 * n * (2 * n + 1)));
    even = 1 - even * (x * x / (2 * n * (2 * n - 1)));
  }
  *sine = x * odd;
  *cosine = even;
}

void smoe_cholesky(double *matrix, int n) {
  for (int i = 0; i < n; i++) {
    double *row = matrix + i * n;
    for (int j = 0; j <= i; j++) {
      const double *above = matrix + j * n;
      double rest = row[j];
      for (int k = 0; k < j; k++) rest -= row[k] * above[k];
      const double least = fabs(row[i]) * SMALLEST_PIVOT + 1e-30;
      row[j] = j < i ? rest / above[j] : sqrt(rest > least ? rest : least);
    }
  }
}
