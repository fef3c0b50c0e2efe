"""Where ink may lie: on all but a page's photographs, or on the marks over a shaded ground."""

import numpy as np

from pysmoe.methods.ams.search import choice
from pysmoe.picture.arrays import Array

# A picture with less than this share of even pixels has no drawn part that is worth a trial, unless
# it is drawn throughout. With more, the second share of its contrast must be drawn.
LEAST_EVEN_SHARE, PARTLY_DRAWN_SHARE = 0.1, 0.1
# A square is bare if less than a share of its pixels is even. Text leaves paper between its lines,
# so only a patch of at least so many bare squares a side is a photograph. Holes up to the second
# side belong to it.
SQUARE, BARE_SHARE, PHOTOGRAPH_SIDE, HOLE_SIDE = 8, 0.15, 4, 7
# Neighbours belong to one region unless a channel differs by more than EDGE grey levels. A region
# is a shaded ground if it has so many pixels, and its levels have such a standard deviation.
EDGE, LEAST_GROUND, LEAST_SHADING = 12, 1500, 1.5
LEAST_GROUND_SHARE = 0.1  # of the picture, for all grounds together
DITHER_COLOURS = 16  # at most. A dithered picture has few even pixels, and yet suits ink all over.


def spread(squares: Array, side: int, shape: tuple[int, ...]) -> Array:
    return squares.repeat(side, axis=0).repeat(side, axis=1)[: shape[0], : shape[1]]


def packed(pixels: Array) -> Array:
    """One number for each pixel's colour, in whole grey levels."""
    keys = np.zeros(pixels.shape[:2], np.uint32)
    for channel in np.moveaxis(pixels, 2, 0):
        keys = keys << 8 | (channel if pixels.dtype == np.uint8 else channel.round().astype("u1"))
    return keys


def _even_pixels(keys: Array) -> Array:
    """Those that have the colour of the three to their right and below them."""
    ahead = np.pad(keys, (0, 1), "edge")
    return np.asarray((keys == ahead[1:, :-1]) & (keys == ahead[:-1, 1:]) & (keys == ahead[1:, 1:]))


def may_have_ink(pixels: Array) -> bool:
    """A quick look, which spares most photographs the rest."""
    rows = np.arange(0, len(pixels) - 1, SQUARE)
    some = pixels[rows, 1:]
    is_even = ((some == pixels[rows, :-1]) & (some == pixels[rows + 1, 1:])).all(axis=2)
    has_paper = is_even.sum() > LEAST_EVEN_SHARE * is_even.size
    return choice.is_drawn(pixels, PARTLY_DRAWN_SHARE if has_paper else choice.DRAWN_SHARE)


def _outside_photographs(keys: Array, shown: Array) -> Array:
    from scipy import ndimage  # slow to import, and photographs never need it

    is_even = _even_pixels(keys) | ~shown
    is_bare = choice.square_sums(is_even, SQUARE) < BARE_SHARE * SQUARE**2
    photographs = ndimage.grey_closing(ndimage.grey_opening(is_bare, PHOTOGRAPH_SIDE), HOLE_SIDE)
    # A photograph's edge lies somewhere in the next squares, where the paper beside it is even.
    rim = ndimage.maximum_filter(photographs, 3)
    beside = is_even | np.roll(is_even, 1, axis=0) | np.roll(is_even, 1, axis=1)
    inside, near = (spread(squares, SQUARE, keys.shape) for squares in (photographs, rim))
    return np.asarray(~inside & (beside | ~near))


def _regions(pixels: Array, shown: Array) -> Array:
    """Labels. They are found on a grid twice as fine, which has a place between two neighbours."""
    from scipy import ndimage

    height, width, _ = pixels.shape
    joined = np.zeros((2 * height - 1, 2 * width - 1), bool)
    joined[::2, ::2], joined[1::2, ::2], joined[::2, 1::2] = shown, True, True
    for channel in np.moveaxis(pixels, 2, 0):
        for axis, between in enumerate([joined[1::2, ::2], joined[::2, 1::2]]):
            between &= np.abs(np.diff(channel.astype(np.float32), axis=axis)) <= EDGE
    return np.ascontiguousarray(ndimage.label(joined)[0][::2, ::2])


def _outside_grounds(pixels: Array, shown: Array) -> Array:
    labels = _regions(pixels, shown).ravel()
    areas = np.maximum(np.bincount(labels), 1)
    variances = np.zeros(len(areas))
    for channel in np.moveaxis(pixels, 2, 0):
        levels = channel.ravel().astype(float)
        means, squares = (np.bincount(labels, each) / areas for each in (levels, levels**2))
        variances = np.maximum(variances, squares - means**2)
    is_ground = (areas >= LEAST_GROUND) & (variances >= LEAST_SHADING**2)
    return np.asarray(~is_ground[labels].reshape(pixels.shape[:2]))


def places_for_ink(pixels: Array, keys: Array, shown: Array) -> list[Array]:
    """Up to two masks that are worth a trial. `keys` are the pixels' packed colours."""
    is_dithered = len(np.unique(keys[::SQUARE][shown[::SQUARE]])) <= DITHER_COLOURS
    masks = [shown if is_dithered else _outside_photographs(keys, shown) & shown]
    if choice.is_drawn(pixels):
        marks = _outside_grounds(pixels, shown) & shown
        if marks.sum() < (1 - LEAST_GROUND_SHARE) * shown.sum() or not masks[0].any():
            masks.append(marks)
    return [mask for mask in masks if mask.any()]
