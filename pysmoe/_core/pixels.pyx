"""From float planes to interleaved pixels."""

from libc.string cimport memset

import numpy as np

from pysmoe._core.job cimport Job, smoe_job, smoe_status

cdef extern from "common/pixels.h" nogil:
    ctypedef int smoe_sample_type
    ctypedef struct smoe_packing:
        int channels
        size_t count
        const float *planes[3]
        float matrix[3][4]
        smoe_sample_type type
        void *out
    smoe_status smoe_pack_pixels(const smoe_packing *packing, smoe_job *job)

SAMPLE_TYPES = (np.uint8, np.uint16, np.float32)


def pack(const float[:, :, ::1] planes, matrix, dtype, Job job):
    """Planes (C, H, W) through a (C, C + 1) matrix to pixels (H, W, C)."""
    cdef smoe_packing packing
    memset(&packing, 0, sizeof(packing))
    cdef int channels = planes.shape[0]
    out = np.empty((planes.shape[1], planes.shape[2], channels), dtype)
    cdef unsigned char[::1] memory = out.reshape(-1).view(np.uint8)
    packing.channels = channels
    packing.count = planes.shape[1] * planes.shape[2]
    packing.type = SAMPLE_TYPES.index(out.dtype)
    packing.out = &memory[0]
    for channel in range(channels):
        packing.planes[channel] = &planes[channel, 0, 0]
        packing.matrix[channel][3] = matrix[channel, channels]
        for plane in range(channels):
            packing.matrix[channel][plane] = matrix[channel, plane]
    cdef smoe_job *c_job = job.begin()
    with nogil:
        status = smoe_pack_pixels(&packing, c_job)
    job.finish(status)
    return out
