"""Photographs with a small face or a sign put in, since few of the training pictures have one."""

import numpy as np
from lettered_scenes import COMMON_LETTERS
from PIL import Image, ImageDraw, ImageEnhance, ImageFilter, ImageFont

from pysmoe.picture.arrays import Array

PORTRAIT_SIDES = 100, 240  # in pixels. The face takes about half of that.
LETTER_SIZES = 14, 30


def with_face(photograph: Array, portrait: Array, random: np.random.Generator) -> Array:
    """The portrait is tinted and may be pale, since a face does not always have a skin's colour."""
    scene, side = Image.fromarray(photograph), int(random.integers(*PORTRAIT_SIDES))
    tinted = (portrait * random.normal(1, 0.06, 3)).clip(0, 255).astype(np.uint8)
    inset = Image.fromarray(tinted).resize((side, side), Image.Resampling.LANCZOS)
    inset = ImageEnhance.Color(inset).enhance(random.choice([1, 1, 0.7, 0.2]))
    oval = Image.new("L", inset.size)
    ImageDraw.Draw(oval).ellipse((0.1 * side, 0.04 * side, 0.9 * side, 0.96 * side), 255)
    left, top = (int(random.integers(length - side)) for length in scene.size)
    scene.paste(inset, (left, top), oval.filter(ImageFilter.GaussianBlur(2)))
    return np.array(scene)


def with_sign(photograph: Array, random: np.random.Generator) -> Array:
    scene, size = Image.fromarray(photograph), int(random.integers(*LETTER_SIZES))
    lines = ["".join(random.choice(list(COMMON_LETTERS), 9)) for _ in range(2)]
    text, font = f"{lines[0].upper()}\n{lines[1]}", ImageFont.load_default(size)
    dark, light = (tuple(random.integers(least, least + 90, 3).tolist()) for least in (10, 160))
    ink, paper = (dark, light) if random.random() < 0.6 else (light, dark)
    left, top = (int(random.integers(size, length - 7 * size)) for length in scene.size)
    pen = ImageDraw.Draw(scene)
    box = np.add(pen.textbbox((left, top), text, font), np.array([-1, -1, 1, 1]) * size / 2)
    pen.rectangle(box.tolist(), paper)
    pen.text((left, top), text, ink, font)
    return np.array(scene)


def subject_scene(photographs: list[Array], portraits: list[Array], seed: int) -> Array:
    """Each has a face, and every other one a sign too."""
    random = np.random.default_rng(seed)
    scene = photographs[seed % len(photographs)]
    if seed % 2:
        scene = with_sign(scene, random)
    return with_face(scene, portraits[random.integers(len(portraits))], random)
