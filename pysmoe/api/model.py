"""The model behind a stream."""

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from pysmoe import methods
from pysmoe._core.drawing import Drawing
from pysmoe.api import rendering
from pysmoe.api.info import Info, describe
from pysmoe.api.reference import Reference, for_decoding
from pysmoe.control.options import check_choice, check_number, start_job
from pysmoe.errors import DecodeError
from pysmoe.mixture import descriptors
from pysmoe.mixture.descriptors import Edges
from pysmoe.mixture.kernels import Kernels
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import Planes
from pysmoe.picture.grid import Grid
from pysmoe.picture.postfilter import bm3d
from pysmoe.stream import alpha, container, limits
from pysmoe.stream.container import Kind, Tag
from pysmoe.stream.groups import Groups
from pysmoe.stream.layout import Layout
from pysmoe.stream.payload import Described, Parallax, Picture, Position, Reliant, Textured

Size: TypeAlias = tuple[int, int] | None
Region: TypeAlias = tuple[int, int, int, int] | None
At: TypeAlias = float | tuple[float, float] | None

AXIS_NAMES = {Kind.IMAGE: (), Kind.VIDEO: ("t",), Kind.LIGHT_FIELD: ("row", "col")}
LEAST_MARGIN, GREATEST_MARGIN = 2, 16  # of views or frames beyond either end


