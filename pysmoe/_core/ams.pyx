"""The blocks of one AMS plane: fitting, coding and reconstruction."""

from libc.stdint cimport int16_t, int32_t, uint64_t
from libc.string cimport memcpy

import numpy as np

from pysmoe._core.coder cimport Coder, smoe_coder
from pysmoe._core.job cimport Job, c_bool, grid_of, raise_for, smoe_grid, smoe_job, smoe_status

cdef extern from "ams/block.h" nogil:
    enum:
        AMS_UNIT, AMS_MAX_KERNELS, AMS_PARAMETERS
    ctypedef struct ams_plane:
        int width, height, overlap
        c_bool chroma, compact
        int32_t quantisers[1]
    ctypedef struct ams_block:
        int32_t x, y
        int16_t level, kind, count, reserved
        int16_t indices[16][8]
    ctypedef struct ams_models:
        pass
    ctypedef struct ams_problem:
        const ams_plane *plane
        const float *pixels
        double lam
        uint64_t seed
    ctypedef struct ams_effort:
        int trials, patience, rounds
    ctypedef struct ams_candidates:
        int level
        const double *ceilings
        double *costs
        ams_block *blocks
    ctypedef struct ams_kernel:
        pass
    void ams_dequantise(const ams_plane *, const ams_block *, ams_kernel *)
    int ams_blocks_in_level(const ams_plane *, int level)
    smoe_status ams_fit_level(const ams_problem *, const ams_candidates *, float *, smoe_job *)
    smoe_status ams_search_level(
        const ams_problem *, const ams_models *, const ams_effort *, const ams_candidates *,
        smoe_job *)
    smoe_status ams_refine(
        const ams_problem *, const ams_models *, const ams_effort *, ams_block *, int, smoe_job *)
    smoe_status ams_code_plane(smoe_coder *, const ams_plane *, ams_models *, ams_block *, int *)
    smoe_status ams_render(
        const ams_plane *, const ams_block *, int, const smoe_grid *, float *, smoe_job *)

UNIT = AMS_UNIT
MODEL_COUNT = sizeof(ams_models) // (2 * sizeof(int32_t))
BLOCK = np.dtype(
    [("x", "i4"), ("y", "i4"), ("level", "i2"), ("kind", "i2"), ("count", "i2"),
     ("reserved", "i2"), ("indices", "i2", (AMS_MAX_KERNELS, AMS_PARAMETERS))]
)


cdef class Plane:
    """A plane's size and header. `quantisers` is (3, 8, 3): low, step and levels."""

    cdef ams_plane c

    def __init__(self, width, height, chroma, compact, overlap,
                 const int32_t[:, :, ::1] quantisers):
        self.c.width, self.c.height, self.c.overlap = width, height, overlap
        self.c.chroma, self.c.compact = chroma, compact
        memcpy(self.c.quantisers, &quantisers[0, 0, 0], sizeof(self.c.quantisers))

    def fit(self, const float[:, ::1] pixels, int level, const double[:, ::1] ceilings,
            double lam, uint64_t seed, Job job):
        """The published fit of each block of a level: J, the blocks, and their raw values."""
        costs, blocks = np.empty_like(ceilings), np.zeros(ceilings.size, BLOCK)
        values = np.zeros(blocks["indices"].shape, np.float32)
        cdef float[:, :, ::1] view = values
        cdef ams_problem problem = ams_problem(&self.c, &pixels[0, 0], lam, seed)
        cdef ams_candidates candidates = candidates_of(level, ceilings, costs, blocks)
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = ams_fit_level(&problem, &candidates, &view[0, 0, 0], c_job)
        job.finish(status)
        return costs, blocks, values

    def search(self, const float[:, ::1] pixels, int level, const double[:, ::1] ceilings,
               double lam, uint64_t seed, const int32_t[:, ::1] models, effort, Job job):
        """The closed-loop fit of each block of a level: J and the blocks."""
        costs, blocks = np.empty_like(ceilings), np.zeros(ceilings.size, BLOCK)
        cdef ams_problem problem = ams_problem(&self.c, &pixels[0, 0], lam, seed)
        cdef ams_candidates candidates = candidates_of(level, ceilings, costs, blocks)
        cdef ams_effort c_effort = ams_effort(effort.trials, effort.patience, effort.rounds)
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = ams_search_level(
                &problem, <const ams_models *>&models[0, 0], &c_effort, &candidates, c_job)
        job.finish(status)
        return costs, blocks

    def refine(self, const float[:, ::1] pixels, ams_block[::1] blocks, double lam,
               uint64_t seed, const int32_t[:, ::1] models, effort, Job job):
        """Improve the blocks in place, against the error of the blended picture."""
        cdef ams_problem problem = ams_problem(&self.c, &pixels[0, 0], lam, seed)
        cdef ams_effort c_effort = ams_effort(effort.trials, effort.patience, effort.rounds)
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = ams_refine(&problem, <const ams_models *>&models[0, 0], &c_effort,
                                &blocks[0], blocks.shape[0], c_job)
        job.finish(status)

    def code(self, Coder coder, int32_t[:, ::1] models, blocks=None):
        """Write the blocks, or read and return them. The models adapt in place."""
        if blocks is None:
            blocks = np.zeros(ams_blocks_in_level(&self.c, 0), BLOCK)
        cdef ams_block[::1] view = blocks
        cdef int count = 0
        with nogil:
            status = ams_code_plane(
                &coder.c, &self.c, <ams_models *>&models[0, 0], &view[0], &count)
        raise_for(status)
        return blocks[:count]

    def dequantise(self, ams_block[::1] blocks):
        """(blocks, 16, 10): the fields of ams_kernel, for each block's kernels."""
        kernels = np.zeros((len(blocks), AMS_MAX_KERNELS, sizeof(ams_kernel) // 4), np.float32)
        cdef float[:, :, ::1] view = kernels
        cdef Py_ssize_t i
        for i in range(blocks.shape[0]):
            ams_dequantise(&self.c, &blocks[i], <ams_kernel *>&view[i, 0, 0])
        return kernels

    def render(self, ams_block[::1] blocks, grid, float[:, ::1] out, Job job):
        """Add the blended blocks, evaluated on the grid, to `out`."""
        cdef smoe_grid c_grid = grid_of(grid)
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = ams_render(&self.c, &blocks[0], blocks.shape[0], &c_grid, &out[0, 0], c_job)
        job.finish(status)


cdef ams_candidates candidates_of(int level, const double[:, ::1] ceilings, double[:, ::1] costs,
                                  ams_block[::1] blocks) noexcept:
    return ams_candidates(level, &ceilings[0, 0], &costs[0, 0], &blocks[0])
