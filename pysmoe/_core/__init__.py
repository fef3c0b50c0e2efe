"""Thin Cython over csrc. Python checks the arguments; these modules trust them."""
