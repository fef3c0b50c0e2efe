from pysmoe._core.job cimport smoe_grid, smoe_job, smoe_status

cdef extern from "common/pixels.h" nogil:
    ctypedef int smoe_sample_type
    ctypedef struct smoe_units:
        smoe_sample_type type
        double low, high
    ctypedef struct smoe_colours:
        int planes
        float matrix[3][4]
        float mid_grey[3]
    ctypedef struct smoe_patch:
        pass
    ctypedef struct smoe_sink:
        void (*take)(void *, const smoe_patch *) noexcept nogil
        void *shared
    ctypedef struct smoe_source:
        smoe_status (*render)(const void *, const smoe_grid *, smoe_sink, smoe_job *) noexcept nogil
        const void *model
        smoe_colours colours


cdef inline smoe_units units_of(units) except *:
    low, high = units.data_range or (0, 0)
    return smoe_units(units.number, low, high)


cdef class Source:
    cdef smoe_source c
    cdef int set_colours(self, space) except -1
