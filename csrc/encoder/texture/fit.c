// From the cells' missing texture to the chunk, by least squares through the kernels' gates.
#include "encoder/texture/fit.h"

#include "encoder/texture/measure.h"
#include "encoder/texture/regression_tree.h"

// The constants were set by judgement. training/sparse_looks.py can compare other values.
#define SHARE 0.016     // of the payload
#define LEAST_BYTES 15  // in fewer, noise would spill everywhere
// A picture with less of its area in clear texture gets fewer bytes, and below the least none.
#define FULL_AREA 0.3
#define LEAST_AREA 0.05
#define CLEAR_STRENGTH 2.7f
#define DENSE_LINES 0.15       // in a drawing, so much more of the area may pass for texture
#define BITS_PER_SPLIT 12      // seldom fewer
#define MOST_CELLS (1 << 15)   // that are fitted
#define FAINTEST_HEIGHT 0.25f  // of a window's peak: the rim beyond it weighs next to nothing

#define MOST_STRENGTH 6.0f  // stronger noise no longer reads as a photograph's grain
#define NOTICED_STRENGTH 1.6f
#define SPILL_WEIGHT 2.0f      // too much noise is so much worse than too little
#define DIRECTION_WEIGHT 0.3f  // in the choice of splits, beside the strength's
#define LEAST_COHERENCE 0.35f  // of a leaf's directions, for it to get streaks
// With more of its energy in the coarser band, a leaf gets the middle coarseness. The coarsest
// looks like worms, and is never chosen.
#define FINE_SHARE 0.15f
#define LEAST_GAIN 1e-4f  // of a split, in the mean squared error of the strength
#define REFINEMENTS 10

typedef struct {
  int place, expert;
  float share;
} gate;

// Sums over an expert's gates. In all but the mass, a cell counts by its strength.
typedef struct {
  float mass, seen, coarse_share, along[2];
  float strength;
  int group;  // experts of one group share a strength
} expert;

typedef struct {
  float strength, push, weight;
} group;

// The places are some of the cells. The experts are the kernels, and last the background.
typedef struct {
  smoe_plane wanted, spill, scratch;
  gate *gates;
  size_t gate_count;
  expert *experts;
  int expert_count;
  group *groups;
  smoe_tree_item *items;
  smoe_branch *branches;
} fit;

int smoe_texture_bytes(const smoe_looks *looks, double size) {
  size_t clear = 0;
  for (size_t i = 0; i < smoe_area(looks->grain); i++)
    clear += looks->grain.samples[i] > CLEAR_STRENGTH;
  const double area = (double)clear / (double)smoe_area(looks->grain);
  if (SHARE * size < LEAST_BYTES || area < LEAST_AREA + DENSE_LINES * looks->drawn) return 0;
  return (int)fmax(fmin(SHARE * size * fmin(area / FULL_AREA, 1), 1 << 16), LEAST_BYTES);
}

// Lists each broad kernel's weight at each place. Without `gates`, it only counts them.
static size_t list_weights(const sparse_mixture *m, const sparse_traits *traits,
                           const smoe_grid *places, gate *gates) {
  size_t count = 0;
  for (int k = 0; k < m->kernels.count; k++) {
    const sparse_window *w = &m->windows[k];
    const smoe_box box = sparse_box_of(w, places);
    for (int y = box.top; traits[k].broad && y < box.bottom; y++)
      for (int x = box.left; x < box.right; x++) {
        const float t =
            sparse_height_at(w, smoe_axis_at(&places->x, x), smoe_axis_at(&places->y, y));
        if (t <= FAINTEST_HEIGHT * w->peak) continue;
        if (gates) gates[count] = (gate){y * places->x.count + x, k, t * t * t * t * t * t};
        count++;
      }
  }
  for (int place = 0; place < places->x.count * places->y.count; place++, count++)
    if (gates) gates[count] = (gate){place, m->kernels.count, SPARSE_BACKGROUND_WEIGHT};
  return count;
}

