from concurrent.futures import ThreadPoolExecutor

import pytest
from filelock import FileLock, Timeout

from mesa_evac.studies.compile_lock import _Turns


def test_threads_that_overlap_each_get_a_turn_and_leave_the_lock_free(tmp_path):
    turns, another_process = _Turns(tmp_path / "lock"), FileLock(tmp_path / "lock", timeout=0)
    with ThreadPoolExecutor(1) as second:
        turns.on_start(None)
        turns.on_start(None)
        waiting = second.submit(turns.on_start, None)
        turns.on_end(None)
        with pytest.raises(TimeoutError):
            waiting.result(timeout=0.2)
        turns.on_end(None)
        waiting.result(timeout=10)
        with pytest.raises(Timeout):
            another_process.acquire()
        second.submit(turns.on_end, None).result()
        with another_process:
            assert another_process.is_locked
