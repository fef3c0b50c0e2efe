"""Payloads whose text, lines and flat colours are ink, over cosine blocks for all else."""

from functools import cached_property

import numpy as np

from pysmoe._core import detail as core
from pysmoe._core.encoder import inpainted
from pysmoe._core.job import Job
from pysmoe._core.writer import WithDetail
from pysmoe.control.options import Options
from pysmoe.methods.ams.search import choice, detailed
from pysmoe.methods.ams.search.ink_places import may_have_ink, packed, places_for_ink, spread
from pysmoe.picture.arrays import Array

# A tree keeps its ink unless cosine blocks cost less by this factor, and by so many bits. The ink
# pays early for what it learns, and looks cleaner.
TREE_HANDICAP, TREE_BITS = 1.3, 100


class WithInk(WithDetail):
    """A payload whose detail has ink."""

    encoder: "InkEncoder"  # that made it


class InkEncoder:
    """For ink on the pixels that `inked` marks. `keys` are the packed colours of all."""

    def __init__(
        self, pixels: Array, keys: Array, inked: Array, options: Options, job: Job
    ) -> None:
        self.pixels, self.keys, self.inked, self.options, self.job = (
            pixels,
            keys,
            inked,
            options,
            job,
        )
        colours = np.where(inked, keys, np.uint32(core.NOT_INKED))
        self.census = core.Census(colours, pixels.shape[2], options.weights)
        self.latest: tuple[float, core.Ink] | None = None

    @cached_property
    def under_ink(self) -> Array:
        """The picture, smooth where the ink hides it."""
        hidden = self.inked if self.options.shown is None else self.inked | ~self.options.shown
        if hidden.all():
            return np.full(self.pixels.shape, 128, np.uint8)
        units = detailed.units_of(self.pixels)
        with self.job.part(0, 0):
            return inpainted(
                np.ascontiguousarray(self.pixels), units, hidden.view(np.uint8), self.job
            )

    def _ink(self, lam: float) -> core.Ink:
        if self.latest is None or self.latest[0] != lam:
            with self.job.part(0, 0):
                self.latest = lam, core.Ink(self.census, lam, self.job)
        return self.latest[1]

    def where_it_pays(self, lam: float, rival_costs: Array) -> "InkEncoder | None":
        """Less the trees whose ink alone costs clearly more than their J without any."""
        ink, errors = self._ink(lam), np.zeros(self.keys.shape, np.float32)
        for number, channel in enumerate(np.moveaxis(self.pixels, 2, 0)):
            errors += (np.float32(ink.channel(number)) - channel) ** 2 / self.pixels.shape[2]
        errors *= self.inked
        if self.options.weights is not None:
            errors *= spread(self.options.weights, core.CELL, errors.shape)
        costs = choice.square_sums(errors, core.TREE) / lam + 8 * ink.tree_bytes
        if not (losing := costs > TREE_HANDICAP * rival_costs + TREE_BITS).any():
            return self
        inked = self.inked & ~spread(losing, core.TREE, self.keys.shape)
        return (
            InkEncoder(self.pixels, self.keys, inked, self.options, self.job)
            if inked.any()
            else None
        )

    def at(self, lam: float) -> WithInk:
        ink, job = self._ink(lam), self.job
        with job.part(0, 0.1):
            kernels = detailed.kernels_for(self.under_ink, lam, self.options, job)
        # Without the ink, the kernels make no thumbnail.
        wish = detailed.wish_for(kernels._replace(errors=()), lam, lam, self.options)
        wish = wish._replace(is_smooth=detailed.is_smooth(self.under_ink))
        with job.part(0.1, 1):
            payload = WithInk(detailed.encode(self.under_ink, kernels, wish, job, ink=ink))
        payload.encoder = self
        return payload


def ink_encoders(pixels: Array, options: Options, job: Job) -> list[InkEncoder]:
    """One for each way to lay ink that is worth a trial. A photograph has none."""
    # Alpha's clear and opaque pixels have been filled in, so its marks have lost their even ground.
    has_lost_ground = options.is_alpha and options.shown is not None
    if not (has_lost_ground or may_have_ink(pixels)):
        return []
    keys = packed(pixels)
    shown = np.ones(keys.shape, bool) if options.shown is None else options.shown
    return [
        InkEncoder(pixels, keys, mask, options, job) for mask in places_for_ink(pixels, keys, shown)
    ]
