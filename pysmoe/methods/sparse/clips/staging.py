"""Finding where and in what light each frame of a group shows the backdrop, and what hides it."""

from typing import NamedTuple

import numpy as np

from pysmoe._core.job import Job
from pysmoe._core.sparse import LIGHT_UNITS
from pysmoe.control.parallel import parallel_map
from pysmoe.methods.sparse import camera
from pysmoe.methods.sparse.clips.mosaic import Mosaic
from pysmoe.picture.alignment import Light, align, light_equations, seen_through
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED, blur
from pysmoe.stream.payload import Staging

THING_CONTRAST = 20  # in grey levels, against the mosaic
# Kernels are no larger than the things that hide the backdrop need. On made scenes, that saved 4%
# of the bytes, and half or twice these values did about as well.
RADIUS_PER_THICKNESS, LEAST_RADIUS = 1.5, 10
# Where a frame and the mosaic differ by this squared error, the pixel counts half as the scene and
# half as something that hides it.
SHOWING_ERROR = 20
CHANGE_BITS = 7  # of a change in the light's gain or in its lift
MOST_LIGHT_STEPS = 1 << 10


class _Sight(NamedTuple):
    warp: Array
    light: Light
    hessian: Array  # of the error, by the light's gain and lift
    thickness: float  # the radius of the largest disc within what hides the mosaic


def _look(mosaic: Mosaic, pixels: Array, guess: Array) -> _Sight:
    from scipy.ndimage import distance_transform_edt

    frame = CENTRED[pixels.shape[-1]].split(pixels)
    warp = align(mosaic.planes, frame, guess) if mosaic.moves else guess
    seen = seen_through(mosaic.planes, warp, frame.shape[1:])
    light, hessian = light_equations(seen, frame)
    is_hidden = blur(np.square(frame - light.applied(seen)).sum(axis=0), 1) > THING_CONTRAST**2
    return _Sight(warp, light, hessian, float(distance_transform_edt(np.pad(is_hidden, 1)).max()))


def _next_steps(steps: Array, sight: _Sight, price: float) -> Array:
    """Each of the light's two axes stays as it was, unless a change lowers the error by `price`."""
    ideal = np.array([sight.light.gain - 1, sight.light.lift]) / LIGHT_UNITS
    stiffness = sight.hessian * np.outer(LIGHT_UNITS, LIGHT_UNITS) + 1e-9 * np.eye(2)
    choices = [steps]
    for gain in steps[0], np.rint(ideal[0]):
        # The lift makes up for what the gain is off by.
        lift = ideal[1] - stiffness[0, 1] / stiffness[1, 1] * (gain - ideal[0])
        choices.append(np.array([gain, np.rint(lift)]))

    def cost_of(choice: Array) -> float:
        error = (choice - ideal) @ stiffness @ (choice - ideal)
        return float(error + price * np.count_nonzero(choice - steps))

    return min(choices, key=cost_of).clip(-MOST_LIGHT_STEPS, MOST_LIGHT_STEPS)


def _steps_of_light(sights: list[_Sight], lam: float) -> Array:
    chosen = [np.zeros(2)]
    for number, sight in enumerate(sights):
        # An early change may serve the later frames too, so it is the cheaper.
        price = lam * CHANGE_BITS / np.sqrt(len(sights) - number)
        chosen.append(_next_steps(chosen[-1], sight, price))
    return np.array(chosen[1:], np.intc)


def _error_in(frame: Array, mosaic: Mosaic, backdrop: Array, warp: Array) -> Array:
    """The backdrop's own error, where the frame shows the mosaic."""
    wanted = seen_through(mosaic.planes, warp, frame.shape[1:])
    light, _ = light_equations(wanted, frame)
    missed = blur(np.square(frame - light.applied(wanted)).sum(axis=0), 2)
    error = seen_through(backdrop - mosaic.planes[: len(backdrop)], warp, frame.shape[1:])
    return np.asarray(light.gain * error / (1 + np.square(missed / SHOWING_ERROR)), np.float16)


def over_backdrop(
    staging: Staging, mosaic: Mosaic, backdrop: Array, pixels: Array, job: Job
) -> Staging:
    """With the backdrop as it was coded. Kernels are not to mend its error: each group would mend
    other parts, and a still scene would jump where two meet."""
    count, height, width, channels = pixels.shape
    warps = [np.eye(3)] * count
    if staging.path is not None:
        warps = list(np.linalg.inv(camera.matrices_of(staging.path, height, width)))

    def error_in(t: int, _: Job) -> Array:
        return _error_in(CENTRED[channels].split(pixels[t]), mosaic, backdrop, warps[t])

    forgiven = np.array(parallel_map(error_in, range(count), job))
    return staging._replace(backdrop=backdrop, forgiven=forgiven)


def stage(mosaic: Mosaic, pixels: Array, guesses: list[Array], lam: float, job: Job) -> Staging:
    """How a group shows the mosaic. `guesses` are its frames' rough warps."""
    sights = parallel_map(
        lambda t, _: _look(mosaic, pixels[t], guesses[t]), range(len(pixels)), job
    )
    light, warps = _steps_of_light(sights, lam), np.array([sight.warp for sight in sights])
    thickness = float(np.quantile([sight.thickness for sight in sights], 0.75))
    return Staging(
        path=camera.path_of(np.linalg.inv(warps), *pixels.shape[1:3]) if mosaic.moves else None,
        light=light if light.any() else None,
        largest_radius=max(RADIUS_PER_THICKNESS * thickness, LEAST_RADIUS),
    )
