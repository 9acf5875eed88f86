import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import psutil
import pytest
from pandas.testing import assert_frame_equal

import mesa_evac as evac

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_worker_that_dies_costs_exactly_its_row(sweep):
    class Fatal:
        @staticmethod
        def apply(model):
            if model.run_seed == 1_000_000 and model.people == 3:
                os.kill(os.getpid(), signal.SIGKILL)

    arguments = {"parameters": {"people": [2, 3]}, "runs": 4}
    measures = {"threads": lambda model: os.environ["NUMBA_NUM_THREADS"]}
    table = sweep(**arguments, fixed={"rule": Fatal}, measures=measures, workers=2)
    assert table["error"].dropna().to_dict() == {5: "the worker process died: SIGKILL(-9)"}
    assert set(table["threads"].dropna()) == {"1"}
    assert table["time"].drop(5).tolist() == sweep(**arguments)["time"].drop(5).tolist()


def test_a_thread_can_cancel_a_run_that_never_ends(sweep, tmp_path):
    def hang(model):
        if model.run_seed:
            (tmp_path / str(os.getpid())).touch()
            time.sleep(600)

    cancel = threading.Event()
    with ThreadPoolExecutor() as threads:
        future = threads.submit(sweep, runs=3, measures={"hang": hang}, workers=1, cancel=cancel)
        try:
            wait_for(lambda: any(tmp_path.iterdir()))
        finally:
            cancel.set()
        assert future.result()["run_seed"].tolist() == [0]
    assert ended(int(next(tmp_path.iterdir()).name))


SCRIPT = """
import os, time
import mesa_evac as evac
from rooms import Queue

print("started")

class Slow:
    @staticmethod
    def apply(model):
        model.elapsed += 1
        if model.run_seed == 2_000_000 and not os.path.exists("go"):
            open(f"pid-{os.getpid()}", "w").close()
            time.sleep(600)

evac.sweep(Queue, {"rule": [Slow]}, runs=4, measures={"pid": lambda m: os.getpid()}, workers=1, out="study")
"""


def test_a_script_without_a_main_guard_resumes_after_being_killed(sweep, tmp_path):
    source = Path(__file__).with_name("conftest.py").read_text()
    (tmp_path / "rooms.py").write_text(source.partition("@pytest")[0].replace("import pytest", ""))
    (tmp_path / "study.py").write_text(SCRIPT)
    command = [sys.executable, "study.py"]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as first:
        try:
            wait_for(lambda: any(tmp_path.glob("pid-*")) and len(evac.load_sweep(tmp_path / "study")) == 2)
        finally:
            first.kill()
    worker = int(next(tmp_path.glob("pid-*")).name.removeprefix("pid-"))
    wait_for(lambda: ended(worker))

    (tmp_path / "go").touch()
    second = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120, check=True)
    assert second.stdout == "started\n"
    table = pd.read_csv(tmp_path / "study" / "table.csv")
    assert (table["pid"] == worker).tolist() == [True, True, False, False]
    assert_frame_equal(table[["time"]] - 5, sweep(runs=4)[["time"]])


KERNEL = """
import time
import numba
from numba.extending import overload

def slow_to_compile():
    pass

@overload(slow_to_compile)
def _typed():
    time.sleep(1)
    return lambda: 42

@numba.njit(cache=True)
def answer():
    return slow_to_compile()
"""


def test_one_worker_compiles_and_the_other_loads(sweep, tmp_path, monkeypatch):
    (tmp_path / "fresh_kernel.py").write_text(KERNEL)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv("NUMBA_DISABLE_JIT", raising=False)

    def compilations(model):
        from fresh_kernel import answer

        (tmp_path / f"ready-{model.run_seed}").touch()
        wait_for(lambda: len(list(tmp_path.glob("ready-*"))) == 2)
        assert answer() == 42
        return len(answer.stats.cache_misses)

    assert sorted(sweep(runs=2, measures={"compiled": compilations}, workers=2)["compiled"]) == [0, 1]
