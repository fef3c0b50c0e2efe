"""Write the inputs that libsmoe's fuzzers start from: seeds.py FOLDER."""

import base64
import json
import random
import sys
from itertools import pairwise
from pathlib import Path

import drawn
from PIL import Image
from places import CONFORMANCE, PORTABLE, STREAMS

import pysmoe.packets

LEAST_SIZE = 30  # as in fuzz_packets.c


def sendings():
    """Of pictures so small that they are quick to try, in up to four layers."""
    labelled, exif = Image.fromarray(drawn.scene((24, 32))), Image.Exif()
    exif[0x010E] = "a label"
    labelled.info["exif"] = exif.tobytes()
    for picture in labelled, drawn.sprite((20, 28)), drawn.scene((70, 90))[..., 1]:
        for size, count, tune in (90, 1, "psnr"), (40, 8, "perceptual"), (32, 32, "ssim"):
            yield pysmoe.packets.encode(
                picture, size, count, 3, tune=tune, effort=0, keep_metadata=True
            )


def plain_sendings():
    for name, size in ("sparse-grey", 32), ("ams-grey", 100), ("sparse-alpha", 200):
        yield pysmoe.packets.Sender(size).send(STREAMS[name], repair=3)


def library():
    yield from (STREAMS[name] for name in PORTABLE)
    yield from map(pysmoe.packets.join, sendings())
    for known in json.loads((CONFORMANCE / "placeholders.json").read_text()).values():
        yield base64.urlsafe_b64decode(known["text"] + "==") + bytes(4)


def packets():
    for parts in [*sendings(), *plain_sendings()]:
        for some in parts, parts[:2], parts[:1:-1]:
            yield bytes([len(parts[0]) - LEAST_SIZE]) + b"".join(some)


def radio():
    """Files, each after two bytes of its size, and then some fates for their packets."""
    files = [pysmoe.packets.join(parts) for parts in [*sendings(), *plain_sendings()]]
    for seed, pair in enumerate(pairwise(files)):
        start = b"".join(len(file).to_bytes(2, "little") + file for file in pair)
        yield bytes([seed * 7]) + start + random.Random(seed).randbytes(200)


def encoder():
    return (random.Random(seed).randbytes(20 + seed) for seed in range(40))


if __name__ == "__main__":
    for seeds in library, packets, radio, encoder:
        (folder := Path(sys.argv[1], seeds.__name__)).mkdir(parents=True, exist_ok=True)
        for number, data in enumerate(seeds()):
            (folder / f"seed-{number}").write_bytes(data)
