"""Importing this module lets Pillow open and save .smoe files.

`save` takes the options of `pysmoe.encode`, and Pillow's `exif` and `icc_profile`.
"""

import inspect
from typing import IO, Any

from PIL import Image, ImageFile

import pysmoe
from pysmoe.api.info import describe
from pysmoe.api.source import take_image
from pysmoe.control.user_warnings import warn
from pysmoe.picture.arithmetic import ceil_div
from pysmoe.pillow.from_array import DEEP_MODES, UnitFloatImage, mode_for, to_image
from pysmoe.stream import container

__all__: list[str] = []

FORMAT = "SMOE"
SAVE_OPTIONS = frozenset(inspect.signature(pysmoe.encode).parameters) - {"image"}
METADATA_TYPES = {"exif": (bytes, Image.Exif), "icc_profile": (bytes,)}


class SmoeImageFile(ImageFile.ImageFile, UnitFloatImage):
    format = FORMAT
    format_description = "Steered Mixture-of-Experts"
    _is_drafted = False

    def _open(self) -> None:
        assert self.fp is not None
        start = self.fp.tell()
        try:
            found = describe(container.read_header(container.Reader(self.fp)))
        except pysmoe.DecodeError as error:
            raise OSError(str(error)) from error
        if found.kind != "image":
            raise OSError(
                f"the file holds a {found.kind.replace('_', ' ')}: open it with pysmoe.load"
            )
        self._size = found.width, found.height
        self._mode = mode_for(found.shape, found.dtype, found.data_range)
        if found.data_range and (self.mode in DEEP_MODES or found.dtype == "uint8"):
            self.info["data_range"] = found.data_range  # since the pixels are in those units
        for name, value in ("icc_profile", found.icc_profile), ("exif", found.exif):
            if value:
                self.info[name] = value
        self.tile = [ImageFile._Tile(FORMAT, (0, 0, *self.size), start, None)]

    def draft(
        self, mode: str | None, size: tuple[int, int] | None
    ) -> tuple[str, tuple[int, int, float, float]] | None:
        """Shrink by a whole factor while decoding, to no less than `size`. The mode stays.

        As with JPEG, it works once, and only before the pixels are loaded.
        """
        if not self.tile or self._is_drafted:
            return None
        self._is_drafted = True
        wanted = zip(self.size, size or self.size, strict=True)
        factor = max(min(side // max(int(least), 1) for side, least in wanted), 1)
        self._size = ceil_div(self.width, factor), ceil_div(self.height, factor)
        self.tile = [self.tile[0]._replace(extents=(0, 0, *self.size))]
        return self.mode, (0, 0, *self.size)

    def verify(self) -> None:
        """Raise OSError unless the file is whole and its checksum is right."""
        if self.fp is None or not self.tile:
            raise RuntimeError("verify must be called directly after open")
        self.fp.seek(self.tile[0].offset)
        try:
            container.unpack(self.fp.read())
        except pysmoe.DecodeError as error:
            raise OSError(str(error)) from error
        finally:
            super().verify()


class SmoeDecoder(ImageFile.PyDecoder):
    _pulls_fd = True

    def decode(self, buffer: object) -> tuple[int, int]:
        assert self.fd is not None
        try:
            # Pillow has its own limit on pixels, and its own switch for cut files.
            model = pysmoe.load(
                self.fd.read(), max_pixels=None, partial=ImageFile.LOAD_TRUNCATED_IMAGES
            )
            array = model.render((self.state.xsize, self.state.ysize))
        except pysmoe.DecodeError as error:
            raise OSError(str(error)) from error
        if array.dtype.name != "uint8" and self.mode not in DEEP_MODES:
            message = f"Pillow holds this {array.dtype} picture as 8-bit {self.mode}"
            warn(f"{message}; pysmoe.decode keeps its depth", stacklevel=2)
        self.set_as_raw(to_image(array, model.info.data_range).tobytes())
        return -1, 0


def _save(image: Image.Image, file: IO[bytes], name: str | bytes) -> None:
    given = image.encoderinfo
    if "quality" in given:
        raise ValueError("SMOE has no quality option: give lam, max_bytes or min_psnr")
    if given.get("lossless"):
        raise ValueError("SMOE has no lossless option: for a bound on the error, give min_psnr")
    if given.get("append_images"):
        raise ValueError("an SMOE image has one frame: code several with pysmoe.encode_video")
    if unknown := sorted(
        given.keys() - {*SAVE_OPTIONS, *METADATA_TYPES, "append_images", "lossless"}
    ):
        warn(f"SMOE ignores the unknown option {', '.join(unknown)}", stacklevel=3)
    metadata = {key: given[key] for key in METADATA_TYPES if key in given}
    for key, value in metadata.items():
        if value and not isinstance(value, METADATA_TYPES[key]):
            raise TypeError(f"{key} must be bytes, not {type(value).__name__}")
    source: Any = take_image(
        image,
        given.get("keep_metadata", False),
        has_option=True,
        data_range=given.get("data_range"),
        **metadata,
    )
    file.write(pysmoe.encode(source, **{key: given[key] for key in given if key in SAVE_OPTIONS}))


Image.register_open(FORMAT, SmoeImageFile, lambda prefix: prefix.startswith(container.SIGNATURE))
Image.register_decoder(FORMAT, SmoeDecoder)
Image.register_save(FORMAT, _save)
Image.register_save_all(FORMAT, _save)
Image.register_extension(FORMAT, ".smoe")
Image.register_mime(FORMAT, "image/x-smoe")
