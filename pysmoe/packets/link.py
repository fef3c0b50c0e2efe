"""The two ends of a link. They do no input or output, and keep no clock."""

import base64
import threading
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from PIL import Image

from pysmoe._core import packets as core
from pysmoe._core import radio
from pysmoe.control.options import check_integer
from pysmoe.packets.making import file_within
from pysmoe.picture.arithmetic import ceil_div
from pysmoe.picture.arrays import Array
from pysmoe.stream.container import as_bytes

MEMORY, MOST_MEMORY = 4_000_000, 2**31 - 1
PICTURE_BYTES = 2000  # that a picture gets, unless a count is given
MOST_REQUESTS = 4096


def _check_memory(max_memory: int) -> int:
    return check_integer("max_memory", max_memory, radio.LEAST_MEMORY, MOST_MEMORY)


def _as_message(message: bytes | str) -> bytes:
    """A link for text carries base64. Any other text gives no bytes."""
    if not isinstance(message, str):
        try:
            return as_bytes(message)
        except TypeError:
            kind = type(message).__name__
            raise TypeError(f"a message must be bytes or text, not {kind}") from None
    letters = message.strip().rstrip("=")
    try:
        return base64.b64decode(letters + "=" * (-len(letters) % 4), "-_", validate=True)
    except ValueError:
        return b""


@dataclass(frozen=True)
class Arrival:
    """News of a file, from `Receiver.add`.

    Attributes:
        name: Eight hexadecimal digits, which are the same in all news of one file.
        data: The .smoe file. Unless it is whole, it is cut, and opens with `partial=True`.
        whole: Whether this is all of it. No further news of it will come.

    Example:
        >>> from pysmoe import packets
        >>> parts = packets.Sender(40).send(np.eye(24), count=3, effort=0)
        >>> arrival = packets.Receiver().add(parts[0])
        >>> arrival.whole, pysmoe.decode(arrival.data, partial=True).shape
        (False, (24, 24))
    """

    name: str
    data: bytes = field(repr=False)
    whole: bool


class Sender:
    """Turns files and pictures into packets, and answers requests for more.

    Args:
        packet_size: In bytes, from 32 to 65,535. Four of them are the packet's header.
        max_memory: The bytes in which it keeps the latest files, for answering.

    Raises:
        TypeError: An argument is no integer.
        ValueError: An argument is out of range.

    Example:
        >>> from pysmoe import packets
        >>> data = pysmoe.encode(np.eye(24))
        >>> packets.join(packets.Sender(packet_size=32).send(data, repair=2)[2:]) == data
        True
    """

    def __init__(self, packet_size: int, *, max_memory: int = MEMORY) -> None:
        self._size = check_integer("packet_size", packet_size, core.LEAST_SIZE, core.GREATEST_SIZE)
        self._core = radio.Sender(_check_memory(max_memory), self._size)
        self._lock = threading.Lock()

    def _file_of(
        self, source: bytes | Array | Image.Image, repair: int, options: dict[str, Any]
    ) -> bytes:
        try:
            file = as_bytes(source)
        except TypeError:
            usual = ceil_div(PICTURE_BYTES, self._size - core.HEADER_BYTES)
            count = options.pop("count", min(usual, core.MAX_PACKETS - repair))
            count = check_integer(
                f"with repair={repair}, count", count, 1, core.MAX_PACKETS - repair
            )
        else:
            if options:
                raise TypeError(f"a file is sent as it is, so it takes no {', '.join(options)}")
            return file
        return file_within(source, self._size, count, options)  # type: ignore[arg-type]

    def send(
        self, source: bytes | Array | Image.Image, repair: int = 0, **options: Any
    ) -> list[bytes]:
        """Make the packets of a file or a picture.

        Args:
            source: A whole .smoe file of any method or kind, which is not coded again. Or a
                picture, as `packets.encode` takes it.
            repair: How many more packets to make, for those that are lost.
            **options: For a picture, those of `packets.encode`. `count` is the most packets that
                it may take, and by default is enough for 2,000 bytes. A simple one takes fewer.

        Returns:
            As few packets as hold the file, and then the repair packets.

        Raises:
            DecodeError: The bytes are no whole .smoe file.
            TypeError: An argument has the wrong type, or a file comes with options.
            ValueError: There would be more than 255 packets, or as in `packets.encode`.

        Example:
            >>> from pysmoe import packets
            >>> len(packets.Sender(157).send(np.zeros((48, 64), np.uint8), count=12, repair=2))
            3
        """
        repair = check_integer("repair", repair, 0, core.MAX_PACKETS - 1)
        if isinstance(source, memoryview) and source.ndim > 1:
            source = np.asarray(source)  # a picture, and no file
        file = self._file_of(source, repair, options)
        with self._lock:
            count, made = self._core.send(file, repair)
        if made:
            return made
        enough = (
            ceil_div(len(file) + core.LEAD_BYTES, core.MAX_PACKETS - repair) + core.HEADER_BYTES
        )
        advice = f"use a packet_size of {enough}, or " if enough <= core.GREATEST_SIZE else ""
        raise ValueError(
            f"a file of {len(file)} bytes needs {count} packets of {self._size} bytes, and "
            f"{repair} are for repair, but there can be {core.MAX_PACKETS} in all: "
            f"{advice}send a smaller file"
        )

    def answer(self, request: bytes | str) -> list[bytes]:
        """Make the packets that a receiver asks for.

        Args:
            request: Any message that the link gives. Text is read as base64.

        Returns:
            New packets, or none if this is no request for one of this sender's files. All answers
            for a file of n packets have 4 n + 16 at most, and never more than 255.

        Raises:
            TypeError: The message is neither bytes nor text.

        Example:
            >>> from pysmoe import packets
            >>> sender, receiver = packets.Sender(40), packets.Receiver()
            >>> receiver.add(sender.send(np.eye(24), count=3, effort=0)[1])
            >>> len(sender.answer(receiver.requests()[0])), sender.answer(b"hello")
            (2, [])
        """
        message = _as_message(request)
        with self._lock:
            return self._core.answer(message)


