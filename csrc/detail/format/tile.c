// A tile's memory, and what it notes of its blocks.
#include "detail/format/tile.h"

#include "detail/format/kernels.h"
#include "detail/format/routines.h"

#define LEFT_ROOM 16  // for the frame. It keeps the rows aligned.

int32_t *smoe_detail_new_plane(const detail_tile *tile, smoe_arena *arena) {
  // A vector may be read past the end of the last row.
  int32_t *first =
      SMOE_NEW(arena, int32_t, (DETAIL_FRAME + DETAIL_TREE) * tile->stride + LEFT_ROOM);
  return first ? first + DETAIL_FRAME * tile->stride + LEFT_ROOM : NULL;
}

detail_band smoe_detail_new_band(const detail_tile *tile, smoe_arena *arena) {
  detail_band band = {{0}, {0}};
  for (int plane = 0; plane < tile->header->planes; plane++) {
    band.kernels[plane] = smoe_detail_new_plane(tile, arena);
    band.samples[plane] = smoe_detail_new_plane(tile, arena);
  }
  return band;
}

static int cell_count(const detail_tile *tile) { return 2 * DETAIL_TREE_CELLS * tile->cell_stride; }

void smoe_detail_new_tile(detail_tile *tile, const detail_header *header,
                          const detail_tables *tables, smoe_arena *arena, smoe_simd simd) {
  const int columns =
      smoe_min(header->tile_width, smoe_ceil_div(header->width, DETAIL_TREE) * DETAIL_TREE);
  *tile = (detail_tile){header,
                        tables,
                        smoe_detail_routines(simd),
                        detail_precision(header),
                        .stride = LEFT_ROOM + columns,
                        .cell_stride = 1 + columns / DETAIL_CELL};
  for (int plane = 0; plane < header->planes; plane++) {
    if (header->shift)
      tile->reduced[plane] = SMOE_NEW(arena, int32_t,
                                      detail_reduced_room(columns, header->shift) *
                                          detail_reduced_room(header->tile_height, header->shift));
    if (header->has_repeats)
      tile->past[plane] =
          SMOE_NEW(arena, int32_t, columns *smoe_min(header->tile_height, header->height));
    tile->spectra[plane] = SMOE_NEW(arena, detail_spectrum, cell_count(tile));
  }
  tile->last_rows = SMOE_NEW(arena, int32_t, 2 * header->planes * DETAIL_FRAME * tile->stride);
  for (int kind = 0; kind < detail_kinds(header); kind++)
    tile->cells[kind] = SMOE_NEW(arena, detail_cell, cell_count(tile));
}

void smoe_detail_start_tile(detail_tile *tile, int index) {
  const detail_header *h = tile->header;
  tile->box = detail_tile_box(h, index);
  tile->width = tile->box.right - tile->box.left;
  tile->height = tile->box.bottom - tile->box.top;
  tile->top = -DETAIL_TREE;
  for (int i = 0; i < DETAIL_MODELS; i++)
    tile->models[i] = (smoe_bit_model){tile->tables->trained->priors[i] << 16, DETAIL_PRIOR_WEIGHT};
  smoe_reset_models(tile->copy_models, DETAIL_COPY_MODELS);
  smoe_reset_models(tile->skip_models, DETAIL_KINDS * 3);
  memset(tile->is_skipped, 0, sizeof tile->is_skipped);
  for (int plane = 0; h->has_repeats && plane < h->planes; plane++)
    memset(tile->past[plane], 0, sizeof(int32_t) * (size_t)(tile->width * tile->height));
  const detail_cell outside = {0, DETAIL_LOG_TREE, DETAIL_LOG_TREE, {DETAIL_KERNELS, {0}}, 0};
  for (int kind = 0; kind < detail_kinds(h); kind++)
    for (int i = 0; i < cell_count(tile); i++) tile->cells[kind][i] = outside;
}

void smoe_detail_repeat_edges(const detail_tile *tile, int32_t *plane, int left, int right) {
  const int rows = detail_band_end(tile) - tile->top;
  for (int y = 0; y < rows && right > tile->width; y++) {
    int32_t *row = plane + y * tile->stride;
    for (int x = tile->width; x < right; x++) row[x] = row[tile->width - 1];
  }
  for (int y = rows; y < DETAIL_TREE; y++)
    memcpy(plane + y * tile->stride + left, plane + (rows - 1) * tile->stride + left,
           sizeof *plane * (size_t)(right - left));
}

