"""How the cost grows with people, threads, walls and duration. Reads memory as Linux reports it."""

import re
import time
from pathlib import Path

import numpy as np
import shapely
from common import cost, in_own_process, open_room, row, show

import mesa_evac as evac


def megabytes():
    """This process's peak. ``getrusage`` would count that of its parent too."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def one_size(people, threads):
    open_room(100).run()
    base, start = megabytes(), time.perf_counter()
    model = open_room(people, threads=threads)
    set_up = time.perf_counter() - start
    cost(model, 0.5)
    return {"set_up": set_up, "peak": megabytes(), "own": megabytes() - base}


def in_turns(models, rounds):
    """The costs of several models stepped in turns, since the machine's speed drifts, and where they end."""
    costs = np.mean(
        [[cost(model, 0.4, time.perf_counter) for model in models] for _ in range(rounds)], axis=0
    )
    return costs, [model.snapshot() for model in models]


def size_rows():
    middle, large = (in_own_process(__file__, "one_size", people, 2) for people in (100_000, 1_000_000))
    open_room(100).run()
    (one, two), ends = in_turns([open_room(100_000, threads=threads) for threads in (1, 2)], 20)
    if not ends[0].equals(ends[1]):
        raise AssertionError("two threads gave another result than one")
    sizes = [10_000, 100_000, 1_000_000]
    each = in_turns([open_room(people) for people in sizes], 5)[0] / sizes * 1e6
    (million,), _ = in_turns([open_room(1_000_000, threads=2)], 5)
    stadium = "100,000 people, two threads"
    return [
        row(f"{stadium}, a simulated second", f"{two:.2f} s", "real time", 1 / two),
        row(f"{stadium}, same result", f"{two:.2f} s", f"one thread: {one:.2f} s", one / two),
        row(
            "1,000,000 people, two threads, a simulated second", f"{million:.1f} s", "real time", 1 / million
        ),
        row(f"{stadium}, peak memory", f"{middle['peak']:.0f} MB"),
        row("Set-up of 100,000 people", f"{middle['set_up']:.1f} s"),
        row(
            "Cost a person and simulated second, one thread",
            f"{each[1]:.1f} µs at 100,000; {each[2]:.1f} µs at 1,000,000",
            f"{each[0]:.1f} µs at 10,000",
            max(each) / each[0],
        ),
        row(
            "Memory a person",
            f"{large['own'] / 1e3:.2f} kB at 1,000,000",
            f"{middle['own'] / 100:.2f} kB at 100,000",
            large["own"] / middle["own"] / 10,
        ),
    ]


def walls_row():
    def with_pillars(sides):
        angles = np.arange(sides) * 2 * np.pi / sides
        pillar = 0.5 * np.column_stack([np.cos(angles), np.sin(angles)])
        pillars = [
            shapely.Polygon(pillar + np.array([x, y])) for x in range(5, 100, 10) for y in range(5, 100, 10)
        ]
        return open_room(10_000, pillars)

    (few, many), _ = in_turns([with_pillars(4), with_pillars(40)], 20)
    return row(
        "10,000 people among 100 pillars, a simulated second",
        f"4,000 wall segments: {many * 1e3:.0f} ms",
        f"400: {few * 1e3:.0f} ms",
        many / few,
    )


def recorded(duration):
    plan = evac.FloorPlan(shapely.box(0, 0, 40, 40), {"out": "LINESTRING (40 0, 40 40)"})
    model = evac.SocialForceModel(plan, people=1000, reentry=True, time_limit=duration, run_seed=0)
    model.record(fps=10)
    cost(model, 100)  # until the flow is steady
    return cost(model, duration), megabytes()


def duration_rows():
    (short, small), (long, large) = (
        in_own_process(__file__, "recorded", 100 + seconds) for seconds in (100, 1000)
    )
    work = "1,000 people who re-enter, recorded at 10 fps"
    return [
        row(
            f"{work}, a simulated second",
            f"over 1,000 s: {long * 1e3:.1f} ms",
            f"over 100 s: {short * 1e3:.1f} ms",
            long / short,
        ),
        row(
            f"{work}, peak memory",
            f"after 1,000 s: {large:.0f} MB",
            f"after 100 s: {small:.0f} MB",
            large / small,
        ),
    ]


def measure():
    return [*size_rows(), walls_row(), *duration_rows()]


if __name__ == "__main__":
    show(measure())
