"""The JavaScript decoder gives Python's pixels, in Node, in a page and in a worker."""

import hashlib
import json
import shutil
from base64 import urlsafe_b64encode
from pathlib import Path

import drawn
import numpy as np
import pytest
from libsmoe import model_in_bytes
from PIL import Image
from places import CONFORMANCE, PORTABLE, REFERENCE, STREAMS, TESTS

import pysmoe
from pysmoe import packets, placeholder

TEXTS = [k["text"] for k in json.loads((CONFORMANCE / "placeholders.json").read_text()).values()]
DIGESTS = "(await import('./digests.js')).digests"


def rgba(pixels):
    return np.asarray(Image.fromarray(pixels).convert("RGBA"))


def as_picture(pixels):
    return {"width": pixels.shape[1], "height": pixels.shape[0], "data": pixels.ravel().tolist()}


def digest(pixels):
    return f"{pixels.shape[1]} {pixels.shape[0]} {hashlib.sha256(rgba(pixels)).hexdigest()}"


@pytest.fixture(scope="session")
def cases():
    """What to decode, each with Python's result or with words of the error."""
    found = []
    for name in PORTABLE:
        model, stream = model_in_bytes(STREAMS[name]), list(STREAMS[name])
        pixels, kind = model.render(), model.info.kind
        names = {"image": (), "video": ("frame",), "light_field": ("row", "column")}[kind]
        for at in np.ndindex(pixels.shape[: len(names)]):
            options = dict(zip(names, at, strict=True))
            if model.info.reference:
                options["reference"] = as_picture(rgba(REFERENCE))
            found.append(({"stream": stream, "options": options}, digest(pixels[at])))
    for text in TEXTS:
        found.append(({"text": text}, digest(placeholder.decode(text))))
        for size in (13, 10), (301, 77):
            options = {"width": size[0], "height": size[1]}
            found.append(
                ({"text": text, "options": options}, digest(placeholder.decode(text, size)))
            )
    data = STREAMS["sparse-texture"]
    for options, expected in (
        ({"width": 340}, digest(pysmoe.decode(data, size=(340, 240)))),
        ({"region": [3, 50, 90, 99]}, digest(pysmoe.decode(data, region=(3, 50, 90, 99)))),
        ({"texture": False}, digest(pysmoe.decode(data, texture=False))),
        (96, "must be an object"),
        ([96, 64], "must be an object"),
        ({"width": 1.5}, "whole pixels"),
        ({"width": 10**5}, "whole pixels"),
        ({"region": [0, 0, 0, 0]}, "not a box"),
        ({"frame": 2}, "don't fit"),
        ({"maxPixels": 100}, "limits"),
    ):
        found.append(({"stream": list(data), "options": options}, expected))
    relit, earlier = STREAMS["sparse-reference"], {"reference": as_picture(REFERENCE)}
    model = pysmoe.load(relit, reference=REFERENCE)
    for options, expected in (
        ({}, f"needs the reference that it was coded against: {model.info.reference}"),
        ({"reference": as_picture(REFERENCE[1:])}, f"another reference: {model.info.reference}"),
        ({"reference": as_picture(REFERENCE) | {"width": 5}}, "1 to 4 bytes"),
        (earlier | {"width": 42}, digest(model.render((42, 30)))),
        (earlier | {"reliance": True}, digest(np.uint8(255 * model.reliance() + 0.5))),
    ):
        found.append(({"stream": list(relit), "options": options}, expected))
    layered = pysmoe.encode(
        drawn.scene((64, 96)), max_bytes=500, method="sparse", progressive=True, effort=0
    )
    start, first = list(layered[:-9]), digest(pysmoe.decode(layered[:-9], partial=True))
    return [
        *found,
        ({"stream": start, "options": {"partial": True}}, first),
        ({"stream": start}, "partial"),
        (
            {"stream": list(STREAMS["ams-layered-alpha"]), "options": {"width": 20, "height": 9}},
            digest(pysmoe.decode(STREAMS["ams-layered-alpha"], size=(20, 9))),
        ),
        ({"stream": list(STREAMS["ams-grey"])}, '"sparse"'),
        ({"stream": list(data[:-9])}, "truncated"),
        ({"text": "no*text"}, "no placeholder"),
        ({"text": "____"}, "later release"),
        ({}, "ArrayBuffer"),
    ]


def assert_all_as_expected(results, cases):
    for result, (_, expected) in zip(results, cases, strict=True):
        assert expected in result


def write(cases):
    shutil.copy(TESTS / "web/digests.js", ".")
    Path("cases.json").write_text(json.dumps([case for case, _ in cases]))


def check_in_node(node, cases):
    write(cases)
    assert_all_as_expected(node(f"{DIGESTS}(JSON.parse(fs.readFileSync('cases.json')))"), cases)


def test_node_gives_pythons_pixels(node, cases):
    check_in_node(node, cases)


def test_a_page_and_a_worker_give_pythons_pixels(visit, cases):
    write(cases)
    work = f"{DIGESTS}(await (await fetch('cases.json')).json())"
    Path("worker.js").write_text(f"postMessage(await {work})")
    tab = visit()
    assert_all_as_expected(tab.run(work), cases)
    worker = "new Worker('worker.js', { type: 'module' })"
    assert_all_as_expected(tab.run(f"new Promise(r => {worker}.onmessage = e => r(e.data))"), cases)


def as_a_link_gives(parts, kept, random):
    """So many of the packets, in any order, some twice, some padded, and some as text."""
    chosen = list(random.permutation(len(parts))[:kept])
    heap = [parts[i] for i in random.permutation(chosen + chosen[: random.integers(3)])]
    heap = [part + bytes(random.choice([0, 0, 1, 40])) for part in heap]
    return heap, [urlsafe_b64encode(p).decode() if random.random() < 0.3 else list(p) for p in heap]


def test_any_count_of_packets_give_pythons_pixels(node):
    random, cases = np.random.default_rng(21), []
    drawn_at_random = random.integers([32, 2, 0], [200, 12, 12], (5, 3)).tolist()
    for size, count, repair in [(32, 1, 3), (32, 30, 225), *drawn_at_random]:
        picture = drawn.fading() if count % 3 == 2 else drawn.scene(random.integers(24, 70, 2))
        parts = packets.encode(picture, size, count, repair, effort=0, threads=1)
        whole = f"{digest(packets.decode(parts[:count]))}, needs 0"
        for kept in random.integers(count, count + repair + 1, 4).tolist() + 4 * [count]:
            cases.append(({"packets": as_a_link_gives(parts, kept, random)[1]}, whole))
        for kept in random.integers(0, count, 4):
            heap, given = as_a_link_gives(parts, kept, random)
            try:
                start = digest(packets.decode(heap))
            except pysmoe.DecodeError:
                start = "more of its packets"
            cases.append(({"packets": given}, f"{start}, needs {packets.needed(heap)}"))
        rough = f"{digest(packets.decode(parts[:1], (20, 9)))}, needs {count - 1}"
        cases.append(({"packets": [list(parts[0])], "options": {"width": 20, "height": 9}}, rough))
    check_in_node(node, cases)
