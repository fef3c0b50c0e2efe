"""Pictures and files as packets, for a link that loses some.

`Sender` and `Receiver` run such a link. The functions work on the packets of one picture: the first
alone gives a picture, and any `count` of them give the whole one.
"""

from pysmoe.packets.heaps import decode, join, more, needed, split
from pysmoe.packets.link import Arrival, Receiver, Sender
from pysmoe.packets.making import MAX_SIDE as MAX_SIDE
from pysmoe.packets.making import encode

__all__ = ["Arrival", "Receiver", "Sender", "decode", "encode", "join", "more", "needed", "split"]
