"""The blocks of one AMS plane of revision 1: searching, coding and reconstruction."""

from libc.stdint cimport int16_t, int32_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memcpy, memset

import numpy as np

from pysmoe._core.coder cimport Coder, smoe_coder
from pysmoe._core.drawing cimport Source, smoe_colours, smoe_source
from pysmoe._core.job cimport Job, grid_of, raise_for, smoe_grid, smoe_job, smoe_status
from pysmoe._core.records cimport (
    dtype_of, float_field, int16_array, int32_field, records_in, uint8_field, uint16_field)

cdef extern from "ams/render/render.h" nogil:
    enum:
        REVISED_LEVELS, REVISED_UNIT, REVISED_TERMS, REVISED_KERNEL_TERMS
        REVISED_MODELS, REVISED_PRIOR_TABLES
    const uint8_t *smoe_revised_priors
    ctypedef struct smoe_bit_model:
        pass
    ctypedef struct revised_plane:
        int width, height, step
        int ramps[REVISED_LEVELS]
    ctypedef struct revised_kernel:
        uint8_t size, column, row, kind, shape, angle
        int16_t terms[REVISED_KERNEL_TERMS]
    ctypedef struct revised_block:
        uint16_t x, y
        uint8_t level, count
        int16_t terms[REVISED_TERMS]
        int32_t first
    ctypedef struct revised_content:
        revised_block *blocks
        revised_kernel *kernels
        int block_count, kernel_count
    ctypedef struct revised_expert:
        float x, y, ux, uy, vx, vy, amplitude, mean, slope_u, slope_v
    ctypedef struct smoe_arena:
        pass
    ctypedef struct revised_store:
        smoe_arena blocks, kernels
    ctypedef struct revised_picture_plane:
        revised_plane plane
        revised_content content
        bint halved
    ctypedef struct revised_picture:
        smoe_colours colours
        revised_picture_plane planes[3]
    void smoe_arena_free(smoe_arena *)
    smoe_status smoe_revised_code(
        smoe_coder *, const revised_plane *, smoe_bit_model *, revised_content *, revised_store *,
        smoe_job *)
    smoe_status smoe_revised_render_plane(
        const revised_plane *, const revised_content *, const smoe_grid *, float *, float *,
        smoe_job *)
    smoe_source smoe_revised_source_of(const revised_picture *)
    smoe_status smoe_revised_dequantise(
        const revised_plane *, const revised_content *, revised_expert *)

cdef extern from "ams/format/lattice.h":
    enum:
        REVISED_EPANECHNIKOV_END

cdef extern from "ams/search/fit.h" nogil:
    ctypedef struct revised_problem:
        const revised_plane *plane
        const float *pixels
        const smoe_bit_model *models
        double lam
        uint64_t seed
        int trials, rounds
        float heat
    int smoe_revised_kernel_room(int level)
    smoe_status smoe_revised_grow(
        const revised_problem *, const revised_content *, const double *, double *, smoe_job *)
    smoe_status smoe_revised_refine(const revised_problem *, const revised_content *, smoe_job *)

LEVELS, UNIT, MODEL_COUNT = REVISED_LEVELS, REVISED_UNIT, REVISED_MODELS
PRIORS = <bytes>smoe_revised_priors[:REVISED_PRIOR_TABLES * REVISED_MODELS]
EPANECHNIKOV_END = REVISED_EPANECHNIKOV_END
KERNEL_ROOM = tuple([smoe_revised_kernel_room(level) for level in range(REVISED_LEVELS)])

cdef revised_block a_block
cdef revised_kernel a_kernel
cdef revised_expert an_expert
BLOCK = dtype_of(&a_block, sizeof(revised_block), {
    "x": uint16_field(&a_block.x),
    "y": uint16_field(&a_block.y),
    "level": uint8_field(&a_block.level),
    "count": uint8_field(&a_block.count),
    "terms": int16_array(a_block.terms, (REVISED_TERMS,)),
    "first": int32_field(&a_block.first),
})
KERNEL = dtype_of(&a_kernel, sizeof(revised_kernel), {
    "size": uint8_field(&a_kernel.size),
    "column": uint8_field(&a_kernel.column),
    "row": uint8_field(&a_kernel.row),
    "kind": uint8_field(&a_kernel.kind),
    "shape": uint8_field(&a_kernel.shape),
    "angle": uint8_field(&a_kernel.angle),
    "terms": int16_array(a_kernel.terms, (REVISED_KERNEL_TERMS,)),
})
EXPERT = dtype_of(&an_expert, sizeof(revised_expert), {
    "x": float_field(&an_expert.x),
    "y": float_field(&an_expert.y),
    "ux": float_field(&an_expert.ux),
    "uy": float_field(&an_expert.uy),
    "vx": float_field(&an_expert.vx),
    "vy": float_field(&an_expert.vy),
    "amplitude": float_field(&an_expert.amplitude),
    "mean": float_field(&an_expert.mean),
    "slope_u": float_field(&an_expert.slope_u),
    "slope_v": float_field(&an_expert.slope_v),
})


