"""The sparse method's coding and rendering."""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy, memset

import numpy as np

from pysmoe._core.coder cimport Coder, smoe_coder
from pysmoe._core.detail cimport Detailed, detail_header, detail_picture
from pysmoe._core.drawing cimport Source, smoe_source
from pysmoe._core.job cimport Job, grid_of, raise_for, smoe_grid, smoe_job, smoe_status
from pysmoe._core.reference cimport Reference, smoe_reference
from pysmoe._core.writer cimport smoe_bytes

cdef extern from "sparse/format/syntax.h" nogil:
    enum:
        SPARSE_NEWEST_REVISION, SPARSE_LEAST_STEP, SPARSE_WEIGHT_COUNT, SMOE_MAX_LAYERS, SMOE_VIDEO
    ctypedef struct sparse_weights:
        pass
    # Cython converts the settings from a dict, and can do so only if it sees no pointer in them.
    ctypedef struct settings_with_reference "sparse_settings":
        const smoe_reference *reference
    ctypedef struct sparse_lattice:
        pass
    ctypedef struct sparse_walk:
        sparse_lattice lattice
    ctypedef struct sparse_camera:
        int axes
    const float SPARSE_BRIGHTENING_UNIT, SPARSE_LIFT_UNIT
    sparse_view smoe_sparse_view_at(const sparse_camera *, float t)
    ctypedef struct sparse_mixture:
        sparse_camera camera
        int layers
        sparse_settings settings[SMOE_MAX_LAYERS]
        int ends[SMOE_MAX_LAYERS]
        sparse_kernels kernels
        sparse_window *windows
    void smoe_sparse_use_usual_lattice(sparse_settings *)
    void smoe_sparse_lattice_init(sparse_lattice *, const sparse_settings *)
    bint sparse_is_single(const sparse_lattice *, int span)
    void smoe_sparse_start_weights(sparse_weights *)
    void smoe_sparse_shift_weights_for_layers(sparse_weights *)
    void smoe_sparse_shift_weights_for_reference(sparse_weights *)
    void smoe_sparse_shift_weights_for_video(sparse_weights *)
    smoe_status smoe_sparse_code_settings(smoe_coder *, sparse_settings *)
    sparse_walk *smoe_sparse_new_walk(const sparse_settings *, sparse_weights *, smoe_arena *)
    smoe_status smoe_sparse_walk_kernels(sparse_walk *, smoe_coder *, sparse_kernels *, smoe_job *)
    smoe_status smoe_sparse_read_mixture(
        sparse_mixture *, sparse_settings, const smoe_bytes *, int, smoe_job *)
    void smoe_sparse_free_mixture(sparse_mixture *)
    void smoe_sparse_windows_of(
        const sparse_settings *, const sparse_kernel *, int, sparse_window *)

cdef extern from "sparse/render/texture.h" nogil:
    ctypedef struct sparse_texture:
        pass
    smoe_status smoe_sparse_read_texture(
        sparse_texture *, smoe_bytes, const sparse_mixture *, smoe_arena *, smoe_job *)

cdef extern from "sparse/format/odds.h":
    enum:
        SPARSE_WEIGHT_SHIFT

cdef extern from "sparse/render/segments.h" nogil:
    ctypedef struct sparse_scene:
        int channels
        float background[3]
        sparse_view view
        const sparse_texture *texture
        bint shows_reliance
        const smoe_planes *backdrop
    sparse_scene smoe_sparse_scene_of(const sparse_settings *, const sparse_window *, int count)
    smoe_source smoe_sparse_source_of(const sparse_scene *)
    smoe_status smoe_sparse_segment(const sparse_scene *, const smoe_grid *, int32_t *, smoe_job *)

cdef extern from "sparse/render/backdrop.h" nogil:
    void smoe_sparse_warp_planes(const smoe_planes *, const double *, bint, const smoe_planes *)

cdef extern from "sparse/detailed/detailed.h" nogil:
    ctypedef struct sparse_detailed:
        pass
    smoe_status smoe_sparse_size_detail(const sparse_settings *, detail_header *)
    smoe_source smoe_sparse_with_detail(const sparse_scene *, detail_picture *, sparse_detailed *)

NEWEST_REVISION, LEAST_STEP = SPARSE_NEWEST_REVISION, SPARSE_LEAST_STEP
LIGHT_UNITS = SPARSE_BRIGHTENING_UNIT, SPARSE_LIFT_UNIT
WEIGHT_SCALE = 1 << SPARSE_WEIGHT_SHIFT

