"""From pictures to streams."""

import math
from dataclasses import replace

from PIL import Image

from pysmoe import methods
from pysmoe._core import encoder
from pysmoe.api import shortfall
from pysmoe.api.importance import Importance
from pysmoe.api.making import make
from pysmoe.api.reference import Reference, for_encoding
from pysmoe.api.source import shrink, take_image
from pysmoe.control.options import (
    TUNES,
    Options,
    Progress,
    check_choice,
    check_integer,
    check_options,
    check_positive,
    start_job,
)
from pysmoe.control.user_warnings import warn
from pysmoe.errors import BudgetError
from pysmoe.picture.arrays import Array
from pysmoe.stream import limits
from pysmoe.stream.container import Kind

# Kept in hand, in dB, so that the caller's own arithmetic finds `min_psnr` reached too.
ROUNDING_MARGIN = 1e-4
EXACT_PSNR = 200  # no picture reaches more, unless it is exact


def check_method(method: str, kind: Kind, tune: str) -> None:
    able = [name for name, entry in methods.METHODS.items() if kind in entry.kinds]
    if kind == Kind.IMAGE:
        check_choice("method", method, able)
        check_choice(f"tune for method {method!r}", tune, methods.METHODS[method].tunes)
    else:
        check_choice(f"method for {kind.phrase}", method, able)
        check_choice(f"tune for method {method!r} on {kind.phrase}", tune, ("psnr",))


def _check_able(method: str, ability: str, wish: str) -> None:
    able = [name for name, entry in methods.METHODS.items() if getattr(entry, ability)]
    check_choice(f"{wish}, method", method, able)


def _check_weighable(method: str, options: Options, importance: Importance) -> None:
    if methods.METHODS[method].weighs_by_detail and not options.detail:
        for wish, is_given in (
            ("importance", importance is not None),
            ("tune", options.tune != "psnr"),
        ):
            if is_given:
                raise ValueError(
                    f"{wish} for method {method!r} works through its detail, which "
                    f"{'detail=False' if options.effort else 'effort 0'} leaves out"
                )


def _error_at(psnr: float) -> float:
    return float(255**2 / 10 ** (min(psnr + ROUNDING_MARGIN, EXACT_PSNR) / 10))


