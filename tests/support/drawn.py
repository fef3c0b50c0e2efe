"""Generated pictures, clips and light fields, with known answers."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import gaussian_filter


def texture(x, y, seed):
    """Smooth RGB, defined everywhere."""
    waves = np.random.default_rng(seed).normal(0, 0.13, (6, 3))
    phases = np.stack([a * x + b * y + 40 * c for a, b, c in waves], axis=-1)
    return np.sin(phases) @ (15 + np.random.default_rng(seed).normal(0, 7, (6, 3)))


def scene(shape, behind=(0, 0), in_front=(0, 0)):
    """A bright disc before a dark wall, each moved by (x, y)."""
    y, x = np.indices(shape) + 0.5
    wall = 85 + texture(x - behind[0], y - behind[1], 1)
    x, y = x - in_front[0] - shape[1] / 2, y - in_front[1] - shape[0] / 2
    inside = np.clip(min(shape) / 3.5 - np.hypot(x, y) + 0.5, 0, 1)[..., None]
    return np.uint8(np.rint(wall + inside * (175 + texture(x, y, 2) - wall)).clip(0, 255))


def frame(t, shape=(48, 64)):
    return scene(shape, (-0.5 * t, 0), (t - 4, 0.25 * t))


def clip(frames, shape=(48, 64)):
    return np.array([frame(t, shape) for t in range(frames)])


def handheld_frame(t, shape=(48, 64), pan=0.0, turn=0.0):
    """The scene through a camera that shakes, pans by `pan` pixels a frame, and turns and zooms."""
    y, x = np.indices(shape) + 0.5 - np.reshape(shape, (2, 1, 1)) / 2
    zoom, roll = 1 + turn * np.sin(0.9 * t), turn * np.cos(1.3 * t)
    across, down = 2.5 * np.sin(1.1 * t) + pan * t, 2 * np.cos(0.8 * t)
    x, y = zoom * x - 2 * roll * y + across, zoom * y + roll * x + down
    inside = np.clip(min(shape) / 3.5 - np.hypot(x, y) + 0.5, 0, 1)[..., None]
    return np.uint8(np.rint(85 + 90 * inside + texture(2 * x, 2 * y, 1)).clip(0, 255))


def handheld(frames, *args, **options):
    return np.array([handheld_frame(t, *args, **options) for t in range(frames)])


def hopping(count, ground="white", colour=(200, 30, 30), side=14, seed=0):
    """A figure that jumps about on an even ground, and where it is over 4 pixels away."""
    frames, far = [], np.ones((count, 48, 64), bool)
    for mask, (x, y) in zip(
        far, np.random.default_rng(seed).integers(0, (48, 32), (count, 2)), strict=True
    ):
        frames.append(Image.new("RGB", (64, 48), ground))
        ImageDraw.Draw(frames[-1]).ellipse((x, y, x + side, y + side), colour)
        mask[max(y - 4, 0) : y + side + 5, max(x - 4, 0) : x + side + 5] = False
    return np.stack(frames), far


NEAR, FAR = 1.0, -0.75  # the disparities of the disc and the wall


def view(row, col, grid=(5, 5), shape=(64, 80)):
    offset = np.array([(grid[1] - 1) / 2 - col, (grid[0] - 1) / 2 - row])
    return scene(shape, FAR * offset, NEAR * offset)


def light_field(grid=(5, 5), shape=(64, 80)):
    views = [view(row, col, grid, shape) for row, col in np.ndindex(grid)]
    return np.reshape(views, (*grid, *shape, 3))


def railings(grid=(5, 5), shape=(64, 80)):
    """A light field of thin, slanted bars before a faint wall, and its central disparity."""

    def bars(x, y):
        return np.clip(2.5 - abs((x + y / 3) % 20 - 10), 0, 1)

    def seen_from(row, col):
        y, x = np.indices(shape) + 0.5
        left, up = (grid[1] - 1) / 2 - col, (grid[0] - 1) / 2 - row
        wall = 85 + texture(3 * (x - FAR * left), 3 * (y - FAR * up), 1) / 5
        x, y = x - NEAR * left, y - NEAR * up
        return wall + bars(x, y)[..., None] * (190 + texture(x, y, 2) / 2 - wall)

    views = np.rint([seen_from(*at) for at in np.ndindex(grid)]).clip(0, 255).astype(np.uint8)
    y, x = np.indices(shape) + 0.5
    return views.reshape(*grid, *shape, 3), np.where(bars(x, y) > 0.5, NEAR, FAR)


def meadow(shape=(192, 256)):
    """A clear sky in the top third, over upright stalks on the left and gravel on the right."""
    random, (y, x) = np.random.default_rng(0), np.indices(shape)
    stalks, gravel = (gaussian_filter(random.normal(size=shape), s) for s in ((4, 0.6), 0.6))
    grain = 12 * np.where(x < shape[1] / 2, stalks / stalks.std(), gravel / gravel.std())
    ground = [90, 120, 60] + texture(x, y, 3) / 2 + grain[..., None]
    sky = [150, 180, 230] + y[..., None] / 4
    return np.uint8(np.where((y < shape[0] / 3)[..., None], sky, ground).clip(0, 255))


def sprite(shape=(32, 32)):
    """Single pixels of eight saturated colours."""
    return np.uint8(255 * np.random.default_rng(0).integers(0, 2, (*shape, 3)))


def fading(shape=(32, 32)):
    """RGBA: clear on the left, opaque on the right, and translucent between."""
    alpha = np.clip(np.linspace(-255, 510, shape[1]), 0, 255).astype(np.uint8)
    return np.dstack([scene(shape), np.broadcast_to(alpha, shape)])


def page(shape=(128, 192), paper="white", ink="black", points=13, seed=0):
    """Lines of text with soft edges, in words that come again."""
    image, random = Image.new("RGB", shape[::-1], paper), np.random.default_rng(seed)
    words = ["pack", "my", "box", "with", "five", "dozen", "jugs", "of", "quiet", "rain"]
    for top in range(3, shape[0] - points, 3 * points // 2 + 2):
        line = " ".join(random.choice(words, shape[1] // points))
        ImageDraw.Draw(image).text((3, top), line, ink, ImageFont.load_default(points))
    return np.array(image)


def glass(side=96, mark=254, seed=0):
    """One plane that is smooth, but for sharp discs on it; and where those are."""
    waves = gaussian_filter(np.random.default_rng(seed).normal(size=(side, side)), 9)
    y, x = np.indices((side, side))
    discs = np.hypot(y % 45 - 20, x % 51 - 23) < 5 + x // 30
    return np.uint8(np.where(discs, mark, 140 + 14 * waves / waves.std())), discs


def tiled(patch, shape):
    """The patch again and again, with each row of them moved a little further to the left."""
    y, x = np.indices(shape)
    return patch[y % len(patch), (x + 7 * (y // len(patch))) % patch.shape[1]]


def wood(shape=(128, 192), seed=0):
    """Contrast at every scale, that lies evenly all over as that of foliage does."""
    random = np.random.default_rng(seed)
    light = sum(
        3 * scale * gaussian_filter(random.normal(size=shape), scale) for scale in (0.7, 1.5, 3, 6)
    )
    return np.uint8(np.clip([70, 105, 60] + light[..., None] * [15, 17, 13], 0, 255))


def shapes(shape=(128, 192), seed=0):
    """Plain discs of strong colours on a gentle slope, which kernels draw well."""
    random, (y, x) = np.random.default_rng(seed), np.indices(shape)
    pixels = np.dstack([90 + x / 3, 120 + y / 4, 160 - x / 5])
    for row, column, radius in random.uniform((0, 0, 5), (*shape, 16), (y.size // 700, 3)):
        inside = np.clip(radius - np.hypot(y - row, x - column), 0, 1)[..., None]
        pixels += inside * (random.uniform(0, 255, 3) - pixels)
    return np.uint8(np.clip(pixels + random.normal(0, 1, (*shape, 1)), 0, 255))
