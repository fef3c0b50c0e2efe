// lanes.h in the generic vectors of GCC and Clang, for any processor.
#define LANES 4
#define DOUBLE_LANES 2
#define AT_LEVEL(name) name##_portable

typedef float vf __attribute__((vector_size(16)));
typedef double vd __attribute__((vector_size(16)));
typedef uint32_t vu __attribute__((vector_size(16)));

static inline vf vset(float a) { return (vf){a, a, a, a}; }

static inline vf vif_less(vf a, vf b, vf then, vf otherwise) {
  const vu less = (vu)(a < b);
  return (vf)((less & (vu)then) | (~less & (vu)otherwise));
}

static inline vd vdset(double a) { return (vd){a, a}; }

static inline vd vdmax(vd a, vd b) {
  const vu greater = (vu)(a > b);
  return (vd)((greater & (vu)a) | (~greater & (vu)b));
}

static inline vf vmin(vf a, vf b) { return vif_less(a, b, a, b); }
static inline vf vmax(vf a, vf b) { return vif_less(b, a, a, b); }
static inline vf vsqrt(vf a) { return (vf){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])}; }
static inline float vsum(vf a) { return (a[0] + a[2]) + (a[1] + a[3]); }
