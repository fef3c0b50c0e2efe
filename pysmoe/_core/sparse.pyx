"""The sparse method's coding, rendering and annealing."""

from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

import numpy as np

from pysmoe._core.coder cimport Coder, smoe_coder
from pysmoe._core.job cimport Job, grid_of, smoe_grid, smoe_job, smoe_status

cdef extern from "sparse/search/annealer.h" nogil:
    ctypedef struct smoe_arena:
        pass
    ctypedef struct sparse_settings:
        int width, height, channels, finest, coarsest, sketch_shift
        int radius, growth, stretch, fineness, step, step_slope, peak_slope
        int background[3]
        int kind, frames, motion_step
    ctypedef struct sparse_window:
        float x, y, peak, fall, scale, shear, half_width, half_height
        float colour[3]
        float motion[2]
        float time, haste
        int32_t chroma
    ctypedef struct sparse_view:
        float x, y, t, depth_gain
    ctypedef struct sparse_scene:
        const sparse_window *windows
        int count, channels
        float background[3]
        sparse_view view
    ctypedef struct sparse_kernel:
        int32_t x, y
        int16_t colour[3]
        int16_t motion[2]
        uint8_t level, shape, angle, chroma, span, time
    ctypedef struct sparse_kernels:
        sparse_kernel *kernels
        int count
        smoe_arena arena
    ctypedef struct sparse_target:
        int count, guides
        const sparse_view *views
        const float *guide
        const float *planes
        const float *emphasis
        float chroma_importance
    ctypedef struct sparse_sweep:
        float lam, temperature
        int births, trials
    ctypedef struct sparse_annealer:
        pass
    void smoe_arena_free(smoe_arena *)
    int sparse_weight_count()
    smoe_status sparse_code(
        smoe_coder *, const sparse_settings *, int64_t *, sparse_kernels *, smoe_job *)
    void sparse_windows_of(const sparse_settings *, const sparse_kernel *, int, sparse_window *)
    smoe_status sparse_render(const sparse_scene *, const smoe_grid *, float *, smoe_job *)
    smoe_status sparse_segment(const sparse_scene *, const smoe_grid *, int32_t *, smoe_job *)
    sparse_annealer *sparse_annealer_new(
        const sparse_settings *, const sparse_target *, const int64_t *, uint64_t)
    void sparse_annealer_free(sparse_annealer *)
    void sparse_annealer_set_step(sparse_annealer *, int)
    smoe_status sparse_annealer_refresh(sparse_annealer *, smoe_coder *, smoe_job *)
    smoe_status sparse_annealer_sweep(sparse_annealer *, const sparse_sweep *, smoe_job *)
    void sparse_annealer_prune(sparse_annealer *, int)
    double sparse_annealer_error(const sparse_annealer *)
    double sparse_annealer_bits(const sparse_annealer *)
    const sparse_kernels *sparse_annealer_kernels(const sparse_annealer *)

WEIGHT_COUNT = sparse_weight_count()
KERNEL = np.dtype(
    [("x", "i4"), ("y", "i4"), ("colour", "i2", 3), ("motion", "i2", 2),
     *((name, "u1") for name in ("level", "shape", "angle", "chroma", "span", "time"))]
)
WINDOW = np.dtype(
    [*((name, "f4") for name in "x y peak fall scale shear half_width half_height".split()),
     ("colour", "f4", 3), ("motion", "f4", 2), ("time", "f4"), ("haste", "f4"), ("chroma", "i4")]
)


cdef sparse_settings settings_of(settings) except *:
    return settings._asdict()


cdef sparse_scene scene_of(const sparse_window[::1] windows, background, view) except *:
    cdef sparse_scene scene
    scene.windows, scene.count, scene.channels = &windows[0], windows.shape[0], len(background)
    scene.background = [*background, 0, 0][:3]
    scene.view.x, scene.view.y, scene.view.t, scene.view.depth_gain = view
    return scene


cdef copy_of(const sparse_kernels *kernels):
    array = np.zeros(kernels.count, KERNEL)
    cdef sparse_kernel[::1] view = array
    if kernels.count:
        memcpy(&view[0], kernels.kernels, kernels.count * sizeof(sparse_kernel))
    return array


