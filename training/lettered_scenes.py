"""Small pictures with text drawn onto them, and where it lies, to train the finder of lettering."""

import io
import string
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

SIDE = 128
# One pass of the finder is to see text of these sizes, in pixels to the em. It may say what it
# likes of those a little smaller or larger, which belong to the pass before or after.
FOUND_SIZES, IGNORED_SIZES = (10, 25), (7, 36)
NO_TEXT, IGNORED, TEXT = 0, 128, 255
COMMON_LETTERS = "eeeeetttaaaoooiiinnnssrrhhlldcumfpgwybvkxjqz"
GREEK_AND_CYRILLIC = "".join(map(chr, [*range(0x3B1, 0x3C9), *range(0x430, 0x44F)]))


@dataclass
class Scenes:
    photographs: list[Image.Image]  # grey, and without lettering
    fonts: list[list[Path]]  # by family, so that a family of many weights counts as one
    random: np.random.Generator

    def _between(self, low: float, high: float) -> int:
        """Evenly in the logarithm."""
        return round(float(np.exp(self.random.uniform(np.log(low), np.log(high)))))

    def _grey(self) -> int:
        return int(self.random.choice([0, 255, *self.random.integers(0, 256, 3)]))

    def _photograph(self) -> Image.Image:
        whole = self.photographs[self.random.integers(len(self.photographs))]
        side = self._between(0.8 * SIDE, min(whole.size))
        left, top = (int(self.random.integers(length - side + 1)) for length in whole.size)
        part = whole.resize((SIDE, SIDE), box=(left, top, left + side, top + side))
        part = part.transpose(Image.Transpose(int(self.random.integers(7))))
        gamma = np.exp(self.random.normal(0, 0.3))
        return part.point([round(255 * (grey / 255) ** gamma) for grey in range(256)])

    def _drawing(self) -> Image.Image:
        """Lines, boxes, rings, ticks and dots, as charts have them."""
        side = 2 * SIDE
        image = Image.new("L", (side, side), self._grey())
        draw = ImageDraw.Draw(image)
        for _ in range(self.random.integers(9)):
            corners = np.sort(self.random.integers(-40, side + 40, (2, 2)))
            (left, right), (top, bottom) = corners.tolist()
            box, ink, width = (left, top, right, bottom), self._grey(), self._between(1, 7)
            fill, kind = (
                self._grey() if self.random.random() < 0.3 else None,
                self.random.integers(6),
            )
            if kind < 2:
                (draw.rectangle, draw.ellipse)[kind](box, fill, ink, width)
            elif kind == 2:
                steps = self.random.normal([8, 0], [4, self._between(2, 30)], (30, 2))
                draw.line((steps.cumsum(axis=0) + np.array([0, top])).ravel().tolist(), ink, width)
            else:
                mark = draw.ellipse if kind == 3 else draw.rectangle
                wide, tall = self._between(1, 14), self._between(1, 20)
                for x in range(left, right, wide + self._between(5, 40)):
                    mark((x, top, x + wide, top + tall), ink)
        return image.transpose(Image.Transpose(int(self.random.integers(7)))).reduce(2)

    def _words(self, font: Path) -> str:
        if "wqy" in font.name:
            return "".join(map(chr, self.random.integers(0x4E00, 0x7000, self._between(2, 10))))
        alphabets = [COMMON_LETTERS] * 4 + [COMMON_LETTERS.upper()] * 3 + [string.digits + ".-"]
        alphabets += [GREEK_AND_CYRILLIC] * ("DejaVu" in font.name)
        letters = list(self.random.choice(alphabets))
        lengths = self.random.integers(2, 9, self._between(1, 4))
        text = " ".join("".join(self.random.choice(letters, length)) for length in lengths)
        return text.title() if self.random.random() < 0.25 else text

    def _add_text(self, image: Image.Image, labels: Image.Image) -> None:
        family = self.fonts[self.random.integers(len(self.fonts))]
        path, size = family[self.random.integers(len(family))], self._between(7, 40)
        font = ImageFont.truetype(path, size)
        label = TEXT if FOUND_SIZES[0] <= size <= FOUND_SIZES[1] else IGNORED
        ink, boxes, sign = (Image.new("L", image.size) for _ in range(3))
        left, top = self.random.integers(-20, SIDE - 20, 2).tolist()
        for line in range(self.random.choice([1, 1, 1, 2, 5])):
            place, text = (left, top + round(1.3 * size * line)), self._words(path)
            ImageDraw.Draw(ink).text(place, text, 255, font)
            box = ImageDraw.Draw(ink).textbbox(place, text, font)
            ImageDraw.Draw(boxes).rectangle(box, label if size <= IGNORED_SIZES[1] else NO_TEXT)
            ImageDraw.Draw(sign).rectangle(
                (np.add(box, [-size, -size / 3, size, size / 3])).tolist(), 255
            )
        angle = self.random.choice([0, 0, 0, 90, *self.random.normal(0, [4, 10, 30])])
        ink, sign = (image.rotate(angle, Image.Resampling.BICUBIC) for image in (ink, sign))
        boxes = boxes.rotate(angle)
        if self.random.random() < 0.4:
            image.paste(self._grey(), mask=sign)
            labels.paste(NO_TEXT, mask=sign.point(lambda value: 255 * (value > 127)))
        behind = np.asarray(image)[np.asarray(ink) > 0]
        if not behind.size:
            return
        contrast = self.random.uniform(35 + behind.std(), 255) * (1 if behind.mean() < 128 else -1)
        image.paste(int(np.clip(behind.mean() + contrast, 0, 255)), mask=ink)
        labels.paste(boxes, mask=boxes.point(lambda value: 255 * (value > 0)))

    def make(self) -> tuple[Image.Image, Image.Image]:
        """A picture, and its labels."""
        image = self._photograph() if self.random.random() < 0.75 else self._drawing()
        labels = Image.new("L", image.size, NO_TEXT)
        for _ in range(self.random.choice([0, 0, 1, 1, 2])):
            self._add_text(image, labels)
        if self.random.random() < 0.4:
            image = image.filter(ImageFilter.GaussianBlur(self.random.uniform(0.2, 0.9)))
        if self.random.random() < 0.3:
            image.save(file := io.BytesIO(), "JPEG", quality=int(self.random.integers(35, 90)))
            image = Image.open(file)
        return image, labels
