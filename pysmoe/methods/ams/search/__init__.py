"""The encoder of revision 1. What the stream means is in `revised`."""
