// Telling chat from packets.
#ifndef SMOE_TEXT_H
#define SMOE_TEXT_H

#include "packets/packet.h"

// Whether a message reads as text in UTF-8, with any zeros after it. Coded bytes hardly ever do.
bool smoe_is_text(smoe_bytes message);

#endif
