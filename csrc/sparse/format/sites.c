// The features of sites, and the loop that most of a decode's bits go through.
#include "sparse/format/sites.h"

#define SITE_RATE 4
#define SHARED_FEATURES 3
#define MARGIN 2  // features look so many sites away
// A kernel adds this much to a column's density for each site that it lies within the reach.
#define DENSITY_GAIN 16
#define DENSITY_REACH 10

enum { FIRST_KERNEL, FURTHER_KERNEL };  // the nodes

void smoe_sparse_sites_alloc(sparse_sites *s, const sparse_model *model,
                             const sparse_odds_tables *tables, smoe_arena *arena) {
  const sparse_lattice *lattice = model->sketch->lattice;
  size_t sites = 0, columns = 0;
  // From revision 1 on, a later layer may have finer levels than this one.
  const int finest = lattice->settings.revision ? 0 : lattice->settings.finest;
  for (int i = finest; i <= lattice->settings.coarsest; i++) {
    const size_t across = (size_t)lattice->levels[i].site_columns + 2 * MARGIN;
    const size_t down = (size_t)lattice->levels[i].site_rows;
    if (across * down > sites) sites = across * down;
    if (across > columns) columns = across;
  }
  columns += SPARSE_SITE_RUN + DENSITY_REACH;  // runs and kernels reach beyond the ends
  *s = (sparse_sites){.sketch = model->sketch, .tables = tables, .weights = model->weights};
  s->noted_weights = SMOE_NEW(arena, double, sites + SPARSE_SITE_RUN);
  s->noted_lumas = SMOE_NEW(arena, int16_t, sites);
  s->noted_covers = SMOE_NEW(arena, uint8_t, sites);
  s->sample_columns = SMOE_NEW(arena, int, columns);
  s->densities = SMOE_NEW(arena, int32_t, columns);
  if (s->densities) s->densities += DENSITY_REACH;
  s->luma_sums = SMOE_NEW(arena, double, columns);
  s->slopes = SMOE_NEW(arena, uint8_t, columns);
  s->covers = SMOE_NEW(arena, uint8_t, columns);
}

static const sparse_level *level_of(const sparse_sites *s) {
  return &s->sketch->lattice->levels[s->number];
}

static int centre_of(const sparse_sites *s, int index) {
  const int size = level_of(s)->site * level_of(s)->pitch;
  return index * size + size / 2;
}

// Of the first site of the nearest row, among the noted lumas and covers.
static size_t start_of_row(const sparse_sites *s, int row) {
  return (size_t)smoe_clamp(row, 0, s->rows - 1) * (size_t)(s->columns + 2 * MARGIN) + MARGIN;
}

static void survey_row(sparse_sites *s, int row) {
  const double *sums = sparse_sketch_row(s->sketch, centre_of(s, row));
  const double *luma_sums = sums + SPARSE_SKETCH_LUMA * s->sketch->stride;
  double *weights = s->noted_weights + (size_t)row * s->columns;
  int16_t *lumas = s->noted_lumas + start_of_row(s, row);
  uint8_t *covers = s->noted_covers + start_of_row(s, row);
  const int last = s->columns - 1;
  if (s->site_per_sample) {
    memcpy(weights, sums, sizeof *weights * (size_t)s->columns);
  } else {
    for (int i = 0; i <= last; i++) {
      weights[i] = sums[s->sample_columns[i]];
      s->luma_sums[i] = luma_sums[s->sample_columns[i]];
    }
    luma_sums = s->luma_sums;
  }
  const int cover_base = sparse_cover_base(s->sketch, s->number) - 2;  // as if twice the weight
  s->sketch->routines->survey(weights, luma_sums, s->columns, cover_base, lumas, covers);
  for (int i = 0; sparse_has_reference(&s->sketch->lattice->settings) && i <= last; i++)
    lumas[i] +=
        (int16_t)smoe_sparse_sketch_borrowed(s->sketch, centre_of(s, i), centre_of(s, row), 0);
  for (int i = 1; i <= MARGIN; i++) {
    lumas[-i] = lumas[0];
    lumas[last + i] = lumas[last];
    covers[-i] = covers[0];
    covers[last + i] = covers[last];
  }
}

