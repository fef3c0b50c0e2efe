from libc.stdint cimport int64_t, uint8_t

from pysmoe._core.drawing cimport Source, smoe_source, smoe_units
from pysmoe._core.job cimport smoe_job, smoe_status
from pysmoe._core.sparse cimport smoe_arena

cdef extern from "encoder/search.h" nogil:
    ctypedef struct smoe_plane:
        float *samples
        int width, height
    const int64_t SMOE_NO_BUDGET
    ctypedef struct smoe_raster:
        const uint8_t *first
        int width, height, channels
        size_t across
        smoe_units units
    ctypedef struct smoe_bytes:
        const uint8_t *data
        size_t size
    ctypedef struct smoe_coded:
        int revision, count
        smoe_bytes payloads[1]
        smoe_bytes texture
    ctypedef struct smoe_wish:
        double lam
        int64_t budget
    ctypedef struct smoe_attempt:
        double setting, slack
        smoe_coded coded
    ctypedef struct smoe_search:
        int64_t budget
        bint is_close
        double close
        smoe_attempt best, met, missed
    ctypedef struct smoe_part:
        const smoe_method_writer *method
        smoe_raster raster
        int tune
        size_t shown_pixels
        void *fitter
    ctypedef struct smoe_method_writer:
        int number
        bint meets_budget, may_add_detail
        smoe_status (*start)(smoe_part *, double, int *, smoe_arena *, smoe_job *) noexcept nogil
        smoe_status (*fit)(
            const smoe_part *, smoe_wish, smoe_coded *, smoe_arena *, smoe_job *) noexcept nogil
        smoe_status (*read)(const smoe_part *, const smoe_coded *, smoe_source *, smoe_arena *,
                            smoe_job *) noexcept nogil
        smoe_status (*close_gap)(const smoe_part *, smoe_search *, smoe_job *) noexcept nogil

ctypedef struct owned_writer:
    smoe_method_writer entry  # it is first, so that a pointer to it leads to the owner too
    void *owner


cdef class PythonWriter:
    cdef owned_writer c
    cdef object new_fitter, read, samples
    cdef const uint8_t *first_sample
    cdef list kept
    cdef Source drawn


cdef object levels_of(const smoe_raster *raster)
