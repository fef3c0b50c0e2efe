"""smoe-encode writes what Python writes, and both tools write whole files or none."""

import resource
import subprocess

import numpy as np
import pytest
from PIL import Image
from places import STREAMS

import pysmoe
from pysmoe import placeholder

PAM = (
    "P7\n# made by a test\nWIDTH 128\nHEIGHT 96\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n"
)


@pytest.fixture
def run(installed, tmp_path):
    def run_line(line, data=b"", **options):
        name, *words = line.split()
        command = [next(installed.rglob(f"bin/{name}")), *words]
        return subprocess.run(command, input=data, capture_output=True, cwd=tmp_path, **options)

    return run_line


def test_it_is_pythons_encoder(run, photograph, tmp_path):
    rgba, grey = (
        np.dstack([photograph, photograph[..., 0] | 128]),
        photograph[..., 1] * np.uint16(250),
    )
    deep = b"P5 #deep\r128 96\n65535\n" + grey.astype(">u2").tobytes()
    Image.fromarray(photograph).save(tmp_path / "a.ppm")
    quick = {"method": "sparse", "effort": 1}
    for line, data, expected in (
        ("a.ppm - --bytes 300 --tune psnr", b"", pysmoe.encode(photograph, max_bytes=300, **quick)),
        ("- - --lam 900 --tune ssim", deep, pysmoe.encode(grey, 900, tune="ssim", **quick)),
        (
            "- - --bytes 900 --progressive --threads 2",
            PAM.encode() + rgba.tobytes(),
            pysmoe.encode(rgba, max_bytes=900, tune="perceptual", progressive=True, **quick),
        ),
        ("a.ppm - --placeholder", b"", placeholder.encode(photograph, effort=1)),
    ):
        assert run(f"smoe-encode {line} --effort 1", data).stdout == expected
    mask = b"P5 2 1 255 \1\377"
    small = run("smoe-encode a.ppm - --max-side 64 --importance - --bytes 200", mask).stdout
    error = np.abs(pysmoe.decode(small, size=(128, 96)) - photograph.astype(int))
    assert pysmoe.info(small).width == 64
    assert error[:, 96:].mean() < error[:, :32].mean()


@pytest.mark.parametrize(
    "header",
    [
        "P7\nWIDTH 2\nHEIGHT 1\nDEPTH 1\nMAXVAL 255\nENDHDR \t\n",
        "P7\r\nWIDTH 2\r\nHEIGHT 1\r\nDEPTH 1\r\nMAXVAL 255\r\nTUPLTYPE GRAYSCALE\r\nENDHDR\r\n",
        "P5\r\n2 1\r\n255\r\n",
        "P5\r2 1\r255\r",
    ],
)
def test_the_samples_start_where_the_header_ends(run, header):
    data = run("smoe-encode - - --lam 1 --tune psnr", header.encode() + b"\n\xc8").stdout
    assert np.allclose(pysmoe.decode(data), [[10, 200]], atol=3)


def test_a_name_does_not_steer_the_terminal(run):
    assert b"\\x1b[31m\\x9b.ppm" in run("smoe-encode \x1b[31m\x9b.ppm out").stderr


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no binary PPM"),
        (b"P3 1 1 255 0 0 0", "no binary PPM"),
        (b"P6 0 1 255 ", "from 1 to 65535"),
        (b"P6 60000 60000 255 abc", "ends before"),
        (b"P5 1 1 9 z", "above the greatest"),
        (PAM.replace("RGB_ALPHA", "CMYK").encode(), "TUPLTYPE"),
        (PAM.replace("RGB_ALPHA", "RGB").encode(), "DEPTH is not that of its TUPLTYPE"),
        (PAM.replace("RGB_ALPHA", "RGBX").encode(), "neither grey nor RGB"),
        (PAM.replace("TUPLTYPE RGB_ALPHA", "").encode(), "last plane is alpha"),
        (PAM.replace("ENDHDR", "ENDHDR x").encode(), "broken"),
        (PAM[:40].encode(), "cut short"),
        (b"P5 1 1 255 z", "smallest file for this picture has 1"),
    ],
)
def test_a_refusal_names_its_cause_and_keeps_the_old_file(run, tmp_path, data, cause):
    (old := tmp_path / "old.smoe").write_text("kept")
    done = run("smoe-encode - old.smoe --bytes 9", data)
    assert (done.returncode, old.read_text()) == (1, "kept")
    assert cause in done.stderr.decode()


@pytest.mark.parametrize("line", ["smoe-encode a.ppm old --effort 0", "smoe-decode - old"])
def test_a_full_disk_leaves_the_old_file_and_nothing_else(run, photograph, tmp_path, line):
    Image.fromarray(photograph).save(tmp_path / "a.ppm")
    (tmp_path / "old").write_text("kept")
    done = run(
        line,
        STREAMS["sparse-video"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
    )
    assert (done.returncode, (tmp_path / "old").read_text()) == (1, "kept")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.ppm", "old"]
    assert b"replace the input" in run("smoe-encode a.ppm ./a.ppm").stderr
