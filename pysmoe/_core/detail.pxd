from pysmoe._core.drawing cimport Source, smoe_source
from pysmoe._core.sparse cimport smoe_arena
from pysmoe._core.writer cimport smoe_bytes

cdef extern from "detail/render/source.h" nogil:
    ctypedef struct detail_header:
        int width, height, planes, shift
        int steps[2]
        bint has_repeats
    ctypedef struct detail_payload:
        detail_header header
        smoe_bytes ink, kernels
    ctypedef struct detail_trained:
        pass
    ctypedef struct detail_picture:
        detail_payload payload
        const detail_trained *trained
        smoe_source kernels
        smoe_arena arena


cdef class Detailed(Source):
    cdef detail_picture picture
    cdef object borrowed
