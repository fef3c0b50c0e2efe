// From the kernels' textures to those of the cells, through the gates.
#include "sparse/render/texture.h"

#define GAIN_PER_SQUARED_STRENGTH 0.25f  // in grey levels
#define LEAST_GAIN 0.25f
#define LEAST_STREAK 0.5f  // of the gated direction along a streak's
#define BLOCK 8            // cells a side that share an offset, so that the ring never repeats

// Each is one render, of three planes at most.
typedef enum { STRENGTH, DIRECTION } aspect;

typedef struct {
  sparse_texture *texture;
  float streaks[SPARSE_DIRECTIONS][2];  // as doubled angles; 0 for the directions that are none
} filling;

static void describe(const filling *f, aspect what, const sparse_node *leaf, const float along[2],
                     float colour[3]) {
  const float *direction =
      leaf->direction == SPARSE_ALONG_KERNEL ? along : f->streaks[leaf->direction];
  colour[0] = what == STRENGTH ? (float)leaf->strength : direction[0];
  colour[1] = what == STRENGTH ? (float)leaf->coarseness : direction[1];
  colour[2] = 0;
}

static void take_strengths(void *shared, const sparse_patch *p) {
  const sparse_texture *t = ((const filling *)shared)->texture;
  for (int y = p->box.top; y < p->box.bottom; y++)
    for (int x = p->box.left; x < p->box.right; x++) {
      const float strength = smoe_maxf(sparse_patch_row(p, 0, y - p->box.top)[x - p->box.left], 0);
      const int coarseness = (int)(sparse_patch_row(p, 1, y - p->box.top)[x - p->box.left] + 0.5f);
      const float gain = strength * strength * GAIN_PER_SQUARED_STRENGTH;
      const uint32_t block = (uint32_t)(y / BLOCK) << 16 | (uint32_t)(x / BLOCK);
      t->cells[(size_t)y * t->columns + x] = (sparse_cell){
          gain < LEAST_GAIN ? 0 : gain, (uint16_t)(coarseness * SPARSE_FIELDS_A_COARSENESS),
          (uint16_t)(sparse_noise_hash(block) >> 20)};
    }
}

static void take_directions(void *shared, const sparse_patch *p) {
  const filling *f = shared;
  for (int y = p->box.top; y < p->box.bottom; y++)
    for (int x = p->box.left; x < p->box.right; x++) {
      const float u = sparse_patch_row(p, 0, y - p->box.top)[x - p->box.left];
      const float v = sparse_patch_row(p, 1, y - p->box.top)[x - p->box.left];
      int best = SPARSE_STREAKS;
      float most = LEAST_STREAK;
      for (int i = 0; i < SPARSE_STREAKS; i++) {
        const float along = u * f->streaks[i][0] + v * f->streaks[i][1];
        best = along > most ? i : best;
        most = smoe_maxf(along, most);
      }
      f->texture->cells[(size_t)y * f->texture->columns + x].field += (uint16_t)best;
    }
}

static smoe_status fill_cells(sparse_texture *t, const sparse_tree *tree,
                              const sparse_lattice *lattice, const sparse_mixture *mixture,
                              const sparse_traits *traits, sparse_window *windows, smoe_job *job) {
  filling f = {t, {{0}}};
  for (int i = 0; i < SPARSE_STREAKS; i++) {
    const int doubled = 2 * i * SPARSE_ANGLES / SPARSE_STREAKS;
    f.streaks[i][0] = (float)sparse_cosine(lattice, doubled) / SPARSE_COSINE;
    f.streaks[i][1] = (float)sparse_sine(lattice, doubled) / SPARSE_COSINE;
  }
  const double sample = 1 << t->shift, pitch = SPARSE_TEXTURE_CELL * sample;
  const double start = sample / 2 - 1.5 * pitch;
  const smoe_grid grid = {{t->columns, start, pitch}, {t->rows, start, pitch}};
  smoe_status status = SMOE_OK;
  for (aspect what = STRENGTH; what <= DIRECTION && status == SMOE_OK; what++) {
    sparse_scene scene = {.windows = windows, .channels = 2};
    describe(&f, what, &tree->nodes[0], (float[2]){0}, scene.background);
    for (int i = 0; i < mixture->kernels.count; i++) {
      if (!traits[i].broad) continue;
      sparse_window *w = &windows[scene.count++];
      if (what == STRENGTH) *w = mixture->windows[i];
      w->chroma = 1;
      describe(&f, what, smoe_sparse_leaf_for(tree, &traits[i]), traits[i].along, w->colour);
    }
    status = smoe_sparse_render_patches(
        &scene, &grid, what == STRENGTH ? take_strengths : take_directions, &f, job);
  }
  return status;
}

static uint32_t fields_in_use(const sparse_texture *t) {
  uint32_t used = 0;
  for (size_t i = 0; i < (size_t)t->columns * t->rows; i++)
    used |= (uint32_t)(t->cells[i].gain > 0) << t->cells[i].field;
  return used;
}

static smoe_status read_with(sparse_texture *t, smoe_coder *coder, const sparse_mixture *mixture,
                             smoe_arena *arena, smoe_arena *scratch, smoe_job *job) {
  const sparse_settings *s = mixture->settings;
  sparse_tree *tree = SMOE_NEW(scratch, sparse_tree, 1);
  sparse_lattice *lattice = SMOE_NEW(scratch, sparse_lattice, 1);
  sparse_traits *traits = SMOE_NEW(scratch, sparse_traits, (size_t)mixture->kernels.count);
  sparse_window *windows = SMOE_NEW(scratch, sparse_window, (size_t)mixture->kernels.count);
  if (scratch->failed) return SMOE_OUT_OF_MEMORY;
  if (smoe_sparse_code_tree(coder, tree) != SMOE_OK || smoe_coder_finish(coder) != SMOE_OK)
    return coder->status;

  const int pitch = SPARSE_TEXTURE_CELL << tree->shift;
  t->shift = tree->shift;
  t->columns = smoe_ceil_div(s->width, pitch) + 3;
  t->rows = smoe_ceil_div(s->height, pitch) + 3;
  t->cells = smoe_arena_take_unset(arena, (size_t)t->columns * t->rows, sizeof *t->cells);
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  smoe_sparse_lattice_init(lattice, s);
  smoe_status status = smoe_sparse_find_traits(lattice, mixture, t->shift, traits, job);
  return status == SMOE_OK ? fill_cells(t, tree, lattice, mixture, traits, windows, job) : status;
}

smoe_status smoe_sparse_read_texture(sparse_texture *texture, smoe_bytes chunk,
                                     const sparse_mixture *mixture, smoe_arena *arena,
                                     smoe_job *job) {
  smoe_coder coder;
  smoe_coder_start_reading(&coder, chunk.data, chunk.size);
  smoe_arena scratch = smoe_job_arena(job);
  smoe_job serial = *job;  // the cells are too few to share out
  serial.threads = 1;
  const smoe_status status = read_with(texture, &coder, mixture, arena, &scratch, &serial);
  smoe_arena_free(&scratch);
  return status == SMOE_OK ? smoe_sparse_make_noise(texture->fields, fields_in_use(texture), arena)
                           : status;
}
