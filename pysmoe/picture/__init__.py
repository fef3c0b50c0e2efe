"""Pixels in and out: arrays, Pillow images, colour, grids and metrics."""
