"""A method written in Python as an entry in the encoder's table, and the encoder's search."""

from functools import partial

import numpy as np

from pysmoe._core.job cimport Job, owner_of
from pysmoe._core.sparse cimport smoe_arena_free

cdef extern from "encoder/search.h" nogil:
    enum:
        SMOE_OK, SMOE_CANCELLED
    const double SMOE_FULL_BUDGET
    ctypedef struct smoe_dial:
        smoe_status (*code)(const void *, double, smoe_coded *, smoe_job *) noexcept nogil
        const void *state
    bint smoe_is_alpha(const smoe_part *)
    bint smoe_shows(const smoe_part *, int x, int y)
    bint smoe_are_plain_bytes(const smoe_units *)
    float smoe_level_at(const smoe_raster *, int x, int y, int channel)
    smoe_search smoe_search_for_budget(int64_t budget)
    double smoe_first_lam_for_budget(int64_t budget, double pixels)
    smoe_status smoe_run_search(smoe_search *, smoe_dial, double setting, smoe_job *)
    bint smoe_ended_at_jump(const smoe_search *)

cdef extern from "encoder/tunes/cell_weights.h" nogil:
    smoe_status smoe_weigh_cells(
        const smoe_part *, double size, smoe_plane *weights, smoe_arena *, smoe_job *)
    smoe_arena smoe_job_arena(const smoe_job *)

FULL_BUDGET = SMOE_FULL_BUDGET


class WithDetail(bytes):
    """A payload that has detail. Its revision is the one after its fitter's."""


cdef object levels_of(const smoe_raster *raster):
    out = np.empty((raster.height, raster.width, raster.channels), np.float32)
    cdef float[:, :, ::1] levels = out
    cdef int x, y, channel
    with nogil:
        for y in range(raster.height):
            for x in range(raster.width):
                for channel in range(raster.channels):
                    levels[y, x, channel] = smoe_level_at(raster, x, y, channel)
    return out


cdef object shown_of(const smoe_part *part):
    """Whether each pixel shows, or None if all do."""
    if part.shown_pixels == <size_t>part.raster.width * part.raster.height:
        return None
    out = np.empty((part.raster.height, part.raster.width), np.uint8)
    cdef unsigned char[:, ::1] shown = out
    cdef int x, y
    for y in range(part.raster.height):
        for x in range(part.raster.width):
            shown[y, x] = smoe_shows(part, x, y)
    return out.view(bool)


cdef object weights_of(const smoe_part *part, double size, smoe_job *job):
    """A plane that is stretched over the picture, or None if all places count alike."""
    cdef smoe_plane plane
    cdef smoe_arena arena = smoe_job_arena(job)
    with nogil:
        status = smoe_weigh_cells(part, size, &plane, &arena, job)
    try:
        owner_of(job).finish(status)
        if not plane.samples:
            return None
        return np.array(<float[:plane.height, :plane.width]>plane.samples)
    finally:
        smoe_arena_free(&arena)


cdef object call(smoe_job *job, function, tuple arguments):
    """Calls back into Python, whose progress then spans what the C job does."""
    cdef Job owner = owner_of(job)
    outer, owner.start, owner.end = (owner.start, owner.end), job.start, job.end
    try:
        with owner.part(0, 1):
            return function(*arguments)
    finally:
        owner.start, owner.end = outer


cdef smoe_status fail(smoe_job *job, error) noexcept:
    owner_of(job).failure = error
    return SMOE_CANCELLED


cdef int hand_over(made, list kept, smoe_coded *coded) except -1:
    cdef bytes payload = bytes(made)
    kept.append(payload)
    coded.revision += isinstance(made, WithDetail)
    coded.count, coded.payloads[0] = 1, smoe_bytes(payload, len(payload))
    return 0


cdef bytes payload_of(const smoe_coded *coded):
    return (<const char *>coded.payloads[0].data)[:coded.payloads[0].size]


cdef class PythonWriter:
    """`new_fitter(pixels, tune, **fields)` gives a part's `Fitter`, for those fields of its
    `Options`, and `read(payload, revision, shape)` gives a source.

    It serves one call of the encoder, and keeps alive all that the encoder points to.
    """

    def __init__(self, int number, new_fitter, read, *, bint meets_budget, bint closes_gaps,
                 bint may_add_detail):
        self.new_fitter, self.read, self.kept = new_fitter, read, []
        self.c.owner, self.c.entry.number = <void *>self, number
        self.c.entry.start, self.c.entry.fit, self.c.entry.read = start, fit, read_back
        self.c.entry.meets_budget, self.c.entry.may_add_detail = meets_budget, may_add_detail
        if closes_gaps:
            self.c.entry.close_gap = close_gap


cdef PythonWriter writer_of(const smoe_part *part):
    return <PythonWriter>(<const owned_writer *>part.method).owner


