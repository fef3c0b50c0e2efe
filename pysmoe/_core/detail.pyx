"""Detail: cosine blocks that code what any method's kernels leave of a picture."""

from libc.stdint cimport int16_t, uint8_t, uint32_t
from libc.string cimport memset

import numpy as np

from pysmoe._core.drawing cimport smoe_colours, smoe_units, units_of
from pysmoe._core.job cimport Job, raise_for, smoe_job, smoe_status
from pysmoe._core.records cimport records_in
from pysmoe._core.sparse cimport smoe_arena_free
from pysmoe._core.writer cimport smoe_plane, smoe_raster

cdef extern from "encoder/raster.h" nogil:
    ctypedef struct smoe_turned_raster:
        smoe_raster raster
        smoe_colours colours
    smoe_raster smoe_raster_of(const void *, int width, int height, int, size_t stride, smoe_units)
    smoe_source smoe_turned_source(const smoe_turned_raster *)

cdef extern from "encoder/tunes/drawn.h" nogil:
    float smoe_share_of_marks(const smoe_raster *)

cdef extern from "detail/render/source.h" nogil:
    enum:
        SMOE_NO_DETAIL_MARK, DETAIL_SHIFTS, DETAIL_NEVER_ROUGH, DETAIL_TREE
    const detail_trained smoe_detail_trained "smoe_detail_table.trained"
    smoe_status smoe_detail_split_payload(smoe_bytes, detail_payload *)
    smoe_status smoe_detail_open_payload(detail_payload *, smoe_arena *, smoe_job *)
    smoe_source smoe_detail_source_of(detail_picture *)

cdef extern from "detail/search/palette.h" nogil:
    enum:
        DETAIL_INKS
    const uint32_t DETAIL_NOT_INKED
    ctypedef struct detail_census:
        int width, height, channels
    ctypedef struct detail_ink:
        int width, height, channels, count
        uint8_t colours[DETAIL_INKS][3]
        uint8_t *numbers
    smoe_status smoe_detail_take_census(
        const uint32_t *colours, smoe_plane weights, detail_census *, smoe_arena *)
    smoe_status smoe_detail_make_ink(
        const detail_census *, double lam, detail_ink *, smoe_bytes *coded, float *tree_bytes,
        smoe_arena *, smoe_job *)

cdef extern from "detail/search/examples.h" nogil:
    enum:
        DETAIL_MODELS, DETAIL_SHARED_INPUTS, DETAIL_OWN_INPUTS, DETAIL_GUESSES, DETAIL_CELL
    ctypedef struct smoe_writer:
        uint8_t *data
        size_t size
        smoe_arena arena
    ctypedef struct detail_level_example:
        pass
    ctypedef struct detail_ring_example:
        pass
    ctypedef struct detail_examples:
        float share
        int room, level_count, ring_count
        detail_level_example *levels
        detail_ring_example *rings
        uint8_t *log_sides
        double ones[DETAIL_MODELS]
        double bits[DETAIL_MODELS]
    ctypedef struct detail_order:
        smoe_source original, kernels
        int width, height, shift, rough, effort, ramp, tile_side
        smoe_bytes payload, coded_ink
        const detail_ink *ink
        double lam, step_lam
        float *tree_costs
        smoe_plane weights
        float chroma_weight
        bint is_smooth
        const detail_trained *trained
        detail_examples *examples
    smoe_writer smoe_new_writer(const smoe_job *)
    smoe_status smoe_detail_encode(const detail_order *, smoe_writer *, smoe_job *)

NO_DETAIL_MARK = bytes([SMOE_NO_DETAIL_MARK])
SHIFTS, NEVER_ROUGH, NOT_INKED = DETAIL_SHIFTS, DETAIL_NEVER_ROUGH, DETAIL_NOT_INKED
TREE, CELL = DETAIL_TREE, DETAIL_CELL
TABLE_SIZE = sizeof(detail_trained) // sizeof(int16_t)
LEVEL_EXAMPLE = np.dtype([
    ("inputs", "int16", DETAIL_SHARED_INPUTS + DETAIL_OWN_INPUTS), ("state", "int16"),
    ("level", "int16"), ("guesses", "float32", DETAIL_GUESSES), ("wanted", "float32")])
