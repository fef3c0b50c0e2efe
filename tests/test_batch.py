import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
import pytest
from distributed import Client, LocalCluster
from PIL import Image

import pysmoe
from pysmoe.batch import encode_files


@pytest.fixture
def pictures(tmp_path, photograph):
    (tmp_path / "in").mkdir()
    arrays = {f"{number:02}": np.roll(photograph, 9 * number, 1) for number in range(12)}
    for name, array in arrays.items():
        Image.fromarray(array).save(tmp_path / "in" / f"{name}.png")
    return arrays


@pytest.mark.parametrize(
    "make_executor",
    [
        nullcontext,
        ThreadPoolExecutor,
        lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    ],
    ids=["here", "threads", "processes"],
)
def test_a_bad_file_does_not_stop_the_rest(tmp_path, pictures, make_executor):
    cut = tmp_path / "in/03.png"
    cut.write_bytes(cut.read_bytes()[:500])
    with make_executor() as executor:
        results = encode_files(tmp_path / "in", tmp_path / "out", executor=executor, effort=1)
    assert [result.status for result in results] == ["done"] * 3 + ["failed"] + ["done"] * 8
    assert results[3].source == cut
    assert "truncated" in results[3].error
    assert results[5].target.read_bytes() == pysmoe.encode(pictures["05"], effort=1)
    again = encode_files(tmp_path / "in", tmp_path / "out", skip_existing=True)
    assert [result.status for result in again].count("skipped") == 11


def test_a_wrong_option_is_raised_once(tmp_path, pictures):
    with pytest.raises(ValueError, match="effort"):
        encode_files(tmp_path / "in", effort=11)


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_that_loses_a_worker(tmp_path, pictures, cli):
    out, done_at_the_kill = tmp_path / "out", []

    def kill_midway(pid):
        while not list(out.glob("[0-9]*.smoe")) and not finished.is_set():
            time.sleep(0.01)
        os.kill(pid, signal.SIGKILL)
        done_at_the_kill.append(len(list(out.glob("[0-9]*.smoe"))))

    finished = threading.Event()
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**settings) as cluster, Client(cluster) as client:
        killer = threading.Thread(target=kill_midway, args=[min(client.run(os.getpid).values())])
        killer.start()
        result = cli(
            f"encode {tmp_path}/in -o {out} --threads 1 --scheduler {cluster.scheduler_address}"
        )
        finished.set()
        killer.join()
    assert result.code == 0
    assert 0 < done_at_the_kill[0] < len(pictures)
    assert sorted(path.stem for path in out.iterdir()) == list(pictures)
    assert (out / "11.smoe").read_bytes() == pysmoe.encode(pictures["11"])
