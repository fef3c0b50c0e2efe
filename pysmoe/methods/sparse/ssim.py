"""tune="ssim": a weighted squared error, and a target for it, that stand in for SSIM."""

import numpy as np

from pysmoe._core.job import Job
from pysmoe.methods.sparse.stream import KernelPicture
from pysmoe.methods.sparse.target import Target
from pysmoe.picture.grid import Grid
from pysmoe.picture.metrics import SSIM_C2, local_mean, local_variance, ssim_map

# SSIM divides the error by the local variance. The full division would give up on all texture.
VARIANCE_POWER = 0.8
CHROMA_IMPORTANCE = 0.5  # SSIM ignores colour, but eyes don't
# SSIM also wants the original's contrast, which least squares falls short of where it fits badly.
# So the target is sharpened by this much for each unit of SSIM that is missing, up to a limit.
SHARPENING, MAX_SHARPENING = 2.5, 1.0


class SsimAim:
    """Owns the annealer's target planes, whose luma it rewrites."""

    times = (0.2, 0.5)

    def __init__(self, target: Target) -> None:
        self._luma = target.planes[0, 0].copy()
        self._detail = self._luma - local_mean(local_mean(self._luma))
        importance = local_mean((local_variance(self._luma) + SSIM_C2) ** -VARIANCE_POWER)
        importance /= np.exp(np.log(importance).mean())
        self.target = target._replace(
            emphasis=np.sqrt([importance, CHROMA_IMPORTANCE * importance], dtype=np.float32)
        )

    def update(self, picture: KernelPicture, job: Job) -> None:
        rendered_luma = picture.render(Grid.whole(*self._luma.shape[::-1]), job).values[0]
        missing = local_mean(local_mean(1 - ssim_map(self._luma + 128, rendered_luma + 128)))
        self.target.planes[0, 0] = (
            self._luma + np.minimum(SHARPENING * missing, MAX_SHARPENING) * self._detail
        )
