"""A released revision's tables never change, and each reader goes by the payload's revision."""

import hashlib
import importlib
from dataclasses import replace

import numpy as np
import pytest
from places import ROOT

import pysmoe
from pysmoe import methods
from pysmoe._core import detail, sparse
from pysmoe._core.ams import BLOCK_SIZES, MEAN, SIZE, SLOPE_U, X
from pysmoe._core.job import Job
from pysmoe.methods.ams.published import header as ams_header
from pysmoe.methods.ams.published import priors
from pysmoe.methods.ams.revised import header as revised_header
from pysmoe.methods.ams.revised import priors as revised_priors
from pysmoe.methods.chroma import stream as chroma
from pysmoe.methods.gmm import codebook
from pysmoe.methods.hybrid import dictionary, prediction
from pysmoe.stream import container

LEVELS = range(len(BLOCK_SIZES))
# The last weights are for video of revision 2, and those before them for gains on a reference.
BEFORE_VIDEO = np.s_[: -(17 + 16 * 24)]
BEFORE_GAINS = np.s_[: BEFORE_VIDEO.stop - 44 * 24]

# By method, revision and table. Add a line for a new revision, and never edit one: streams that
# are out in the world would decode wrongly.
TABLES = {
    "ams 0 priors": lambda: priors.trained_priors(),
    "ams 0 marks": lambda: [
        ams_header.mark_scales(level, p) for level in LEVELS for p in (X, MEAN, SIZE, SLOPE_U)
    ],
    "ams 0 steps": lambda: [ams_header.expert_step(i) for i in range(ams_header.STEP_INDICES)],
    "ams 1 priors": revised_priors.trained_chances,
    "ams 1 steps": lambda: [revised_header.step_of(i) for i in range(revised_header.STEP_INDICES)],
    "ams 1 ramps": lambda: revised_header.RAMPS,
    "ams 2 priors": detail.tables,
    "sparse 0 weights": lambda: sparse.starting_weights()[BEFORE_GAINS],
    "sparse 1 weights": lambda: sparse.layers_shift()[BEFORE_GAINS],
    "sparse reference weights": lambda: (sparse.starting_weights() + sparse.reference_shift())[
        BEFORE_VIDEO
    ],
    "sparse video weights": sparse.video_shift,
    "gmm 0 powers": lambda: codebook.power(np.arange(-codebook.MAX_LOG, codebook.MAX_LOG + 1)),
    "chroma 0 ranges": lambda: [
        chroma.PUBLISHED_MAX_INDICES,
        chroma.COMPACT_MAX_INDICES,
        chroma.SIGNED,
    ],
    "hybrid 0 ranges": lambda: [*dictionary.LOWS, *dictionary.HIGHS, *prediction.KERNEL_LIMITS],
}
HASHES = {
    "ams 0 priors": "c98ecc4a07c992be3907671f867be347e2b40bcee5a612c3afc4ed235d800b43",
    "ams 0 marks": "0473f0b26b6209a156d637d57e53df2a6be01bfd1dba933aaf5f4f228cc5c129",
    "ams 0 steps": "9aa4ddd0903762f7d946d4ec165d74d6ff46b7861b5f2ce1a8ef7e7cf45131b1",
    "ams 1 priors": "a23b2ddb61a8e2800188b48952a8ea1ed5fde0e2824ff7f73c007e5b8eaad564",
    "ams 1 steps": "84daf0e96f1a842a84d3b157bd968add3489e97110ba347ce970c7ac3bf5907b",
    "ams 1 ramps": "5d77ecc17fdef5949ea669f2621abcbd657acbfd21b165ccf0a6bbc63a2d5948",
    "ams 2 priors": "0c9ef95f9f7453ee21be8372268b2aa65aaa937c7e297902ca408c55757d0ae7",
    "sparse 0 weights": "4822d603162767425d63102da5b302377d6d0eeed98fb0b9374095d9ec44c225",
    "sparse 1 weights": "42b721112898bac2fc9510274a279318bc5cb944846dbbd81e2c07c424b59481",
    "sparse reference weights": "686d3c22558e0e7d1c45da55779e4edf06a7d1b63b381848f47561fcd8fdb2f7",
    "sparse video weights": "eb07385ac3e45078e52cfa96a6e78a6fa929eb3979d7172d506b067f51dff6ad",
    "gmm 0 powers": "d6631cfd326d3c00da6c740a4e6f66b7a7600a1768bc51255ae65fa764f94285",
    "chroma 0 ranges": "c7f4f787b724f69c554cd7ddc707f13a64864badd5a70a5ebfd6ba1debe85678",
    "hybrid 0 ranges": "fc40582da5b3aa4ac72543fdabdb3856f9e090110e1f084ef5b975f20d5e0a40",
}


def digest(table):
    """Of the numbers, so that a file's comments and line ends don't count."""
    return hashlib.sha256(np.ascontiguousarray(table, "<f8")).hexdigest()


def conformance_stream(name):
    return container.unpack((ROOT / f"tests/conformance/{name}.smoe").read_bytes())


@pytest.mark.parametrize("name", TABLES | HASHES)
def test_a_released_table_is_unchanged(name):
    assert digest(TABLES[name]()) == HASHES[name]


def test_every_revision_of_the_trained_tables_is_pinned():
    assert {f"ams {n} priors" for n in range(methods.named("ams").REVISION + 1)} <= HASHES.keys()
    assert {f"sparse {n} weights" for n in range(sparse.NEWEST_REVISION + 1)} <= HASHES.keys()


@pytest.mark.parametrize("name", methods.METHODS)
def test_a_reader_refuses_a_revision_that_it_does_not_know(name):
    header, payload = conformance_stream(f"{name}-grey")
    method = methods.named(name)
    method.read(payload, header, Job())
    newer = method.REVISION + 1
    with pytest.raises(pysmoe.DecodeError, match=f"revision {newer} of method '{name}'"):
        method.read(payload, replace(header, revision=newer), Job())


def test_training_makes_ams_priors_that_pay_and_overwrites_none(tmp_path, monkeypatch, photograph):
    monkeypatch.syspath_prepend(ROOT / "training")
    training, path = importlib.import_module("ams"), tmp_path / "priors.txt"
    pixels = photograph[:48, :48]
    before = len(pysmoe.encode(pixels, 1, effort=1, detail=False))
    try:
        training.train_priors([pixels] * len(training.LAMS), path)
        assert np.array_equal(
            np.genfromtxt(path, delimiter=",", comments="//")[:, :-1],
            revised_priors.trained_chances(),
        )
        assert len(pysmoe.encode(pixels, 1, effort=1, detail=False)) < before
        with pytest.raises(FileExistsError):
            training.train_priors([pixels], path)
    finally:
        revised_priors.trained_chances.cache_clear()
