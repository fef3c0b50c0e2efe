// Choosing the colours of the ink. A pot is one such colour while it is being chosen.
//
// An error is paid for each time that a letter stands on the page, but its bits mostly the first
// time. So a page that repeats itself gets finer colours for the same lam.
#include "detail/search/palette.h"

#define MOST_INKS (DETAIL_INKS - 1)
#define INK_BITS 40  // what a further colour costs, with the coder's learning of it
// A colour is paper if it lies evenly on this share of the pixels, and on at least so many. Paper
// is kept exactly, for as long as an ink is worth a squared error of PAPER_ERROR on each of them.
#define PAPER_SHARE 0.002f
#define LEAST_PAPER 64
#define PAPER_ERROR 100
#define MOST_PAPERS 64
#define ROUNDS 16
#define LEAST_NOVELTY 0.001f
#define CONTEXTS_A_PATTERN 100  // that the coder meets, roughly

typedef struct {
  float colour[3];
  float bits;  // what a novel pixel of it costs
  int paper;   // the bin that it keeps exactly, or -1
} pot;

typedef struct {
  const detail_census *census;
  float lam;
  pot pots[MOST_INKS];
  int count;
  uint8_t *chosen;  // the pot of each bin
  float *errors;    // of each bin, while pots are added
} mixing;

// The mean over the channels.
static float error_between(const mixing *m, const float *a, const float *b) {
  float sum = 0;
  for (int i = 0; i < 3; i++) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return sum / (float)m->census->channels;
}

// Returns the error that the new pot saves.
static float add_pot(mixing *m, int bin, bool is_paper) {
  const detail_bin *bins = m->census->bins;
  pot *p = &m->pots[m->count++];
  *p = (pot){.paper = is_paper ? bin : -1};
  memcpy(p->colour, bins[bin].colour, sizeof p->colour);
  float saved = 0;
  for (int i = 0; i < m->census->count; i++) {
    const float error =
        smoe_minf(bins[i].weight * error_between(m, bins[i].colour, p->colour), m->errors[i]);
    saved += m->errors[i] - error;
    m->errors[i] = error;
  }
  return saved;
}

// The papers, and then in turn the colour that has the most error left.
static void add_pots(mixing *m) {
  const detail_census *c = m->census;
  const float least_paper =
      smoe_maxf(smoe_maxf(PAPER_SHARE * (float)c->width * (float)c->height, LEAST_PAPER),
                INK_BITS * m->lam / PAPER_ERROR);
  for (int i = 0; i < c->count; i++) m->errors[i] = c->bins[i].weight * UINT16_MAX;
  for (int i = 0; i < c->count && m->count < MOST_PAPERS; i++)
    if (c->bins[i].even >= least_paper) add_pot(m, i, true);
  while (m->count < MOST_INKS) {
    int worst = 0;
    for (int i = 0; i < c->count; i++) worst = m->errors[i] > m->errors[worst] ? i : worst;
    if (add_pot(m, worst, false) > INK_BITS * m->lam || m->count == 1) continue;
    m->count--;
    return;
  }
}

static void choose_pots(const mixing *m) {
  for (int i = 0; i < m->census->count; i++) {
    const detail_bin *b = &m->census->bins[i];
    float least = INFINITY;
    for (int p = 0; p < m->count; p++) {
      const float cost = b->weight * error_between(m, b->colour, m->pots[p].colour) +
                         m->lam * b->novelty * m->pots[p].bits;
      if (cost < least) m->chosen[i] = (uint8_t)p;
      least = smoe_minf(cost, least);
    }
  }
  for (int p = 0; p < m->count; p++)
    if (m->pots[p].paper >= 0) m->chosen[m->pots[p].paper] = (uint8_t)p;
}

static float lightness_of(const pot *p) { return p->colour[0] + p->colour[1] + p->colour[2]; }

// A step of Lloyd's iteration. A pot that few take grows dear, and drops out once none does. They
// are left in order from dark to light, which the coder learns the soonest.
static void refill_pots(mixing *m) {
  detail_bin sums[MOST_INKS] = {0};
  float novelty = 0;
  for (int i = 0; i < m->census->count; i++) {
    const detail_bin *b = &m->census->bins[i];
    detail_bin *sum = &sums[m->chosen[i]];
    for (int k = 0; k < 3; k++) sum->colour[k] += b->weight * b->colour[k];
    sum->weight += b->weight;
    sum->novelty += b->novelty + LEAST_NOVELTY;
    novelty += b->novelty + LEAST_NOVELTY;
  }
  int kept = 0;
  for (int number = 0; number < m->count; number++) {
    pot p = m->pots[number];
    if (!sums[number].weight) continue;
    for (int k = 0; k < 3 && p.paper < 0; k++)
      p.colour[k] = sums[number].colour[k] / sums[number].weight;
    p.bits = log2f(novelty / sums[number].novelty);
    int at = kept++;
    for (; at && lightness_of(&m->pots[at - 1]) > lightness_of(&p); at--)
      m->pots[at] = m->pots[at - 1];
    m->pots[at] = p;
  }
  m->count = kept;
}

static void mix(mixing *m, detail_ink *ink) {
  const detail_census *c = m->census;
  add_pots(m);
  for (int round = 0; round < ROUNDS; round++) {
    choose_pots(m);
    refill_pots(m);
  }
  choose_pots(m);
  ink->count = 1 + m->count;
  for (int p = 0; p < m->count; p++)
    for (int k = 0; k < c->channels; k++)
      ink->colours[1 + p][k] = (uint8_t)smoe_round(m->pots[p].colour[k]);
  for (size_t i = 0; i < (size_t)c->width * (size_t)c->height; i++)
    ink->numbers[i] = c->bin_of[i] ? (uint8_t)(1 + m->chosen[c->bin_of[i] - 1]) : 0;
  ink->log_slots = smoe_clamp(1 + (int)log2f(CONTEXTS_A_PATTERN * (float)(c->patterns + 1)),
                              DETAIL_LEAST_LOG_SLOTS, DETAIL_GREATEST_LOG_SLOTS);
}

smoe_status smoe_detail_make_ink(const detail_census *census, double lam, detail_ink *ink,
                                 smoe_bytes *coded, float *tree_bytes, smoe_arena *arena,
                                 smoe_job *job) {
  *ink = (detail_ink){
      census->width, census->height, census->channels,
      .numbers = smoe_arena_take_unset(arena, (size_t)census->width, (size_t)census->height)};
  mixing m = {census, (float)lam, .chosen = SMOE_NEW(arena, uint8_t, (size_t)census->count),
              .errors = SMOE_NEW(arena, float, (size_t)census->count)};
  if (arena->failed) return SMOE_OUT_OF_MEMORY;
  mix(&m, ink);
  smoe_coder coder;
  smoe_coder_start_writing(&coder, job->allowance);
  smoe_status status = smoe_detail_code_ink(&coder, ink, tree_bytes, job);
  if (status == SMOE_OK) status = smoe_coder_finish(&coder);
  *coded = (smoe_bytes){coder.output, coder.position};
  smoe_arena_adopt(arena, &coder.arena);
  return status;
}
