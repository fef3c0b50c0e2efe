// lanes.h for AVX2 with FMA.
#include <immintrin.h>

#define LANES 8
#define DOUBLE_LANES 4
#define AT_LEVEL(name) name##_avx2

typedef float vf __attribute__((vector_size(32)));
typedef double vd __attribute__((vector_size(32)));
typedef uint32_t vu __attribute__((vector_size(32)));

static inline vf vset(float a) { return _mm256_set1_ps(a); }
static inline vf vmin(vf a, vf b) { return _mm256_min_ps(a, b); }
static inline vf vmax(vf a, vf b) { return _mm256_max_ps(a, b); }
static inline vf vsqrt(vf a) { return _mm256_sqrt_ps(a); }
static inline vf vfma(vf a, vf b, vf c) { return _mm256_fmadd_ps(a, b, c); }
static inline vd vdset(double a) { return _mm256_set1_pd(a); }
static inline vd vdmax(vd a, vd b) { return _mm256_max_pd(a, b); }
static inline vd vdfma(vd a, vd b, vd c) { return _mm256_fmadd_pd(a, b, c); }
static inline vf vrsqrt(vf a) { return _mm256_rsqrt_ps(a); }
static inline vf vrecip(vf a) { return _mm256_rcp_ps(a); }

static inline vf vif_less(vf a, vf b, vf then, vf otherwise) {
  return _mm256_blendv_ps(otherwise, then, _mm256_cmp_ps(a, b, _CMP_LT_OQ));
}

static inline float vsum(vf a) {
  __m128 half = _mm256_castps256_ps128(a) + _mm256_extractf128_ps(a, 1);
  half += _mm_movehl_ps(half, half);
  return half[0] + half[1];
}

static inline __m256i first_lanes(int count) {
  return _mm256_cmpgt_epi32(_mm256_set1_epi32(count), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}

static inline vf vload_first(const float *from, int count) {
  return _mm256_maskload_ps(from, first_lanes(count));
}

static inline void vstore_first(float *to, vf v, int count) {
  _mm256_maskstore_ps(to, first_lanes(count), v);
}
