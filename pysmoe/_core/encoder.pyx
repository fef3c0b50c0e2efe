"""libsmoe's encoder: files, placeholders and packets, and the fit of frames or views.

A picture is a C-ordered array (H, W, C) of samples, with the `Units` that say what they mean.
"""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memset

import numpy as np

from pysmoe._core.drawing cimport Source, smoe_source, smoe_units, units_of
from pysmoe._core.job cimport Job, smoe_job, smoe_status
from pysmoe._core.reference cimport input_of, smoe_input
from pysmoe._core.sparse cimport (planes_of, settings_of, smoe_arena, smoe_arena_free,
                                  smoe_planes, sparse_settings, sparse_view)
from pysmoe._core.writer cimport (SMOE_NO_BUDGET, PythonWriter, levels_of, smoe_method_writer,
                                  smoe_part, smoe_plane, smoe_raster)

from pysmoe.errors import BudgetError

cdef extern from "encoder/encoder.h" nogil:
    enum:
        SMOE_SMALL_BUDGET, SMOE_MAKE_FILE, SMOE_MAKE_PLACEHOLDER, SMOE_MAKE_PACKETS
    ctypedef int smoe_product
    ctypedef struct smoe_options:
        size_t max_bytes, icc_profile_size, exif_size
        double lam
        int tune, effort, progressive, layout, importance_width, importance_height, no_detail
        uint64_t seed
        const float *importance
        const uint8_t *icc_profile
        const uint8_t *exif
        const smoe_input *reference
    ctypedef struct smoe_order:
        smoe_raster picture
        smoe_options options
        const smoe_method_writer *method
        double error
        size_t measured_below
        bint all_detail
    ctypedef struct smoe_outcome:
        double colour_error, alpha_error
        bint follows_budget
    ctypedef struct smoe_packet_plan:
        int size, count, repair
    ctypedef struct smoe_writer:
        uint8_t *data
        size_t size
        smoe_arena arena
    void smoe_default_options(smoe_options *)
    smoe_writer smoe_new_writer(const smoe_job *)
    const smoe_method_writer *smoe_writer_of(int method)
    smoe_status smoe_make(
        smoe_product, smoe_order, smoe_packet_plan, smoe_writer *, smoe_outcome *, smoe_job *)
    smoe_raster smoe_raster_of(const void *, int width, int height, int, size_t stride, smoe_units)
    smoe_arena smoe_job_arena(const smoe_job *)
    smoe_status smoe_inpaint(
        smoe_raster *, const uint8_t *, unsigned, bint in_squares, smoe_arena *, smoe_job *
    )
    void smoe_limit_sides(int *width, int *height, int max_side)
    smoe_status smoe_shrink(const smoe_raster *, int width, int height, uint8_t *out, smoe_job *)

cdef extern from "encoder/error.h" nogil:
    smoe_status smoe_error_of_source(
        const smoe_part *, const smoe_source *, bint exact, double *error, smoe_job *)

cdef extern from "encoder/subjects.h" nogil:
    enum:
        SMOE_LETTERING_CELL
    ctypedef struct smoe_estimate:
        pass
    smoe_status smoe_estimate_picture(const smoe_raster *, smoe_estimate *, smoe_job *)
    double smoe_size_at(const smoe_estimate *, double lam)
    double smoe_lam_for_error(const smoe_estimate *, double error)
    smoe_status smoe_find_lettering(
        const smoe_raster *, double size, float most, smoe_plane weights, smoe_job *)

cdef extern from "encoder/tunes/ground.h" nogil:
    ctypedef struct smoe_ground:
        bint found
        int background[3]
    smoe_ground smoe_find_ground(const smoe_raster *)
    void smoe_depth_in_ground(const smoe_ground *, const smoe_planes *, smoe_plane distances)

cdef extern from "sparse/search/views.h" nogil:
    ctypedef struct sparse_target:
        int count, guides
        float pitch, largest_radius
        const sparse_view *views
        const float *guide
        const float *planes
        const float *emphasis
    ctypedef struct sparse_wish:
        double lam
        int64_t budget
        int effort
        uint64_t seed
        double spent, expected_size
    ctypedef struct sparse_measured_path:
        const float *moves
        const int *light
    smoe_status smoe_sparse_fit_views(
        sparse_settings, const sparse_target *, int extent, sparse_measured_path,
        const smoe_planes *backdrop, sparse_wish, smoe_writer *, smoe_job *)

FILE, PLACEHOLDER, PACKETS = SMOE_MAKE_FILE, SMOE_MAKE_PLACEHOLDER, SMOE_MAKE_PACKETS
LETTERING_CELL = SMOE_LETTERING_CELL
MOST_BYTES = 1 << 30  # no picture could fill a larger budget