static void find_shared_rows(const sparse_sites *s, int64_t *rows[SHARED_FEATURES]) {
  const sparse_level *level = level_of(s);
  // A site's side against the radius, in half octaves from an eighth.
  const int area = sparse_half_octaves(level->site * level->pitch * 64 / level->radius + 1) - 6;
  rows[0] = s->weights->site.level[s->number];
  rows[1] = s->weights->site.scale[sparse_scale_grade(level)];
  rows[2] = s->weights->site.area[sparse_grade(area)];
}

void smoe_sparse_sites_start_level(sparse_sites *s, int number, uint8_t *prices) {
  s->number = number;
  s->columns = level_of(s)->site_columns;
  s->rows = level_of(s)->site_rows;
  s->prices = prices;
  s->site_per_sample = level_of(s)->site * level_of(s)->pitch == 1 << s->sketch->shift;
  s->place_price = (int)(2 * SPARSE_PRICE_UNIT * smoe_exact_log2(level_of(s)->site) + 0.5);
  s->overlap_base = sparse_half_octaves((double)s->sketch->amplitudes[number]) / 2 - 2;
  int64_t *rows[SHARED_FEATURES];
  find_shared_rows(s, rows);
  for (int node = FIRST_KERNEL; node <= FURTHER_KERNEL; node++)
    s->shared[node] = rows[0][node] + rows[1][node] + rows[2][node];
  for (int i = 0; i < s->columns; i++)
    s->sample_columns[i] = sparse_sketch_column(s->sketch, centre_of(s, i));
  memset(s->densities - DENSITY_REACH, 0,
         sizeof(int32_t) * (size_t)(s->columns + 2 * DENSITY_REACH));
  for (int row = 0; row < s->rows; row++) survey_row(s, row);
}

void smoe_sparse_sites_finish_level(sparse_sites *s) {
  int64_t *rows[SHARED_FEATURES];
  find_shared_rows(s, rows);
  for (int node = FIRST_KERNEL; node <= FURTHER_KERNEL; node++) {
    const int64_t learnt = s->shared[node] - (rows[0][node] + rows[1][node] + rows[2][node]);
    for (int i = 0; i < SHARED_FEATURES; i++) rows[i][node] += learnt / SHARED_FEATURES;
  }
}

void smoe_sparse_sites_start_row(sparse_sites *s, int row) {
  s->row = row;
  s->sketch_row = sparse_sketch_row(s->sketch, centre_of(s, row));
  const sparse_site_neighbours neighbours = {
      .luma = s->noted_lumas + start_of_row(s, row),
      .luma_above = s->noted_lumas + start_of_row(s, row - 1),
      .luma_below = s->noted_lumas + start_of_row(s, row + 1),
      .cover = s->noted_covers + start_of_row(s, row),
      .cover_above = s->noted_covers + start_of_row(s, row - MARGIN),
      .cover_below = s->noted_covers + start_of_row(s, row + MARGIN),
      .count = s->columns,
      .step = level_of(s)->step};
  s->sketch->routines->grade(&neighbours, s->slopes, s->covers);
}

static inline int chance_of(const sparse_odds_tables *tables, int64_t shared,
                            sparse_site_features f, int node) {
  const int64_t sum = (f.slope[node] + f.cover[node]) + (f.overlap[node] + f.density[node]);
  return tables->chances[SPARSE_ODDS_LIMIT + sparse_odds_of(sum + shared)];
}

static inline void learn(int64_t *shared, sparse_site_features f, int node, int step) {
  *shared += SHARED_FEATURES * step;
  f.slope[node] += step;
  f.cover[node] += step;
  f.overlap[node] += step;
  f.density[node] += step;
}

static bool code_bit(sparse_sites *s, smoe_coder *coder, int node, bool bit) {
  const int one = chance_of(s->tables, s->shared[node], s->features, node);
  bit = smoe_code_bit_at(coder, (uint32_t)one, bit);
  learn(&s->shared[node], s->features, node, sparse_gradient_step(one, bit, SITE_RATE));
  return bit;
}

// Without the overlap, of which a kernel would count itself a part as it moves on.
static inline uint8_t price_of(const sparse_sites *s, int64_t shared, sparse_site_features f) {
  const int odds = sparse_odds_of(shared + f.slope[FIRST_KERNEL] + f.cover[FIRST_KERNEL] +
                                  f.density[FIRST_KERNEL] + s->weights->site.overlap[0][0]);
  return (uint8_t)smoe_clamp(s->place_price - odds * SPARSE_PRICE_UNIT / SPARSE_ODDS_STEPS, 0,
                             UINT8_MAX);
}

