"""What the windows say besides the picture."""

import numpy as np

from pysmoe._core.sparse import Camera
from pysmoe.methods.sparse.settings import Settings
from pysmoe.mixture.kernels import AXES, Kernels
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import ColourSpace
from pysmoe.stream.container import Kind

# A window's squared half-axis over its variance: (1 - q)^6 in space, and (1 - q)^3 in time.
SPACE_SPREAD, TIME_SPREAD = 16, 9


def _into_the_frame(windows: Array, lower: Array, camera: Camera, frames: int) -> list[Array]:
    """Warp `lower` in place, and give the centres, as each kernel's middle frame shows them.

    A kernel can only move on a straight line, so it takes on the camera's mean speed around then.
    """
    times, reaches = windows["time"], lower[:, 2, 2]
    instants = np.clip([times, times - reaches, times + reaches], 0, frames - 1)
    known, which = np.unique(instants, return_inverse=True)
    warps = np.array([*map(camera.warp_at, known)])[which.reshape(instants.shape)]
    points = np.column_stack([windows["x"], windows["y"], np.ones(len(windows))])
    centres, before, after = np.einsum("nkij,kj->nki", warps, points)
    speeds = (after - before) / np.maximum(instants[2] - instants[1], 1e-6)[:, None]
    lower[:, :2] = warps[0, ..., :2] @ lower[:, :2]
    lower[:, :2, 2] += speeds * reaches[:, None]
    return list(centres.T)


def kernels_of(
    windows: Array, settings: Settings, space: ColourSpace, camera: Camera | None
) -> Kernels:
    count, dims = len(windows), 2 + settings.kind
    lower = np.zeros((count, dims, dims))  # covariances are lower @ lower.T
    lower[:, 0, 0] = np.sqrt(windows["peak"] / SPACE_SPREAD) / windows["scale"]
    lower[:, 1, 1] = windows["half_height"] / np.sqrt(SPACE_SPREAD)
    lower[:, 0, 1] = windows["shear"] * lower[:, 1, 1]
    centres = [windows["x"], windows["y"]]
    # A window that lasts throughout spreads evenly over the frames or the views.
    evenly = np.divide(settings.leading, np.sqrt(12))
    if settings.kind == Kind.VIDEO:
        fade_rate = windows["fade_rate"] * np.sqrt(TIME_SPREAD)
        lower[:, 2, 2] = np.divide(1, fade_rate, out=np.full(count, evenly[0]), where=fade_rate > 0)
        lower[:, :2, 2] = windows["motion"] * lower[:, 2, 2:]
        centres.append(windows["time"])
    if camera is not None and count:
        centres[:2] = _into_the_frame(windows, lower, camera, settings.frames)
    if settings.kind == Kind.LIGHT_FIELD:
        for axis, sign in (0, -1), (1, 1 if settings.rows_upwards else -1):
            lower[:, 2 + axis, 2 + axis] = evenly[1 - axis]
            lower[:, axis, 2 + axis] = sign * windows["motion"][:, 0] * evenly[1 - axis]
            centres.append(np.full(count, (settings.leading[1 - axis] - 1) / 2))
    values = windows["colour"][:, : settings.channels].astype(float)
    gains = windows["gain"][:, [0, 1, 1][: settings.channels]].astype(float)
    values[windows["chroma"] == 0, 1:] = gains[windows["chroma"] == 0, 1:] = np.nan
    masses = windows["peak"] ** 6 * np.abs(np.linalg.det(lower))
    return Kernels(
        axes=AXES[dims],
        kinds=np.full(count, "epanechnikov6"),
        centres=np.column_stack(centres).astype(float),
        covariances=lower @ lower.swapaxes(1, 2),
        priors=masses / masses.sum(),
        values=values,
        slopes=np.zeros((*values.shape, dims)),
        to_rgb=space.to_rgb.copy(),
        gains=None if settings.reference is None else gains,
    )