cdef smoe_status start(
    smoe_part *part, double size, int *revision, smoe_arena *arena, smoe_job *job
) noexcept with gil:
    writer = writer_of(part)
    try:
        if part.raster.first == writer.first_sample and smoe_are_plain_bytes(&part.raster.units):
            pixels = writer.samples[..., :part.raster.channels]  # the caller's own need no copy
        else:
            pixels = levels_of(&part.raster)
        new_fitter = partial(writer.new_fitter, weights=weights_of(part, size, job),
                             shown=shown_of(part), is_alpha=smoe_is_alpha(part))
        fitter = call(job, new_fitter, (pixels, part.tune))
        writer.kept.append(fitter)
        part.fitter, revision[0] = <void *>fitter, fitter.revision
    except BaseException as error:
        return fail(job, error)
    return SMOE_OK


cdef smoe_status fit(
    const smoe_part *part, smoe_wish wish, smoe_coded *coded, smoe_arena *arena, smoe_job *job
) noexcept with gil:
    fitter = <object>part.fitter
    try:
        if wish.budget == SMOE_NO_BUDGET:
            payload = call(job, fitter.at, (wish.lam,))
        else:
            payload = call(job, fitter.within, (wish.budget,))
        hand_over(payload, writer_of(part).kept, coded)
    except BaseException as error:
        return fail(job, error)
    return SMOE_OK


cdef smoe_status read_back(
    const smoe_part *part, const smoe_coded *coded, smoe_source *source, smoe_arena *arena,
    smoe_job *job
) noexcept with gil:
    writer, shape = writer_of(part), (part.raster.height, part.raster.width, part.raster.channels)
    try:
        writer.drawn = call(job, writer.read, (payload_of(coded), coded.revision, shape))
        source[0] = writer.drawn.c
    except BaseException as error:
        return fail(job, error)
    return SMOE_OK


cdef smoe_status close_gap(
    const smoe_part *part, smoe_search *c_search, smoe_job *job
) noexcept with gil:
    cdef Search search
    try:
        search = Search()
        search.c, search.job, search.kept = c_search[0], job[0], writer_of(part).kept
        search.revision = (<object>part.fitter).revision
        (<object>part.fitter).close_gap(search)
        c_search[0] = search.c
    except BaseException as error:
        return fail(job, error)
    return SMOE_OK


cdef class Search:
    """A search for the setting that just meets a budget or an error."""

    cdef smoe_search c
    cdef smoe_job job
    cdef object payload_at
    cdef list kept
    cdef int revision

    def run(self, payload_at, double setting):
        """Go on from `setting`, with payloads that get smaller and worse as that rises."""
        self.payload_at = payload_at
        cdef smoe_dial dial = smoe_dial(turn_dial, <void *>self)
        with nogil:
            status = smoe_run_search(&self.c, dial, setting, &self.job)
        owner_of(&self.job).finish(status)

    def settle_for(self, payload):
        """End with this payload, which meets the goal."""
        self.c.best.coded.revision = self.revision
        hand_over(payload, self.kept, &self.c.best.coded)

    @property
    def budget(self):
        """None if the goal is an error."""
        return None if self.c.budget == SMOE_NO_BUDGET else self.c.budget

    @property
    def best(self):
        return self.payload_in(&self.c.best.coded)

    cdef payload_in(self, const smoe_coded *coded):
        return (WithDetail if coded.revision > self.revision else bytes)(payload_of(coded))

    @property
    def distance(self):
        """How far the best payload lies within the goal. Up to 1 is close enough."""
        return 0 if self.c.is_close else self.c.best.slack / self.c.close

    @property
    def jump(self):
        """If the last run ended at a jump: the setting below it, and the payload above it."""
        if not smoe_ended_at_jump(&self.c):
            return None
        cdef smoe_attempt *finer = &self.c.met
        cdef smoe_attempt *coarser = &self.c.missed
        if finer.setting > coarser.setting:
            finer, coarser = coarser, finer
        return finer.setting, self.payload_in(&coarser.coded)


cdef smoe_status turn_dial(
    const void *state, double setting, smoe_coded *coded, smoe_job *job
) noexcept with gil:
    search = <Search>state
    try:
        coded.revision = search.revision
        hand_over(call(job, search.payload_at, (setting,)), search.kept, coded)
    except BaseException as error:
        return fail(job, error)
    return SMOE_OK


def first_lam_for(int64_t budget, double pixels):
    return smoe_first_lam_for_budget(budget, pixels)


def payload_within(payload_at, int64_t budget, double first_lam, Job job):
    """The payload of the lam that fills the budget. If none fits, it is that of the highest."""
    cdef Search search = Search()
    search.c, search.job, search.kept = smoe_search_for_budget(budget), job.begin()[0], []
    search.run(payload_at, first_lam)
    return search.best