// The planes of kernels and of samples are numbered in turns. Rows start with the left frame.
static int32_t *row_of(const detail_tile *tile, int number, int y) {
  return (number % 2 ? tile->samples : tile->kernels)[number / 2] + y * tile->stride - DETAIL_FRAME;
}

static int32_t *last_row_of(const detail_tile *tile, int number, int row) {
  return tile->last_rows + (number * DETAIL_FRAME + row) * tile->stride;
}

static void copy_row(const detail_tile *tile, const int32_t *from, int32_t *to) {
  memcpy(to, from, sizeof *to * (size_t)(DETAIL_FRAME + tile->width));
}

// Outside the tile, the kernels' own edge stands in for coded samples.
smoe_status smoe_detail_start_band(detail_tile *tile, const detail_band *band,
                                   const smoe_source *source, const smoe_job *job) {
  tile->top += DETAIL_TREE;
  memcpy(tile->kernels, band->kernels, sizeof band->kernels);
  memcpy(tile->samples, band->samples, sizeof band->samples);
  const smoe_status status = smoe_detail_draw_kernels(tile, source, job);
  for (int number = 0; number < 2 * tile->header->planes; number++) {
    const int kernels = number - number % 2;
    for (int y = 0; y < DETAIL_TREE; y++)
      for (int x = 0; x < DETAIL_FRAME; x++)
        row_of(tile, number, y)[x] = row_of(tile, kernels, y)[DETAIL_FRAME];
    for (int row = 0; row < DETAIL_FRAME; row++)
      copy_row(tile, tile->top ? last_row_of(tile, number, row) : row_of(tile, kernels, 0),
               row_of(tile, number, row - DETAIL_FRAME));
  }
  return status;
}

void smoe_detail_end_trees(detail_tile *t, int left) {
  const size_t size = sizeof(int32_t) * (size_t)smoe_min(DETAIL_TREE, t->width - left);
  for (int plane = 0; t->header->has_repeats && plane < t->header->planes; plane++)
    for (int y = t->top; y < detail_band_end(t); y++)
      memcpy(t->past[plane] + y * t->width + left, t->samples[plane] + detail_row_at(t, y) + left,
             size);
}

void smoe_detail_end_band(detail_tile *tile) {
  for (int number = 0; number < 2 * tile->header->planes; number++)
    for (int row = 0; row < DETAIL_FRAME; row++)
      copy_row(tile, row_of(tile, number, DETAIL_TREE - DETAIL_FRAME + row),
               last_row_of(tile, number, row));
}

int smoe_detail_step_index(const detail_tile *tile, int kind, const detail_place *p) {
  if (!tile->header->varied) return tile->header->steps[kind];
  const int right = smoe_min(p->x + (1 << p->log_width), tile->width);
  const int bottom = smoe_min(p->y + (1 << p->log_height), tile->height);
  int least = DETAIL_MAX_NOTCHES;
  for (int y = p->y; y < bottom; y += DETAIL_SQUARE)
    for (int x = p->x; x < right; x += DETAIL_SQUARE)
      least = smoe_min(least, tile->notches[y / DETAIL_SQUARE][x / DETAIL_SQUARE]);
  return smoe_clamp(tile->header->steps[kind] + DETAIL_NOTCH * least, 0, DETAIL_STEPS - 1);
}

void smoe_detail_mark(detail_tile *tile, int kind, const detail_place *p, detail_mode mode) {
  const int corner = detail_cell_index(tile, p->x, p->y);
  const detail_cell cell = {(uint16_t)corner, (uint8_t)p->log_width, (uint8_t)p->log_height, mode,
                            (uint8_t)smoe_detail_step_index(tile, kind, p)};
  // Compilers copy one word far better than its fields.
  uint64_t word;
  _Static_assert(sizeof word == sizeof cell, "a cell is one word");
  memcpy(&word, &cell, sizeof word);
  detail_cell *row = tile->cells[kind] + corner;
  const int columns = 1 << (p->log_width - DETAIL_LOG_CELL), stride = tile->cell_stride;
  for (int rows = 1 << (p->log_height - DETAIL_LOG_CELL); rows; rows--, row += stride)
    for (int column = 0; column < columns; column++) memcpy(row + column, &word, sizeof word);
}