def code(Coder coder, settings, int64_t[::1] weights, sparse_kernel[::1] kernels, Job job):
    """Write the kernels, or with None read them. Returns them; the weights adapt in place."""
    cdef sparse_settings c_settings = settings_of(settings)
    cdef sparse_kernels coded
    memset(&coded, 0, sizeof(coded))
    if kernels is not None:
        coded.kernels, coded.count = &kernels[0], kernels.shape[0]
    cdef smoe_job *c_job = job.begin()
    with nogil:
        status = sparse_code(&coder.c, &c_settings, &weights[0], &coded, c_job)
    try:
        job.finish(status)
        return copy_of(&coded)
    finally:
        smoe_arena_free(&coded.arena)


def windows_of(settings, const sparse_kernel[::1] kernels):
    cdef sparse_settings c_settings = settings_of(settings)
    windows = np.empty(kernels.shape[0], WINDOW)
    cdef sparse_window[::1] view = windows
    sparse_windows_of(&c_settings, &kernels[0], kernels.shape[0], &view[0])
    return windows


def render(windows, background, view, grid, Job job):
    """Planes (channels, rows, columns). The background has a value for each channel."""
    cdef sparse_scene scene = scene_of(windows, background, view)
    cdef smoe_grid c_grid = grid_of(grid)
    out = np.empty((scene.channels, *grid.shape), np.float32)
    cdef float[:, :, ::1] planes = out
    cdef smoe_job *c_job = job.begin()
    with nogil:
        status = sparse_render(&scene, &c_grid, &planes[0, 0, 0], c_job)
    job.finish(status)
    return out


def segment(windows, view, grid, Job job):
    cdef sparse_scene scene = scene_of(windows, [0], view)
    cdef smoe_grid c_grid = grid_of(grid)
    out = np.empty(grid.shape, np.int32)
    cdef int32_t[:, ::1] labels = out
    cdef smoe_job *c_job = job.begin()
    with nogil:
        status = sparse_segment(&scene, &c_grid, &labels[0, 0], c_job)
    job.finish(status)
    return out


cdef class Annealer:
    cdef sparse_annealer *c
    cdef object borrowed

    def __init__(self, settings, given, const int64_t[::1] weights, uint64_t seed):
        cdef sparse_settings c_settings = settings_of(settings)
        cdef const float[:, :, :, ::1] planes = given.planes, guide = given.guide
        cdef const float[:, ::1] views = given.views, emphasis = given.emphasis
        cdef sparse_target target
        target.count, target.planes = planes.shape[0], &planes[0, 0, 0, 0]
        target.views = <const sparse_view *>&views[0, 0]
        target.emphasis = &emphasis[0, 0] if emphasis is not None else <const float *>NULL
        target.guide = &guide[0, 0, 0, 0] if guide is not None else <const float *>NULL
        target.guides = guide.shape[0] if guide is not None else 1
        target.chroma_importance = given.chroma_importance
        self.borrowed = given, weights
        self.c = sparse_annealer_new(&c_settings, &target, &weights[0], seed)
        if self.c == NULL:
            raise MemoryError("pysmoe ran out of memory")

    def __dealloc__(self):
        sparse_annealer_free(self.c)

    def set_step(self, int step):
        sparse_annealer_set_step(self.c, step)

    def refresh(self, Coder coder, Job job):
        """Write the kernels, renew their prices and the canvas, and return them."""
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = sparse_annealer_refresh(self.c, &coder.c, c_job)
        job.finish(status)
        return copy_of(sparse_annealer_kernels(self.c))

    def sweep(self, float lam, float temperature, int births, int trials, Job job):
        cdef sparse_sweep sweep = sparse_sweep(lam, temperature, births, trials)
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = sparse_annealer_sweep(self.c, &sweep, c_job)
        job.finish(status)

    def prune(self, int count):
        sparse_annealer_prune(self.c, count)

    def bits(self):
        return sparse_annealer_bits(self.c)

    def error(self):
        return sparse_annealer_error(self.c)
