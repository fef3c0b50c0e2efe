// The tiles of a row are decoded side by side, one band at a time. The rows that a band completes
// are then filtered and passed on, so that memory follows the request's width alone.
#include "detail/render/source.h"

#include "detail/format/ink.h"
#include "detail/format/syntax.h"
#include "detail/render/window.h"

// What the filters change is too fine to show in a picture that is shrunk so many times.
#define UNFILTERED_FROM 4

typedef struct {
  detail_tile tile;
  smoe_coder coder;
} open_tile;

typedef struct {
  detail_band band;
  detail_pass pass;
  detail_piece piece;
  float grey_levels[3][DETAIL_PIECE_HEIGHT * DETAIL_PIECE_WIDTH];
} workspace;

struct detail_cursor {
  const detail_picture *picture;
  const detail_tables *tables;
  int room, workers;        // for so many tiles side by side, and so many threads
  int first_column, count;  // of the tiles that are open
  int from, top;            // the first band that was decoded, and the one in the window
  open_tile *tiles;
  workspace *workspaces;
  detail_window window;
  float inks[3][DETAIL_INKS];  // their colours, in the planes

  // Of the call in hand.
  smoe_box wanted, rows;
  smoe_sink sink;
  const smoe_job *job;
};

// The planes' axes are orthogonal, so the matrix's inverse is its transpose over their count.
static void find_inks(const detail_ink *ink, const smoe_colours *c, float inks[3][DETAIL_INKS]) {
  for (int plane = 0; plane < c->planes; plane++)
    for (int number = 1; number < ink->count; number++) {
      float sum = 0;
      for (int i = 0; i < c->planes; i++)
        sum += c->matrix[i][plane] * ((float)ink->colours[number][i] - c->matrix[i][3]);
      inks[plane][number] = sum / (float)c->planes;
    }
}

// A new one replaces one that is too small for this call.
static detail_cursor *cursor_for(detail_picture *p, int tiles, const smoe_job *job) {
  const detail_header *h = &p->payload.header;
  const int workers = smoe_min(job->threads, 2 * tiles);
  if (p->cursor && p->cursor->room >= tiles && p->cursor->workers >= workers) return p->cursor;
  smoe_arena *arena = &p->arena;
  smoe_arena_free(arena);
  detail_cursor *c = SMOE_NEW(arena, detail_cursor, 1);
  p->cursor = NULL;
  if (!c) return NULL;
  *c = (detail_cursor){p, smoe_detail_new_tables(h, p->trained, arena), tiles, .workers = workers};
  if (h->ink) find_inks(h->ink, &p->kernels.colours, c->inks);
  c->tiles = SMOE_NEW(arena, open_tile, tiles);
  c->workspaces = SMOE_NEW(arena, workspace, workers);
  c->window =
      smoe_detail_new_window(h, c->tables, smoe_min(tiles * h->tile_width, h->width), arena);
  for (int i = 0; i < tiles && !arena->failed; i++)
    smoe_detail_new_tile(&c->tiles[i].tile, h, c->tables, arena, job->simd);
  for (int i = 0; i < smoe_min(workers, tiles) && !arena->failed; i++)
    c->workspaces[i].band = smoe_detail_new_band(&c->tiles->tile, arena);
  return p->cursor = arena->failed ? NULL : c;
}

static smoe_status decode_band(void *shared, int index, int worker) {
  const detail_cursor *c = shared;
  const detail_payload *payload = &c->picture->payload;
  const detail_header *h = &payload->header;
  detail_tile *tile = &c->tiles[index].tile;
  smoe_coder *coder = &c->tiles[index].coder;
  if (c->top % h->tile_height == 0) {
    const int number = c->top / h->tile_height * detail_tile_columns(h) + c->first_column + index;
    smoe_detail_start_tile(tile, number);
    smoe_coder_start_reading(coder, payload->tiles[number].data, payload->tiles[number].size);
  }
  const smoe_status status =
      smoe_detail_start_band(tile, &c->workspaces[worker].band, &c->picture->kernels, c->job);
  if (status != SMOE_OK) return status;
  detail_pass *pass = &c->workspaces[worker].pass;
  pass->tile = tile;
  pass->coder = coder;
  smoe_detail_read_band(pass);
  smoe_detail_end_band(tile);
  smoe_detail_fill_window(&c->window, tile);
  return detail_band_end(tile) == tile->height ? smoe_coder_finish(coder) : coder->status;
}

static int start_of_cell(int position) { return position / DETAIL_CELL * DETAIL_CELL; }

static void lay_ink(const detail_ink *ink, const float *inks, smoe_box box, float *grey_levels) {
  for (int y = box.top; y < box.bottom; y++, grey_levels += DETAIL_PIECE_WIDTH) {
    const uint8_t *numbers = ink->numbers + (size_t)y * ink->width + box.left;
    for (int x = 0; x < box.right - box.left; x++)
      if (numbers[x]) grey_levels[x] = inks[numbers[x]];
  }
}

