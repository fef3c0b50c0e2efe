"""Released streams decode to the same pixels for ever."""

import base64
import hashlib
import json

import numpy as np
import pytest
import reference
import reference.detail
import reference.packets
import reference.placeholder
import reference.revised
from PIL import Image
from places import CONFORMANCE, REFERENCE

import pysmoe
import pysmoe.packets
import pysmoe.placeholder
from pysmoe._core.coder import Coder
from pysmoe._core.job import SIMD_LEVELS, Job
from pysmoe.methods import METHODS, named
from pysmoe.picture.grid import Grid
from pysmoe.stream import container, groups

PIXELS = json.loads((CONFORMANCE / "pixels.json").read_text())
PLACEHOLDERS = json.loads((CONFORMANCE / "placeholders.json").read_text())
PACKETS = json.loads((CONFORMANCE / "packets.json").read_text())
SENDINGS = json.loads((CONFORMANCE / "sendings.json").read_text())
PLACEHOLDER_SIZES = [("default", None), ("13 x 10", (13, 10))]


def stream(name):
    return (CONFORMANCE / f"{name}.smoe").read_bytes()


def test_every_method_kind_and_revision_has_a_stream():
    found = {(i.method, i.kind) for i in (pysmoe.info(stream(name)) for name in PIXELS)}
    assert found == {(name, k.name.lower()) for name, e in METHODS.items() for k in e.kinds}
    found = {(i.method, i.revision) for i in (pysmoe.info(stream(name)) for name in PIXELS)}
    assert found == {(name, n) for name in METHODS for n in range(named(name).REVISION + 1)}


@pytest.mark.parametrize("level", SIMD_LEVELS)
@pytest.mark.parametrize("name", PIXELS)
def test_the_pixels_are_the_released_ones(name, level, monkeypatch):
    monkeypatch.setenv("PYSMOE_SIMD", level)
    for threads in 1, 2, 7:
        pixels = pysmoe.decode(stream(name), threads=threads, reference=REFERENCE)
        form = f"{pixels.dtype}{pixels.shape}"
        if name.startswith("chroma"):  # JPEG decoders may round differently
            with Image.open(CONFORMANCE / f"{name}.png") as expected:
                apart = np.abs(pixels - np.asarray(expected, int))
            assert form == PIXELS[name]
            assert apart.mean() <= 0.5
            assert np.percentile(apart, 99) <= 3
        else:
            assert f"{form} {hashlib.sha256(pixels).hexdigest()}" == PIXELS[name]


def test_the_streams_of_revision_1_hold_what_they_are_named_for():
    header, _ = container.unpack(stream("sparse-soft-texture"))
    assert (header.revision, list(header.chunks)) == (1, [container.Tag.TEXTURE])
    reader = container.Reader(container.unpack(stream("sparse-camera"))[1][1:])
    assert Coder(reader.sized()).uniform(3) == 2  # all six axes


def test_the_streams_with_a_reference_hold_what_they_are_named_for():
    found = {n: pysmoe.info(stream(n)) for n in PIXELS if n.startswith("sparse-reference")}
    assert {info.reference for info in found.values()} == {pysmoe.reference_name(REFERENCE)}
    assert found["sparse-reference-detail"].revision == 2
    assert len(found["sparse-reference-layers"].layers) == 2
    assert container.Tag.TEXTURE in container.unpack(stream("sparse-reference-texture"))[0].chunks
    assert container.unpack(stream("sparse-reference-grey"))[0].channels == 1


def test_the_videos_of_revision_2_hold_what_they_are_named_for():
    def groups_in(name):
        header, payload = container.unpack(stream(f"sparse-{name}"))
        assert header.revision == 2
        return groups.split(payload, header)

    def path_of(group):
        return Coder(container.Reader(group.payload).sized())

    steady, fading = groups_in("backdrop")
    assert steady.backdrop is fading.backdrop
    assert steady.backdrop[0] >> 4 == 2  # it has detail
    assert [(path := path_of(fading)).uniform(2), path.uniform(4)] == [1, 0]  # light alone
    (moving,) = groups_in("backdrop-camera")
    assert (path := path_of(moving)).uniform(2) == 1
    assert path.uniform(4) >= 2  # with zoom and roll
    assert moving.backdrop[1] > 56  # wider than a frame
    assert groups_in("backdrop-grey")[0].backdrop[0] == 0  # grey, of revision 0
    shots = groups_in("shots")
    assert [group.frames for group in shots] == [9, 5, 1, 8]
    assert [g.backdrop and g.backdrop[0] & 8 for g in shots] == [0, 0, None, 8]


