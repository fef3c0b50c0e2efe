// One still picture, colour or alpha, from its pixels to the payloads of its layers.
#ifndef SMOE_STILL_H
#define SMOE_STILL_H

#include "encoder/importance.h"
#include "encoder/tunes/perceptual.h"

typedef struct {
  // The caller gives these.
  smoe_raster raster;
  int tune;
  smoe_importance importance;
  const uint8_t *stencil;  // may be NULL
  unsigned hidden;         // a bit for each of the stencil's classes whose pixels don't show
  // Unless it is 0, a layer without a budget aims at this mean squared error in the pixels that
  // show.
  double wanted_error;
  bool is_deep;  // a decoder will not round its samples to whole grey levels

  smoe_ground ground;
  int background[3];
  bool saturated;          // a good part of it is black or white in some channel
  smoe_estimate estimate;  // by importance alone
  smoe_looks looks;        // for the perceptual tune
} smoe_still;

// Fills in hidden pixels, and measures all but the looks. What is made lives in `arena`.
smoe_status smoe_study_still(smoe_still *still, smoe_arena *arena, smoe_job *job);

// The lam that is expected to give the wanted error, or `lam` if none is wanted.
double smoe_lam_of(const smoe_still *still, double lam);

// The setting `softness` for so many bytes. The perceptual tune's looks must have been studied.
int smoe_softness_of(const smoe_still *still, double size);

// The payloads so far. A plain file has one.
typedef struct {
  // The caller gives these. Revision 0 can't be soft.
  int revision;
  double final_size;  // that all layers together are expected to have

  int count;
  smoe_bytes payloads[SMOE_MAX_LAYERS];
  size_t size;
  sparse_mixture mixture;  // of them, once smoe_read_back has been called
  smoe_arena arena;
} smoe_layers;

smoe_layers smoe_no_layers(int revision, double final_size, const smoe_job *job);
void smoe_free_layers(smoe_layers *layers);

// Adds a layer. The wish's budget is for that layer alone.
smoe_status smoe_fit_layer(const smoe_still *still, sparse_wish wish, smoe_layers *layers,
                           smoe_job *job);

// Brings the mixture up to date, by reading the payloads as a decoder does.
smoe_status smoe_read_back(const smoe_still *still, smoe_layers *layers, smoe_job *job);

#endif