// Improves the groups' strengths, so that their gated sum comes nearer to what is wanted.
static void refine_strengths(const fit *f, int group_count) {
  const gate *end = f->gates + f->gate_count;
  float *drawn = f->scratch.samples;
  for (int round = 0; round < REFINEMENTS; round++) {
    memset(drawn, 0, sizeof(float) * smoe_area(f->scratch));
    for (const gate *g = f->gates; g < end; g++)
      drawn[g->place] += g->share * f->groups[f->experts[g->expert].group].strength;
    for (const gate *g = f->gates; g < end; g++) {
      const float missing = f->wanted.samples[g->place] - smoe_maxf(drawn[g->place], 0);
      const float weight = g->share * (missing < 0 ? SPILL_WEIGHT * f->spill.samples[g->place] : 1);
      group *own = &f->groups[f->experts[g->expert].group];
      own->push += weight * missing;
      own->weight += weight;
    }
    for (group *g = f->groups; g < f->groups + group_count; g++) {
      const float strength = g->strength + g->push / (g->weight + 1e-3f);
      *g = (group){.strength = smoe_clampf(strength, SPARSE_LEAST_STRENGTH,
                                           SPARSE_LEAST_STRENGTH + SPARSE_STRENGTHS - 1)};
    }
  }
}

// Turns the weights into gates, and gives each expert its sums and a strength of its own.
static void measure_experts(const fit *f, const smoe_planes *grain, int stride) {
  gate *end = f->gates + f->gate_count;
  for (const gate *g = f->gates; g < end; g++) f->scratch.samples[g->place] += g->share;
  for (gate *g = f->gates; g < end; g++) {
    g->share /= f->scratch.samples[g->place];
    const int x = g->place % f->wanted.width * stride, y = g->place / f->wanted.width * stride;
    const float seen = g->share * f->wanted.samples[g->place];
    expert *e = &f->experts[g->expert];
    e->mass += g->share;
    e->seen += seen;
    e->coarse_share += seen * smoe_row_of(grain, SMOE_GRAIN_COARSE_SHARE, y)[x];
    for (int i = 0; i < 2; i++)
      e->along[i] += seen * smoe_row_of(grain, SMOE_GRAIN_ALONG_X + i, y)[x];
  }
  for (int i = 0; i < f->expert_count; i++) {
    f->experts[i].group = i;
    f->groups[i].strength = f->experts[i].seen / (f->experts[i].mass + 1e-9f);
  }
  refine_strengths(f, f->expert_count);
  for (int i = 0; i < f->expert_count; i++) f->experts[i].strength = f->groups[i].strength;
}

// Makes the items one group, whose number is that of their node. The strength is set later.
static sparse_node leaf_of(const fit *f, const smoe_tree_item *items, int count, int number) {
  expert all = {0};
  float mass_times_strength = 0, along_kernels = 0;
  for (const smoe_tree_item *item = items; item < items + count; item++) {
    expert *e = &f->experts[item->number];
    e->group = number;
    all.mass += e->mass;
    all.seen += e->seen;
    all.coarse_share += e->coarse_share;
    mass_times_strength += e->mass * e->strength;
    for (int i = 0; i < 2; i++) {
      all.along[i] += e->along[i];
      if (item->traits) along_kernels += e->along[i] * item->traits->along[i];
    }
  }
  f->groups[number].strength = mass_times_strength / (all.mass + 1e-9f);
  const float along_one_way = sqrtf(all.along[0] * all.along[0] + all.along[1] * all.along[1]);
  const int streak =
      smoe_round(atan2f(all.along[1], all.along[0]) / (float)(2 * SMOE_PI) * SPARSE_STREAKS) &
      (SPARSE_STREAKS - 1);
  const bool streaked = smoe_maxf(along_one_way, along_kernels) > LEAST_COHERENCE * all.seen;
  return (sparse_node){SPARSE_LEAF, .coarseness = all.coarse_share > FINE_SHARE * all.seen,
                       .direction = !streaked                       ? SPARSE_NO_DIRECTION
                                    : along_kernels > along_one_way ? SPARSE_ALONG_KERNEL
                                                                    : streak};
}

