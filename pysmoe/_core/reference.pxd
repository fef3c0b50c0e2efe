from libc.stdint cimport uint8_t

cdef extern from "common/reference.h" nogil:
    ctypedef struct smoe_arena:
        pass
    ctypedef struct smoe_input:
        const uint8_t *pixels
        int width, height, channels
        size_t stride
    ctypedef struct smoe_reference:
        int width, height
    void smoe_arena_free(smoe_arena *)


cdef inline smoe_input input_of(const uint8_t[:, :, ::1] pixels) noexcept:
    """It holds for as long as the array does."""
    return smoe_input(&pixels[0, 0, 0], pixels.shape[1], pixels.shape[0], pixels.shape[2], 0)


cdef class Reference:
    cdef smoe_reference c
    cdef smoe_arena arena