RING_EXAMPLE = np.dtype([("inputs", "int16", DETAIL_SHARED_INPUTS), ("is_coded", "int16")])
assert LEVEL_EXAMPLE.itemsize == sizeof(detail_level_example)
assert RING_EXAMPLE.itemsize == sizeof(detail_ring_example)


def tables():
    """The format's trained tables, as one array of int16."""
    return np.frombuffer((<const char *>&smoe_detail_trained)[:sizeof(detail_trained)], np.int16)


cdef const detail_trained *trained_in(const int16_t[::1] table) except NULL:
    if table is None:
        return &smoe_detail_trained
    if len(table) != TABLE_SIZE:
        raise ValueError(f"the tables have {len(table)} numbers, and the core needs {TABLE_SIZE}")
    return <const detail_trained *>&table[0]


cdef smoe_plane plane_of(float[:, ::1] samples):
    """It holds for as long as the array does. None gives a plane without samples."""
    if samples is None:
        return smoe_plane(NULL, 0, 0)
    return smoe_plane(&samples[0, 0], samples.shape[1], samples.shape[0])


cdef class Payload:
    """The parts of a payload with detail. What its tiles hold is read only as they are drawn."""

    cdef detail_payload c
    cdef smoe_arena arena
    cdef bytes data

    def __init__(self, bytes data):
        self.data = data
        raise_for(smoe_detail_split_payload(smoe_bytes(self.data, len(data)), &self.c))

    def open(self, int width, int height, int planes, Job job):
        """Call it once the size of the detail is known, and before it is drawn."""
        self.c.header.width, self.c.header.height, self.c.header.planes = width, height, planes
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = smoe_detail_open_payload(&self.c, &self.arena, c_job)
        job.finish(status)

    def __dealloc__(self):
        smoe_arena_free(&self.arena)

    @property
    def shift(self):
        """How often the picture was halved for the kernels."""
        return self.c.header.shift

    @property
    def steps(self):
        """The indices of the luma's step and of the chroma's."""
        return tuple(self.c.header.steps)

    @property
    def has_ink(self):
        return self.c.ink.size > 0

    @property
    def has_repeats(self):
        return self.c.header.has_repeats

    @property
    def kernels(self):
        return (<const char *>self.c.kernels.data)[:self.c.kernels.size]


cdef class Detailed(Source):
    """A picture with its detail. It renders crops alone, and serves one thread at a time."""

    def __init__(self, Payload payload not None, Source kernels not None, table=None):
        self.borrowed = payload, kernels, table
        self.picture.payload, self.picture.kernels = payload.c, kernels.c
        self.picture.trained = trained_in(table)
        self.c = smoe_detail_source_of(&self.picture)

    def __dealloc__(self):
        smoe_arena_free(&self.picture.arena)


cdef class Census:
    """Of the colours (H, W), as in csrc/detail/search/palette.h. `weights` may be None."""

    cdef detail_census c
    cdef smoe_arena arena

    def __init__(self, const uint32_t[:, ::1] colours, int channels, float[:, ::1] weights):
        if np.min(colours) == NOT_INKED:
            raise ValueError("no pixel is inked")
        self.c.height, self.c.width, self.c.channels = colours.shape[0], colours.shape[1], channels
        cdef smoe_plane plane = plane_of(weights)
        with nogil:
            status = smoe_detail_take_census(&colours[0, 0], plane, &self.c, &self.arena)
        raise_for(status)

    def __dealloc__(self):
        smoe_arena_free(&self.arena)