# Cython holds these to the C structs whenever it takes a view of such an array.
KERNEL = np.dtype(
    [("x", "i4"), ("y", "i4"), ("colour", "i2", 3), ("motion", "i2", 2), ("gain", "i2", 2),
     *((name, "u1") for name in ("level", "shape", "angle", "chroma", "span", "time"))]
)
WINDOW = np.dtype(
    [*((name, "f4") for name in "x y peak fall scale shear half_width half_height".split()),
     ("colour", "f4", 3), ("gain", "f4", 2), ("motion", "f4", 2), ("time", "f4"),
     ("fade_rate", "f4"), ("chroma", "i4")]
)


cdef sparse_settings settings_of(settings) except *:
    cdef sparse_settings converted = settings._asdict()
    cdef Reference reference = settings.reference
    (<settings_with_reference *>&converted).reference = NULL if reference is None else &reference.c
    return converted


cdef class Camera:
    """The path of a group of frames."""

    cdef sparse_camera c

    def warp_at(self, float t):
        """(2, 3): from a point of the stage, and 1, to that of the frame."""
        return np.array(smoe_sparse_view_at(&self.c, t).warp)


cdef sparse_scene scene_of(settings, const sparse_window[::1] windows, view,
                           Camera camera) except *:
    cdef sparse_settings c_settings = settings_of(settings)
    cdef sparse_scene scene = smoe_sparse_scene_of(&c_settings, &windows[0], windows.shape[0])
    scene.view.x, scene.view.y, scene.view.t, scene.view.depth_gain = view
    if camera is not None:
        scene.view = smoe_sparse_view_at(&camera.c, scene.view.x)
    return scene


cdef copy_of(const void *items, int count, dtype):
    array = np.zeros(count, dtype)
    cdef uint8_t[::1] view = array.view(np.uint8)
    if count:
        memcpy(&view[0], items, view.shape[0])
    return array


def usual_lattice():
    """The lattice that costs one bit, as the settings' fields."""
    cdef sparse_settings settings
    memset(&settings, 0, sizeof(settings))
    smoe_sparse_use_usual_lattice(&settings)
    return {name: value for name, value in dict(settings).items() if value and name != "background"}


def starting_weights():
    """The probability model's weights before a payload's first bit."""
    weights = np.empty(SPARSE_WEIGHT_COUNT, np.int64)
    cdef int64_t[::1] view = weights
    smoe_sparse_start_weights(<sparse_weights *>&view[0])
    return weights


def layers_shift():
    """What is added to the weights before a progressive file's second layer."""
    weights = np.zeros(SPARSE_WEIGHT_COUNT, np.int64)
    cdef int64_t[::1] view = weights
    smoe_sparse_shift_weights_for_layers(<sparse_weights *>&view[0])
    return weights


def reference_shift():
    """What is added to the weights before the first kernel over a reference."""
    weights = np.zeros(SPARSE_WEIGHT_COUNT, np.int64)
    cdef int64_t[::1] view = weights
    smoe_sparse_shift_weights_for_reference(<sparse_weights *>&view[0])
    return weights


def video_shift():
    """What is added to the weights before the first kernel of a video of revision 2."""
    weights = np.zeros(SPARSE_WEIGHT_COUNT, np.int64)
    cdef int64_t[::1] view = weights
    smoe_sparse_shift_weights_for_video(<sparse_weights *>&view[0])
    return weights


cdef class Writer:
    """Writes given kernels, a layer at a time, for training and tests.

    The weights start as the trained ones. They adapt in place, and may be changed between layers.
    """

    cdef readonly object weights
    cdef sparse_walk *walk
    cdef smoe_arena arena

    def __init__(self):
        self.weights = starting_weights()

    def __dealloc__(self):
        smoe_arena_free(&self.arena)

    def write(self, settings, const sparse_kernel[::1] kernels, Job job):
        cdef sparse_settings c_settings = settings_of(settings)
        cdef int64_t[::1] weights = self.weights
        cdef Coder coder = Coder()
        cdef sparse_kernels given
        memset(&given, 0, sizeof(given))
        given.kernels, given.count = <sparse_kernel *>&kernels[0], kernels.shape[0]
        job.finish(smoe_sparse_code_settings(&coder.c, &c_settings))
        if self.walk == NULL:
            self.walk = smoe_sparse_new_walk(
                &c_settings, <sparse_weights *>&weights[0], &self.arena)
        if self.walk == NULL:
            raise MemoryError("pysmoe ran out of memory")
        smoe_sparse_lattice_init(&self.walk.lattice, &c_settings)
        cdef smoe_job *c_job = job.begin()
        with nogil:
            status = smoe_sparse_walk_kernels(self.walk, &coder.c, &given, c_job)
        job.finish(status)
        return coder.finish()


cdef class Texture:
    cdef sparse_texture c
    cdef smoe_arena arena

    def __dealloc__(self):
        smoe_arena_free(&self.arena)


