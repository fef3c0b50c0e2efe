"""Write the conformance streams that are not there yet. One that exists is never written again.

    PYTHONPATH=tests/support python tests/conformance/add.py

Three streams have no recipe here, since no encoder makes their like: sparse-lattice has an unusual
lattice, and sparse-texture-tree and -coarse have trees with every trait, coarseness and direction.
"""

import hashlib
import json
from functools import partial
from pathlib import Path
from unittest import mock

import drawn
import numpy as np
from PIL import Image
from places import REFERENCE
from scipy.ndimage import gaussian_filter
from watched import passers_by, yard

import pysmoe
from pysmoe import packets, placeholder
from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.files.packet_files import as_lines
from pysmoe.methods import METHODS
from pysmoe.methods.ams.search import detailed, planes
from pysmoe.methods.ams.search.blocks import Wish
from pysmoe.methods.sparse.clips import forecast
from pysmoe.picture.colour import reduce
from pysmoe.stream import container

FOLDER = Path(__file__).parent
COLOUR = drawn.scene((67, 81))
GREY, VIEWS = COLOUR[:48, :64, 1], drawn.light_field((3, 4), (30, 40))
CLIP = np.concatenate([drawn.clip(7, (24, 32)), 255 - drawn.clip(27, (24, 32))])
ALPHA = np.uint8(np.clip(12 * (38 - np.hypot(*np.ogrid[-33:34, -40:41])), 0, 255))


def with_metadata(**options):
    image, exif = Image.fromarray(COLOUR), Image.Exif()
    exif[0x010E] = "a disc"
    image.info["exif"] = exif.tobytes()
    return pysmoe.encode(image, 300, keep_metadata=True, **options)


def in_layers(picture, max_bytes, **options):
    return pysmoe.encode(picture, method="sparse", max_bytes=max_bytes, progressive=True, **options)


def soft(picture, max_bytes):
    return pysmoe.encode(picture, method="sparse", tune="perceptual", max_bytes=max_bytes)