// Sites whose features are worked out, from one column on.
typedef struct {
  int first, count;
  sparse_site_rows rows;
} site_run;

static void start_run(const sparse_sites *s, site_run *run, int column) {
  run->first = column;
  run->count = smoe_min(s->columns - column, SPARSE_SITE_RUN);
  double gathered[SPARSE_SITE_RUN];
  for (int i = 0; !s->site_per_sample && i < SPARSE_SITE_RUN; i++)
    gathered[i] = s->sketch_row[(s->sample_columns + column)[i]];
  const sparse_site_run sites = {.slopes = s->slopes + column,
                                 .covers = s->covers + column,
                                 .present = s->site_per_sample ? s->sketch_row + column : gathered,
                                 .noted = s->noted_weights + (size_t)s->row * s->columns + column,
                                 .densities = s->densities + column,
                                 .overlap_base = s->overlap_base};
  s->sketch->routines->find_rows(&sites, run->rows);
}

// Passes the sites whose bit is 0 and moves no byte, with the coder's range in a register. Stops at
// any other, with its features set and its bit not yet coded. Sites count from the run's first.
SPECIALISED int skip_empty_sites(bool writing, sparse_sites *s, smoe_coder *coder,
                                 const site_run *run, int site, int occupied) {
  const uint32_t least = smoe_least_quiet_range(coder);
  const sparse_odds_tables *tables = s->tables;
  int64_t *w = (int64_t *)s->weights;
  uint32_t range = coder->range;
  int64_t shared = s->shared[FIRST_KERNEL];
  for (const int count = run->count; site < count; site++) {
    const sparse_site_features f = {
        w + run->rows[SPARSE_SITE_SLOPE][site], w + run->rows[SPARSE_SITE_COVER][site],
        w + run->rows[SPARSE_SITE_OVERLAP][site], w + run->rows[SPARSE_SITE_DENSITY][site]};
    if (writing && s->prices)
      s->prices[(size_t)s->row * s->columns + run->first + site] = price_of(s, shared, f);
    const int one = chance_of(tables, shared, f, FIRST_KERNEL);
    const uint32_t zeros = smoe_range_of_zero(range, (uint32_t)one);
    if (zeros <= least || (writing && site == occupied)) {
      s->features = f;
      break;
    }
    range = zeros;
    learn(&shared, f, FIRST_KERNEL, sparse_gradient_step(one, 0, SITE_RATE));
  }
  coder->range = range;
  s->shared[FIRST_KERNEL] = shared;
  return site;
}

// Returns the run's first site that holds a kernel, or its count.
static int code_run(sparse_sites *s, smoe_coder *coder, const site_run *run, int occupied) {
  for (int site = 0; coder->status == SMOE_OK; site++) {
    site = smoe_direction_of(coder) == SMOE_READING
               ? skip_empty_sites(false, s, coder, run, site, occupied)
               : skip_empty_sites(true, s, coder, run, site, occupied);
    if (site == run->count || code_bit(s, coder, FIRST_KERNEL, site == occupied)) return site;
  }
  return run->count;
}

static void fade_densities(int32_t *densities, int last) {
#pragma GCC unroll 1  // or it is unrolled before it is vectorised
  for (int i = 0; i < SPARSE_SITE_RUN; i++)
    densities[i] -= ((densities[i] + 7) >> 3) & -(i <= last);
}

int smoe_sparse_code_next_site(sparse_sites *s, smoe_coder *coder, int column, int occupied) {
  for (int first = column; first < s->columns; first += SPARSE_SITE_RUN) {
    site_run run;
    start_run(s, &run, first);
    const int site = code_run(s, coder, &run, occupied - first);
    fade_densities(s->densities + first, site);
    if (site < run.count) return first + site;
  }
  return s->columns;
}

bool smoe_sparse_code_further_kernel(sparse_sites *s, smoe_coder *coder, bool further) {
  return coder->status == SMOE_OK && code_bit(s, coder, FURTHER_KERNEL, further);
}

void smoe_sparse_sites_count_kernel(sparse_sites *s, int column) {
  int32_t *densities = s->densities + column - DENSITY_REACH;
  for (int i = 0; i < 2 * DENSITY_REACH; i++)
    densities[i] += DENSITY_GAIN * (DENSITY_REACH - abs(i - DENSITY_REACH));
}
