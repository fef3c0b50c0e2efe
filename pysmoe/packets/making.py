"""Coding a picture as packets."""

from dataclasses import replace
from typing import Any

from PIL import Image

from pysmoe._core import encoder
from pysmoe._core import packets as core
from pysmoe.api.importance import Importance
from pysmoe.api.making import make
from pysmoe.api.reference import Reference, for_encoding
from pysmoe.api.source import Source, shrink, take_image
from pysmoe.control.options import Progress, check_choice, check_integer, check_options, start_job
from pysmoe.errors import BudgetError
from pysmoe.picture.arithmetic import ceil_div
from pysmoe.picture.arrays import Array
from pysmoe.stream import container, limits

MAX_SIDE = 1024
# A budget is spent to the last byte, even on a blank wall. So a sender first makes a quick trial at
# a lam that leaves nothing to see, about 50 dB in a simple picture, and spends no more than that.
FLAWLESS_LAM = 3
QUICK_EFFORT = 1
MOST_OVERESTIMATE = 4  # the estimate is for photographs, and clean shapes take far less
COST_OF_LAYERS = 1.15


def _check_first_packet(source: Source, size: int) -> None:
    """Decoders refuse a few bytes that declare a huge picture, so the first layer is padded."""
    height, width, planes = source.samples.shape
    least = limits.least_size(container.Header(0, 0, width, height, planes))
    if size < (least := least + limits.PADDING_OVERHEAD + core.HEADER_BYTES):
        raise ValueError(
            f"packet_size is {size}, but a picture of {width} x {height} needs {least}: "
            "lower max_side"
        )


class _Order:
    """A picture and its options, checked and ready to be coded."""

    def __init__(
        self,
        image: Array | Image.Image,
        size: int,
        tune: str,
        importance: Importance,
        max_side: int | None,
        effort: int,
        method: str,
        threads: int | None,
        seed: int,
        progress: Progress | None,
        keep_metadata: bool,
        data_range: tuple[float, float] | None,
        detail: bool,
        reference: Reference,
    ) -> None:
        check_choice("for packets, method", method, ("sparse",))
        self.options = check_options(FLAWLESS_LAM, effort, tune, seed, bool(detail))
        self.job, self.size, self.importance = start_job(threads, progress), size, importance
        source = take_image(image, keep_metadata, has_option=True, data_range=data_range)
        self.source = shrink(source, max_side, self.job)
        _check_first_packet(self.source, size)
        self.reference = for_encoding(reference, self.source)

    def packets(self, count: int, repair: int) -> list[bytes]:
        size = self.size
        try:
            data = make(
                encoder.PACKETS,
                self.source,
                replace(self.options, budget=count * size),
                self.job,
                importance=self.importance,
                packets=(size, count, repair),
                reference=self.reference,
            ).data
        except BudgetError as error:
            raise ValueError(
                f"count * packet_size is {count * size}, but this picture with its metadata needs "
                f"about {error.smallest} bytes"
            ) from None
        return [data[start : start + size] for start in range(0, len(data), size)]

    def flawless_file(self, budget: int) -> bytes | None:
        """One that looks like the picture itself, if there is hope that it fits the budget."""
        source = self.source
        options = replace(self.options, effort=min(self.options.effort, QUICK_EFFORT))
        with self.job.part(0, 0):
            (expected,) = encoder.expected_sizes(
                source.samples, source.layout.units, [options.lam], self.job
            )
            if expected > MOST_OVERESTIMATE * budget:
                return None
            return make(encoder.FILE, source, options, self.job, reference=self.reference).data


def encode(
    image: Array | Image.Image,
    packet_size: int,
    count: int,
    repair: int = 0,
    *,
    tune: str = "perceptual",
    importance: Importance = None,
    max_side: int | None = MAX_SIDE,
    effort: int = 5,
    method: str = "sparse",
    threads: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    keep_metadata: bool = False,
    data_range: tuple[float, float] | None = None,
    detail: bool = True,
    reference: Reference = None,
) -> list[bytes]:
    """Code a picture as packets.

    Args:
        image: Any that `pysmoe.encode` takes.
        packet_size: In bytes, from 32 to 65,535. Four of them are the packet's header.
        count: How many packets hold the picture.
        repair: How many more to make, for those that are lost. There are 255 in all at most.
        tune: "perceptual", "psnr" or "ssim".
        importance: As in `pysmoe.encode`.
        max_side: A longer picture is first shrunk to so many pixels. None keeps its size.
        effort: From 0, the quickest, to 9, the best.
        method: "sparse" alone.
        threads: By default, the cores that the process may use. The bytes don't depend on it.
        seed: Of the search.
        progress: Called with the fraction done. An exception from it cancels.
        keep_metadata: As in `pysmoe.encode`. The metadata comes last.
        data_range: As in `pysmoe.encode`.
        detail: False keeps to kernels alone, for a receiver that has pysmoe 1.2.
        reference: As in `pysmoe.encode`. `decode` then needs it too.

    Returns:
        The `count` + `repair` packets in sending order, each of `packet_size` bytes.

    Raises:
        TypeError: An argument has the wrong type, or the image the wrong dtype.
        ValueError: The image or an option is out of range, or the metadata doesn't fit.
        ImportError: `importance="auto"` needs the extra `faces`.

    Example:
        >>> from pysmoe import packets
        >>> parts = packets.encode(np.eye(24), packet_size=40, count=3, repair=2, effort=0)
        >>> [len(part) for part in parts]
        [40, 40, 40, 40, 40]
    """
    size = check_integer("packet_size", packet_size, core.LEAST_SIZE, core.GREATEST_SIZE)
    count = check_integer("count", count, 1, core.MAX_PACKETS)
    repair = check_integer(f"with count={count}, repair", repair, 0, core.MAX_PACKETS - count)
    order = _Order(
        image,
        size,
        tune,
        importance,
        max_side,
        effort,
        method,
        threads,
        seed,
        progress,
        keep_metadata,
        data_range,
        detail,
        reference,
    )
    return order.packets(count, repair)


def file_within(
    image: Array | Image.Image, size: int, count: int, options: dict[str, Any]
) -> bytes:
    """A file for `count` packets, or for fewer if the picture is simple. Options are `encode`'s."""
    defaults = encode.__kwdefaults__ or {}
    if unknown := options.keys() - defaults.keys():
        raise TypeError(f"a picture takes no option {min(unknown)!r}")
    order = _Order(image, size, **defaults | options)
    body = size - core.HEADER_BYTES
    if flawless := order.flawless_file(count * body):
        # One packet needs no layers, but without them a receiver of version 1.2 can't read it.
        if len(flawless) + core.LEAD_BYTES <= body and order.options.detail:
            return flawless
        count = min(count, ceil_div(int(COST_OF_LAYERS * len(flawless)) + core.LEAD_BYTES, body))
    return core.Joined(order.packets(count, 0)).data
