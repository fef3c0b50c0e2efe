// Comparing a picture with its reference, square by square.
#include "encoder/reference/reference.h"
#include "sparse/search/annealer.h"

#define FLAT_VARIANCE 4.0f  // of the reference: with less, a cell's gain stays near to 1

static float *in_cell(const smoe_planes *planes, int plane, int column, int row) {
  return smoe_row_of(planes, plane, row) + column;
}

static void compare_cell(const smoe_part *part, const smoe_cells *cells, int column, int row) {
  const smoe_raster *r = &part->raster;
  const int side = cells->side, right = smoe_min((column + 1) * side, r->width),
            bottom = smoe_min((row + 1) * side, r->height);
  const double share = 1.0 / ((right - column * side) * (bottom - row * side));
  // Means of the picture, of the reference, of the reference's square and of their product.
  double own[3] = {0}, other[3] = {0}, squares[2] = {0}, products[2] = {0};
  for (int y = row * side; y < bottom; y++)
    for (int x = column * side; x < right; x++) {
      const int16_t *pixel = smoe_reference_at(part->reference, x, y);
      float planes[3];
      smoe_planes_at(r, x, y, planes);
      for (int c = 0; c < r->channels; c++) {
        const double level = (double)pixel[c] / SMOE_REFERENCE_UNIT;
        own[c] += share * planes[c];
        other[c] += share * level;
        squares[c > 0] += share * level * level;
        products[c > 0] += share * level * planes[c];
      }
    }
  for (int c = 0; c < r->channels; c++) {
    *in_cell(&cells->picture, c, column, row) = (float)own[c];
    *in_cell(&cells->reference, c, column, row) = (float)other[c];
    squares[c > 0] -= other[c] * other[c];
    products[c > 0] -= other[c] * own[c];
  }
  for (int which = 0; which < 2; which++) {
    const float contrast = sqrtf(smoe_maxf((float)squares[which], 1e-4f));
    const int first = r->channels + which;
    *in_cell(&cells->reference, first + SPARSE_HIDDEN_CONTRAST, column, row) = contrast;
    *in_cell(&cells->reference, first + SPARSE_HIDDEN_ALONG, column, row) =
        (float)products[which] / contrast;
  }
}

typedef struct {
  const smoe_part *part;
  const smoe_cells *cells;
} comparing;

static smoe_status compare_row(void *shared, int row, int worker) {
  (void)worker;
  const comparing *c = shared;
  for (int column = 0; column < c->cells->picture.columns; column++)
    compare_cell(c->part, c->cells, column, row);
  return SMOE_OK;
}

smoe_status smoe_compare_cells(const smoe_part *part, int side, smoe_cells *cells,
                               smoe_arena *arena, smoe_job *job) {
  const smoe_raster *r = &part->raster;
  const int columns = smoe_ceil_div(r->width, side), rows = smoe_ceil_div(r->height, side);
  *cells = (smoe_cells){side, smoe_new_planes(arena, r->channels, rows, columns),
                        smoe_new_planes(arena, r->channels + SPARSE_HIDDEN_PLANES, rows, columns)};
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  return smoe_parallel_for(job, rows, compare_row, &(comparing){part, cells});
}

float smoe_gain_in(const smoe_cells *cells, int column, int row, int which) {
  const int first = cells->picture.count + which;
  const float contrast = *in_cell(&cells->reference, first + SPARSE_HIDDEN_CONTRAST, column, row),
              along = *in_cell(&cells->reference, first + SPARSE_HIDDEN_ALONG, column, row);
  return (along * contrast + FLAT_VARIANCE) / (contrast * contrast + FLAT_VARIANCE);
}
