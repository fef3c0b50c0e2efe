"""A light field's disparity at each pixel of its central view, by a semi-global plane sweep.

Within this package, `views` are (views, planes, H, W), luma first, and are matched to the first.
A point of disparity d lies d times a view's offset (x, y) from its place in that one.
training/sparse_motion.py fits the constants.
"""

from pysmoe.picture.matching.sweep import Measured, choose_views, measure_disparity

__all__ = ["Measured", "choose_views", "measure_disparity"]
