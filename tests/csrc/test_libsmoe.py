"""libsmoe as it is installed, held to the Python package. SMOE_DECODE names another tool to try."""

import os
import re
import shutil
import subprocess
import zlib
from dataclasses import replace

import drawn
import libsmoe
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from places import PORTABLE, REFERENCE, ROOT, STREAMS, TESTS
from sealing import sealed
from skimage.data import astronaut

import pysmoe
from pysmoe._core import sparse as core
from pysmoe._core.job import Job
from pysmoe.methods.sparse.settings import Settings
from pysmoe.picture.metrics import psnr
from pysmoe.stream import container
from pysmoe.stream.container import Header, Tag


@pytest.fixture(scope="session")
def tool(request):
    other = os.environ.get("SMOE_DECODE", "").split()
    return other or [next(request.getfixturevalue("installed").rglob("bin/smoe-decode"))]


def altered(name, **changes):
    header, payload = container.unpack(STREAMS[name])
    return container.pack(replace(header, **changes), payload)


@pytest.mark.parametrize("name", PORTABLE)
def test_conformance_streams_give_the_same_pixels(tool, name):
    expected = libsmoe.model_in_bytes(STREAMS[name]).render()
    for threads in "1", "3":
        found = libsmoe.decode(tool, STREAMS[name], "--threads", threads)
        assert np.array_equal(found.reshape(expected.shape), expected)


@pytest.mark.parametrize(
    "name",
    [
        "sparse-colour",
        "sparse-grey",
        "sparse-alpha",
        "sparse-cutout",
        "sparse-soft-texture",
        "sparse-layers-alpha",
        "sparse-texture-tree",
        "sparse-texture-coarse",
        "sparse-reference-texture",
        "sparse-reference-detail",
        "ams-layered-colour",
        "ams-layered-grey",
        "ams-layered-alpha",
    ],
)
@pytest.mark.parametrize(
    ("size", "region"),
    [
        (None, (3, 5, 50, 41)),
        ((200, 150), (3, 5, 50, 41)),
        ((20, 15), (0, 0, 64, 48)),
        ((11, 130), (30, 2, 60, 47)),
        ((1, 1), (0, 0, 64, 48)),
    ],
)
def test_sizes_and_regions(tool, name, size, region):
    options = ["--region", ",".join(map(str, region))]
    options += ["--size", "{}x{}".format(*size)] if size else []
    (found,) = libsmoe.decode(tool, STREAMS[name], *options)
    expected = np.atleast_3d(
        pysmoe.decode(STREAMS[name], size=size, region=region, reference=REFERENCE)
    )
    assert np.array_equal(found, expected)


@pytest.mark.parametrize("name", ["sparse-reference-detail", "sparse-colour", "ams-detail-colour"])
def test_the_map_of_what_rests_on_the_reference(tool, name):
    (found,) = libsmoe.decode(tool, STREAMS[name], "--reliance")
    shares = pysmoe.load(STREAMS[name], reference=REFERENCE).reliance()
    assert np.abs(found - 255 * shares[..., None]).max() < 0.51


