"""What each release promised still holds. record.py made the fixtures with that release."""

import copy
import json
import pickle
import pickletools
import subprocess
import sys

import drawn
import numpy as np
import pytest
from places import ROOT
from releases import record

import pysmoe
from pysmoe.methods import METHODS
from pysmoe.picture.arrays import white_of

PICKLES = sorted(record.HERE.glob("*/*.pickle"))
PICTURE = drawn.scene(record.SHAPE)

each_release = pytest.mark.parametrize("release", record.VERSIONS)


def recorded(release, name):
    return json.loads((record.HERE / str(release) / f"{name}.json").read_text())


@each_release
def test_names_signatures_defaults_flags_and_exports_are_unchanged(release):
    assert set(recorded(release, "interface")) - set(record.interface()) == set()


@each_release
def test_conformance_streams_placeholders_and_their_hashes_are_unchanged(release):
    """tests/stream/test_conformance.py holds the decoder to these files."""
    released, present = recorded(release, "conformance"), record.conformance(ROOT)
    assert {name: present.get(name) for name in released} == released


@each_release
def test_a_parameter_added_since_has_a_default(release):
    released = recorded(release, "interface")
    for name, found in record.public_objects():
        if f"{name}: callable" in released:
            known = {line.split()[-1] for line in released if line.startswith(f"{name} [")}
            for parameter in record.parameters_of(found):
                bare = parameter.replace(annotation=parameter.empty)
                assert str(bare) in known or bare.default is not bare.empty, name


def leave_out_the_faults_of_release_1(name, found, expected):
    if "alpha" in name:  # it shrank colour without weighing it by alpha
        for results in found, expected:
            results[record.SHRUNK] = results[record.SHRUNK][..., 3]
    if "gmm-light-field" in name:  # it gave flat areas a disparity of 0
        assert found["disparity"].shape == expected.pop("disparity").shape


@pytest.mark.parametrize("pickled_again", [False, True])
@pytest.mark.parametrize("path", PICKLES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_pickle_gives_the_same_results(path, pickled_again):
    thing = pickle.loads(path.read_bytes())
    found = record.results(pickle.loads(pickle.dumps(thing)) if pickled_again else thing)
    with np.load(path.parent / "results.npz") as results:
        names = [name for name in results if name.startswith(f"{path.stem}/")]
        expected = {name.split("/")[1]: results[name] for name in names}
    assert expected
    if path.parent.name == "1":
        leave_out_the_faults_of_release_1(path.stem, found, expected)
    for what, value in expected.items():
        if what == record.SHRUNK:  # the filter that shrinks may round differently
            assert (found[what].shape, found[what].dtype) == (value.shape, value.dtype)
            assert np.abs(found[what].astype(float) - value).max() <= white_of(value) / 255
        elif value.dtype.kind == "f":  # regression rounds differently with another instruction set
            np.testing.assert_allclose(found[what], value, 1e-4, 1e-5, err_msg=what)
        else:
            np.testing.assert_array_equal(found[what], value, what)


@each_release
def test_a_pickle_loads_before_pysmoe_is_imported(release):
    script = "import pickle, sys; pickle.load(sys.stdin.buffer).render()"
    data = (record.HERE / str(release) / "model-sparse-alpha.pickle").read_bytes()
    subprocess.run([sys.executable, "-c", script], input=data, check=True)


@pytest.mark.parametrize("method", [*METHODS, "video"])
def test_a_new_pickle_of_a_model_holds_the_stream_and_no_internals(method):
    if method == "video":
        data = pysmoe.encode_video([PICTURE] * 2, 2000, effort=0)
    else:
        data = pysmoe.encode(PICTURE, method=method, effort=0)
    model = pysmoe.load(data)
    expected = model.render()
    pickled = pickle.dumps(model)
    held = [argument for _, argument, _ in pickletools.genops(pickled)]
    assert data in held
    assert [text for text in held if str(text).startswith("pysmoe")] == ["pysmoe.api.model"]
    np.testing.assert_array_equal(pickle.loads(pickled).render(), expected)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copied_model_keeps_its_limit_and_the_callers_attributes(clone):
    model = pysmoe.load(pysmoe.encode(PICTURE), max_pixels=1000)
    model.label = "disc"
    assert len(model.kernels)
    cloned = clone(model)
    assert "kernels" not in vars(cloned)
    assert cloned.label == "disc"
    with pytest.raises(pysmoe.DecodeError, match="max_pixels is 1000"):
        cloned.render((100, 100))
