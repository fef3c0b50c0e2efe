"""Sorting a log's packets by picture, where two pictures may have one label.

A label is all of a packet's header but its number.
"""

from functools import cache

import numpy as np

from pysmoe._core import packets as core

FEW_BYTES = 2  # two packets that differ in no more are alike, however little else they hold


def label_of(packet: bytes) -> bytes:
    return packet[1 : core.HEADER_BYTES]


def _are_copies(one: bytes, other: bytes) -> bool:
    """A link may have padded or cut either."""
    return one.startswith(other) or other.startswith(one)


def _are_alike(one: bytes, other: bytes) -> bool:
    """As after damage. Zeros don't count, since any file may end in them."""
    size = min(len(one), len(other))
    a, b = (np.frombuffer(packet[core.HEADER_BYTES : size], np.uint8) for packet in (one, other))
    return bool(np.count_nonzero(a != b) <= max(np.count_nonzero(a | b) / 2, FEW_BYTES))


def _next_whole(packets: list[bytes], rest: list[bytes], known: set[bytes]) -> core.Joined | None:
    """A further whole file. It may have some packets in common with a known one."""
    strangers = set(rest)
    spent = [packet for packet in packets if packet not in strangers]
    # The later of two packets with one number is tried first.
    for some in [rest, spent + rest] if spent else [rest]:
        joined = core.Joined(some)
        if not joined.needed and joined.data not in known:
            return joined
    return None


def _whole_pictures(packets: list[bytes]) -> tuple[list[set[bytes]], list[bytes]]:
    """The packets of each whole file, damaged ones too; and the packets that are of none."""
    known: set[bytes] = set()
    found, rest = [], packets
    while rest and (whole := _next_whole(packets, rest, known)):
        known.add(whole.data)
        true_packet = cache(whole.packet)
        own = {packet for packet in packets if _are_copies(packet, true_packet(packet[0]))}
        found.append((own, true_packet))
        rest = [packet for packet in rest if packet not in own]
    for own, true_packet in found:
        own.update(packet for packet in rest if _are_alike(packet, true_packet(packet[0])))
        rest = [packet for packet in rest if packet not in own]
    return [own for own, _ in found if own], rest


def _unfinished_pictures(packets: list[bytes]) -> list[set[bytes]]:
    """No checksum tells these apart. A new one starts where a number comes with other bytes."""
    pictures: list[set[bytes]] = []
    by_number: dict[int, bytes] = {}
    for packet in dict.fromkeys(packets):
        earlier = by_number.get(packet[0], packet)
        # Two copies may differ in a long padding. The first 32 bytes never hold any, so those are
        # compared on their own too.
        is_rival = not _are_alike(earlier, packet) and not _are_alike(
            earlier[: core.LEAST_SIZE], packet
        )
        if is_rival or not pictures:
            pictures.append(set())
            by_number.clear()
        pictures[-1].add(packet)
        by_number.setdefault(packet[0], packet)
    return pictures


def by_picture(messages: list[bytes]) -> list[list[bytes]]:
    """In the order in which the pictures first appear."""
    by_label: dict[bytes, list[int]] = {}
    for index, message in enumerate(messages):
        if core.is_packet(message):
            by_label.setdefault(label_of(message), []).append(index)
    pictures = []
    for indices in by_label.values():
        packets = [messages[index] for index in indices]
        if all(map(core.is_text, packets)):
            continue
        if len(packets) == 1:
            pictures.append(indices)
            continue
        whole, rest = _whole_pictures(packets)
        for own in whole + _unfinished_pictures(rest):
            pictures.append([index for index in indices if messages[index] in own])
    return [[messages[index] for index in indices] for indices in sorted(pictures)]