def test_frames_and_views_between_and_beyond_the_coded_ones(tool):
    clip = pysmoe.load(STREAMS["sparse-video"])
    for t in -2, 2.25, 16.49, 16.5, 40:
        (found,) = libsmoe.decode(tool, STREAMS["sparse-video"], "--frame", str(t))
        assert np.array_equal(found, clip.frame(t))
    for name in "sparse-light-field", "sparse-upwards":
        (found,) = libsmoe.decode(tool, STREAMS[name], "--view", "-0.5,2.3")
        assert np.array_equal(found, np.atleast_3d(pysmoe.load(STREAMS[name]).view(-0.5, 2.3)))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (STREAMS["ams-grey"], "open this stream with pysmoe"),
        (STREAMS["gmm-grey"], "open this stream with pysmoe"),
        (altered("ams-layered-grey", revision=3), "later release"),
        (STREAMS["sparse-reference"], "needs the reference"),
        (altered("sparse-reference", chunks={Tag.REFERENCE: b"abc"}), "corrupt"),
        (b"GIF89a", "signature"),
        (b"", "truncated"),
        (STREAMS["sparse-grey"][:-1], "truncated"),
        (altered("sparse-grey", revision=9), "later release"),
        (altered("sparse-grey", chunks={40: b""}), "later release"),
        (altered("sparse-grey", chunks={Tag.RANGE: b"\xb0\x40"}), "later release"),
        (altered("sparse-video", chunks={Tag.RANGE: b"\x10\x40"}), "later release"),
        (altered("sparse-grey", chunks={Tag.RANGE: b"\x11\x40"}), "corrupt"),
        (altered("sparse-grey", width=60_000, height=4000), "limits"),
        (altered("sparse-video", leading=(1 << 30,)), "limits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause_and_keeps_the_old_file(tool, tmp_path, data, cause):
    (old := tmp_path / "old.ppm").write_text("kept")
    run = subprocess.run([*tool, "-", old], input=data, capture_output=True)
    assert (run.returncode, old.read_text()) == (1, "kept")
    assert cause in run.stderr.decode()


def test_a_ppm_file_has_no_room_for_alpha(tool, tmp_path):
    data = STREAMS["sparse-alpha"]
    run = subprocess.run([*tool, "-", tmp_path / "a.ppm"], input=data, capture_output=True)
    assert b"alpha is left out" in run.stderr
    with Image.open(tmp_path / "a.ppm") as written:
        assert np.array_equal(written, pysmoe.decode(data)[..., :3])


def test_both_readers_stop_at_too_much_work(tool):
    """A kernel of span 1 lasts for 2 frames of 4, but for 3 of 5. The syntax is the same."""
    chosen = Settings.of_shape(4, 1280, 1280, 1)._replace(finest=7, coarsest=8)
    places = [(8, *place) for place in np.ndindex(10, 10)] + [(7, *p) for p in np.ndindex(11, 20)]
    kernels = np.zeros(8 * len(places), core.KERNEL)
    kernels["level"], kernels["y"], kernels["x"] = np.repeat(places, 8, axis=0).T
    kernels["span"] = 1
    payload, padding = core.Writer().write(chosen, kernels, Job()), {Tag.PADDING: bytes(100)}
    within, beyond = (
        container.pack(Header(1, 0, 1280, 1280, 1, (n,), padding), bytes([n]) + payload)
        for n in (4, 5)
    )
    assert len(pysmoe.load(within).kernels) == len(kernels)
    assert libsmoe.decode(tool, within, "--region", "0,0,1,1").shape == (4, 1, 1, 1)
    with pytest.raises(pysmoe.DecodeError, match="more work"):
        pysmoe.load(beyond).frame(0)
    with pytest.raises(libsmoe.RefusedError, match="work"):
        libsmoe.decode(tool, beyond)


EDITS = st.lists(st.tuples(st.integers(0, 2000), st.binary(max_size=2)), max_size=2)


def edited(data, edits):
    data = bytearray(data)
    for place, new in edits:
        data[place % len(data) : place % len(data) + 1] = new
    return bytes(data)


@pytest.mark.parametrize("name", [name for name in PORTABLE if name != "sparse-padded"])
@settings(max_examples=25)
@given(edits=EDITS)
def test_both_agree_on_damaged_streams(tool, name, edits):
    body = STREAMS[name][:3] + edited(STREAMS[name][3:-4], edits)
    libsmoe.assert_agrees(tool, sealed(body))


@settings(max_examples=200)
@given(
    words=st.lists(st.sampled_from([b"a", b"bc", b"\xff", b"profile" * 50]), max_size=200),
    level=st.sampled_from([0, 1, 9]),
    edits=EDITS,
)
def test_both_agree_on_damaged_metadata(tool, words, level, edits):
    packed = edited(zlib.compress(b"".join(words), level, -15) + b"..", edits)
    libsmoe.assert_agrees(tool, altered("sparse-grey", chunks={Tag.EXIF: packed}))


def test_a_picture_of_3_kb_decodes_within_3_mb(tool, photograph):
    large = np.tile(photograph, (6, 6, 1))[:512]  # a smooth one would get a coarser sketch
    data = pysmoe.encode(large, method="sparse", effort=0, max_bytes=3000)
    assert libsmoe.decode(tool, data, "--max-memory", "3000000").shape == (1, 512, 768, 3)
    with pytest.raises(libsmoe.RefusedError, match="memory"):
        libsmoe.decode(tool, data, "--max-memory", "1000000")


def test_a_small_board_encodes_within_12_mb(installed):
    command = [next(installed.rglob("bin/smoe-encode")), "-", "-", "--bytes", "2000"]
    ppm = b"P6 320 240 255 " + astronaut()[:480:2, :320].tobytes()
    within, beyond = (
        subprocess.run([*command, "--max-memory", limit], input=ppm, capture_output=True)
        for limit in ("12000000", "1000000")
    )
    assert 1900 < len(within.stdout) <= 2000
    assert b"memory" in beyond.stderr


def test_the_limit_on_memory_holds_for_ams(tool, photograph):
    data = pysmoe.encode(np.kron(photograph, np.ones((4, 4, 1), np.uint8)), 20, effort=1)
    assert libsmoe.decode(tool, data, "--max-memory", "3000000").shape == (1, 384, 512, 3)
    with pytest.raises(libsmoe.RefusedError, match="memory"):
        libsmoe.decode(tool, data, "--max-memory", "300000")


def test_every_name_in_the_static_library_has_our_prefix(installed):
    listing = subprocess.check_output(["nm", "-gP", next(installed.rglob("libsmoe.a"))], text=True)
    symbols = [line.split() for line in listing.splitlines() if not line.endswith(":")]
    defined = [name.lstrip("_") for name, kind, *_ in filter(None, symbols) if kind != "U"]
    assert "smoe_version" in defined
    assert [name for name in defined if not name.startswith("smoe_")] == []


def test_the_header_has_the_packages_version():
    major, minor, patch = map(int, re.findall(r"\d+", pysmoe.__version__))
    line = f"#define SMOE_VERSION {10000 * major + 100 * minor + patch}\n"
    assert line in (ROOT / "csrc/include/smoe.h").read_text()


@pytest.fixture(params=["with its own headers", "rebuilt with today's"])
def run_program_of(request, installed, tmp_path):
    """Builds a release's program, links it with today's library, and gives its output."""

    def run(release, data):
        library, folder = next(installed.rglob("libsmoe.so")), TESTS / "releases" / str(release)
        headers = ROOT / "csrc/include" if request.param.startswith("rebuilt") else folder
        shutil.copy(folder / "program.c", tmp_path)  # away from the old headers
        command = ["cc", "-Wall", "-Werror", "-I", headers, "program.c", library, "-o", "program"]
        subprocess.run([*command, f"-Wl,-rpath,{library.parent}"], cwd=tmp_path, check=True)
        return subprocess.check_output([tmp_path / "program"], input=data)

    return run


@pytest.mark.parametrize("name", ["sparse-alpha", "ams-layered-alpha"])
def test_a_program_of_release_2_runs(run_program_of, name):
    assert run_program_of(2, STREAMS[name]) == 2 * pysmoe.decode(STREAMS[name]).tobytes()


def test_a_program_of_release_3_runs(run_program_of):
    picture = np.dstack(
        [drawn.scene((48, 64)), np.tile(np.uint8(128 + 2 * np.arange(64)), (48, 1))]
    )
    results = np.frombuffer(run_program_of(3, picture.tobytes()), np.uint8).reshape(4, 48, 64, 4)
    assert min(psnr(picture, decoded) for decoded in results) > 24


def test_a_program_of_release_4_runs(run_program_of):
    picture = drawn.scene((48, 64))
    output, pixels = run_program_of(4, picture.tobytes()), picture.size
    counts = np.frombuffer(output, np.uint16, pixels).reshape(picture.shape)
    assert psnr(picture // 2, counts / 16) > 35
    assert np.frombuffer(output, np.uint8, offset=2 * pixels).mean() > 50  # the map of reliance


@pytest.mark.skipif(not shutil.which("pkg-config"), reason="needs pkg-config")
def test_the_examples_in_the_manual(installed, tmp_path):
    page = (ROOT / "docs/libsmoe.md").read_text()
    for source, name in re.findall(r"```c\n(// (\w+\.c):.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(source)
    camera = astronaut()[:240, :320]
    (tmp_path / "camera.rgb").write_bytes(camera.tobytes())
    (tmp_path / "picture.smoe").write_bytes(STREAMS["sparse-alpha"])
    (tmp_path / "clip.smoe").write_bytes(STREAMS["sparse-video"])
    libraries = next(installed.rglob("libsmoe.a")).parent
    environment = os.environ | {
        "PKG_CONFIG_SYSROOT_DIR": str(installed),
        "PKG_CONFIG_PATH": str(libraries / "pkgconfig"),
        "LD_LIBRARY_PATH": str(libraries),
        "PATH": f"{next(installed.rglob('bin'))}{os.pathsep}{os.environ['PATH']}",
    }
    _, *scripts = re.findall(r"```sh\n(.*?)```", page, re.DOTALL)  # the first is the fixture's
    subprocess.run(["sh", "-ec", "".join(scripts)], cwd=tmp_path, env=environment, check=True)
    written = (tmp_path / "picture.rgba").read_bytes()
    assert written == pysmoe.decode(STREAMS["sparse-alpha"]).tobytes()
    with Image.open(tmp_path / "part.ppm") as part:
        assert part.size == (128, 64)
    for name in "encode.smoe", "packets.smoe":
        assert psnr(camera, pysmoe.decode((tmp_path / name).read_bytes())) > 20


def test_the_kernels_alone(tool):
    data = STREAMS["sparse-texture"]
    (found,) = libsmoe.decode(tool, data, "--no-texture")
    assert np.array_equal(found, pysmoe.decode(data, texture=False))
    assert not np.array_equal(found, pysmoe.decode(data))


def test_the_start_of_a_progressive_file(tool):
    start = STREAMS["sparse-layers"][:700]
    with pytest.raises(libsmoe.RefusedError, match="partial"):
        libsmoe.decode(tool, start)
    (found,) = libsmoe.decode(tool, start, "--partial")
    assert np.array_equal(found, pysmoe.decode(start, partial=True))
