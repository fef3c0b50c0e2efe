"""Joining packets, and making more of them."""

from libc.stdint cimport uint8_t

import numpy as np

from pysmoe._core.job cimport raise_for, smoe_status

from pysmoe.errors import DecodeError

cdef extern from "packets/join.h" nogil:
    enum:
        SMOE_MAX_PACKETS, SMOE_LEAST_PACKET, SMOE_GREATEST_PACKET, SMOE_PACKET_HEADER
        SMOE_MOST_LEAD_BYTES, SMOE_SIGNATURE_BYTES
        SMOE_NOT_SMOE, SMOE_TOO_FEW_PACKETS, SMOE_MIXED_PACKETS
    ctypedef struct smoe_bytes:
        const uint8_t *data
        size_t size
    ctypedef struct smoe_joined:
        uint8_t *file
        size_t capacity, size, packet_size
        int needed, parts
    bint smoe_is_packet(smoe_bytes)
    smoe_status smoe_join(const uint8_t *const *, const size_t *, size_t, smoe_joined *)

cdef extern from "packets/cut.h" nogil:
    ctypedef struct smoe_cut:
        pass
    smoe_cut smoe_cut_up(smoe_bytes, size_t packet_size, int parts)
    void smoe_write_packet(const smoe_cut *, int number, uint8_t *, size_t)

cdef extern from "radio/text.h" nogil:
    bint smoe_is_text(smoe_bytes)

MAX_PACKETS, HEADER_BYTES = SMOE_MAX_PACKETS, SMOE_PACKET_HEADER
LEAST_SIZE, GREATEST_SIZE = SMOE_LEAST_PACKET, SMOE_GREATEST_PACKET
# What the bodies hold beyond a file's own size, at most.
LEAD_BYTES = SMOE_MOST_LEAD_BYTES - SMOE_SIGNATURE_BYTES


cdef smoe_bytes bytes_of(bytes data) noexcept:
    return smoe_bytes(data, len(data))


def is_packet(bytes message):
    return smoe_is_packet(bytes_of(message))


def is_text(bytes message):
    return smoe_is_text(bytes_of(message))


cdef class Joined:
    """What a list of packets gives: the file's sound layers, and how many more packets give all."""

    cdef readonly bytes data
    cdef readonly int needed
    cdef size_t packet_size
    cdef smoe_cut cut

    def __init__(self, list packets):
        cdef size_t count = len(packets), longest = 0
        cdef size_t[::1] addresses, sizes
        addresses, sizes = np.zeros((2, count + 1), np.uintp)
        cdef bytes packet
        for i, packet in enumerate(packets):
            addresses[i] = <size_t><const char *>packet
            sizes[i] = min(len(packet), GREATEST_SIZE)
            longest = max(longest, sizes[i])
        file = bytearray(min(count, MAX_PACKETS) * longest + 1)
        cdef smoe_joined joined
        joined.file, joined.capacity = file, len(file)
        with nogil:
            status = smoe_join(<const uint8_t **>&addresses[0], &sizes[0], count, &joined)
        if status == SMOE_MIXED_PACKETS:
            raise DecodeError("these packets are of several pictures: sort them with packets.split")
        if status == SMOE_NOT_SMOE:
            raise DecodeError(f"none of these is a packet, which has {LEAST_SIZE} bytes or more")
        if status != SMOE_TOO_FEW_PACKETS:
            raise_for(status)
        self.data, self.needed = bytes(file[:joined.size]), joined.needed
        if not self.needed:
            self.packet_size = joined.packet_size
            self.cut = smoe_cut_up(bytes_of(self.data), joined.packet_size, joined.parts)

    def packet(self, uint8_t number):
        """The packet of this number. The file must be whole."""
        if self.needed:
            raise_for(<smoe_status>SMOE_TOO_FEW_PACKETS)
        packet = bytearray(self.packet_size)
        cdef uint8_t *out = packet
        with nogil:
            smoe_write_packet(&self.cut, number, out, self.packet_size)
        return bytes(packet)