cdef Texture read_texture(bytes chunk, const sparse_mixture *mixture, Job job):
    cdef Texture texture = Texture()
    cdef smoe_bytes given = smoe_bytes(chunk, len(chunk))
    cdef smoe_job *c_job = job.begin()
    with nogil:
        status = smoe_sparse_read_texture(&texture.c, given, mixture, &texture.arena, c_job)
    job.finish(status)
    return texture


def read(shape, list payloads, bytes texture_chunk, Job job):
    """Each layer's settings' fields and its kernels; the windows of all; any texture and camera."""
    cdef sparse_settings c_shape = settings_of(shape)
    cdef smoe_bytes[SMOE_MAX_LAYERS] layers
    cdef int count = min(len(payloads), SMOE_MAX_LAYERS)
    cdef bytes payload
    for i, payload in enumerate(payloads[:count]):
        layers[i] = smoe_bytes(payload, len(payload))
    cdef sparse_mixture m
    cdef smoe_job *c_job = job.begin()
    with nogil:
        status = smoe_sparse_read_mixture(&m, c_shape, layers, count, c_job)
    try:
        job.finish(status)
        kernels = copy_of(m.kernels.kernels, m.kernels.count, KERNEL)
        parts = np.split(kernels, [m.ends[i] for i in range(count - 1)])
        texture = None if texture_chunk is None else read_texture(texture_chunk, &m, job)
        windows = copy_of(m.windows, m.kernels.count, WINDOW)
        camera = Camera()
        camera.c = m.camera
        found = [(m.settings[i], parts[i]) for i in range(count)]
        return found, windows, texture, camera if shape.kind == SMOE_VIDEO else None
    finally:
        smoe_sparse_free_mixture(&m)


def is_single(settings, int span):
    """Whether a kernel of this span shows in a single frame."""
    cdef sparse_settings c_settings = settings_of(settings)
    cdef sparse_lattice lattice
    smoe_sparse_lattice_init(&lattice, &c_settings)
    return sparse_is_single(&lattice, span)


def windows_of(settings, const sparse_kernel[::1] kernels):
    cdef sparse_settings c_settings = settings_of(settings)
    windows = np.empty(kernels.shape[0], WINDOW)
    cdef sparse_window[::1] view = windows
    smoe_sparse_windows_of(&c_settings, &kernels[0], kernels.shape[0], &view[0])
    return windows


cdef class Scene(Source):
    """Windows in one view. A view with a depth gain shows one plane, the disparity."""

    cdef sparse_scene scene
    cdef smoe_planes backdrop
    cdef object borrowed

    def __init__(self, settings, windows, view, Texture texture=None, Camera camera=None,
                 backdrop=None, bint shows_reliance=False):
        self.borrowed = windows, texture, settings.reference, backdrop
        self.scene = scene_of(settings, windows, view, camera)
        self.scene.shows_reliance = shows_reliance
        if backdrop is not None:
            self.backdrop = planes_of(backdrop)
            self.scene.backdrop = &self.backdrop
        if texture is not None:
            self.scene.texture = &texture.c
        if self.scene.view.depth_gain:
            self.scene.channels, self.scene.background[0] = 1, 0
        self.c = smoe_sparse_source_of(&self.scene)


def warped(const float[:, :, ::1] planes, const double[:, ::1] warp, shape, bint marks_outside):
    """Up to three planes, at this shape. As in smoe_sparse_warp_planes, with a warp (2, 3)."""
    assert planes.shape[0] <= 3 and warp.shape[0] == 2 and warp.shape[1] == 3
    out = np.empty((planes.shape[0], *shape), np.float32)
    cdef smoe_planes given = planes_of(planes), result = planes_of(out)
    with nogil:
        smoe_sparse_warp_planes(&given, &warp[0, 0], marks_outside, &result)
    return out


def detail_size(settings, int shift):
    """The width and the height of any detail. `shift` is that of its header."""
    cdef sparse_settings c_settings = settings_of(settings)
    cdef detail_header header
    header.shift = shift
    raise_for(smoe_sparse_size_detail(&c_settings, &header))
    return header.width, header.height


cdef class DetailedScene(Detailed):
    """A scene with detail, which lies under its softness and its texture."""

    cdef sparse_detailed room

    def __init__(self, payload, Scene scene not None):
        super().__init__(payload, scene)
        self.c = smoe_sparse_with_detail(&scene.scene, &self.picture, &self.room)


def segment(settings, windows, view, Camera camera, grid, Job job):
    cdef sparse_scene scene = scene_of(settings, windows, view, camera)
    cdef smoe_grid c_grid = grid_of(grid)
    out = np.empty(grid.shape, np.int32)
    cdef int32_t[:, ::1] labels = out
    cdef smoe_job *c_job = job.begin()
    with nogil:
        status = smoe_sparse_segment(&scene, &c_grid, &labels[0, 0], c_job)
    job.finish(status)
    return out
