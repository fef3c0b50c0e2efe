// tune="perceptual": where errors show, how soft a picture should be, and where it has grain.
#ifndef SMOE_PERCEPTUAL_H
#define SMOE_PERCEPTUAL_H

#include "encoder/tunes/ground.h"
#include "sparse/search/schedule.h"

// What is measured once for a picture. A picture with very few bits for each pixel is taken to be
// seen smaller, and is measured at that size.
typedef struct {
  int shift;        // how often it is halved to be seen
  bool has_map;     // of importance
  smoe_plane luma;  // its samples are kept only for fitting texture
  float drawn;      // from 0 for a photograph to 1 for a drawing, a chart or a page
  float crisp;      // likewise, but also for sharp marks on a noisy ground: a scan, or stars
  // These have a sample for each cell of the texture.
  smoe_plane log_weights[2];  // of an error in luma, and in chroma
  smoe_plane light, mean_luma;
  smoe_plane grain;     // the strength of texture that may be drawn there
  smoe_plane smooth;    // how much worse than usual it is if noise spills there
  smoe_plane subjects;  // from 0 to 1: how surely it is skin or lettering
} smoe_looks;

// For a file of about `size` bytes, with or without an importance map. The planes live in `arena`.
smoe_status smoe_study_looks(const smoe_raster *raster, const smoe_ground *ground, double size,
                             bool has_map, bool for_texture, smoe_looks *looks, smoe_arena *arena,
                             smoe_job *job);

// The setting `softness` for a picture of `size` bytes. `focus` is how many times the mean share of
// them goes to the pixels that matter most.
int smoe_softness_for(const smoe_looks *looks, const smoe_raster *raster, double size, float focus);

// Fills the emphasis of the problem's target, whose planes are given too, and sets its discounts
// and its aim.
smoe_status smoe_aim_at_looks(const smoe_looks *looks, const smoe_planes *planes,
                              const smoe_planes *emphasis, sparse_problem *problem,
                              smoe_arena *arena);

#endif
