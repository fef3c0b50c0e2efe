"""Whatever reads bytes takes any buffer of them, as zarr, HDF5 and sockets hand them over."""

import array

import drawn
import numpy as np
import pytest

import pysmoe
from pysmoe import packets, placeholder

PICTURE = drawn.scene((16, 24))
FORMS = {
    "bytearray": bytearray,
    "memoryview": memoryview,
    "array": lambda data: array.array("B", data),
    "numpy": lambda data: np.frombuffer(data, np.uint8),
    "strided": lambda data: np.frombuffer(data, np.int8).repeat(2)[::2],
    "opaque": np.void,
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_each_reader_takes_any_buffer(form):
    data, code = pysmoe.encode(PICTURE, effort=0), placeholder.encode(PICTURE, effort=0)
    parts = packets.encode(PICTURE, packet_size=40, count=2, effort=0)
    assert pysmoe.info(form(data)) == pysmoe.load(form(data)).info == pysmoe.info(data)
    assert np.array_equal(pysmoe.decode(form(data)), pysmoe.decode(data))
    assert placeholder.to_text(form(code)) == placeholder.to_text(code)
    assert packets.join(map(form, parts)) == packets.join(parts)


@pytest.mark.parametrize("read", [pysmoe.decode, pysmoe.info, placeholder.decode])
def test_a_picture_is_not_taken_for_bytes(read):
    with pytest.raises(TypeError, match="not ndarray"):
        read(PICTURE)


class Tensor:
    """It offers DLPack alone."""

    def __init__(self, array):
        self.__dlpack__, self.__dlpack_device__ = array.__dlpack__, array.__dlpack_device__


@pytest.mark.parametrize("wrap", [Tensor, memoryview])
def test_tensors_and_buffers_are_coded_as_arrays_are(wrap):
    clip = np.random.default_rng(0).random((2, 8, 12), np.float32)
    picture, weights = clip
    quick = {"method": "sparse", "effort": 0}
    expected = pysmoe.encode(picture, importance=weights, **quick)
    assert pysmoe.encode(wrap(picture), importance=wrap(weights), **quick) == expected
    for frames in wrap(clip), [*map(wrap, clip)]:
        assert pysmoe.encode_video(frames, effort=0) == pysmoe.encode_video(clip, effort=0)


def test_a_tensor_that_numpy_cannot_read_says_what_to_do():
    class OnAnotherDevice:
        def __dlpack__(self, **_):
            raise BufferError("it is on a GPU")

        __array__ = __dlpack__

    with pytest.raises(TypeError, match=r"on a GPU.*must be on the CPU"):
        pysmoe.encode(OnAnotherDevice())


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
def test_floats_a_rounding_error_out_of_range_count_as_its_ends(dtype):
    hair = max(np.finfo(dtype).eps, np.finfo(np.float32).eps)
    picture = np.resize(np.array([-hair, 0.5, 1 + hair], dtype), (8, 8, 2))
    assert picture.max() > 1
    assert pysmoe.encode(picture) == pysmoe.encode(picture.clip(0, 1))