// Lists a branch depth first, with only the first `splits` of the tree made. Returns the next
// number.
static int list_nodes(const fit *f, const smoe_branch *branch, int splits, sparse_tree *tree,
                      int number) {
  if (!branch->halves || branch->halves > 2 * splits) {
    tree->nodes[number] = leaf_of(f, f->items + branch->first, branch->count, number);
    return number + 1;
  }
  tree->nodes[number] = (sparse_node){branch->trait, .threshold = branch->threshold};
  number = list_nodes(f, f->branches + branch->halves, splits, tree, number + 1);
  return list_nodes(f, f->branches + branch->halves + 1, splits, tree, number);
}

// Leaves the chunk empty if none of its leaves would show.
static smoe_status write_tree(const fit *f, int splits, sparse_tree *tree, smoe_writer *chunk,
                              smoe_job *job) {
  // Kernels that are too thin for the cells have no gates, so their group doesn't matter.
  for (int i = 0; i < f->expert_count; i++) f->experts[i].group = 0;
  tree->nodes[0] = leaf_of(f, &(smoe_tree_item){.number = f->expert_count - 1}, 1, 0);
  const int count = list_nodes(f, f->branches, splits, tree, 1);
  refine_strengths(f, count);
  bool shows = false;
  for (int i = 0; i < count; i++) {
    tree->nodes[i].strength = smoe_round(f->groups[i].strength);
    shows |=
        tree->nodes[i].trait == SPARSE_LEAF && tree->nodes[i].strength >= SPARSE_VISIBLE_STRENGTH;
  }
  smoe_coder coder;
  smoe_coder_start_writing(&coder, job->allowance);
  smoe_sparse_code_tree(&coder, tree);
  const smoe_status status = smoe_coder_finish(&coder);
  chunk->size = 0;
  if (shows) smoe_put(chunk, (smoe_bytes){coder.output, coder.position});
  smoe_coder_free(&coder);
  return status == SMOE_OK ? smoe_writer_status(chunk) : status;
}

static smoe_status measure_missing(const smoe_looks *looks, const sparse_mixture *m,
                                   smoe_plane drawn, const smoe_planes *grain, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  const smoe_plane missing = smoe_new_coarser_plane(&arena, looks->luma, 1);
  if (arena.failed) return SMOE_OUT_OF_MEMORY;
  const float step =
      (float)(1 << looks->shift) / sparse_soft_pitch(m->settings[m->layers - 1].softness);
  smoe_resize(drawn, step, step, missing);
  smoe_status status =
      smoe_measure_drawn_contrast(missing, smoe_plane_of(grain, SMOE_GRAIN_HIDDEN), job);
  for (size_t i = 0; status == SMOE_OK && i < smoe_area(missing); i++)
    missing.samples[i] =
        looks->luma.samples[i] - smoe_clampf(missing.samples[i], INT8_MIN, INT8_MAX);
  if (status == SMOE_OK) status = smoe_measure_missing_grain(missing, grain, job);
  smoe_arena_free(&arena);
  return status;
}

static void choose_wanted(const fit *f, const smoe_looks *looks, const smoe_planes *grain,
                          int stride) {
  for (int y = 0; y < f->wanted.height; y++)
    for (int x = 0; x < f->wanted.width; x++) {
      const float missing = smoe_row_of(grain, SMOE_GRAIN_STRENGTH, y * stride)[x * stride];
      const float hidden = smoe_row_of(grain, SMOE_GRAIN_HIDDEN, y * stride)[x * stride];
      const float strength =
          smoe_minf(smoe_minf(missing, hidden), smoe_sample(looks->grain, x * stride, y * stride));
      smoe_line(f->wanted, y)[x] =
          strength < NOTICED_STRENGTH ? 0 : smoe_minf(strength, MOST_STRENGTH);
      smoe_line(f->spill, y)[x] = smoe_sample(looks->smooth, x * stride, y * stride);
    }
}