kernels_alone = partial(pysmoe.encode, detail=False)
older_video = partial(pysmoe.encode_video, detail=False)
STREAMS = {
    "sparse-texture": partial(
        pysmoe.encode, drawn.meadow((120, 170)), method="sparse", tune="perceptual", max_bytes=900
    ),
    "sparse-soft": partial(soft, drawn.meadow((120, 170)), 150),
    "sparse-soft-texture": partial(soft, drawn.meadow((190, 301)), 1100),
    "sparse-soft-alpha": partial(soft, np.dstack([COLOUR[..., 1], ALPHA]), 200),
    "sparse-layers": partial(in_layers, drawn.meadow((120, 170)), 1600, tune="perceptual"),
    "sparse-layers-alpha": partial(in_layers, np.dstack([COLOUR, ALPHA]), 600),
    "sparse-layers-metadata": partial(
        with_metadata, method="sparse", max_bytes=450, progressive=True
    ),
    "sparse-camera": partial(older_video, drawn.handheld(9, pan=3, turn=0.04), 200),
    # The second group has no path.
    "sparse-camera-groups": partial(
        older_video, drawn.handheld(17, (32, 41))[np.arange(34).clip(0, 16), ..., 1], 4000
    ),
    "ams-published": partial(pysmoe.encode, COLOUR, 30, effort=0),
    "chroma-published": partial(pysmoe.encode, COLOUR, 30, method="chroma", effort=0),
    "ams-alpha": partial(pysmoe.encode, np.dstack([COLOUR, ALPHA]), 30),
    "ams-metadata": with_metadata,
    "ams-uint16": partial(pysmoe.encode, np.uint16(257) * GREY[..., None], 30),
    "gmm-float": partial(pysmoe.encode, np.dstack([GREY] * 3) / 255, 30, method="gmm"),
    "sparse-padded": partial(
        pysmoe.encode, np.full((2000, 2000), 9, np.uint8), method="sparse", effort=0
    ),
    "sparse-alpha": partial(pysmoe.encode, np.dstack([COLOUR, ALPHA]), 30, method="sparse"),
    "sparse-cutout": partial(
        pysmoe.encode, np.dstack([GREY] * 3 + [ALPHA[:48, :64] // 255 * 255]), 30, method="sparse"
    ),
    "sparse-metadata": partial(with_metadata, method="sparse"),
    "sparse-upwards": partial(pysmoe.encode_light_field, VIEWS[::-1, ..., 1], 100),
}
STREAMS |= {
    "ams-layered-grey": partial(kernels_alone, GREY, 30),
    "ams-layered-colour": partial(kernels_alone, COLOUR, 10),
    "ams-layered-coarse": partial(kernels_alone, drawn.meadow((150, 201)), 1000),
    "ams-layered-pixels": partial(kernels_alone, drawn.sprite((21, 27)), 1),
    "ams-layered-alpha": partial(kernels_alone, np.dstack([COLOUR, ALPHA]), 200),
}


def with_detail(pixels, lam, shift=None, **wishes):
    """With choices that the encoder makes only in large pictures, or never."""
    job, options = Job(), Options(lam, 5, "psnr", 0)
    kernels = detailed.kernels_for(pixels, lam / 30, options, job)
    if shift is not None:
        reduced = reduce(pixels, shift)
        payload = planes.encode(reduced, Wish(3 * lam, 3 * lam, 3, 0), job)
        kernels = detailed.read_kernels(payload, reduced.shape, shift, job)
    wish = detailed.wish_for(kernels, lam, lam, options)._replace(**wishes)
    height, width, channels = pixels.shape
    header = container.Header(0, 2, width, height, channels)
    return container.pack(header, bytes(detailed.encode(pixels, kernels, wish, job)))


MEADOW, NOISE = drawn.meadow((139, 150)), np.random.default_rng(0).random((21, 70, 3))
STEEP = np.float32(2 ** np.random.default_rng(0).uniform(-9, 9, (4, 4)))
STREAMS |= {
    "ams-detail-grey": partial(pysmoe.encode, MEADOW[70:, :97, 1], 20),
    "ams-detail-colour": partial(pysmoe.encode, MEADOW[40:110, :81], 3),
    "ams-detail-perceptual": partial(pysmoe.encode, MEADOW, 60, tune="perceptual"),
    "ams-detail-tiles": partial(with_detail, MEADOW, 100, tile_side=64),
    "ams-detail-full-kernels": partial(with_detail, COLOUR, 8, shift=0),
    "ams-detail-coarse": partial(with_detail, MEADOW, 3000, shift=5, rough=0, ramp=3),
    "ams-detail-notches": partial(with_detail, MEADOW[:, :110], 100, weights=STEEP, ramp=1),
    "ams-detail-deep": partial(
        pysmoe.encode, np.uint16(65535 * NOISE), 1e-6, data_range=(1, 65534)
    ),
    # Either part of a picture with alpha may do without detail.
    "ams-detail-in-colour": partial(
        pysmoe.encode, np.dstack([MEADOW[70:137, :81], np.uint8(ALPHA > 99) * 128]), 30
    ),
    "ams-detail-in-alpha": partial(
        pysmoe.encode, np.dstack([0 * ALPHA, MEADOW[70:137, :81, 1]]), 30
    ),
}
WOOD = drawn.wood((120, 150))
STREAMS |= {
    "ams-detail-ink": partial(
        pysmoe.encode, np.hstack([drawn.page((70, 80), "ivory", "navy"), WOOD[:70, :60]])
    ),
    "ams-detail-ink-smooth": partial(pysmoe.encode, drawn.glass()[0]),
    "ams-detail-repeats": partial(pysmoe.encode, drawn.tiled(WOOD[:27, :35], (100, 141))),
    "sparse-detail": partial(pysmoe.encode, WOOD[:70, :90], 20, method="sparse"),
    "sparse-detail-soft-texture": partial(soft, drawn.wood((330, 401)), 1100),
    "sparse-detail-divided": partial(soft, np.hstack([drawn.shapes((120, 130)), WOOD]), 1500),
    "sparse-detail-ink": partial(pysmoe.encode, drawn.page((60, 110))[..., 1], method="sparse"),
    "sparse-detail-in-alpha": partial(
        pysmoe.encode, np.dstack([0 * ALPHA, WOOD[:67, :81, 1]]), 20, method="sparse"
    ),
    "sparse-layers-detail": partial(in_layers, np.dstack([WOOD[:67, :81], ALPHA]), 1900),
}
HEIGHTS = np.dstack([COLOUR, ALPHA]) * (2640.1 / 255) - 40.1
for dtype, ends in {
    "uint16": (0, 4095),
    "int16": (-1000, 3000),
    "int64": (-(2**63), 2**63),
}.items():
    samples = (ends[0] + (ends[1] - ends[0]) * (GREY / 256)).astype(dtype)
    STREAMS[f"sparse-range-{dtype}"] = partial(
        pysmoe.encode, samples, method="sparse", data_range=ends
    )
STREAMS |= {
    "sparse-range-float16": partial(
        pysmoe.encode, np.float16(GREY / 64 - 2), method="sparse", data_range=(-2, 2)
    ),
    "sparse-layers-range": partial(in_layers, np.float32(HEIGHTS), 600, data_range=(-40.1, 2600)),
    "ams-layered-range": partial(kernels_alone, np.uint8(COLOUR // 16), data_range=(0, 15)),
}
for name in METHODS:
    STREAMS[f"{name}-grey"] = partial(pysmoe.encode, GREY, 30, method=name)
    STREAMS[f"{name}-colour"] = partial(pysmoe.encode, COLOUR, 10, method=name)
for name in "sparse", "gmm":
    STREAMS[f"{name}-video"] = partial(older_video, CLIP, 300, method=name, frame_rate=24)
    STREAMS[f"{name}-light-field"] = partial(pysmoe.encode_light_field, VIEWS, 100, method=name)


def with_backdrops(frames, lam):
    """Wherever there can be one, though in clips so small it may not pay."""
    with mock.patch.object(forecast, "LEAST_GAIN", -np.inf):
        return pysmoe.encode_video(frames, lam)


FADING = passers_by(36, (32, 45), gains=np.linspace(2, 0.5, 36).clip(max=1))
# A grey backdrop, a shot without one, a lone frame, and a backdrop in colour.
SHOTS = [FADING[:9, ..., [1, 1, 1]], drawn.hopping(5)[0][:, 8:40, :45], WOOD[None, :32, :45]]
STREAMS |= {
    "sparse-backdrop": partial(with_backdrops, FADING, 150),
    "sparse-backdrop-camera": partial(
        with_backdrops, passers_by(20, (41, 56), 1.5, 0.7, np.linspace(1, 0.8, 20)), 300
    ),
    "sparse-backdrop-grey": partial(with_backdrops, FADING[:6, ..., 1], 1500),
    "sparse-shots": partial(with_backdrops, np.concatenate([*SHOTS, FADING[:8, ::-1]]), 200),
    "sparse-slices-camera": partial(pysmoe.encode_video, drawn.handheld(3, pan=3, turn=0.04), 60),
}


def against_reference(convert=lambda picture: picture, grain=0, **options):
    """reference.ppm is `yard([(20, 44)], shape=(60, 84))`."""
    now = yard([(55, 42)], light=0.3, nudge=(2.3, -1.4), roll=0.02, seed=1, shape=(60, 84))
    now = np.uint8(
        np.random.default_rng(0).normal(gaussian_filter(now, (0.4, 0.4, 0)), grain).clip(0, 255)
    )
    earlier = np.dstack([REFERENCE, REFERENCE])[..., : np.atleast_3d(convert(now)).shape[2]]
    return pysmoe.encode(convert(now), method="sparse", reference=earlier, **options)


STREAMS |= {
    "sparse-reference": partial(against_reference, max_bytes=400),
    "sparse-reference-shrunk": partial(against_reference, max_bytes=150, max_side=53),
    "sparse-reference-grey": partial(against_reference, lambda p: p[..., [1, 1, 1]], max_bytes=150),
    "sparse-reference-alpha": partial(
        against_reference,
        lambda p: np.dstack([p, np.resize(ALPHA[30], (60, 81))[:, np.r_[:81, :3]]]),
        max_bytes=400,
    ),
    "sparse-reference-texture": partial(
        against_reference, grain=16, max_bytes=1000, tune="perceptual"
    ),
    "sparse-reference-layers": partial(against_reference, max_bytes=500, progressive=True),
    "sparse-reference-detail": partial(against_reference, grain=3, lam=1, effort=0),
}
PLACEHOLDERS = {
    **{f"{size} bytes": (drawn.scene((64, 96)), size) for size in (16, 32, 60, 200, 500)},
    "grey, square": (GREY[:, :48], 24),
    "upright, 4:3": (drawn.scene((80, 60)), 40),
    "16:9": (drawn.meadow((90, 160)), 100),
    "alpha": (np.dstack([COLOUR, ALPHA]), 40),
    "a strip": (COLOUR[30:32].repeat(9, axis=1), 24),
}


def add_placeholders():
    listing = FOLDER / "placeholders.json"
    known = json.loads(listing.read_text()) if listing.exists() else {}
    for name in PLACEHOLDERS.keys() - known.keys():
        known[name] = {
            "text": (text := placeholder.to_text(placeholder.encode(*PLACEHOLDERS[name])))
        }
        for label, size in ("default", None), ("13 x 10", (13, 10)):
            pixels = placeholder.decode(text, size)
            known[name][label] = f"{pixels.shape} {hashlib.sha256(pixels).hexdigest()}"
    listing.write_text(json.dumps(known, indent=2, sort_keys=True) + "\n")


PACKETS = {
    "one": (GREY, 32, 1, 2),
    "eight": (drawn.meadow((60, 85)), 40, 8, 4),
    "long, with alpha": (np.dstack([COLOUR, ALPHA]), 140, 3, 3),
}


def add_packets():
    """Each has its packets in base64url, and the hash of what the first so many of them give."""
    listing = FOLDER / "packets.json"
    known = json.loads(listing.read_text()) if listing.exists() else {}
    for name in PACKETS.keys() - known.keys():
        parts = packets.encode(*PACKETS[name])
        stages = [packets.decode(parts[: n + 1]) for n in range(PACKETS[name][2])]
        known[name] = {
            "packets": as_lines(parts).decode().split(),
            "pixels": [f"{p.shape} {hashlib.sha256(p).hexdigest()}" for p in stages],
        }
    listing.write_text(json.dumps(known, indent=2, sort_keys=True) + "\n")


SENT = {"ams-grey": 40, "sparse-video": 300, "sparse-layers": 51}


def add_sendings():
    """Of a stream: its packets with two for repair, a request for the even ones, and the answer."""
    listing = FOLDER / "sendings.json"
    known = json.loads(listing.read_text()) if listing.exists() else {}
    for name in SENT.keys() - known.keys():
        sender, receiver = packets.Sender(SENT[name]), packets.Receiver()
        parts = sender.send((FOLDER / f"{name}.smoe").read_bytes(), repair=2)
        for part in parts[1:-2:2]:
            receiver.add(part)
        requests = receiver.requests()
        messages = {"packets": parts, "request": requests, "answer": sender.answer(*requests)}
        known[name] = {key: as_lines(some).decode().split() for key, some in messages.items()}
    listing.write_text(json.dumps(known, indent=2, sort_keys=True) + "\n")


if __name__ == "__main__":
    add_packets()
    add_sendings()
    add_placeholders()
    listing = FOLDER / "pixels.json"
    known = json.loads(listing.read_text()) if listing.exists() else {}
    for name in STREAMS.keys() - known.keys():
        (FOLDER / f"{name}.smoe").write_bytes(data := STREAMS[name]())
        pixels = pysmoe.decode(data, reference=REFERENCE)
        known[name] = f"{pixels.dtype}{pixels.shape}"
        if name.startswith("chroma"):
            Image.fromarray(pixels).save(FOLDER / f"{name}.png")
        else:
            known[name] += f" {hashlib.sha256(pixels).hexdigest()}"
    listing.write_text(json.dumps(known, indent=2, sort_keys=True) + "\n")
