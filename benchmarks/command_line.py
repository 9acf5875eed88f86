"""How long a user waits for the command line, by the wall clock."""

import os
import subprocess
import sys
import tempfile
import time

from common import row, show


def wait_for(cache, *arguments):
    start = time.perf_counter()
    command = [sys.executable, "-m", "mesa_evac", *arguments]
    subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, capture_output=True, check=True)
    return time.perf_counter() - start


def measure():
    with tempfile.TemporaryDirectory() as cache:
        waits = {
            "`mesa-evac run`, compiling for the first time": wait_for(cache, "run"),
            "`mesa-evac run`, once compiled": min(wait_for(cache, "run") for _ in range(3)),
            "`mesa-evac --help`": min(wait_for(cache, "--help") for _ in range(3)),
        }
    return [row(work, f"{wait:.2f} s") for work, wait in waits.items()]


if __name__ == "__main__":
    show(measure())
