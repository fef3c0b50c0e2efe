// lanes.h for AVX-512F.
#include <immintrin.h>

#define LANES 16
#define DOUBLE_LANES 8
#define AT_LEVEL(name) name##_avx512

typedef float vf __attribute__((vector_size(64)));
typedef double vd __attribute__((vector_size(64)));
typedef uint32_t vu __attribute__((vector_size(64)));

static inline vf vset(float a) { return _mm512_set1_ps(a); }
static inline vf vmin(vf a, vf b) { return _mm512_min_ps(a, b); }
static inline vf vmax(vf a, vf b) { return _mm512_max_ps(a, b); }
static inline vf vsqrt(vf a) { return _mm512_sqrt_ps(a); }
static inline vf vfma(vf a, vf b, vf c) { return _mm512_fmadd_ps(a, b, c); }
static inline vd vdset(double a) { return _mm512_set1_pd(a); }
static inline vd vdmax(vd a, vd b) { return _mm512_max_pd(a, b); }
static inline vd vdfma(vd a, vd b, vd c) { return _mm512_fmadd_pd(a, b, c); }
static inline vf vrsqrt(vf a) { return _mm512_rsqrt14_ps(a); }
static inline vf vrecip(vf a) { return _mm512_rcp14_ps(a); }
static inline float vsum(vf a) { return _mm512_reduce_add_ps(a); }

static inline vf vif_less(vf a, vf b, vf then, vf otherwise) {
  return _mm512_mask_blend_ps(_mm512_cmp_ps_mask(a, b, _CMP_LT_OQ), otherwise, then);
}

static inline vf vload_first(const float *from, int count) {
  return _mm512_maskz_loadu_ps((__mmask16)((1u << count) - 1), from);
}

static inline void vstore_first(float *to, vf v, int count) {
  _mm512_mask_storeu_ps(to, (__mmask16)((1u << count) - 1), v);
}
