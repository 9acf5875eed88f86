"""The grid models beside the same rules as ordinary Mesa models, by CPU time on one thread."""

import runpy
import time
from pathlib import Path

from common import row, show

import mesa_evac as evac

PLAIN = runpy.run_path(str(Path(__file__).with_name("grids_plain_mesa.py")))


def cpu_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def lattice(people=10_000, threshold=5, rounds=40):
    """Ours gathers all its statistics and collects data; the plain model does neither.

    The two take turns, so that other load on the machine slows both alike.
    """
    model = evac.DarkCorridor(people=people, threshold=threshold, warm_up=0, run_seed=1)
    plain = PLAIN["Corridor"](people, threshold, rng=1)
    for _ in range(10):  # fills Mesa's caches of neighbourhoods
        plain.step()
    times = [(cpu_seconds(model.step), cpu_seconds(plain.step)) for _ in range(rounds)]
    ours, peer = (sum(column) / people for column in zip(*times, strict=True))
    ours, peer = ours / model.updates, peer / rounds
    return row(
        f"Lattice, N = {people:,}, T = {threshold}",
        f"{ours * 1e9:.1f} ns a move, 1,000 updates a step, 1 thread",
        f"ordinary Mesa: {peer * 1e6:.1f} µs a move, 1 update a step, 1 thread",
        peer / ours,
    )


def floor_field(runs=20):
    """Whole runs of the preset with its defaults, in turns with parts of one plain run; no set-up."""
    models = [evac.FloorFieldRoom(run_seed=seed) for seed in range(runs)]
    plain = PLAIN["Room"](models[0].people, models[0].static_weight, rng=1)
    ours = peer = 0.0
    for model in models:
        ours += cpu_seconds(model.run) / runs
        peer += cpu_seconds(lambda: [plain.step() for _ in range(1500 // runs)])
    peer += cpu_seconds(plain.run_model)
    return row(
        "Floor field, 1,534 people, whole run",
        f"{ours * 1e3:.0f} ms for {model.updates:,} updates, {model.updates_per_step} a step, 1 thread",
        f"ordinary Mesa: {peer:.1f} s for {plain.steps:,} updates, 1 a step, 1 thread",
        peer / ours,
    )


def few_people(name, small, large):
    """The same 100 people on a hundred times the cells should cost about the same."""
    costs = []
    for model in (small, large):
        model.step()
        before = model.updates
        seconds = cpu_seconds(lambda model=model: [model.step() for _ in range(20)])
        costs.append(seconds / (model.updates - before) * 1e6)
    return row(
        f"{name}, 100 people on 100 times the cells",
        f"{costs[1]:.1f} µs an update on a million cells, {large.updates_per_step:,} a step, 1 thread",
        f"itself: {costs[0]:.1f} µs on 10,000 cells",
        costs[0] / costs[1],
    )


def measure():
    evac.DarkCorridor(time_limit=1).run()  # compiles
    evac.FloorFieldRoom(time_limit=1).run()
    corridors = [evac.DarkCorridor(people=100, side=side, threshold=5, run_seed=1) for side in (101, 1001)]
    rooms = [
        evac.FloorFieldRoom(people=100, length=side, width=side, static_weight=0.1, run_seed=1)
        for side in (100, 1000)
    ]
    return [lattice(), floor_field(), few_people("Lattice", *corridors), few_people("Floor field", *rooms)]


if __name__ == "__main__":
    show(measure())
