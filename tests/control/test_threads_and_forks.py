"""The library is safe with threads and forks, leaks no memory, and imports little."""

import ctypes
import gc
import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pysmoe
from pysmoe.methods import METHODS
from pysmoe.stream import container


@pytest.fixture(params=METHODS)
def encode(request, photograph):
    return lambda seed=0: pysmoe.encode(
        photograph[:64, :64], 300, method=request.param, effort=1, threads=3, seed=seed
    )


def test_calls_from_several_threads(encode):
    expected = [encode(seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(encode, range(4))) == expected
        decoded = list(pool.map(pysmoe.decode, expected))
    assert all(
        np.array_equal(a, pysmoe.decode(data)) for a, data in zip(decoded, expected, strict=True)
    )


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_after_a_threaded_encode(encode):
    expected = encode()
    child = multiprocessing.get_context("fork").Process(
        target=lambda: sys.exit(encode() != expected)
    )
    child.start()
    child.join()
    assert child.exitcode == 0


@pytest.mark.parametrize("method", ["ams", "sparse"])
def test_other_threads_run_during_a_call(method, photograph):
    """With switching by time off, another thread runs only where the lock is given up."""
    places, stop, caller = set(), threading.Event(), threading.get_ident()

    def watch():
        while not stop.wait(0.001):
            frame = sys._current_frames()[caller]
            places.add((frame.f_globals["__name__"].split(".")[-1], frame.f_code.co_name))

    watcher, interval = threading.Thread(target=watch), sys.getswitchinterval()
    sys.setswitchinterval(1000)
    watcher.start()
    pysmoe.encode(photograph, method=method, effort=3, threads=1)
    stop.set()
    sys.setswitchinterval(interval)
    watcher.join()
    assert places & {("detailed", "encode"), ("making", "make")}


class HeapUse(ctypes.Structure):
    _fields_ = [("counts", ctypes.c_size_t * 10)]


def bytes_allocated():
    """By malloc, exactly."""
    gc.collect()
    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype = HeapUse
    counts = mallinfo().counts
    return counts[4] + counts[7]


@pytest.mark.skipif(not hasattr(ctypes.CDLL(None), "mallinfo2"), reason="needs glibc")
@pytest.mark.parametrize("method", METHODS)
def test_a_thousand_decodes_and_a_thousand_failures_do_not_grow_memory(method, photograph):
    good = pysmoe.encode(photograph[30:62, 40:72], 30, method=method, effort=1)
    header, payload = container.unpack(good)
    bad = container.pack(header, payload[: len(payload) // 2])

    def decode_both(times):
        for _ in range(times):
            pysmoe.decode(good)
            with pytest.raises(pysmoe.DecodeError):
                pysmoe.decode(bad)

    decode_both(20)
    before, objects = bytes_allocated(), sys.getallocatedblocks()
    decode_both(1000)
    assert bytes_allocated() - before < 100_000
    assert sys.getallocatedblocks() - objects < 900


def test_importing_loads_no_extra_and_no_scipy():
    script = """
import sys, numpy, pysmoe, pysmoe.batch, pysmoe.cli, pysmoe.plugin
pysmoe.decode(pysmoe.encode(numpy.zeros((8, 8), "uint8")))
print(*{"scipy", "av", "bm3d", "distributed", "matplotlib", "sklearn"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
