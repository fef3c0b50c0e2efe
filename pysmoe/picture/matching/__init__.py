"""A light field's disparity at each pixel of its central view, by a semi-global plane sweep.

Within this package, `views` are (views, planes, H, W), luma first, and are matched to the first.
A point of disparity d lies d times a view's offset (x, y) from its place in that one.
The prices, weights, caps and contrasts that training/sparse_motion.py names were fitted by it. The
other constants were set by judgement.
"""

from pysmoe.picture.matching.sweep import Measured, choose_views, measure_disparity

__all__ = ["Measured", "choose_views", "measure_disparity"]