static int list_items(const fit *f, const sparse_traits *traits) {
  int count = 0;
  for (int k = 0; k < f->expert_count - 1; k++) {
    const expert *e = &f->experts[k];
    if (traits[k].broad)
      f->items[count++] = (smoe_tree_item){
          &traits[k],
          e->mass,
          {e->mass * e->strength, DIRECTION_WEIGHT * e->along[0], DIRECTION_WEIGHT * e->along[1]},
          k};
  }
  return count;
}

static smoe_status fit_with(const smoe_looks *looks, const sparse_mixture *m, smoe_plane drawn,
                            size_t room, smoe_writer *chunk, smoe_arena *arena, smoe_job *job) {
  const int stride = (int)ceil(sqrt((double)smoe_area(looks->grain) / MOST_CELLS));
  const size_t experts = (size_t)m->kernels.count + 1;
  const smoe_planes grain =
      smoe_new_planes(arena, SMOE_GRAIN_PLANES, looks->grain.height, looks->grain.width);
  sparse_traits *traits = SMOE_NEW(arena, sparse_traits, experts);
  sparse_lattice *lattice = SMOE_NEW(arena, sparse_lattice, 1);
  sparse_tree *tree = SMOE_NEW(arena, sparse_tree, 1);
  fit f = {smoe_new_coarser_plane(arena, looks->grain, stride),
           smoe_new_coarser_plane(arena, looks->grain, stride),
           smoe_new_coarser_plane(arena, looks->grain, stride),
           .experts = SMOE_NEW(arena, expert, experts),
           .expert_count = (int)experts,
           .groups = SMOE_NEW(arena, group, experts + SPARSE_MAX_NODES),
           .items = SMOE_NEW(arena, smoe_tree_item, experts),
           .branches = SMOE_NEW(arena, smoe_branch, SPARSE_MAX_NODES)};
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  smoe_sparse_lattice_init(lattice, m->settings);
  smoe_status status = measure_missing(looks, m, drawn, &grain, job);
  if (status == SMOE_OK) status = smoe_sparse_find_traits(lattice, m, looks->shift, traits, job);
  if (status != SMOE_OK) return status;

  const double cell = SPARSE_TEXTURE_CELL << looks->shift, start = (1 - stride) * cell / 2;
  const smoe_grid places = {{f.wanted.width, start, stride * cell},
                            {f.wanted.height, start, stride * cell}};
  f.gate_count = list_weights(m, traits, &places, NULL);
  if (!(f.gates = SMOE_NEW(arena, gate, f.gate_count))) return SMOE_OUT_OF_MEMORY;
  list_weights(m, traits, &places, f.gates);
  choose_wanted(&f, looks, &grain, stride);
  measure_experts(&f, &grain, stride);

  const int most_splits = (int)fmin(8.0 * (double)room / BITS_PER_SPLIT, SPARSE_MAX_NODES / 2 - 1);
  int splits = smoe_grow_tree(f.items, list_items(&f, traits), most_splits,
                              LEAST_GAIN * (float)smoe_area(f.wanted), f.branches);
  tree->shift = looks->shift;
  while ((status = write_tree(&f, splits, tree, chunk, job)) == SMOE_OK && chunk->size > room &&
         splits)
    splits -= (int)ceil(splits * (1 - (double)room / (double)chunk->size));
  if (chunk->size > room) chunk->size = 0;
  return status;
}

smoe_status smoe_fit_texture(const smoe_looks *looks, const sparse_mixture *mixture,
                             smoe_plane drawn, size_t room, smoe_writer *chunk, smoe_job *job) {
  smoe_arena arena = smoe_job_arena(job);
  const smoe_status status = fit_with(looks, mixture, drawn, room, chunk, &arena, job);
  smoe_arena_free(&arena);
  return status;
}
