import os
import socket
import subprocess
import sys

import pytest
from pandas.testing import assert_frame_equal

import mesa_evac as evac
from mesa_evac.studies import cluster

distributed = pytest.importorskip("distributed")


@pytest.fixture
def scheduler():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=0, **options) as empty:
        yield empty.scheduler_address


@pytest.fixture
def workers(scheduler, tmp_path_factory):
    """Two workers in folders of their own, which cannot import these tests. Nothing restarts them."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler, "--host", "127.0.0.1"]
    command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    processes = [
        subprocess.Popen(command, cwd=tmp_path_factory.mktemp("node"), stderr=subprocess.DEVNULL)
        for _ in "ab"
    ]
    yield processes
    for process in processes:
        process.kill()
        process.wait()


def test_rows_are_identical_though_a_worker_is_killed_and_a_crash_costs_one(
    sweep, scheduler, workers, tmp_path
):
    study = {
        "parameters": {"rate": [1, 2]},
        "runs": 15,
        "measures": {"times": lambda model: model.result().passages["time"]},
    }
    lost = []

    def kill_one(done, total):
        if done == 3:
            lost.extend(client.processing().values())
            workers[0].kill()

    with distributed.Client(scheduler) as client:
        client.wait_for_workers(2, timeout=120)
        table = sweep(**study, workers=None, client=client, out=tmp_path, progress=kill_one)
        assert len(lost) == 2 and all(lost)
        assert_frame_equal(table, sweep(**study), check_exact=True)
        assert_frame_equal(table, evac.load_sweep(tmp_path), check_exact=True)

        crash = {"crash": lambda model: os._exit(3) if model.people == 2 else 0}
        table = sweep({"people": [1, 2, 3]}, measures=crash, workers=None, client=scheduler)
        assert table["error"].dropna().to_dict() == {1: "the worker process died: EXIT(3)"}
        assert len(client.nthreads()) == 1


def test_a_scheduler_that_does_not_answer_is_named(sweep, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(evac.InputError, match=f"cannot reach a Dask scheduler at '{address}'"):
            sweep(workers=None, client=address)
