"""Drawing a picture of any method at any size, with the code that libsmoe draws with."""

from libc.stdint cimport uint8_t

import numpy as np

from pysmoe._core.job cimport Job, grid_of, owner_of

cdef extern from "decoder/draw.h" nogil:
    enum:
        SMOE_OK, SMOE_CANCELLED, SMOE_MAX_SAMPLES_A_SIDE
    ctypedef struct smoe_image:
        uint8_t *pixels
        size_t stride
        int channels
        smoe_units units
    ctypedef struct smoe_planes:
        float *samples
        int count, rows, columns
    ctypedef struct smoe_alpha:
        const uint8_t *stencil
        int width, height
        smoe_source translucent
    ctypedef struct smoe_picture:
        smoe_source colour
        const smoe_alpha *alpha
        int width, height
    smoe_patch smoe_patch_of(const smoe_planes *)
    smoe_status smoe_render_planes(const smoe_source *, const smoe_grid *, float *, smoe_job *)
    smoe_status smoe_draw_image(
        const smoe_picture *, const smoe_grid *, const smoe_image *, smoe_job *)
    smoe_status smoe_draw_planes(const smoe_picture *, const smoe_grid *, float *, smoe_job *)

MAX_SIDE = SMOE_MAX_SAMPLES_A_SIDE


cdef class Source:
    """A model that the core can evaluate anywhere."""

    cdef int set_colours(self, space) except -1:
        planes = self.c.colours.planes = len(space.to_rgb)
        for channel in range(3):
            *weights, constant = space.to_rgb[channel % planes]
            self.c.colours.matrix[channel] = [*weights, 0, 0][:3] + [constant]
        for plane, (*weights, constant) in enumerate(space.from_rgb.tolist()):
            self.c.colours.mid_grey[plane] = 128 * sum(weights) + constant
        return 0

    def render(self, grid, Job job):
        """Planes (C, H, W) of the model's values at the grid's samples, with no filter."""
        out = np.empty((self.c.colours.planes, *grid.shape), np.float32)
        cdef float[:, :, ::1] planes = out
        cdef smoe_grid c_grid = grid_of(grid)
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = smoe_render_planes(&self.c, &c_grid, &planes[0, 0, 0], c_job)
        job.finish(status)
        return out


cdef class PythonSource(Source):
    """A source whose samples come from `render(x, y)`. Each axis is (samples, start, step)."""

    cdef object function

    def __init__(self, render, space):
        self.function = render
        self.c.render, self.c.model = call_python, <void *>self
        self.set_colours(space)


cdef smoe_status call_python(
    const void *model, const smoe_grid *grid, smoe_sink sink, smoe_job *job
) noexcept with gil:
    cdef PythonSource source = <PythonSource>model
    cdef const float[:, :, ::1] values
    try:
        values = source.function(
            (grid.x.count, grid.x.start, grid.x.step), (grid.y.count, grid.y.start, grid.y.step))
    except BaseException as error:
        owner_of(job).failure = error  # not on the source, which threads may share
        return SMOE_CANCELLED
    cdef smoe_planes planes = smoe_planes(
        <float *>&values[0, 0, 0], values.shape[0], values.shape[1], values.shape[2])
    cdef smoe_patch patch = smoe_patch_of(&planes)
    with nogil:
        sink.take(sink.shared, &patch)
    return SMOE_OK


cdef class Drawing:
    """A picture of this size: its colour, and any alpha's stencil and translucent values."""

    cdef smoe_picture c
    cdef smoe_alpha alpha
    cdef list sources
    cdef const uint8_t[:, ::1] stencil

    def __init__(self, Source colour, int width, int height, stencil=None, Source translucent=None):
        self.sources, self.stencil = [colour, translucent], stencil
        self.c = smoe_picture(colour.c, NULL, width, height)
        if stencil is not None:
            self.alpha.stencil = &self.stencil[0, 0]
            self.alpha.height, self.alpha.width = stencil.shape
            self.c.alpha = &self.alpha
        if translucent is not None:
            self.alpha.translucent = translucent.c

    def pixels(self, grid, int channels, units, Job job):
        """(H, W, channels) in these units. A sparse grid is low-pass filtered."""
        out = np.empty((*grid.shape, channels), units.dtype)
        cdef uint8_t[::1] memory = out.reshape(-1).view(np.uint8)
        cdef smoe_image image = smoe_image(
            &memory[0], out.nbytes // len(out), channels, units_of(units))
        cdef smoe_grid c_grid = grid_of(grid)
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = smoe_draw_image(&self.c, &c_grid, &image, c_job)
        job.finish(status)
        return out

    def planes(self, grid, Job job):
        """The same colours, as planes (C, H, W)."""
        out = np.empty((self.c.colour.colours.planes, *grid.shape), np.float32)
        cdef float[:, :, ::1] planes = out
        cdef smoe_grid c_grid = grid_of(grid)
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = smoe_draw_planes(&self.c, &c_grid, &planes[0, 0, 0], c_job)
        job.finish(status)
        return out
