// lanes.h with one lane: plain C, and the reference for the other levels.
#define LANES 1
#define DOUBLE_LANES 1
#define AT_LEVEL(name) name##_scalar

typedef float vf;
typedef double vd;
typedef uint32_t vu;

static inline vf vset(float a) { return a; }
static inline vf vif_less(vf a, vf b, vf then, vf otherwise) { return a < b ? then : otherwise; }
static inline vf vmin(vf a, vf b) { return a < b ? a : b; }
static inline vf vmax(vf a, vf b) { return a > b ? a : b; }
static inline vd vdset(double a) { return a; }
static inline vd vdmax(vd a, vd b) { return a > b ? a : b; }
static inline vf vsqrt(vf a) { return sqrtf(a); }
static inline float vsum(vf a) { return a; }
