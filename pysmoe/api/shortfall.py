"""Warnings that a result is far from what was asked for, with the cause and a remedy."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from pysmoe import methods
from pysmoe._core.encoder import mean_squared_error
from pysmoe._core.job import Job
from pysmoe.api.importance import Importance, check_weights, is_auto
from pysmoe.api.making import Made
from pysmoe.api.rendering import source_of
from pysmoe.api.source import Source
from pysmoe.control.options import Options
from pysmoe.picture.units import GREY_LEVELS, PLAIN_BYTES, DataRange
from pysmoe.stream.container import Header, Kind
from pysmoe.stream.payload import Views

GOOD_ERROR = 255**2 / 10**4  # the error at 40 dB, which never counts as falling short
# A coder with no ceiling leaves a mean squared error of about 2 * lam at most, even in noise.
SHORT_ERROR_PER_LAM = 8
# A budget counts as unspent if less than this share is filled, and more than so many bytes are
# left. Less may be left merely because a method's sizes go in steps.
LEAST_SPENT_SHARE, LEAST_UNSPENT_BYTES = 0.5, 100
# Deep samples are lost if they span no more than the first share of their dtype's range, and their
# PSNR on the scale of that span is below LOST_PSNR. If a file fills FULL_SHARE of its budget, it is
# usually the bytes that are short, so the second share holds.
NARROW_SHARE, NARROW_SHARE_IF_FULL, LOST_PSNR = 1 / 4, 1 / 16, 30
FULL_SHARE = 0.9
FAINT_WEIGHT = 0.05  # of the greatest. A map with such weights can keep min_psnr out of reach.


def psnr_at(error: float, peak: float = 255) -> float:
    return 10 * math.log10(peak**2 / error) if error else math.inf


def has_ceiling(method: str, options: Options) -> bool:
    return method != "ams" or not options.effort


def _is_unspent(budget: int, size: int) -> bool:
    return size < min(LEAST_SPENT_SHARE * budget, budget - LEAST_UNSPENT_BYTES)


def of_ceiling(method: str, kind: Kind, options: Options, size: int, error: float) -> str | None:
    """If the method has stopped far short of `lam` or of the budget, the message."""
    if options.budget is None:
        wish, limit = f"lam={options.lam:g}", GOOD_ERROR + SHORT_ERROR_PER_LAM * options.lam
        is_short = options.tune == "psnr" and error > limit
    else:
        wish, is_short = "max_bytes", _is_unspent(options.budget, size) and error > GOOD_ERROR
    if not is_short:
        return None
    advice = "method 'ams' at effort 1 or more has no such ceiling"
    if kind != Kind.IMAGE:
        nearer = "a higher effort may go" if method == "sparse" else "method 'sparse' goes"
        each = "frame" if kind == Kind.VIDEO else "view"
        advice = f"{nearer} further, and 'ams' on each {each} has no such ceiling"
    return (
        f"method {method!r} at effort {options.effort} stops at {psnr_at(error):.1f} dB here, "
        f"far short of what {wish} asks for; {advice}"
    )


def _has_faint_weights(importance: Importance) -> bool:
    if importance is None or is_auto(importance):
        return False
    weights = check_weights(importance)
    return float(weights.min()) < FAINT_WEIGHT * float(weights.max())


def of_min_psnr(
    wanted: float, made: Made, method: str, options: Options, importance: Importance
) -> str | None:
    if (reached := psnr_at(max(made.colour_error, made.alpha_error))) >= wanted:
        return None
    figure = f"{math.floor(100 * reached) / 100:.2f} dB"  # never rounded up to what was wanted
    if made.follows_budget and not _is_unspent(options.budget or 0, len(made.data)):
        cause = f"max_bytes={options.budget} allows {figure}"
    elif _has_faint_weights(importance):
        cause = (
            f"with this importance it stops at {figure}. The PSNR counts every pixel alike, "
            "even where the weight is 0: raise the least weights, or leave the map out"
        )
    else:
        cause = f"method {method!r} at effort {options.effort} stops at {figure} here"
        if has_ceiling(method, options):
            cause += "; method 'ams' at effort 1 or more goes further"
    return f"min_psnr={wanted:g} is not reached: {cause}"


def narrow_span(source: Source) -> DataRange | None:
    """The least and greatest value of a deep picture that fills little of its dtype's range."""
    if (units := source.layout.units) == PLAIN_BYTES or units.data_range:
        return None
    colour = source.colour_of(source.samples)
    least, greatest = float(colour.min()), float(colour.max())
    return (least, greatest) if 0 < greatest - least <= NARROW_SHARE * units.ends[1] else None


def _of_lost_depth(share: float, dtype: str, error: float, remedy: str) -> str | None:
    if not 0 < share <= NARROW_SHARE or (psnr := psnr_at(error, 255 * share)) >= LOST_PSNR:
        return None
    return (
        f"the samples span only {100 * share:.2g}% of the range of {dtype}, so their detail is "
        f"lost, and they come back at {psnr:.1f} dB of that span: {remedy}"
    )


def of_narrow_picture(source: Source, span: DataRange, made: Made, options: Options) -> str | None:
    (least, greatest), units = span, source.layout.units
    share = (greatest - least) / units.ends[1]
    is_full = options.budget is not None and len(made.data) >= FULL_SHARE * options.budget
    if is_full and share > NARROW_SHARE_IF_FULL:
        return None
    remedy = f"give the scale that counts, as in data_range=({least:.9g}, {greatest:.9g})"
    return _of_lost_depth(share, units.dtype, made.colour_error, remedy)


@dataclass
class Watched:
    """Wraps a method's encoder of sequences, and measures each payload that may fall short."""

    name: str
    header: Header
    dtype: str
    _messages: dict[bytes, str] = field(default_factory=dict)

    def encode_views(self, views: Views, options: Options, job: Job) -> bytes:
        payload = methods.named(self.name).encode_views(views, options, job)
        if options.budget is None or _is_unspent(options.budget, len(payload)):
            with job.part(1, 1):
                if message := self._judge(payload, views, options, job):
                    self._messages[payload] = message
        return payload

    def shortfall_in(self, whole: bytes) -> str | None:
        """The message for the first payload that `whole` holds. Any others were only trials."""
        kept = [payload for payload in self._messages if payload in whole]
        return self._messages[min(kept, key=whole.index)] if kept else None

    def _judge(self, payload: bytes, views: Views, options: Options, job: Job) -> str | None:
        *leading, _, _, channels = views.pixels.shape
        present = np.argwhere(views.present)
        middle = tuple(present[len(present) // 2].tolist())  # one view or frame stands for all
        header = replace(self.header, channels=channels, leading=tuple(leading))
        header = replace(header, backdrop=views.staging.backdrop) if views.staging else header
        drawn = source_of(methods.named(self.name).read(payload, header, job), middle, job)
        levels = np.ascontiguousarray(views.pixels[middle], np.float32)
        error = mean_squared_error(drawn, levels, GREY_LEVELS, job)
        share = 1 if self.dtype == "uint8" else float(np.ptp(levels)) / 255
        lost = _of_lost_depth(share, self.dtype, error, "scale them to fill it, or lower lam")
        return of_ceiling(self.name, header.kind, options, len(payload), error) or lost
