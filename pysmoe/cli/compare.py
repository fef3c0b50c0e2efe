"""Draw a picture beside JPEG, JPEG 2000, WebP and AVIF of the same size."""

import argparse
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np
from PIL import Image, ImageDraw, ImageFont

import pysmoe
from pysmoe.api.importance import take_importance
from pysmoe.api.source import shrink, take_image
from pysmoe.cli import arguments
from pysmoe.cli.console import (
    Bar,
    errors_named_after,
    is_standard_output,
    print_message,
    read_input,
    write_output,
)
from pysmoe.cli.convert import sheet_target
from pysmoe.cli.peers import PEERS, decode_rgb
from pysmoe.control.interruptible import call_interruptibly
from pysmoe.control.options import check_options, start_job
from pysmoe.files.images import budget_for, image_file_of, open_image
from pysmoe.picture.arithmetic import ceil_div
from pysmoe.picture.arrays import Array
from pysmoe.picture.metrics import psnr, ssim
from pysmoe.pillow.from_array import to_depth
from pysmoe.pillow.to_array import read

COLUMNS, LEAST_PANEL_WIDTH = 3, 320


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, help="a picture, or - for a pipe")
    arguments.add_output(parser, "default: NAME-compare.png, beside the input")
    arguments.add_encoding(parser)


def _flat_rgb(data: bytes) -> Array:
    """The picture as 8-bit RGB over white, which every codec takes."""
    with open_image(data) as image:
        pixels = Image.fromarray(to_depth(read(image, keep_profile=False).array, np.uint8))
    white = Image.new("RGBA", pixels.size, "white")
    return np.asarray(Image.alpha_composite(white, pixels.convert("RGBA")).convert("RGB"))


def _lit_by(weights: Array, picture: Array) -> Array:
    """The picture, darkened where it matters less."""
    spread = Image.fromarray(weights).resize(picture.shape[1::-1], Image.Resampling.BILINEAR)
    return np.asarray(picture * np.sqrt(np.asarray(spread) / weights.max())[..., None], np.uint8)


def draw_panels(panels: dict[str, Array]) -> Image.Image:
    """The pictures in rows of three, each under its caption."""
    height, width = next(iter(panels.values())).shape[:2]
    width = max(width, LEAST_PANEL_WIDTH)
    caption = width // 16
    rows = ceil_div(len(panels), COLUMNS)
    sheet = Image.new("RGB", (COLUMNS * width, rows * (height + caption)), "white")
    font = ImageFont.load_default(caption * 0.6)
    for number, (text, picture) in enumerate(panels.items()):
        left, top = number % COLUMNS * width, number // COLUMNS * (height + caption)
        ImageDraw.Draw(sheet).text((left + 4, top + caption // 8), text, "black", font)
        sheet.paste(Image.fromarray(picture), (left, top + caption))
    return sheet


def caption_for(name: str, size: int, original: Array, decoded: Array) -> str:
    quality = f"{psnr(original, decoded):.2f} dB, SSIM {ssim(original, decoded):.3f}"
    return f"{name}: {size} bytes, {quality}"


def run(args: argparse.Namespace) -> bool:
    target, options = sheet_target(args), arguments.encoding_options(args)
    with errors_named_after(args.input), Bar(1 + len(PEERS)) as bar:
        original, job = _flat_rgb(read_input(args.input)), start_job(args.threads)
        source = shrink(take_image(original, keep_metadata=False), args.max_side, job)
        original = source.samples
        options |= budget_for(args.bpp, original.shape[:2])
        data = pysmoe.encode(cast(Any, source), progress=bar.within_file, **options)
        coded = {f"pysmoe {pysmoe.info(data).method}": (len(data), pysmoe.decode(data))}
        for name, peer in PEERS.items():
            bar.next_file()
            try:
                theirs = call_interruptibly(partial(peer.encode_within, original, len(data)))
            except (KeyError, OSError, ValueError):
                print_message(f"this Pillow can't write the picture as {name}, which is left out")
                continue
            label = f"{name} (its smallest)" if len(theirs) > len(data) else name
            coded[label] = len(theirs), decode_rgb(theirs)
    panels = {
        caption_for(name, size, original, decoded): decoded
        for name, (size, decoded) in coded.items()
    }
    print("\n".join(panels), file=sys.stderr if is_standard_output(target) else sys.stdout)
    if args.importance:
        wish = check_options(options.get("lam", 100), effort=0, tune="psnr", seed=0)
        wish = replace(wish, budget=options.get("max_bytes"))
        weights = take_importance(options["importance"], source, wish, job)
        assert weights is not None
        panels["importance: brighter matters more"] = _lit_by(weights, original)
    sheet = draw_panels({"original": original, **panels})
    write_output(target, [image_file_of(np.asarray(sheet), target.suffix or ".png")], args.force)
    return True
