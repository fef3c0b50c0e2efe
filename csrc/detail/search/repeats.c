// Small windows of the luma are hashed. One whose hash was seen in an earlier tree votes for the
// offset to that place. Only a few windows take part, and their hashes say which, so that a repeat
// picks the same ones wherever it lies.
#include "detail/search/repeats.h"

#include "common/filters.h"
#include "detail/format/ink.h"

#define WINDOW 8       // pixels a side
#define LOG_SPACING 4  // one window in 2^this takes part
#define LOG_SLOTS 16
#define MAX_BALLOTS 64
// A vote counts the bits that a copy may save, roughly. These many pay for an offset, and for the
// blocks that it takes to use it.
#define LEAST_SAVING 80

typedef struct {
  uint32_t hash;
  int16_t x, y;  // of the window's last pixel, so never 0 in a slot that is used
} window;

typedef struct {
  int across, down;
  float saving;
  smoe_box box;
} ballot;

typedef struct {
  const detail_header *header;
  smoe_box tile;
  float lam;
  smoe_plane luma;
  uint32_t *hashes;  // of the window that ends at each pixel
  window *seen;
} finding;

// A window's hash is a sum of its pixels, each times a power of one odd number for its column and
// of another for its row. So sums over ever twice as many pixels can be built in place.
static void hash_windows(const finding *f) {
  const size_t area = smoe_area(f->luma);
  for (size_t i = 0; i < area; i++) f->hashes[i] = (uint32_t)(int32_t)(f->luma.samples[i] * 256);
  for (int axis = 0; axis < 2; axis++) {
    uint32_t factor = axis ? 0x85ebca6bu : 0x9e3779b1u;
    for (int span = 1; span < WINDOW; span *= 2, factor *= factor) {
      const size_t back = (size_t)(axis ? span * f->luma.width : span);
      for (size_t i = area; i-- > back;)
        f->hashes[i] = (f->hashes[i] + f->hashes[i - back] * factor);
    }
  }
}

// Slopes along one axis alone cost few bits, since a direction foretells them.
static float saving_at(const finding *f, int x, int y) {
  float across = 0, down = 0;
  for (int i = 1; i < WINDOW; i++)
    for (int j = 1; j < WINDOW; j++) {
      const float *at = smoe_line(f->luma, y + 1 - i) + x + 1 - j;
      across += (*at - at[-1]) * (*at - at[-1]);
      down += (*at - at[-f->luma.width]) * (*at - at[-f->luma.width]);
    }
  return (1 << LOG_SPACING) * 0.5f *
         log2f(1 + smoe_minf(across, down) / (WINDOW * WINDOW * 4 * f->lam));
}

static int vote(ballot *ballots, int count, ballot own) {
  for (ballot *b = ballots; b < ballots + count; b++)
    if (b->across == own.across && b->down == own.down) {
      b->saving += own.saving;
      b->box = smoe_box_union(b->box, own.box);
      return count;
    }
  if (count < MAX_BALLOTS) ballots[count++] = own;
  return count;
}

static bool is_inked(const finding *f, int x, int y) {
  const detail_ink *ink = f->header->ink;
  return ink && ink->numbers[(size_t)(f->tile.top + y) * ink->width + f->tile.left + x];
}

// Remembers a tree's windows that are new, and lets the others vote. Returns the count of ballots.
static int hold_vote(const finding *f, int left, int top, ballot *ballots) {
  int count = 0;
  for (int y = smoe_max(top, WINDOW - 1); y < smoe_min(top + DETAIL_TREE, f->luma.height); y++)
    for (int x = smoe_max(left, WINDOW - 1); x < smoe_min(left + DETAIL_TREE, f->luma.width); x++) {
      const uint32_t *own = &f->hashes[y * f->luma.width + x],
                     hash = (*own ^ *own >> 15) * 0xc2b2ae35u;
      if (hash >> (32 - LOG_SPACING) || *own == own[-1] || is_inked(f, x, y)) continue;
      window *first = &f->seen[hash >> (32 - LOG_SPACING - LOG_SLOTS)];
      if (!first->x) *first = (window){hash, (int16_t)x, (int16_t)y};
      const bool is_earlier = first->x < left || first->y < top;
      if (first->hash == hash && is_earlier)
        count = vote(ballots, count,
                     (ballot){first->x - x,
                              first->y - y,
                              saving_at(f, x, y),
                              {x - WINDOW, y - WINDOW, x + 1, y + 1}});
    }
  return count;
}

// Takes the best ballots.
static void elect(ballot *ballots, int count, detail_repeats *r) {
  while (count && r->offsets.count < DETAIL_MAX_OFFSETS) {
    ballot *best = ballots;
    for (ballot *b = ballots; b < ballots + count; b++) best = b->saving > best->saving ? b : best;
    if (best->saving < LEAST_SAVING) return;
    r->offsets.across[r->offsets.count] = (int16_t)best->across;
    r->offsets.down[r->offsets.count] = (int16_t)best->down;
    r->boxes[r->offsets.count++] = best->box;
    best->saving = 0;
  }
}

static smoe_status search_tile(finding *f, const smoe_source *original, detail_repeats **all,
                               smoe_arena *arena, const smoe_job *job) {
  const detail_header *h = f->header;
  const smoe_box tile = f->tile;
  const int width = f->luma.width = tile.right - tile.left,
            height = f->luma.height = tile.bottom - tile.top;
  const smoe_grid grid = {{width, tile.left, 1}, {height, tile.top, 1}};
  smoe_job serial = smoe_serial_job(job);
  const smoe_status status = smoe_source_render(
      original, &grid, smoe_sink_into(&(smoe_planes){f->luma.samples, 1, height, width}), &serial);
  if (status != SMOE_OK) return status;
  hash_windows(f);
  memset(f->seen, 0, sizeof *f->seen << LOG_SLOTS);
  for (int top = 0; top < height; top += DETAIL_TREE)
    for (int left = 0; left < width; left += DETAIL_TREE) {
      ballot ballots[MAX_BALLOTS];
      detail_repeats found = {0};
      elect(ballots, hold_vote(f, left, top, ballots), &found);
      if (!found.offsets.count) continue;
      if (!*all)
        *all =
            SMOE_NEW(arena, detail_repeats, detail_tree_number(h, h->width - 1, h->height - 1) + 1);
      if (!*all) return SMOE_OUT_OF_MEMORY;
      (*all)[detail_tree_number(h, tile.left + left, tile.top + top)] = found;
    }
  return SMOE_OK;
}

smoe_status smoe_detail_find_repeats(const detail_header *h, const smoe_source *original,
                                     double lam, detail_repeats **repeats, smoe_arena *arena,
                                     const smoe_job *job) {
  smoe_arena scratch = smoe_job_arena(job);
  finding f = {h, .lam = (float)lam,
               .luma = smoe_new_plane(&scratch, smoe_min(h->tile_width, h->width),
                                      smoe_min(h->tile_height, h->height))};
  f.hashes = SMOE_NEW(&scratch, uint32_t, smoe_area(f.luma));
  f.seen = SMOE_NEW(&scratch, window, 1 << LOG_SLOTS);
  smoe_status status = scratch.failed ? SMOE_OUT_OF_MEMORY : SMOE_OK;
  *repeats = NULL;
  for (int i = 0; i < detail_tile_count(h) && status == SMOE_OK; i++) {
    f.tile = detail_tile_box(h, i);
    status = search_tile(&f, original, repeats, arena, job);
  }
  smoe_arena_free(&scratch);
  return status;
}
