// Telling sharp marks on a calm ground, as text, charts and stars are, from a photograph's
// contrast.
#ifndef SMOE_DRAWN_H
#define SMOE_DRAWN_H

#include "encoder/raster.h"

// The share of the picture's contrast that such marks have, from 0 to 1. Contrast counts roughly as
// the bits that it takes, so the faint noise of a scan or a night sky hardly does.
float smoe_share_of_marks(const smoe_raster *raster);

#endif