class Receiver:
    """Takes whatever a link carries, and announces the files among it.

    Args:
        max_memory: All the bytes that it ever takes. A file's packets must fit in a third of them.

    Raises:
        TypeError: `max_memory` is no integer.
        ValueError: It is below 8,192.

    Example:
        >>> from pysmoe import packets
        >>> receiver, data = packets.Receiver(), pysmoe.encode(np.eye(24))
        >>> news = map(receiver.add, packets.Sender(32).send(data, repair=2)[::-1])
        >>> [arrival.data == data for arrival in news if arrival]
        [True]
    """

    def __init__(self, *, max_memory: int = MEMORY) -> None:
        self._core = radio.Receiver(_check_memory(max_memory))
        self._lock = threading.Lock()

    def add(self, message: bytes | str) -> Arrival | None:
        """Take one message.

        Args:
            message: A packet of any file, in any state, or other traffic. Text is read as base64.

        Returns:
            News, if this gives a whole file or a better picture than before. Else None.

        Raises:
            TypeError: The message is neither bytes nor text.

        Example:
            >>> from pysmoe import packets
            >>> receiver, parts = packets.Receiver(), packets.encode(np.eye(24), 40, 1, effort=0)
            >>> receiver.add(b"hello"), receiver.add(parts[0]).whole, receiver.add(parts[0])
            (None, True, None)
        """
        data = _as_message(message)
        with self._lock:
            news = self._core.add(data)
        return None if news is None else Arrival(f"{news[0]:08x}", *news[1:])

    def requests(self) -> list[bytes]:
        """Ask for what is missing. Call it when the link has gone quiet.

        Returns:
            A message of 16 bytes for each unfinished file, from the newest. After 16 calls that
            bring nothing new for a file, it is asked for ever more rarely.

        Raises:
            MemoryError: There is no room for the list.

        Example:
            >>> from pysmoe import packets
            >>> receiver = packets.Receiver()
            >>> receiver.add(packets.encode(np.eye(24), 40, 3, effort=0)[1])
            >>> [len(request) for request in receiver.requests()]
            [16]
        """
        with self._lock:
            return self._core.requests(MOST_REQUESTS)
