"""From a payload to its kernels, and the picture that they draw."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pysmoe._core import sparse as core
from pysmoe._core.job import Job
from pysmoe.methods.sparse import describe
from pysmoe.methods.sparse.settings import Settings
from pysmoe.mixture.kernels import Kernels
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED, ColourSpace, Planes
from pysmoe.picture.grid import Grid
from pysmoe.stream import detail
from pysmoe.stream.container import Header, Kind, Tag, needs_upgrade
from pysmoe.stream.payload import Position

# The last revision adds detail to a still picture, and backdrops to a video.
REVISION = core.NEWEST_REVISION + 1


class Layer(NamedTuple):
    settings: Settings
    kernels: Array


@dataclass(frozen=True)
class KernelPicture:
    layers: list[Layer]  # one, unless the file is progressive
    windows: Array  # of all layers' kernels
    texture: core.Texture | None = None
    camera: core.Camera | None = None
    backdrop: Array | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of release 1 holds one layer's fields, and its kernels lack the later ones."""
        settings, kernels = (
            state["layers"][0] if "layers" in state else (state["settings"], state["kernels"])
        )
        layer = Layer(settings, np.zeros(len(kernels), core.KERNEL))
        for name in kernels.dtype.names:
            layer.kernels[name] = kernels[name]
        state = {"layers": [layer], "windows": core.windows_of(*layer)}
        vars(self).update(state)

    @property
    def settings(self) -> Settings:
        return self.layers[-1].settings

    @property
    def space(self) -> ColourSpace:
        return CENTRED[self.settings.channels]

    def without_texture(self) -> "KernelPicture":
        return replace(self, texture=None)

    def source(self, at: Position = ()) -> core.Scene:
        view = self.settings.view_at(at)
        return core.Scene(
            self.settings, self.windows, view, self.texture, self.camera, self.backdrop
        )

    def reliance(self) -> core.Scene:
        """Its luma is the size of the gain on the reference."""
        return core.Scene(
            self.settings, self.windows, self.settings.view_at(()), shows_reliance=True
        )

    def render(self, grid: Grid, job: Job, at: Position = ()) -> Planes:
        return Planes(self.source(at).render(grid, job), self.space)

    def describe(self) -> Kernels:
        camera = self.camera if self.settings.has_camera else None
        return describe.kernels_of(self.windows, self.settings, self.space, camera)

    def segment(self, grid: Grid, job: Job, at: Position = ()) -> Array:
        return core.segment(
            self.settings, self.windows, self.settings.view_at(at), self.camera, grid, job
        )

    @property
    def rows_upwards(self) -> bool:
        return self.settings.rows_upwards

    def disparity(self, grid: Grid, job: Job, at: Position) -> Array:
        scene = core.Scene(self.settings, self.windows, self.settings.view_at(at, depth_gain=1))
        return np.asarray(scene.render(grid, job)[0])


class WithDetail(detail.DetailedPicture[KernelPicture]):
    def without_texture(self) -> "WithDetail":
        return WithDetail(self.kernels.without_texture(), self.payload, self.width, self.height)

    def source(self, at: Position = ()) -> core.DetailedScene:
        return core.DetailedScene(self.payload, self.kernels.source(at))

    def reliance(self) -> core.Scene:
        return self.kernels.reliance()


def _with_fields(shape: Settings, fields: dict[str, Any]) -> Settings:
    """Cython gives C's arrays as lists."""
    for name in "background", "margins":
        fields[name] = tuple(fields[name])
    return shape._replace(**fields)


def _read_kernels(payload: bytes, header: Header, job: Job) -> KernelPicture:
    shape = Settings.of_shape(*header.shape)._replace(
        revision=header.revision,
        reference=header.reference,
        has_backdrop=header.backdrop is not None,
    )
    payloads = [layer.payload for layer in header.layers[:-1]] + [payload]
    found, windows, texture, camera = core.read(
        shape, payloads, header.chunks.get(Tag.TEXTURE), job
    )
    layers = [Layer(_with_fields(shape, fields), kernels) for fields, kernels in found]
    return KernelPicture(layers, windows, texture, camera, header.backdrop)


def read(payload: bytes, header: Header, job: Job) -> KernelPicture | WithDetail:
    if header.revision <= (REVISION if header.kind == Kind.VIDEO else core.NEWEST_REVISION):
        return _read_kernels(payload, header, job)
    if header.revision > REVISION or header.kind != Kind.IMAGE:
        raise needs_upgrade(f"revision {header.revision} of method 'sparse'")
    found, payload, of_kernels = detail.split(payload, header)
    kernels = _read_kernels(payload, of_kernels, job)
    if found is None:
        return kernels
    found.open(*core.detail_size(kernels.settings, found.shift), header.channels, job)
    return WithDetail(kernels, found, header.width, header.height)