cdef smoe_raster raster_of(samples, units) except *:
    """It holds for as long as the array does."""
    assert samples.flags.c_contiguous and samples.dtype == units.dtype
    cdef const uint8_t[::1] memory = samples.reshape(-1).view(np.uint8)
    height, width, channels = samples.shape
    return smoe_raster_of(&memory[0], width, height, channels, 0, units_of(units))


cdef bytes take_result(smoe_writer *out, smoe_status status, Job job):
    try:
        if status == SMOE_SMALL_BUDGET:
            raise BudgetError(out.size)
        job.finish(status)
        return (<char *>out.data)[:out.size] if out.size else b""
    finally:
        smoe_arena_free(&out.arena)


def make(int product, samples, units, method, Job job, *, double lam, max_bytes, int tune,
         int effort, uint64_t seed, const float[:, ::1] importance, bint progressive, int layout,
         bytes icc_profile, bytes exif, bint detail, packets=(0, 0, 0), double error=0,
         measured_below=0, reference=None, bint all_detail=False):
    """The bytes, and the fields of their `smoe_outcome`. The arguments are as in `smoe_order`.

    `method` is its number in libsmoe's table, or a `PythonWriter`. `max_bytes` may be None.
    """
    cdef smoe_order order
    cdef PythonWriter writer
    memset(&order, 0, sizeof(order))
    order.picture, order.error = raster_of(samples, units), error
    order.measured_below = int(min(measured_below, MOST_BYTES))
    order.all_detail = all_detail
    if isinstance(method, PythonWriter):
        writer = method
        writer.samples, writer.first_sample = samples, order.picture.first
        order.method = &writer.c.entry
    else:
        order.method = smoe_writer_of(method)
    cdef smoe_options *options = &order.options
    smoe_default_options(options)
    options.lam, options.tune, options.effort, options.seed = lam, tune, effort, seed
    options.max_bytes = 0 if max_bytes is None else min(max(max_bytes, 1), MOST_BYTES)
    options.progressive, options.layout, options.no_detail = progressive, layout, not detail
    options.icc_profile, options.icc_profile_size = icc_profile, len(icc_profile)
    options.exif, options.exif_size = exif, len(exif)
    if importance is not None:
        options.importance = &importance[0, 0]
        options.importance_height = importance.shape[0]
        options.importance_width = importance.shape[1]
    cdef smoe_input c_reference
    if reference is not None:
        c_reference = input_of(reference)
        options.reference = &c_reference
    cdef smoe_packet_plan plan = smoe_packet_plan(packets[0], packets[1], packets[2])
    cdef smoe_outcome outcome = smoe_outcome(0, 0, False)
    cdef smoe_job c_job = job.begin()[0]  # a copy, since a Python method begins the job again
    cdef smoe_writer out
    with job.part(0, 0):  # what Python draws for the encoder's measurements is no progress
        with nogil:
            out = smoe_new_writer(&c_job)
            status = smoe_make(product, order, plan, &out, &outcome, &c_job)
        data = take_result(&out, status, job)
    return data, outcome.colour_error, outcome.alpha_error, outcome.follows_budget


def grey_levels(samples, units):
    """float32, from 0 to 255."""
    cdef smoe_raster raster = raster_of(samples, units)
    return levels_of(&raster)


def inpainted(samples, units, const uint8_t[:, ::1] hidden, Job job):
    """As `grey_levels`, but filled in smoothly where `hidden` is 1. Elsewhere that is 0."""
    cdef smoe_raster raster = raster_of(samples, units)
    cdef smoe_job *c_job = job.begin()
    cdef smoe_arena arena = smoe_job_arena(c_job)
    with nogil:
        status = smoe_inpaint(&raster, &hidden[0, 0], 1 << 1, False, &arena, c_job)
    try:
        job.finish(status)
        return levels_of(&raster)
    finally:
        smoe_arena_free(&arena)


def limited_sides(int width, int height, int max_side):
    smoe_limit_sides(&width, &height, max_side)
    return width, height


def shrink(samples, units, int width, int height, Job job):
    cdef smoe_raster raster = raster_of(samples, units)
    out = np.empty((height, width, raster.channels), samples.dtype)
    cdef uint8_t[::1] memory = out.reshape(-1).view(np.uint8)
    cdef smoe_job *c_job = job.begin()
    with nogil:
        status = smoe_shrink(&raster, width, height, &memory[0], c_job)
    job.finish(status)
    return out


