"""libsmoe's encoder: sparse files, placeholders and packets, and the fit of frames or views."""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memset

import numpy as np

from pysmoe._core.job cimport Job, smoe_job, smoe_status
from pysmoe._core.sparse cimport (settings_of, smoe_arena, smoe_arena_free, sparse_settings,
                                  sparse_view)

from pysmoe.errors import BudgetError

cdef extern from "encoder/encoder.h" nogil:
    enum:
        SMOE_SMALL_BUDGET, SMOE_MAKE_FILE, SMOE_MAKE_PLACEHOLDER, SMOE_MAKE_PACKETS
    ctypedef int smoe_product
    ctypedef struct smoe_input:
        const uint8_t *pixels
        int width, height, channels
        size_t stride
    ctypedef struct smoe_options:
        size_t max_bytes, icc_profile_size, exif_size
        double lam
        int tune, effort, progressive, layout, importance_width, importance_height
        uint64_t seed
        const float *importance
        const uint8_t *icc_profile
        const uint8_t *exif
    ctypedef struct smoe_packet_plan:
        int size, count, repair
    ctypedef struct smoe_writer:
        uint8_t *data
        size_t size
        smoe_arena arena
    void smoe_default_options(smoe_options *)
    smoe_writer smoe_new_writer(const smoe_job *)
    smoe_status smoe_make(
        smoe_product, smoe_input, const smoe_options *, smoe_packet_plan, smoe_writer *, smoe_job *)
    smoe_status smoe_write_file_near(
        double error, const smoe_input *, const smoe_options *, smoe_writer *, smoe_job *)

cdef extern from "encoder/subjects.h" nogil:
    enum:
        SMOE_LETTERING_CELL
    ctypedef struct smoe_plane:
        float *samples
        int width, height
    ctypedef struct smoe_estimate:
        pass
    smoe_status smoe_estimate_input(const smoe_input *, smoe_estimate *, smoe_job *)
    double smoe_size_at(const smoe_estimate *, double lam)
    double smoe_lam_for_error(const smoe_estimate *, double error)
    smoe_status smoe_find_lettering(
        const smoe_input *, double size, float most, smoe_plane weights, smoe_job *)

cdef extern from "sparse/search/views.h" nogil:
    const int64_t SMOE_NO_BUDGET
    ctypedef struct sparse_target:
        int count, guides
        float pitch
        const sparse_view *views
        const float *guide
        const float *planes
    ctypedef struct sparse_wish:
        double lam
        int64_t budget
        int effort
        uint64_t seed
        double spent
    smoe_status smoe_sparse_fit_views(
        sparse_settings, const sparse_target *, int extent, const float *path, sparse_wish,
        smoe_writer *, smoe_job *)

FILE, PLACEHOLDER, PACKETS = SMOE_MAKE_FILE, SMOE_MAKE_PLACEHOLDER, SMOE_MAKE_PACKETS
LETTERING_CELL = SMOE_LETTERING_CELL
MOST_BYTES = 1 << 30  # no picture could fill a larger budget


cdef smoe_input input_of(const uint8_t[:, :, ::1] pixels) noexcept:
    return smoe_input(&pixels[0, 0, 0], pixels.shape[1], pixels.shape[0], pixels.shape[2],
                      pixels.shape[1] * pixels.shape[2])


cdef bytes take_result(smoe_writer *out, smoe_status status, Job job):
    try:
        if status == SMOE_SMALL_BUDGET:
            raise BudgetError(out.size)
        job.finish(status)
        return (<char *>out.data)[:out.size] if out.size else b""
    finally:
        smoe_arena_free(&out.arena)


