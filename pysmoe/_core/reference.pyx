"""A fixed camera's earlier picture. Its pixels are an array (H, W, C) of uint8."""

from libc.stdint cimport uint32_t

from pysmoe._core.job cimport Job, smoe_job, smoe_status
from pysmoe._core.writer cimport smoe_bytes

cdef extern from "common/reference.h" nogil:
    enum:
        SMOE_REFERENCE_NAME_BYTES
    uint32_t smoe_name_of(const smoe_input *)
    smoe_status smoe_open_reference(
        smoe_bytes, const smoe_input *, int planes, smoe_reference *, smoe_arena *, smoe_job *)

NAME_BYTES = SMOE_REFERENCE_NAME_BYTES


def name_of(pixels):
    cdef smoe_input given = input_of(pixels)
    with nogil:
        name = smoe_name_of(&given)
    return name


cdef class Reference:
    """The pixels as a chunk adjusts them, for a picture whose shape is (H, W, planes)."""

    def __init__(self, bytes chunk not None, pixels, shape, Job job not None):
        assert len(chunk) >= NAME_BYTES
        cdef smoe_input given = input_of(pixels)
        cdef smoe_bytes c_chunk = smoe_bytes(chunk, len(chunk))
        cdef int planes
        self.c.height, self.c.width, planes = shape
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = smoe_open_reference(c_chunk, &given, planes, &self.c, &self.arena, c_job)
        job.finish(status)

    def __dealloc__(self):
        smoe_arena_free(&self.arena)