def mean_squared_error(Source drawn, samples, units, Job job):
    """In grey levels. The picture has no alpha."""
    cdef smoe_part part
    memset(&part, 0, sizeof(part))
    part.raster, part.shown_pixels = raster_of(samples, units), samples[..., 0].size
    cdef double error = 0
    cdef smoe_job *c_job = job.begin()
    with nogil:
        status = smoe_error_of_source(&part, &drawn.c, True, &error, c_job)
    job.finish(status)
    return error


cdef smoe_estimate estimate_of(samples, units, Job job) except *:
    cdef smoe_raster raster = raster_of(samples, units)
    cdef smoe_estimate estimate
    cdef smoe_job *c_job = job.begin()
    with nogil:
        status = smoe_estimate_picture(&raster, &estimate, c_job)
    job.finish(status)
    return estimate


def expected_sizes(samples, units, lams, Job job):
    """About how many bytes the picture takes at each lam."""
    cdef smoe_estimate estimate = estimate_of(samples, units, job)
    return np.array([smoe_size_at(&estimate, lam) for lam in lams])


def expected_size(samples, units, double lam, double error, Job job):
    """The same at one lam; or, unless it is 0, at a mean squared error."""
    cdef smoe_estimate estimate = estimate_of(samples, units, job)
    if error:
        lam = smoe_lam_for_error(&estimate, error * samples[..., 0].size)
    return smoe_size_at(&estimate, lam)


def find_lettering(samples, units, double size, float most, Job job):
    """A weight from 1 to `most` for each cell, in a file of about `size` bytes."""
    cdef smoe_raster given = raster_of(samples, units)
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


def depths_in_ground(samples, units, frames):
    """If the picture has an even ground: the background that draws it, and how deep within it each
    pixel of the frames lies. Those are planes (T, C, H, W)."""
    cdef smoe_raster raster = raster_of(samples, units)
    cdef smoe_ground ground = smoe_find_ground(&raster)
    if not ground.found:
        return None
    out = np.empty((len(frames), raster.height, raster.width), np.float32)
    cdef float[:, :, ::1] depths = out
    cdef smoe_planes planes
    for t, frame in enumerate(frames):
        planes = planes_of(frame)
        smoe_depth_in_ground(
            &ground, &planes, smoe_plane(&depths[t, 0, 0], raster.width, raster.height))
    return tuple(ground.background), out


def fit_views(given, double lam, budget, int effort, uint64_t seed, Job job):
    """The payload of a group of frames or a light field. A budget too small gives the smallest."""
    cdef sparse_settings settings = settings_of(given.settings)
    cdef const float[:, :, :, ::1] planes = given.planes, guide = given.guide
    cdef const float[:, :, :, ::1] emphasis = given.emphasis
    cdef const float[:, ::1] moves = given.path
    cdef const int[:, ::1] light = given.staging.light if given.staging else None
    cdef sparse_measured_path path = sparse_measured_path(NULL, NULL)
    if moves is not None:
        path.moves = &moves[0, 0]
    if light is not None:
        path.light = &light[0, 0]
    cdef uint8_t[::1] memory = np.zeros(len(given.views) * sizeof(sparse_view), np.uint8)
    cdef sparse_view *views = <sparse_view *>&memory[0]
    for i, view in enumerate(given.views):
        views[i].x, views[i].y, views[i].t, views[i].depth_gain = view
    cdef sparse_target target
    memset(&target, 0, sizeof(target))
    target.count, target.planes, target.pitch = planes.shape[0], &planes[0, 0, 0, 0], 1
    target.guides, target.guide = guide.shape[0], &guide[0, 0, 0, 0]
    target.views = views
    if emphasis is not None:
        target.emphasis = &emphasis[0, 0, 0, 0]
    cdef sparse_wish wish = sparse_wish(lam, SMOE_NO_BUDGET, effort, seed, 0, 0)
    cdef smoe_planes backdrop_planes
    cdef const smoe_planes *backdrop = NULL
    if given.staging:
        wish.expected_size = given.staging.expected_size
        target.largest_radius = given.staging.largest_radius
    if given.staging and given.staging.backdrop is not None:
        backdrop_planes = planes_of(given.staging.backdrop)
        backdrop = &backdrop_planes
    if budget is not None:
        wish.budget = min(budget, MOST_BYTES)
    cdef int extent = max(given.settings.leading)
    cdef smoe_job *c_job = job.begin()
    cdef smoe_writer out = smoe_new_writer(c_job)
    with nogil:
        status = smoe_sparse_fit_views(settings, &target, extent, path, backdrop, wish, &out, c_job)
    return take_result(&out, status, job)
