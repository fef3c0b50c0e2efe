// The texture chunk: what the kernels miss of a picture's grain, and a tree that describes it.
#ifndef SMOE_TEXTURE_FIT_H
#define SMOE_TEXTURE_FIT_H

#include "encoder/tunes/perceptual.h"

// How many of about `size` bytes the chunk is worth: 0 for drawings, text and tiny files.
int smoe_texture_bytes(const smoe_looks *looks, double size);

// Writes a chunk of `room` bytes at most for the mixture, or leaves `chunk` empty. `drawn` is the
// luma without texture, on the samples that a soft picture is enlarged from.
smoe_status smoe_fit_texture(const smoe_looks *looks, const sparse_mixture *mixture,
                             smoe_plane drawn, size_t room, smoe_writer *chunk, smoe_job *job);

#endif