def test_the_metadata_is_the_released_one():
    assert pysmoe.info(stream("sparse-video")).frame_rate == 24
    assert b"a disc" in pysmoe.info(stream("ams-metadata")).exif


@pytest.mark.parametrize(
    "name", [name for name in PIXELS if name.startswith("sparse") and name != "sparse-padded"]
)
def test_a_decoder_that_follows_the_specification_agrees(name):
    data = stream(name)
    assert np.array_equal(
        reference.decode(data, REFERENCE), pysmoe.decode(data, reference=REFERENCE)
    )


@pytest.mark.parametrize("name", ["grey", "colour", "coarse", "pixels"])
def test_a_decoder_of_revised_ams_that_follows_the_specification_agrees(name):
    header, payload = container.unpack(data := stream(f"ams-layered-{name}"))
    planes, _ = reference.revised.read_exactly(
        payload, header.width, header.height, header.channels
    )
    drawn = (
        named("ams")
        .read(payload, header, Job())
        .render(Grid.whole(header.width, header.height), Job())
    )
    assert np.array_equal(planes, drawn.values)
    levels = reference.detail.levels_of(
        b"\0" + payload, header.width, header.height, header.channels
    )
    assert np.array_equal(np.atleast_3d(pysmoe.decode(data)), reference.to_bytes(levels))


@pytest.mark.parametrize("name", [name for name in PIXELS if name.startswith("ams-detail")])
def test_a_decoder_of_detail_that_follows_the_specification_agrees(name):
    decoded = np.atleast_3d(pysmoe.decode(stream(name)))
    assert np.array_equal(reference.detail.decode(stream(name)), decoded)


def fingerprint(pixels):
    return f"{pixels.shape} {hashlib.sha256(pixels.tobytes()).hexdigest()}"


@pytest.mark.parametrize(("label", "size"), PLACEHOLDER_SIZES)
@pytest.mark.parametrize("name", PLACEHOLDERS)
def test_placeholders_at_every_level(name, label, size, monkeypatch):
    known = PLACEHOLDERS[name]
    for level in SIMD_LEVELS:
        monkeypatch.setenv("PYSMOE_SIMD", level)
        assert fingerprint(pysmoe.placeholder.decode(known["text"], size)) == known[label]


@pytest.mark.parametrize(("label", "size"), PLACEHOLDER_SIZES)
@pytest.mark.parametrize("name", PLACEHOLDERS)
def test_placeholders_by_the_specification(name, label, size):
    code = base64.urlsafe_b64decode(PLACEHOLDERS[name]["text"] + "==")
    assert fingerprint(reference.placeholder.decode(code, size)) == PLACEHOLDERS[name][label]


@pytest.mark.parametrize("name", [name for name in PIXELS if name.startswith("sparse-layers")])
def test_earlier_layers_by_the_specification(name):
    *ends, _ = pysmoe.info(data := stream(name)).layers
    assert ends
    for start in (data[: end + 9] for end in ends):
        assert np.array_equal(reference.decode(start), pysmoe.decode(start, partial=True))


def by_the_specification(packets):
    return reference.decode(reference.packets.join(packets))


@pytest.mark.parametrize("decode", [pysmoe.packets.decode, by_the_specification])
@pytest.mark.parametrize("name", PACKETS)
def test_packets_give_the_released_pixels(name, decode):
    parts = [base64.urlsafe_b64decode(text + "==") for text in PACKETS[name]["packets"]]
    hashes = PACKETS[name]["pixels"]
    cases = [(parts[: n + 1], known) for n, known in enumerate(hashes)]
    for some, known in [*cases, (parts[-len(hashes) :], hashes[-1])]:
        assert fingerprint(decode(some)) == known


@pytest.mark.parametrize("name", SENDINGS)
def test_a_sending_and_its_request_are_the_released_ones(name):
    parts, (request,), answer = (
        [base64.urlsafe_b64decode(text + "==") for text in SENDINGS[name][key]]
        for key in ("packets", "request", "answer")
    )
    sender, heard = pysmoe.packets.Sender(len(parts[0])), parts[1:-2:2]
    assert sender.send(stream(name), repair=2) == parts
    assert reference.packets.request(heard) == request and sender.answer(request) == answer
    assert pysmoe.packets.join(heard + answer) == stream(name)
    assert reference.packets.join(heard + answer).rstrip(b"\0") == stream(name).rstrip(b"\0")
