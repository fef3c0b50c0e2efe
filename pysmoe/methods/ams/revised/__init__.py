"""The format of revision 1: a block is a base expert with kernels on it, down to one pixel."""
