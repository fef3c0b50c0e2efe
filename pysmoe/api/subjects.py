"""importance="auto": a map that favours faces and lettering, as far as the bytes can serve them.

The constants were set by judgement, and by eye on the pictures of training/pictures.txt.
bench/subjects.py scores them.
"""

import numpy as np
from PIL import Image

from pysmoe._core import encoder
from pysmoe._core.job import Job
from pysmoe.api.faces import Face, find_faces, scaled
from pysmoe.picture.arrays import Array
from pysmoe.picture.units import PLAIN_BYTES

CELL = encoder.LETTERING_CELL
# A picture is searched at a size that its bytes could fill, within these bounds in pixels.
PIXELS_PER_BYTE, LEAST_PIXELS, MOST_PIXELS = 400, 1 << 18, 1 << 21

# The faces get about this share of the bytes, if that takes no more than the greatest weight.
FACES_SHARE, GREATEST_WEIGHT, LEAST_WEIGHT = 0.28, 14.0, 3.5
SHARE_POWER = 0.75  # a place's bytes grow by about this power of its weight
# In fewer bytes than the first, nobody would know a face. More than the second add little.
LEAST_FACE_BYTES, ENOUGH_FACE_BYTES = 40, 1500
FACE_RADIUS, FACE_EDGE = 0.42, 0.24  # of the full weight, in widths of the face; and of its fall
LETTERING_WEIGHT = 1.6  # on top of what the perceptual tune gives it


def _as_seen(pixels: Array, size: float) -> Image.Image:
    """The picture in RGB, over grey where it is clear, and no larger than is worth searching."""
    image = Image.fromarray(pixels[..., 0] if pixels.shape[-1] == 1 else pixels)
    most = min(max(PIXELS_PER_BYTE * size, LEAST_PIXELS), MOST_PIXELS)
    if (scale := (most / (image.width * image.height)) ** 0.5) < 0.8:
        image = scaled(image, scale)
    if not image.has_transparency_data:
        return image.convert("RGB")
    grey = Image.new("RGBA", image.size, "grey")
    return Image.alpha_composite(grey, image.convert("RGBA")).convert("RGB")


def _wanted_weight(face: Face, share: float, cells: int) -> float:
    """The weight by which a face gets this share of the bytes, or less if it is doubtful."""
    area = np.pi * (FACE_RADIUS * face.width / CELL) ** 2 / cells
    weight = (share / area / (1 - FACES_SHARE)) ** (1 / SHARE_POWER)
    return float(np.clip(weight, LEAST_WEIGHT, GREATEST_WEIGHT) ** face.certainty)


def _log_weights(face: Face, weight: float, shape: tuple[int, ...]) -> Array:
    """For each cell: the logarithm of `weight` on the face, which falls to 0 around it."""
    y, x = (CELL * (axis + 0.5) for axis in np.ogrid[: shape[0], : shape[1]])
    distances = np.hypot(x - face.x, y - face.y) / face.width
    within = np.clip(1 - (distances - FACE_RADIUS) / FACE_EDGE, 0, 1)
    return np.asarray(np.log(weight) * within, np.float32)


def _weigh_faces(faces: list[Face], shape: tuple[int, ...], size: float) -> Array:
    """A weight for each cell. The faces share their bytes equally, so a small one weighs more."""
    if not faces:
        return np.ones(shape, np.float32)
    main, *others = sorted(faces, key=lambda face: -face.width * face.certainty)
    served = min(len(faces), max(int(FACES_SHARE * size / LEAST_FACE_BYTES), 1))
    share, cells = min(FACES_SHARE / served, ENOUGH_FACE_BYTES / size), shape[0] * shape[1]
    logs = _log_weights(main, _wanted_weight(main, share, cells), shape)
    # A face that fills much of the picture takes more than its share even at the least weight, and
    # leaves less for all else. Faces of under half its width are raised by that factor.
    excess = max(float(np.exp(logs).mean()) * (1 - FACES_SHARE), 1)
    for rank, face in enumerate(others, 1):
        # If the bytes are too few to serve this face, it still gets the least weight. With none, it
        # would be worse off than without a map, and might vanish.
        weight = _wanted_weight(face, share if rank < served else 0, cells)
        if 2 * face.width < main.width:
            weight *= excess
        np.maximum(logs, _log_weights(face, weight, shape), out=logs)
    return np.asarray(np.exp(logs))


def weigh_subjects(pixels: Array, size: float, job: Job) -> Array:
    """Weights of 1 or more, to be stretched over the picture, for a file of about `size` bytes."""
    image, size = _as_seen(pixels, size), max(size, 1)
    faces = find_faces(image, job)
    lettering = encoder.find_lettering(np.asarray(image), PLAIN_BYTES, size, LETTERING_WEIGHT, job)
    return np.asarray(np.maximum(lettering, _weigh_faces(faces, lettering.shape, size)))
