"""A picture as packets for a link that loses some.

The first packet alone gives a picture, and any `count` of them give the whole one.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from PIL import Image

from pysmoe._core import encoder
from pysmoe._core import packets as core
from pysmoe.api import decoding
from pysmoe.api.importance import Importance
from pysmoe.api.making import make
from pysmoe.api.reference import Reference, for_encoding
from pysmoe.api.source import Source, shrink, take_image
from pysmoe.control.options import Progress, check_choice, check_integer, check_options, start_job
from pysmoe.errors import BudgetError, DecodeError
from pysmoe.picture.arrays import Array
from pysmoe.stream import container, limits

__all__ = ["decode", "encode", "join", "more", "needed", "split"]

MAX_SIDE = 1024


def _check_first_packet(source: Source, size: int) -> None:
    """Decoders refuse a few bytes that declare a huge picture, so the first layer is padded."""
    height, width, planes = source.samples.shape
    least = limits.least_size(container.Header(0, 0, width, height, planes))
    if size < (least := least + limits.PADDING_OVERHEAD + core.HEADER_BYTES):
        raise ValueError(
            f"packet_size is {size}, but a picture of {width} x {height} needs {least}: "
            "lower max_side"
        )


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
    check_choice("for packets, method", method, ("sparse",))
    options, job = check_options(1, effort, tune, seed, bool(detail)), start_job(threads, progress)
    source = take_image(image, keep_metadata, has_option=True, data_range=data_range)
    source = shrink(source, max_side, job)
    _check_first_packet(source, size)
    options, plan = replace(options, budget=count * size), (size, count, repair)
    earlier = for_encoding(reference, source)
    try:
        data = make(
            encoder.PACKETS,
            source,
            options,
            job,
            importance=importance,
            packets=plan,
            reference=earlier,
        ).data
    except BudgetError as error:
        raise ValueError(
            f"count * packet_size is {count * size}, but this picture with its metadata needs "
            f"about {error.smallest} bytes"
        ) from None
    return [data[start : start + size] for start in range(0, len(data), size)]


def _as_list(packets: object) -> list[bytes]:
    if isinstance(packets, str | bytes | bytearray | memoryview) or not isinstance(
        packets, Iterable
    ):
        raise TypeError(f"packets must be a list of bytes, not {type(packets).__name__}")
    return [container.as_bytes(packet, "each packet") for packet in packets]


def _shortage(missing: int, of: str) -> DecodeError:
    return DecodeError(f"{missing} more packet{'s are' if missing > 1 else ' is'} needed for {of}")


def join(packets: Iterable[bytes]) -> bytes:
    """Put together the .smoe file that packets hold, as far as they hold it.

    Args:
        packets: As for `decode`.

    Returns:
        A progressive file. Until `needed` is 0, it is cut, and opens with `partial=True`.

    Raises:
        DecodeError: As in `decode`.
        TypeError: The packets are not a list of bytes.

    Example:
        >>> from pysmoe import packets
        >>> parts = packets.encode(np.eye(24), packet_size=40, count=3, effort=0)
        >>> pysmoe.info(packets.join(parts)).width
        24
    """
    given = _as_list(packets)
    if not given:
        raise DecodeError("there are no packets: 1 more is needed, at least")
    data, missing = core.Heap(given).join()
    if not data:
        raise _shortage(missing, "the whole picture, or the first one for a rough picture")
    return data


def decode(packets: Iterable[bytes], size: tuple[int, int] | None = None, **options: Any) -> Array:
    """Draw the best picture that some packets give.

    Args:
        packets: Of one picture, in any order. Repeats and a link's padding do no harm.
        size: (width, height), as in `pysmoe.decode`.
        **options: The others of `pysmoe.decode`.

    Returns:
        An array with the axes and the dtype that were coded.

    Raises:
        DecodeError: They give no picture yet, and the message says how many more are needed; or
            they are of several pictures.
        TypeError: An argument has the wrong type.
        ValueError: An option is out of range.

    Example:
        >>> from pysmoe import packets
        >>> parts = packets.encode(np.eye(24), packet_size=40, count=3, repair=2, effort=0)
        >>> np.array_equal(packets.decode(parts[:3]), packets.decode(parts[2:]))
        True
    """
    return decoding.decode(join(packets), size=size, **{"partial": True, **options})


def needed(packets: Iterable[bytes]) -> int:
    """Count how many more packets, any at all, give the whole picture.

    Args:
        packets: As for `decode`.

    Returns:
        0 once the picture is whole. With no packet yet it is 1, since each tells the count.

    Raises:
        DecodeError: They are no packets, or are of several pictures.
        TypeError: The packets are not a list of bytes.

    Example:
        >>> from pysmoe import packets
        >>> parts = packets.encode(np.eye(24), packet_size=40, count=3, repair=2, effort=0)
        >>> packets.needed(parts[4:])
        2
    """
    return core.Heap(_as_list(packets)).join()[1]


def more(packets: Iterable[bytes], repair: int, *, first: int | None = None) -> list[bytes]:
    """Make further repair packets, without encoding again.

    Args:
        packets: Any that give the whole picture.
        repair: How many to make.
        first: The number of the first new one, from 0 to 254. By default it follows the highest
            that is given, so pass all that have been sent.

    Returns:
        The new packets. They are those that `encode` gives with a larger `repair`.

    Raises:
        DecodeError: The packets don't give the whole picture.
        TypeError: An argument has the wrong type.
        ValueError: There would be more than 255 in all.

    Example:
        >>> from pysmoe import packets
        >>> parts = packets.encode(np.eye(24), packet_size=40, count=3, repair=2, effort=0)
        >>> packets.more(parts[:3], 2) == parts[3:]
        True
    """
    heap = core.Heap(given := _as_list(packets))
    if missing := heap.join()[1]:
        raise _shortage(missing, "making others")
    if first is None:
        first = 1 + max(packet[0] for packet in max(split(given), key=len))
    first = check_integer("first", first, 0, core.MAX_PACKETS)
    repair = check_integer(f"after {first} packets, repair", repair, 0, core.MAX_PACKETS - first)
    return [heap.packet(number) for number in range(first, first + repair)]


def split(packets: Iterable[bytes]) -> list[list[bytes]]:
    """Sort a mixed heap of packets by picture. What can't be a packet is left out.

    Args:
        packets: Of any pictures.

    Returns:
        A list for each picture, in the order in which they first appear.

    Raises:
        TypeError: The packets are not a list of bytes.

    Example:
        >>> from pysmoe import packets
        >>> one, other = (packets.encode(np.eye(n), 40, 3, effort=0) for n in (16, 24))
        >>> packets.split([one[0], other[0], one[1]]) == [one[:2], other[:1]]
        True
    """
    pictures: dict[bytes, list[bytes]] = {}
    for packet in _as_list(packets):
        if len(packet) >= core.LEAST_SIZE and packet[0] < core.MAX_PACKETS and packet[1]:
            # All of the header but the packet's number is the same throughout a picture.
            pictures.setdefault(packet[1 : core.HEADER_BYTES], []).append(packet)
    return list(pictures.values())
