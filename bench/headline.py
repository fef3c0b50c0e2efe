"""Draw the README's picture: python bench/headline.py docs/comparison.webp"""

import sys

from skimage.data import astronaut

import pysmoe
from pysmoe.cli.compare import caption_for, draw_panels
from pysmoe.cli.peers import PEERS, decode_rgb

BYTES = 4500


def main(output: str) -> None:
    original = astronaut()
    data = pysmoe.encode(original, method="sparse", max_bytes=BYTES)
    coded = {"pysmoe sparse": (len(data), pysmoe.decode(data))}
    for name in "AVIF", "JPEG":
        theirs = PEERS[name].encode_within(original, BYTES)
        coded[name] = len(theirs), decode_rgb(theirs)
    panels = {caption_for(name, size, original, seen): seen for name, (size, seen) in coded.items()}
    draw_panels(panels).save(output, lossless=True)


if __name__ == "__main__":
    main(sys.argv[1])
