// Where a picture has the colour of skin.
#ifndef SMOE_SKIN_H
#define SMOE_SKIN_H

#include "common/filters.h"

// Fills `skin`, which starts as zeros, with a blurred likeness from 0 to 1. The planes are about
// mid-grey. A grey picture has none.
void smoe_find_skin(const smoe_planes *cells, smoe_plane skin);

#endif
