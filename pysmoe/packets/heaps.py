"""What a heap of packets gives: a file, a picture, further packets, or heaps for each picture."""

from collections.abc import Iterable
from statistics import mode
from typing import Any

from pysmoe._core import packets as core
from pysmoe.api import decoding
from pysmoe.control.options import check_integer
from pysmoe.errors import DecodeError
from pysmoe.packets.sorting import by_picture, label_of
from pysmoe.picture.arrays import Array
from pysmoe.stream import container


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
        The file. Until `needed` is 0, it is cut, and opens with `partial=True`.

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
    joined = core.Joined(given)
    if not joined.data:
        raise _shortage(joined.needed, "the whole picture, or the first one for a rough picture")
    return joined.data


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
        It is 1 too if there are enough, but some are damaged.

    Raises:
        DecodeError: They are no packets, or are of several pictures.
        TypeError: The packets are not a list of bytes.

    Example:
        >>> from pysmoe import packets
        >>> parts = packets.encode(np.eye(24), packet_size=40, count=3, repair=2, effort=0)
        >>> packets.needed(parts[4:])
        2
    """
    return core.Joined(_as_list(packets)).needed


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
    joined = core.Joined(given := _as_list(packets))
    if joined.needed:
        raise _shortage(joined.needed, "making others")
    if first is None:
        heap = [*filter(core.is_packet, given)]
        label = mode(map(label_of, heap))  # a stray packet of another picture doesn't count
        first = 1 + max(packet[0] for packet in heap if label_of(packet) == label)
    first = check_integer("first", first, 0, core.MAX_PACKETS)
    repair = check_integer(f"after {first} packets, repair", repair, 0, core.MAX_PACKETS - first)
    return [joined.packet(number) for number in range(first, first + repair)]


def split(packets: Iterable[bytes]) -> list[list[bytes]]:
    """Sort a mixed heap of packets by picture. What can't be a packet is left out.

    Two pictures whose names agree are told apart by their bytes.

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
    return by_picture(_as_list(packets))
