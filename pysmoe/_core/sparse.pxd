from libc.stdint cimport int16_t, int32_t, uint8_t

cdef extern from "sparse/format/payload.h" nogil:
    ctypedef int smoe_kind
    ctypedef struct smoe_arena:
        pass
    ctypedef struct sparse_settings:
        int revision, width, height, channels, frames, layer
        smoe_kind kind
        int radius, growth, stretch, fineness, step_slope, peak_slope
        int finest, coarsest, sketch_shift, step, motion_step, softness
        int background[3]
        int margins[2]
        bint rows_upwards, has_camera, has_backdrop
    ctypedef struct sparse_window:
        float x, y, peak, fall, scale, shear, half_width, half_height
        float colour[3]
        float gain[2]
        float motion[2]
        float time, fade_rate
        int32_t chroma
    ctypedef struct sparse_view:
        float x, y, t, depth_gain
        bint is_warped
        float warp[2][3]
    ctypedef struct sparse_kernel:
        int32_t x, y
        int16_t colour[3]
        int16_t motion[2]
        int16_t gain[2]
        uint8_t level, shape, angle, chroma, span, time
    ctypedef struct sparse_kernels:
        sparse_kernel *kernels
        int count
        smoe_arena arena
    void smoe_arena_free(smoe_arena *)

cdef extern from "common/source.h" nogil:
    ctypedef struct smoe_planes:
        float *samples
        int count, rows, columns


cdef inline smoe_planes planes_of(const float[:, :, ::1] array) noexcept:
    """They hold for as long as the array does."""
    return smoe_planes(<float *>&array[0, 0, 0], array.shape[0], array.shape[1], array.shape[2])


cdef sparse_settings settings_of(settings) except *
