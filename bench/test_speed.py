"""The default call beside AVIF; SIMD levels, threads and scikit-learn; all as ratios."""

import numpy as np
import pytest
from PIL import AvifImagePlugin
from sklearn.mixture import GaussianMixture
from times import avif_quality_for, from_avif, to_avif

import pysmoe
from pysmoe import methods
from pysmoe._core.job import SIMD_LEVELS, Job
from pysmoe._core.mixture import Samples
from pysmoe.mixture.model import Mixture
from pysmoe.picture.grid import Grid
from pysmoe.stream import container

FLOOR = np.ones(3)
ITERATIONS = 7


@pytest.fixture
def job_at(monkeypatch):
    def make(level):
        monkeypatch.setenv("PYSMOE_SIMD", level)
        return Job(threads=1)

    return make


@pytest.fixture(scope="module")
def blocks(photograph):
    """32 x 32 blocks as points (x, y, grey)."""
    positions = np.indices((32, 32)).reshape(2, -1).T
    tiles = photograph[128:256, :, 1].reshape(4, 32, 16, 32).swapaxes(1, 2).reshape(64, -1)
    return [np.column_stack([positions, tile]).astype(float) for tile in tiles]


@pytest.mark.parametrize("way", ["encoding", "decoding"])
@pytest.mark.parametrize("effort", [1, 5])
def test_the_default_call_against_avif(compare, monkeypatch, photograph, effort, way):
    """AVIF is as Pillow writes it, at the first quality that reaches the same PSNR."""
    monkeypatch.setattr(AvifImagePlugin, "DEFAULT_MAX_THREADS", 1)
    ours = pysmoe.encode(photograph, effort=effort)
    quality = avif_quality_for(photograph, pysmoe.decode(ours))
    theirs = to_avif(photograph, quality)
    label = (
        f"{way} at effort {effort}, one thread, against AVIF ({len(ours)} and {len(theirs)} bytes)"
    )
    if way == "encoding":
        compare(
            label,
            lambda: pysmoe.encode(photograph, effort=effort, threads=1),
            lambda: to_avif(photograph, quality),
        )
    else:
        compare(label, lambda: pysmoe.decode(ours, threads=1), lambda: from_avif(theirs), rounds=30)


def fit_blocks(blocks, kind, job):
    for points in blocks:
        mixture, samples = Mixture.blank(kind, 8, 2, 1), Samples(points)
        mixture.seed(samples, FLOOR, 0, job)
        mixture.fit(samples, FLOOR, ITERATIONS, job, keep_best=True)


@pytest.mark.parametrize("level", SIMD_LEVELS[1:])
@pytest.mark.parametrize("kind", ["gaussian", "epanechnikov"])
def test_em_against_scalar(compare, job_at, blocks, kind, level):
    vector, scalar = job_at(level), job_at("scalar")
    compare(
        f"EM, {kind}: {level} against scalar",
        lambda: fit_blocks(blocks, kind, vector),
        lambda: fit_blocks(blocks, kind, scalar),
    )


@pytest.mark.parametrize("level", SIMD_LEVELS[1:])
@pytest.mark.parametrize("method", ["ams", "sparse"])
def test_reconstruction_against_scalar(compare, job_at, photograph, method, level):
    vector, scalar = job_at(level), job_at("scalar")
    kernels = pysmoe.encode(photograph, method=method, effort=1, detail=False)
    header, payload = container.unpack(kernels)
    picture, grid = methods.for_stream(header).read(payload, header, vector), Grid.whole(512, 512)
    compare(
        f"reconstruction, {method}: {level} against scalar",
        lambda: picture.render(grid, vector),
        lambda: picture.render(grid, scalar),
    )


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_block_em_against_scikit_learn(compare, blocks):
    theirs = GaussianMixture(8, max_iter=ITERATIONS, tol=0, reg_covar=1, init_params="k-means++")
    compare(
        "Gaussian EM on blocks, one thread, against scikit-learn",
        lambda: fit_blocks(blocks, "gaussian", Job(threads=1)),
        lambda: [theirs.fit(points) for points in blocks],
    )


@pytest.mark.parametrize(("method", "effort"), [("ams", 0), ("ams", 5), ("sparse", 5)])
def test_two_threads_against_one(compare, photograph, method, effort):
    # Detail shares out tiles, and the photograph is only one.
    picture = np.tile(photograph, (2, 2, 1)) if method == "ams" else photograph

    def encode(threads):
        return lambda: pysmoe.encode(picture, 400, method=method, effort=effort, threads=threads)

    compare(f"{method} at effort {effort}: two threads against one", encode(2), encode(1), rounds=3)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_regression_against_scikit_learn(compare, photograph):
    pixels = np.column_stack([np.indices((512, 512)).reshape(2, -1).T, photograph.reshape(-1, 3)])
    points = np.random.default_rng(0).permutation(pixels)[:100_000].astype(float)
    theirs = GaussianMixture(50, max_iter=10, tol=0, init_params="k-means++")
    compare(
        "MixtureRegression, 100,000 points in 5-D, 50 kernels, against scikit-learn",
        lambda: pysmoe.MixtureRegression(50, n_iter=10).fit(points[:, :2], points[:, 2:]),
        lambda: theirs.fit(points),
        rounds=2,
    )


def test_one_view_against_a_still_picture(compare, photograph):
    views = [[np.roll(photograph, (-r, -c), (0, 1)) for c in range(3)] for r in range(3)]
    field = pysmoe.encode_light_field(views, 9 * 800, effort=0)
    still = pysmoe.encode(photograph, 800, method="sparse", effort=0)
    counts = " and ".join(str(len(pysmoe.load(data).kernels)) for data in (field, still))
    compare(
        f"reading and rendering one view, against a still picture ({counts} kernels)",
        lambda: pysmoe.load(field).view(0.5, 2),
        lambda: pysmoe.decode(still),
        rounds=30,
    )