cdef class Ink:
    """The ink that suits a lam. `tree_bytes` has what each tree of it takes."""

    cdef detail_ink c
    cdef smoe_bytes coded
    cdef smoe_arena arena
    cdef readonly object tree_bytes

    def __init__(self, Census census not None, double lam, Job job):
        trees = [(side + TREE - 1) // TREE for side in (census.c.height, census.c.width)]
        self.tree_bytes = np.zeros(trees, np.float32)
        cdef float[:, ::1] tree_bytes = self.tree_bytes
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = smoe_detail_make_ink(
                &census.c, lam, &self.c, &self.coded, &tree_bytes[0, 0], &self.arena, c_job)
        job.finish(status)

    def __dealloc__(self):
        smoe_arena_free(&self.arena)

    def channel(self, int channel):
        """That of each pixel's ink, and 0 where there is none."""
        levels = np.uint8([self.c.colours[number][channel] for number in range(self.c.count)])
        return levels[np.asarray(<uint8_t[:self.c.height, :self.c.width]>self.c.numbers)]


cdef class Examples:
    """For training: a share of what the networks see as one picture is coded, and its blocks."""

    cdef detail_examples c
    cdef object all_levels, all_rings
    cdef readonly object log_sides

    def __init__(self, shape, float share, int room):
        height, width, planes = shape
        self.all_levels = np.empty(room, LEVEL_EXAMPLE)
        self.all_rings = np.empty(room, RING_EXAMPLE)
        cells = (height + DETAIL_CELL - 1) // DETAIL_CELL, (width + DETAIL_CELL - 1) // DETAIL_CELL
        self.log_sides = np.zeros((planes, *cells, 2), np.uint8)
        self.c.share, self.c.room = share, room
        self.c.levels = <detail_level_example *>records_in(self.all_levels, LEVEL_EXAMPLE)
        self.c.rings = <detail_ring_example *>records_in(self.all_rings, RING_EXAMPLE)
        self.c.log_sides = <uint8_t *>records_in(self.log_sides.reshape(-1), np.uint8)

    @property
    def levels(self):
        return self.all_levels[:self.c.level_count].copy()

    @property
    def rings(self):
        return self.all_rings[:self.c.ring_count].copy()

    @property
    def model_counts(self):
        """(2, models): each adaptive model's bits that were 1, and all its bits."""
        return np.array([self.c.ones, self.c.bits])


cdef smoe_raster raster_in(pixels, units) except *:
    """The rows and pixels of the array may lie any distance apart."""
    height, width, channels = pixels.shape
    if pixels.dtype != units.dtype or (channels > 1 and pixels.strides[2] != pixels.itemsize):
        raise TypeError(f"a pixel's samples must be adjacent, and of dtype {units.dtype}")
    cdef size_t first = pixels.ctypes.data
    cdef smoe_raster raster = smoe_raster_of(
        <const void *>first, width, height, channels, pixels.strides[0], units_of(units))
    raster.across = pixels.strides[1]
    return raster


def share_of_marks(pixels, units):
    """How much of the contrast lies in sharp marks on a calm ground, as in text and charts."""
    cdef smoe_raster raster = raster_in(pixels, units)
    with nogil:
        share = smoe_share_of_marks(&raster)
    return share


def encode(pixels, units, Source kernels not None, bytes payload, wish, Job job, *,
           Ink ink=None, float[:, ::1] tree_costs=None, table=None, Examples examples=None):
    """The whole payload, for pixels (H, W, C) and the source that the kernels' `payload` draws.

    The J of each tree is added to `tree_costs`, which has an entry for each.
    """
    cdef smoe_turned_raster original
    original.raster, original.colours = raster_in(pixels, units), kernels.c.colours
    cdef detail_order order
    memset(&order, 0, sizeof(order))
    order.original, order.kernels = smoe_turned_source(&original), kernels.c
    order.height, order.width, _ = pixels.shape
    order.payload = smoe_bytes(payload, len(payload))
    if ink is not None:
        if (ink.c.height, ink.c.width, ink.c.channels) != pixels.shape:
            raise ValueError("the ink is of another picture")
        order.ink, order.coded_ink = &ink.c, ink.coded
    order.shift, order.rough = wish.shift, wish.rough
    order.lam, order.step_lam = wish.lam, wish.step_lam
    order.effort, order.ramp, order.is_smooth = wish.effort, wish.ramp, wish.is_smooth
    order.tree_costs = NULL if tree_costs is None else &tree_costs[0, 0]
    order.chroma_weight, order.tile_side = wish.chroma_weight, wish.tile_side
    order.trained, order.examples = trained_in(table), &examples.c if examples else NULL
    order.weights = plane_of(wish.weights)
    cdef smoe_job *c_job = job.begin()
    if examples and c_job.threads > 1:
        raise ValueError("examples are gathered on one thread")
    cdef smoe_writer out = smoe_new_writer(c_job)
    with nogil:
        status = smoe_detail_encode(&order, &out, c_job)
    try:
        job.finish(status)
        return (<const char *>out.data)[:out.size]
    finally:
        smoe_arena_free(&out.arena)
