from libc.stdint cimport uint8_t

from pysmoe._core.job cimport smoe_status

cdef extern from "common/range_coder.h" nogil:
    ctypedef struct smoe_coder:
        smoe_status status
        uint8_t *output
        size_t position


cdef class Coder:
    cdef smoe_coder c
    cdef bytes data
