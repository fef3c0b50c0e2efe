"""libsmoe's sender and receiver, through its public functions. Each is for one thread at a time."""

from libc.stdint cimport uint8_t, uint32_t

from pysmoe._core.job cimport raise_for, smoe_status

from pysmoe.errors import DecodeError

cdef extern from "smoe_radio.h" nogil:
    enum:
        SMOE_RADIO_REQUEST_BYTES, SMOE_LEAST_RADIO_MEMORY
        SMOE_NOT_SMOE, SMOE_TOO_SHORT, SMOE_CORRUPT, SMOE_TOO_LARGE, SMOE_OUT_OF_MEMORY
    ctypedef struct smoe_receiver:
        pass
    ctypedef struct smoe_sender:
        pass
    smoe_receiver *smoe_start_receiver(void *, size_t)
    size_t smoe_receive(
        smoe_receiver *, const uint8_t *, size_t, const uint8_t **, uint32_t *, int *)
    size_t smoe_write_requests(smoe_receiver *, uint8_t *, size_t most)
    smoe_sender *smoe_start_sender(void *, size_t, int packet_size)
    smoe_status smoe_send(smoe_sender *, const uint8_t *, size_t, int repair, size_t *count)
    int smoe_answer(smoe_sender *, const uint8_t *, size_t)
    size_t smoe_next_packet(smoe_sender *, uint8_t *)

LEAST_MEMORY = SMOE_LEAST_RADIO_MEMORY


cdef class Receiver:
    cdef bytearray memory
    cdef smoe_receiver *receiver

    def __init__(self, size_t memory):
        self.memory = bytearray(memory)
        self.receiver = smoe_start_receiver(<char *>self.memory, memory)

    def add(self, bytes message):
        """None, or the news: its name as a number, its bytes, and whether it is whole."""
        cdef const uint8_t *data = message
        cdef const uint8_t *file = NULL
        cdef size_t length = len(message), size
        cdef uint32_t name = 0
        cdef int whole = 0
        with nogil:
            size = smoe_receive(self.receiver, data, length, &file, &name, &whole)
        return (name, file[:size], whole != 0) if size else None

    def requests(self, size_t most):
        room = bytearray(most * SMOE_RADIO_REQUEST_BYTES)
        cdef uint8_t *out = room
        cdef size_t count, i
        with nogil:
            count = smoe_write_requests(self.receiver, out, most)
        cdef size_t size = SMOE_RADIO_REQUEST_BYTES
        return [(out + i * size)[:size] for i in range(count)]


cdef class Sender:
    cdef bytearray memory, packet
    cdef smoe_sender *sender

    def __init__(self, size_t memory, int packet_size):
        self.memory, self.packet = bytearray(memory), bytearray(packet_size)
        self.sender = smoe_start_sender(<char *>self.memory, memory, packet_size)

    cdef list fetch_all(self):
        packets = []
        while smoe_next_packet(self.sender, self.packet):
            packets.append(bytes(self.packet))
        return packets

    def send(self, bytes file, int repair):
        """The count that the file needs, and its packets. There are none if they'd be too many."""
        cdef size_t count = 0
        status = smoe_send(self.sender, file, len(file), repair, &count)
        if status == SMOE_NOT_SMOE:
            raise DecodeError("not a .smoe file: the signature is missing")
        if status == SMOE_TOO_SHORT or status == SMOE_CORRUPT:
            raise DecodeError("the file is cut or damaged, and only a whole one can be sent")
        if status == SMOE_OUT_OF_MEMORY:
            raise ValueError(f"the file has {len(file)} bytes: raise the sender's max_memory")
        if status != SMOE_TOO_LARGE:
            raise_for(status)
        return count, self.fetch_all()

    def answer(self, bytes message):
        smoe_answer(self.sender, message, len(message))
        return self.fetch_all()