def encode(
    image: Array | Image.Image,
    lam: float = 100,
    *,
    method: str = "ams",
    effort: int = 5,
    max_bytes: int | None = None,
    tune: str = "psnr",
    threads: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    keep_metadata: bool = False,
    importance: Importance = None,
    progressive: bool = False,
    max_side: int | None = None,
    min_psnr: float | None = None,
    data_range: tuple[float, float] | None = None,
    detail: bool = True,
    reference: Reference = None,
) -> bytes:
    """Code a picture.

    Args:
        image: A Pillow image, or an array (H, W) or (H, W, C) of uint8, uint16 or floats in
            [0, 1]. With 2 or 4 channels, the last is alpha. A tensor or a buffer will do too.
        lam: The squared error that one bit is worth: the encoder minimises J = D + lam * R, with
            D on the 0-255 scale and R in bits. Larger gives smaller files.
        method: "ams" is quick and has no ceiling, "sparse" gives the smallest files at low
            rates; also "gmm", "chroma", "hybrid".
        effort: From 0 to 9, which is the slowest and the smallest. For "ams" the quickest is 1,
            since 0 is the published codec.
        max_bytes: The file's size at most. Overrides `lam`.
        tune: "psnr", or for "ams" and "sparse" "perceptual", which looks best. "sparse" also
            has "ssim".
        threads: By default, the cores that the process may use. The bytes don't depend on it.
        seed: Of the search.
        progress: Called with the fraction done. An exception from it cancels.
        keep_metadata: Keep a Pillow image's ICC profile and EXIF, and don't convert to sRGB.
        importance: For "ams" and "sparse", how much each pixel's error counts: an array (H, W) or
            a grey Pillow image. Only ratios matter, and 0 means "don't care". "auto" favours
            faces and lettering.
        progressive: For method "sparse", write layers, so that the file's start is a picture. They
            end within `max_bytes`, a quarter of it and so on, down to 100 bytes.
        max_side: A longer picture is first shrunk to so many pixels.
        min_psnr: Make the smallest file whose decoded picture reaches so many dB. Overrides `lam`,
            and yields to `max_bytes`. With alpha, the colour that shows and the translucent values
            each reach it.
        data_range: (low, high): the values of black and white, and of clear and opaque. The 0-255
            scale of `lam` and `min_psnr` then spans them, and any integers or floats will do. The
            file holds them, and `decode` gives the same units and dtype.
        detail: False keeps "ams" and "sparse" to kernels alone. The file may be larger, but
            without a reference pysmoe 1.2 reads it, and its kernels are the whole picture.
        reference: For method "sparse", an earlier picture of the same scene that the receiver has
            too. It has the image's mode, and its size before or after `max_side`. The stream then
            opens with that very picture alone. Where it would not pay, the stream is a plain one.

    Returns:
        The stream: the bytes of a .smoe file.

    Raises:
        TypeError: An argument has the wrong type, or the image the wrong dtype.
        ValueError: The image's shape or values, or an option, are out of range; or no file fits
            `max_bytes`, and the message gives the smallest size.
        ImportError: Method "hybrid" needs the extra `hevc`, and `importance="auto"` `faces`.

    Warns:
        UserWarning: The method stops far short of what `lam` or `max_bytes` asks for; the
            picture does not reach `min_psnr`; or deep samples are lost for want of `data_range`.

    Example:
        >>> ramp = np.tile(np.arange(0, 256, 8, dtype=np.uint8), (24, 1))
        >>> data = pysmoe.encode(ramp, method="sparse", effort=1, max_bytes=60)
        >>> len(data) <= 60
        True
    """
    check_method(method, Kind.IMAGE, check_choice("tune", tune, TUNES))
    entry = methods.METHODS[method]
    is_published = entry.weighs_by_detail and effort == 0
    may_have_detail = entry.takes_detail and bool(detail) and not is_published
    options = check_options(lam, effort, tune, seed, may_have_detail)
    job = start_job(threads, progress)
    if max_bytes is not None:
        options = replace(options, budget=check_integer("max_bytes", max_bytes, 0))
    psnr = None if min_psnr is None else check_positive("min_psnr", min_psnr)
    if importance is not None:
        _check_able(method, "takes_importance", "with an importance map")
    _check_weighable(method, options, importance)
    if progressive:
        _check_able(method, "writes_layers", "for a progressive file")
    if reference is not None:
        _check_able(method, "takes_reference", "with a reference")
    source = take_image(image, keep_metadata, has_option=True, data_range=data_range)
    source = shrink(source, max_side, job)
    limits.warn_if_refused_by_default(source.samples[..., 0].size, stacklevel=3)
    span = shortfall.narrow_span(source)
    # With a map, the error may all lie where the caller said that it doesn't matter.
    may_stop_short = shortfall.has_ceiling(method, options) and importance is None
    # Drawing the file takes time, so it is measured only if a warning may follow.
    measured_below = (
        (options.budget or math.inf) * shortfall.LEAST_SPENT_SHARE if may_stop_short else 0
    )
    try:
        made = make(
            encoder.FILE,
            source,
            options,
            job,
            method=method,
            importance=importance,
            progressive=bool(progressive),
            error=0 if psnr is None else _error_at(psnr),
            measured_below=math.inf if span else measured_below,
            reference=for_encoding(reference, source),
        )
    except BudgetError as error:
        raise error.about(max_bytes) from None
    messages = [span and shortfall.of_narrow_picture(source, span, made, options)]
    if psnr is not None:
        messages.append(shortfall.of_min_psnr(psnr, made, method, options, importance))
    elif may_stop_short:
        size = len(made.data)
        messages.append(shortfall.of_ceiling(method, Kind.IMAGE, options, size, made.colour_error))
    for message in filter(None, messages):
        warn(message, stacklevel=2)
    return made.data
