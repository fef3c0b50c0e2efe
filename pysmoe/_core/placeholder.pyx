"""Decoding a placeholder."""

from libc.stdint cimport uint8_t

import numpy as np

from pysmoe._core.drawing cimport smoe_units
from pysmoe._core.job cimport Job, smoe_job, smoe_status

from pysmoe.errors import DecodeError

cdef extern from "placeholder/code.h" nogil:
    enum:
        PLACEHOLDER_MAX_BYTES
        NO_ERROR "SMOE_OK", TOO_NEW "SMOE_TOO_NEW", OUT_OF_MEMORY "SMOE_OUT_OF_MEMORY"
        CANCELLED "SMOE_CANCELLED"
    ctypedef struct smoe_info:
        int width, height, channels
    ctypedef struct smoe_image:
        uint8_t *pixels
        size_t stride
        int channels
        smoe_units units
    smoe_status smoe_placeholder_decode(
        const uint8_t *, size_t, smoe_info *, const smoe_image *, const int *size, smoe_job *)

MAX_BYTES = PLACEHOLDER_MAX_BYTES


cdef smoe_info decode(bytes code, const smoe_image *image, const int *size, Job job) except *:
    cdef smoe_info info
    cdef const uint8_t *data = code
    cdef size_t length = len(code)
    cdef smoe_job *c_job = job.begin()
    with nogil:
        status = smoe_placeholder_decode(data, length, &info, image, size, c_job)
    if <int>status == TOO_NEW:
        raise DecodeError("this is no placeholder, or one from a later release: upgrade pysmoe")
    if <int>status not in (NO_ERROR, OUT_OF_MEMORY, CANCELLED):
        raise DecodeError("this is no placeholder, or it is cut short or altered")
    job.finish(status)
    return info


def default_shape(bytes code, Job job):
    cdef smoe_info info = decode(code, NULL, NULL, job)
    return info.height, info.width, info.channels


def draw(bytes code, int height, int width, int channels, Job job):
    out = np.empty((height, width, channels), np.uint8)
    cdef uint8_t[:, :, ::1] pixels = out
    cdef smoe_image image = smoe_image(
        &pixels[0, 0, 0], <size_t>width * channels, channels, smoe_units(0, 0, 0))
    cdef int[2] size = [width, height]
    decode(code, &image, size, job)
    return out
