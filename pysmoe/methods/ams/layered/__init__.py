"""Revision 1: a block is a base expert and the kernels on it, and may be as small as a pixel."""