static smoe_status pass_on_piece(void *shared, int index, int worker) {
  const detail_cursor *c = shared;
  workspace *w = &c->workspaces[worker];
  const int left = start_of_cell(c->rows.left) + index * DETAIL_PIECE_WIDTH;
  const smoe_box piece = {left, start_of_cell(c->rows.top),
                          smoe_min(left + DETAIL_PIECE_WIDTH, c->rows.right), c->rows.bottom};
  const int from = smoe_max(left, c->rows.left);
  smoe_patch patch = {{from - c->wanted.left, c->rows.top - c->wanted.top,
                       piece.right - c->wanted.left, piece.bottom - c->wanted.top},
                      .stride = DETAIL_PIECE_WIDTH};
  for (int plane = 0; plane < c->window.header->planes; plane++) {
    smoe_detail_finish(&c->window, plane, piece, &w->piece, w->grey_levels[plane], c->job->simd);
    if (c->window.header->ink)
      lay_ink(c->window.header->ink, c->inks[plane], piece, w->grey_levels[plane]);
    patch.planes[plane] =
        w->grey_levels[plane] + (c->rows.top - piece.top) * DETAIL_PIECE_WIDTH + from - left;
  }
  c->sink.take(c->sink.shared, &patch);
  return SMOE_OK;
}

// Keeps the cursor's place if the wanted rows follow from it. Else it goes to a tile's top.
static void seek(detail_cursor *c, int first_column, int count) {
  const detail_header *h = c->window.header;
  const int start = smoe_max(c->wanted.top - DETAIL_MARGIN, 0) / h->tile_height * h->tile_height;
  if (c->count == count && c->first_column == first_column && c->from <= start &&
      start <= c->top + DETAIL_TREE && c->top - DETAIL_MARGIN - DETAIL_OVERLAP <= c->wanted.top)
    return;
  c->first_column = first_column;
  c->count = count;
  c->from = start;
  c->top = start - DETAIL_TREE;
  c->window.box.left = first_column * h->tile_width;
  c->window.box.right = smoe_min((first_column + count) * h->tile_width, h->width);
}

// Where the rows end that the band in the window completes.
static int finished_end(const detail_cursor *c) {
  const int end = c->top + DETAIL_TREE, height = c->window.header->height;
  return c->top < c->from ? 0 : end >= height ? height : end - DETAIL_MARGIN;
}

static smoe_status draw_rows(detail_cursor *c, smoe_job *job) {
  const smoe_box wanted = c->wanted;
  const int pieces = smoe_ceil_div(wanted.right - start_of_cell(wanted.left), DETAIL_PIECE_WIDTH);
  smoe_status status = SMOE_OK;
  for (int next = wanted.top; next < wanted.bottom && status == SMOE_OK;) {
    const double done = (double)(next - wanted.top) / (wanted.bottom - wanted.top);
    smoe_job part = smoe_job_part(job, done, done);
    part.threads = smoe_min(job->threads, c->workers);
    if (next < finished_end(c)) {
      c->rows =
          (smoe_box){wanted.left, next, wanted.right, smoe_min(finished_end(c), wanted.bottom)};
      status = smoe_parallel_for(&part, pieces, pass_on_piece, c);
      next = c->rows.bottom;
    } else {
      c->top += DETAIL_TREE;
      smoe_detail_slide_window(&c->window, c->top);
      status = smoe_parallel_for(&part, c->count, decode_band, c);
    }
  }
  return status;
}

static smoe_status draw(detail_picture *picture, bool is_filtered, const smoe_grid *grid,
                        smoe_sink sink, smoe_job *job) {
  const detail_header *h = &picture->payload.header;
  if (!smoe_is_crop(grid, h->width, h->height)) return SMOE_BAD_ARGUMENT;
  const int left = (int)grid->x.start, top = (int)grid->y.start, right = left + grid->x.count;
  const int first_column = smoe_max(left - DETAIL_MARGIN, 0) / h->tile_width;
  const int count =
      smoe_ceil_div(smoe_min(right + DETAIL_MARGIN, h->width), h->tile_width) - first_column;
  detail_cursor *c = cursor_for(picture, count, job);
  if (!c) return SMOE_OUT_OF_MEMORY;
  c->wanted = (smoe_box){left, top, right, top + grid->y.count};
  c->window.is_filtered = is_filtered && detail_has_filters(h);
  c->sink = sink;
  c->job = job;
  seek(c, first_column, count);
  const smoe_status status = draw_rows(c, job);
  if (status != SMOE_OK) c->count = 0;  // so that the next call starts afresh
  return status;
}

static smoe_status render(const void *model, const smoe_grid *grid, smoe_sink sink, smoe_job *job) {
  return draw((detail_picture *)model, true, grid, sink, job);
}

static smoe_status render_unfiltered(const void *model, const smoe_grid *grid, smoe_sink sink,
                                     smoe_job *job) {
  return draw((detail_picture *)model, false, grid, sink, job);
}

static smoe_axis reduced_axis(smoe_axis axis, int shift) {
  return (smoe_axis){axis.count, axis.start / (1 << shift), axis.step / (1 << shift)};
}

static smoe_status render_enlarged(const void *model, const smoe_grid *grid, smoe_sink sink,
                                   smoe_job *job) {
  const detail_picture *picture = model;
  const int shift = picture->payload.header.shift;
  const smoe_grid reduced = {reduced_axis(grid->x, shift), reduced_axis(grid->y, shift)};
  return smoe_source_render(&picture->kernels, &reduced, sink, job);
}

smoe_source smoe_detail_source_of(detail_picture *p) {
  const detail_header *h = &p->payload.header;
  const smoe_colours colours = p->kernels.colours;
  const smoe_source *enlarged = h->rough == DETAIL_NEVER_ROUGH ? NULL : &p->enlarged;
  p->enlarged = (smoe_source){render_enlarged, p, .colours = colours};
  p->unfiltered = (smoe_source){
      render_unfiltered, p, colours, true, enlarged, (float)((2 + h->rough) << h->shift) / 2};
  return (smoe_source){render, p, colours, true, &p->unfiltered, UNFILTERED_FROM};
}
