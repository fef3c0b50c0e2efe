"""tune="ssim": a weighted squared error, and a target for it, that stand in for SSIM."""

import numpy as np

from pysmoe.picture.arrays import Array
from pysmoe.picture.metrics import SSIM_C2, local_mean, ssim_map

# SSIM divides the error by the local variance. The full division would give up on all texture.
VARIANCE_POWER = 0.8
CHROMA_IMPORTANCE = 0.5  # SSIM ignores colour, but eyes don't
# SSIM also wants the original's contrast, which least squares falls short of where it fits badly.
# So the target is sharpened by this much for each unit of SSIM that is missing, up to a limit.
SHARPENING, MAX_SHARPENING = 2.5, 1.0


class SsimAim:
    """Owns the annealer's target planes, whose luma it rewrites."""

    def __init__(self, planes: Array) -> None:
        self._target, self._luma = planes[0], planes[0].copy()
        mean = local_mean(self._luma)
        self._detail = self._luma - local_mean(mean)
        variance = np.maximum(local_mean(self._luma**2) - mean**2, 0)
        importance = local_mean((variance + SSIM_C2) ** -VARIANCE_POWER)
        importance /= np.exp(np.log(importance).mean())
        self.emphasis: Array = np.sqrt(importance, dtype=np.float32)

    def update(self, rendered_luma: Array) -> None:
        missing = local_mean(local_mean(1 - ssim_map(self._luma + 128, rendered_luma + 128)))
        self._target[...] = (
            self._luma + np.minimum(SHARPENING * missing, MAX_SHARPENING) * self._detail
        )