cdef smoe_bit_model *models_in(int32_t[:, ::1] models) except NULL:
    if models.nbytes != MODEL_COUNT * sizeof(smoe_bit_model):
        raise ValueError(f"there are {len(models)} models, and the core needs {MODEL_COUNT}")
    return <smoe_bit_model *>&models[0, 0]


cdef revised_content content_of(content) except *:
    blocks, kernels = content
    cdef revised_content c
    c.blocks, c.block_count = <revised_block *>records_in(blocks, BLOCK), len(blocks)
    c.kernels, c.kernel_count = &a_kernel, len(kernels)
    if len(kernels):
        c.kernels = <revised_kernel *>records_in(kernels, KERNEL)
    return c


cdef copy_of(const void *records, int count, dtype):
    array = np.empty(count, dtype)
    if count:
        memcpy(records_in(array, dtype), records, array.nbytes)
    return array


cdef class Plane:
    """A plane's size and header. Its content is a pair of arrays, of BLOCK and of KERNEL."""

    cdef revised_plane c

    def __init__(self, width, height, step, ramps):
        self.c.width, self.c.height, self.c.step, self.c.ramps = width, height, step, ramps

    cdef revised_problem problem(self, const float[:, ::1] pixels, models, search) except *:
        if (pixels.shape[0], pixels.shape[1]) != (self.c.height, self.c.width):
            raise ValueError("the pixels don't have the plane's size")
        return revised_problem(
            &self.c, &pixels[0, 0], models_in(models), search.lam, search.seed, search.trials,
            search.rounds, search.heat)

    def grow(self, pixels, content, const double[::1] ceilings, models, search, Job job):
        """Fit each block on its own, in place. Returns their J."""
        costs = np.empty_like(ceilings)
        cdef double[::1] view = costs
        cdef revised_problem problem = self.problem(pixels, models, search)
        cdef revised_content c_content = content_of(content)
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = smoe_revised_grow(&problem, &c_content, &ceilings[0], &view[0], c_job)
        job.finish(status)
        return costs

    def refine(self, pixels, content, models, search, Job job):
        """Improve the blocks in place, against the error of the blended picture."""
        cdef revised_problem problem = self.problem(pixels, models, search)
        cdef revised_content c_content = content_of(content)
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = smoe_revised_refine(&problem, &c_content, c_job)
        job.finish(status)

    def write(self, Coder coder, models, content):
        """The models adapt in place."""
        cdef smoe_bit_model *c_models = models_in(models)
        cdef revised_content c_content = content_of(content)
        cdef smoe_job job
        memset(&job, 0, sizeof(job))
        with nogil:
            status = smoe_revised_code(&coder.c, &self.c, c_models, &c_content, NULL, &job)
        raise_for(status)

    def read(self, Coder coder, models, Job job):
        """The blocks and the kernels."""
        cdef smoe_bit_model *c_models = models_in(models)
        cdef revised_content found
        cdef revised_store store
        memset(&store, 0, sizeof(store))
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = smoe_revised_code(&coder.c, &self.c, c_models, &found, &store, c_job)
        try:
            job.finish(status)
            blocks = copy_of(found.blocks, found.block_count, BLOCK)
            return blocks, copy_of(found.kernels, found.kernel_count, KERNEL)
        finally:
            smoe_arena_free(&store.blocks)
            smoe_arena_free(&store.kernels)

    def dequantise(self, content):
        """For each block in turn, its base and its kernels, as an array of EXPERT."""
        blocks, _ = content
        experts = np.zeros(len(blocks) + blocks["count"].sum(dtype=np.int64), EXPERT)
        cdef revised_content c_content = content_of(content)
        cdef revised_expert *c_experts = <revised_expert *>records_in(experts, EXPERT)
        raise_for(smoe_revised_dequantise(&self.c, &c_content, c_experts))
        return experts

    def render(self, content, grid, float[:, ::1] out, Job job):
        """Fill `out` with the blended blocks, evaluated on the grid."""
        cdef smoe_grid c_grid = grid_of(grid)
        cdef revised_content c_content = content_of(content)
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = smoe_revised_render_plane(
                &self.c, &c_content, &c_grid, &out[0, 0], NULL, c_job)
        job.finish(status)


cdef class Planes(Source):
    """A whole picture. Each of its planes is a Plane, its content, and whether it is halved."""

    cdef revised_picture picture
    cdef object borrowed

    def __init__(self, planes, space):
        self.borrowed = planes
        self.set_colours(space)
        self.picture.colours = self.c.colours
        for number, (plane, content, halved) in enumerate(planes):
            self.picture.planes[number].plane = (<Plane?>plane).c
            self.picture.planes[number].content = content_of(content)
            self.picture.planes[number].halved = halved
        self.c = smoe_revised_source_of(&self.picture)