def make(int product, const uint8_t[:, :, ::1] pixels, Job job, *, double lam, max_bytes, int tune,
         int effort, uint64_t seed, const float[:, ::1] importance, bint progressive, int layout,
         bytes icc_profile, bytes exif, packets=(0, 0, 0), double error=0):
    """The arguments are as in smoe_encoder.h, but that `max_bytes` is None for no budget.

    Unless `error` is 0, the product is a file that aims at that mean squared error.
    """
    cdef smoe_options options
    smoe_default_options(&options)
    options.lam, options.tune, options.effort, options.seed = lam, tune, effort, seed
    options.max_bytes = 0 if max_bytes is None else min(max(max_bytes, 1), MOST_BYTES)
    options.progressive, options.layout = progressive, layout
    options.icc_profile, options.icc_profile_size = icc_profile, len(icc_profile)
    options.exif, options.exif_size = exif, len(exif)
    if importance is not None:
        options.importance = &importance[0, 0]
        options.importance_height = importance.shape[0]
        options.importance_width = importance.shape[1]
    cdef smoe_packet_plan plan = smoe_packet_plan(packets[0], packets[1], packets[2])
    cdef smoe_input given = input_of(pixels)
    cdef smoe_job *c_job = job.begin()
    cdef smoe_writer out = smoe_new_writer(c_job)
    with nogil:
        if error:
            status = smoe_write_file_near(error, &given, &options, &out, c_job)
        else:
            status = smoe_make(product, given, &options, plan, &out, c_job)
    return take_result(&out, status, job)


cdef smoe_estimate estimate_of(const uint8_t[:, :, ::1] pixels, Job job) except *:
    cdef smoe_input given = input_of(pixels)
    cdef smoe_estimate estimate
    cdef smoe_job *c_job = job.begin()
    with nogil:
        status = smoe_estimate_input(&given, &estimate, c_job)
    job.finish(status)
    return estimate


def expected_sizes(const uint8_t[:, :, ::1] pixels, lams, Job job):
    """About how many bytes the picture takes at each lam."""
    cdef smoe_estimate estimate = estimate_of(pixels, job)
    return np.array([smoe_size_at(&estimate, lam) for lam in lams])


def lam_for_error(const uint8_t[:, :, ::1] pixels, double error, Job job):
    """About the lam that leaves this mean squared error."""
    cdef smoe_estimate estimate = estimate_of(pixels, job)
    return smoe_lam_for_error(&estimate, error * pixels.shape[0] * pixels.shape[1])


def find_lettering(const uint8_t[:, :, ::1] pixels, double size, float most, Job job):
    """A weight from 1 to `most` for each cell, in a file of about `size` bytes."""
    cdef smoe_input given = input_of(pixels)
    cdef int rows = (given.height - 1) // SMOE_LETTERING_CELL + 1
    cdef int columns = (given.width - 1) // SMOE_LETTERING_CELL + 1
    out = np.empty((rows, columns), np.float32)
    cdef float[:, ::1] weights = out
    cdef smoe_plane plane = smoe_plane(&weights[0, 0], columns, rows)
    cdef smoe_job *c_job = job.begin()
    with nogil:
        status = smoe_find_lettering(&given, size, most, plane, c_job)
    job.finish(status)
    return out


def fit_views(given, double lam, budget, int effort, uint64_t seed, Job job):
    """The payload of a group of frames or a light field. A budget too small gives the smallest."""
    cdef sparse_settings settings = settings_of(given.settings)
    cdef const float[:, :, :, ::1] planes = given.planes, guide = given.guide
    cdef const float[:, ::1] path = given.path
    cdef const float *c_path = &path[0, 0] if path is not None else <const float *>NULL
    cdef uint8_t[::1] memory = np.zeros(len(given.views) * sizeof(sparse_view), np.uint8)
    cdef sparse_view *views = <sparse_view *>&memory[0]
    for i, view in enumerate(given.views):
        views[i].x, views[i].y, views[i].t, views[i].depth_gain = view
    cdef sparse_target target
    memset(&target, 0, sizeof(target))
    target.count, target.planes, target.pitch = planes.shape[0], &planes[0, 0, 0, 0], 1
    target.guides, target.guide = guide.shape[0], &guide[0, 0, 0, 0]
    target.views = views
    cdef sparse_wish wish = sparse_wish(lam, SMOE_NO_BUDGET, effort, seed, 0)
    if budget is not None:
        wish.budget = min(budget, MOST_BYTES)
    cdef int extent = max(given.settings.leading)
    cdef smoe_job *c_job = job.begin()
    cdef smoe_writer out = smoe_new_writer(c_job)
    with nogil:
        status = smoe_sparse_fit_views(settings, &target, extent, c_path, wish, &out, c_job)
    return take_result(&out, status, job)
