"""The throughput of a sweep with two workers against one, by the wall clock. It needs two idle cores."""

import os
import time

from common import row, show

import mesa_evac as evac

RUN_SECONDS = 0.5
RUNS_A_WORKER = 24


def room_for_half_a_second():
    """Keywords for which one run takes about RUN_SECONDS here. This also compiles the kernels."""
    fixed = {"people": 1000, "time_limit": 100_000}
    for _ in range(4):
        start = time.perf_counter()
        evac.DarkCorridor(**fixed, run_seed=0).run()
        seconds = time.perf_counter() - start
        fixed["time_limit"] = max(1000, round(fixed["time_limit"] * RUN_SECONDS / seconds))
    return fixed


def timed_sweep(fixed, workers, runs):
    """Seconds for the whole call, and runs a second between the first and the last round of results."""
    times = []
    start = time.perf_counter()
    table = evac.sweep(
        evac.DarkCorridor,
        fixed=fixed,
        runs=runs,
        workers=workers,
        progress=lambda done, total: times.append(time.perf_counter()),
    )
    whole = time.perf_counter() - start
    assert table["error"].isna().all()
    return whole, (runs - workers) / (times[-1] - times[workers])


def measure() -> list[dict]:
    fixed, runs = room_for_half_a_second(), 2 * RUNS_A_WORKER
    (one_whole, one_rate), (two_whole, two_rate) = (timed_sweep(fixed, workers, runs) for workers in (1, 2))
    work = f"Sweep of {runs} dark-corridor runs of {1 / one_rate:.2f} s, on {os.cpu_count()} cores"
    rows = [
        (
            f"{work}, once the workers are up",
            f"{two_rate:.2f} runs/s",
            f"{one_rate:.2f} runs/s",
            two_rate / one_rate,
        ),
        (f"{work}, with their start", f"{two_whole:.1f} s", f"{one_whole:.1f} s", one_whole / two_whole),
    ]
    return [
        row(text, f"{two}, two workers of one thread", f"{one}, one worker of one thread", ratio)
        for text, two, one, ratio in rows
    ]


if __name__ == "__main__":
    show(measure())