class Model:
    """The model behind a stream. `load` makes one. It can be pickled.

    Args:
        data: A whole stream.
        max_pixels: The most pixels in a picture, or in any one result. None lifts the limit.
        threads: By default, the cores that the process may use. No result depends on it.
        partial: Take the sound layers of a progressive file that is cut or damaged.
        reference: The earlier picture that the stream was coded against. A plain one ignores it.

    Attributes:
        info: What the stream's header says.

    Raises:
        DecodeError: The stream is truncated, altered, foreign, too new or beyond a limit; or it
            needs a reference, and none or another is given.
        TypeError: An argument has the wrong type.
        ValueError: `max_pixels` or `threads` is below 1.
        ImportError: Method "hybrid" needs the extra `hevc`.

    Example:
        >>> model = pysmoe.Model(pysmoe.encode(np.zeros((24, 32), np.uint8)))
        >>> model.info.shape
        (24, 32)
    """

    _data: bytes | None = None  # a model from a pickle of release 1 has no stream
    _textured: Picture | None = None  # the source with any texture that it has

    def __init__(
        self,
        data: bytes,
        *,
        max_pixels: int | None = limits.MAX_PIXELS,
        threads: int | None = None,
        partial: bool = False,
        reference: Reference = None,
    ) -> None:
        self._job, self._max_pixels = functools.partial(start_job, threads), max_pixels
        job, data = self._job(), container.as_bytes(data)
        self._data, self._threads, self._partial = data, threads, partial
        header, payload = container.unpack(data, partial)
        limits.check_stream(header, header.layers[-1].end if header.layers else len(data))
        limits.check_pixels(header.width * header.height, max_pixels)
        self._header, self._layout, method = header, Layout.of(header), methods.for_stream(header)
        self.info: Info = describe(header)
        header, self._reference = for_decoding(reference, header, job)
        self._alpha: alpha.Alpha | None = None
        self._source: Picture | Groups
        if self._layout.alpha and header.leading:
            raise DecodeError("the stream is corrupt: only an image has alpha")
        if Tag.ALPHA in header.chunks and not self._layout.alpha:
            raise DecodeError("the stream is corrupt: it has alpha that its layout lacks")
        if self._layout.alpha:
            self._source, self._alpha = alpha.read(method, payload, header, job)
        elif header.kind == Kind.VIDEO:
            self._source = Groups(method, payload, header, max_pixels)
        else:
            self._source = method.read(payload, header, job)
        if isinstance(self._source, Textured):
            self._textured = self._locate(())[0]
            self._source = self._source.without_texture()

    def __reduce__(self) -> str | tuple[Any, ...]:
        """A pickle holds the stream and the options, so that the decoder's classes may change."""
        if self._data is None:
            return super().__reduce__()
        reload = functools.partial(
            type(self),
            max_pixels=self._max_pixels,
            threads=self._threads,
            partial=self._partial,
            reference=self._reference,
        )
        set_by_caller = {
            name: value
            for name, value in vars(self).items()
            if not name.startswith("_") and name not in ("info", "kernels")
        }
        return reload, (self._data,), set_by_caller

    def render(
        self,
        size: Size = None,
        region: Region = None,
        *,
        postfilter: str | None = None,
        texture: bool = True,
    ) -> Array:
        """Render the picture, or all views or frames.

        Args:
            size: (width, height), as in `decode`.
            region: (left, top, right, bottom), as in `decode`.
            postfilter: "bm3d" denoises the result.
            texture: False leaves out what is drawn from noise, as in `decode`.

        Returns:
            The array that `decode` gives.

        Raises:
            ValueError: An option is out of range.
            DecodeError: The result is beyond `max_pixels`, or the stream is corrupt.
            ImportError: The postfilter needs the extra `bm3d`.

        Example:
            >>> model = pysmoe.load(pysmoe.encode(np.zeros((24, 32), np.uint8)))
            >>> model.render(size=(40, 20), region=(0, 0, 8, 4)).shape
            (20, 40)
        """
        leading = self._header.leading
        grid = self._grid(size, region, int(np.prod(leading)))
        if not leading:
            return self._pixels(grid, (), postfilter, texture)
        out = np.empty(
            (*leading, *grid.shape, *self.info.shape[len(leading) + 2 :]), self.info.dtype
        )
        for at in np.ndindex(leading):
            out[at] = self._pixels(grid, at, postfilter)
        return out

    def reliance(self, size: Size = None, region: Region = None) -> Array:
        """Show which parts of a picture rest on its reference, and so may show the past.

        Args:
            size: (width, height), as in `decode`.
            region: (left, top, right, bottom), as in `decode`.

        Returns:
            (H, W) of float32. It is 1 where the reference's detail shows in full, and 0 where the
            stream alone has made the picture. Without a reference it is 0 all over.

        Raises:
            ValueError: An option is out of range.
            DecodeError: The result is beyond `max_pixels`.

        Example:
            >>> earlier = np.random.default_rng(0).integers(0, 256, (24, 32), np.uint8)
            >>> data = pysmoe.encode(earlier, method="sparse", reference=earlier)
            >>> float(pysmoe.load(data, reference=earlier).reliance().min())
            1.0
        """
        grid = self._grid(size, region)
        if self.info.reference is None:
            return np.zeros(grid.shape, np.float32)
        assert isinstance(self._source, Reliant)
        drawing = Drawing(self._source.reliance(), self._header.width, self._header.height)
        return np.asarray(drawing.planes(grid, self._job())[0].clip(0, 1))

    def view(self, row: float, col: float, size: Size = None, region: Region = None) -> Array:
        """Render one view of a light field, which may lie between the coded ones.

        Args:
            row: Counts views from 0. It may lie outside by half their count, from 2 to 16.
            col: Likewise.
            size: (width, height), as in `decode`.
            region: (left, top, right, bottom), as in `decode`.

        Returns:
            (H, W) or (H, W, C), in the dtype that was coded.

        Raises:
            ValueError: The stream is no light field, or an argument is out of range.
            DecodeError: The result is beyond `max_pixels`, or the stream is corrupt.

        Example:
            >>> views = np.zeros((3, 3, 12, 16), np.uint8)
            >>> field = pysmoe.load(pysmoe.encode_light_field(views, effort=0))
            >>> field.view(0.5, 1.25).shape
            (12, 16)
        """
        self._require(Kind.LIGHT_FIELD, "view")
        return self._pixels(self._grid(size, region), self._position((row, col)))

    def frame(self, t: float, size: Size = None, region: Region = None) -> Array:
        """Render one frame of a video, which may lie between the coded ones.

        Args:
            t: Counts frames from 0. It may lie outside by half their count, from 2 to 16.
            size: (width, height), as in `decode`.
            region: (left, top, right, bottom), as in `decode`.

        Returns:
            (H, W) or (H, W, C), in the dtype that was coded.

        Raises:
            ValueError: The stream is no video, or an argument is out of range.
            DecodeError: The result is beyond `max_pixels`, or the stream is corrupt.

        Example:
            >>> clip = pysmoe.load(pysmoe.encode_video(np.zeros((4, 12, 16), np.uint8), effort=0))
            >>> clip.frame(2.5).shape
            (12, 16)
        """
        self._require(Kind.VIDEO, "frame")
        return self._pixels(self._grid(size, region), self._position(t))

    def refocus(
        self,
        disparity: float,
        aperture: float | None = None,
        size: Size = None,
        region: Region = None,
    ) -> Array:
        """Render a light field as a lens would see it: sharp at one depth, and blurred elsewhere.

        Args:
            disparity: Of what is sharp, in pixels per view step.
            aperture: The lens's radius in view steps. By default it takes in all views.
            size: (width, height), as in `decode`.
            region: (left, top, right, bottom), as in `decode`.

        Returns:
            (H, W) or (H, W, C), in the dtype that was coded.

        Raises:
            ValueError: The stream is no light field, or an argument is out of range.
            DecodeError: The result is beyond `max_pixels`, or the stream is corrupt.

        Example:
            >>> views = np.zeros((3, 3, 12, 16), np.uint8)
            >>> field = pysmoe.load(pysmoe.encode_light_field(views, effort=0))
            >>> field.refocus(disparity=0.5, aperture=1).shape
            (12, 16)
        """
        self._require(Kind.LIGHT_FIELD, "refocus")
        focus, grid, job = (
            check_number("disparity", disparity),
            self._grid(size, region),
            self._job(),
        )
        if abs(focus) > max(self._header.width, self._header.height):
            raise ValueError(f"disparity must be within the picture's size, not {disparity!r}")
        if aperture is not None and check_number("aperture", aperture) < 0:
            raise ValueError(f"aperture must be 0 or more, not {aperture!r}")
        assert isinstance(self._source, Parallax)
        drawing = rendering.refocused(self._source, self._header, focus, aperture, job)
        return rendering.draw(drawing, grid, self._layout, self._header.channels, job)

    def disparity(self, at: At = None) -> Array:
        """Estimate a light field's depth from its kernels.

        Args:
            at: A view's (row, col). By default the central view.

        Returns:
            (H, W), in pixels per view step. Positive is nearer.

        Raises:
            ValueError: The stream is no light field, or `at` is out of range.

        Example:
            >>> views = np.zeros((3, 3, 12, 16), np.uint8)
            >>> field = pysmoe.load(pysmoe.encode_light_field(views, effort=0))
            >>> field.disparity().shape
            (12, 16)
        """
        self._require(Kind.LIGHT_FIELD, "disparity")
        assert isinstance(self._source, Parallax)
        return self._source.disparity(self._grid(), self._job(), self._position(at))

    @cached_property
    def kernels(self) -> Kernels:
        """The kernels as arrays.

        Returns:
            `Kernels`. A video's are those of its groups of frames in turn. A file with detail
            has few, and broad ones: encode with `detail=False` to study the kernels.

        Raises:
            ValueError: The method is "chroma" or "hybrid".

        Example:
            >>> model = pysmoe.load(pysmoe.encode(np.zeros((24, 32), np.uint8)))
            >>> model.kernels.centres.shape == (len(model.kernels), 2)
            True
        """
        if not isinstance(groups := self._source, Groups):
            return self._described(groups).describe()
        parts = [
            self._described(groups.picture(n, self._job())).describe() for n in range(len(groups))
        ]
        for start, part in zip(groups.starts, parts, strict=True):
            part.centres[:, 2] += start
        names = {field.name for field in fields(Kernels)} - {"axes", "to_rgb", "blocks", "gains"}
        joined: dict[str, Any] = {n: np.concatenate([getattr(p, n) for p in parts]) for n in names}
        return replace(parts[0], **joined)

    def segmentation(self, at: At = None) -> Array:
        """Label each pixel with the kernel that has the largest luma gate there.

        Args:
            at: A frame's t, or a view's (row, col). By default the first frame or the central view.

        Returns:
            (H, W) of indices into `kernels`, with -1 for the background.

        Raises:
            ValueError: The method is "chroma" or "hybrid", or `at` is out of range.

        Example:
            >>> model = pysmoe.load(pysmoe.encode(np.zeros((24, 32), np.uint8)))
            >>> model.segmentation().shape
            (24, 32)
        """
        position = self._position(at)
        picture, local = self._locate(position)
        labels = self._described(picture).segment(self._grid(), self._job(), local)
        if isinstance(groups := self._source, Groups):
            earlier = (groups.picture(n, self._job()) for n in range(groups.number_at(*position)))
            labels[labels >= 0] += sum(len(self._described(p).describe()) for p in earlier)
        return labels

    def flow(self, at: At = None) -> Array:
        """Measure the luma's gradient, by differences of the model rendered at the pixels' corners.

        This is intensity flow within one picture, and not motion.

        Args:
            at: A frame's t, or a view's (row, col). By default the first frame or the central view.

        Returns:
            (H, W, 2): along x and y, in grey levels per pixel.

        Raises:
            ValueError: The method is "chroma" or "hybrid", or `at` is out of range.

        Example:
            >>> ramp = np.tile(np.arange(0, 128, 4, dtype=np.uint8), (24, 1))
            >>> model = pysmoe.load(pysmoe.encode(ramp))
            >>> [round(float(along)) for along in model.flow()[12, 16]]
            [4, 0]
        """
        picture, local = self._locate(self._position(at))
        return descriptors.gradient(
            self._luma(picture, local), self._header.width, self._header.height
        )

    def edges(self, at: At = None) -> Edges:
        """Measure edges, from `flow` and from differences between rendered views or frames.

        Args:
            at: A frame's t, or a view's (row, col). By default the first frame or the central view.

        Returns:
            `Edges`: strength and orientation.

        Raises:
            ValueError: The method is "chroma" or "hybrid", or `at` is out of range.

        Example:
            >>> ramp = np.tile(np.arange(0, 128, 4, dtype=np.uint8), (24, 1))
            >>> model = pysmoe.load(pysmoe.encode(ramp))
            >>> round(float(model.edges().strength[12, 16]))
            4
        """
        (picture, local), grid = self._locate(self._position(at)), self._grid()
        changes = [
            self._luma(picture, tuple(local + half))(grid)
            - self._luma(picture, tuple(local - half))(grid)
            for half in np.eye(len(local)) / 2
        ]
        return descriptors.edges(self.flow(at), changes)

    def _require(self, kind: Kind, name: str) -> None:
        if self._header.kind != kind:
            raise ValueError(
                f"{name}() is for {kind.phrase}, but the stream holds {self._header.kind.phrase}"
            )

    def _described(self, picture: Picture) -> Described:
        if not isinstance(picture, Described):
            raise ValueError(
                f"method {self.info.method!r} has no model of the whole picture; "
                "kernels and descriptors come from 'ams', 'sparse' and 'gmm'"
            )
        return picture

    def _grid(self, size: Size = None, region: Region = None, pictures: int = 1) -> Grid:
        grid = rendering.choose_grid(self._header.width, self._header.height, size, region)
        limits.check_pixels(pictures * grid.x.samples * grid.y.samples, self._max_pixels)
        return grid

    def _position(self, at: At) -> Position:
        leading, names = self._header.leading, AXIS_NAMES[self._header.kind]
        if at is None:
            return (0,) if len(leading) == 1 else tuple((count - 1) / 2 for count in leading)
        given = at if isinstance(at, Sequence) else (at,)
        if len(given) != len(names):
            raise ValueError(
                f"at must be {names or None} for {self._header.kind.phrase}, not {at!r}"
            )
        for name, value, count in zip(names, given, leading, strict=True):
            margin = min(max(count // 2, LEAST_MARGIN), GREATEST_MARGIN)
            if not -margin <= check_number(name, value) <= count - 1 + margin:
                raise ValueError(
                    f"{name} must be from {-margin} to {count - 1 + margin}, not {value!r}"
                )
        return tuple(map(float, given))

    def _locate(self, at: Position) -> tuple[Picture, Position]:
        if not isinstance(groups := self._source, Groups):
            return groups, at
        number = groups.number_at(*at)
        return groups.picture(number, self._job()), (at[0] - groups.starts[number],)

    def _luma(self, picture: Picture, at: Position) -> Callable[[Grid], Array]:
        self._described(picture)
        return lambda grid: picture.render(grid, self._job(), at).values[0]

    def _pixels(
        self, grid: Grid, at: Position, postfilter: str | None = None, texture: bool = True
    ) -> Array:
        (picture, local), job = self._locate(at), self._job()
        if texture and self._textured:
            picture = self._textured
        drawing = rendering.drawing_of(picture, self._alpha, self._header, local, job)
        if postfilter is not None:
            check_choice("postfilter", postfilter, ("bm3d",))
        pixels = rendering.draw(drawing, grid, self._layout, self._header.channels, job)
        if postfilter is not None:
            planes = bm3d(Planes(drawing.planes(grid, job), picture.space), job.threads)
            colour = np.atleast_3d(rendering.pixels_from(planes, self._layout, job))
            np.atleast_3d(pixels)[..., : colour.shape[-1]] = colour  # any alpha stays as it is
        return pixels


def render_each(
    model: Model,
    at: At,
    size: Size = None,
    region: Region = None,
    postfilter: str | None = None,
    texture: bool = True,
) -> Iterator[Array]:
    """The view or frame `at`, or with None all in turn, so that no more than one is in memory."""
    grid = model._grid(size, region)
    for position in np.ndindex(model._header.leading) if at is None else [model._position(at)]:
        yield model._pixels(grid, position, postfilter, texture)
