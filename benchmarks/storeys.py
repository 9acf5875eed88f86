"""A tower: its set-up, its memory and its speed, against the number of storeys."""

import resource
import time

import shapely
from common import cost, in_own_process, row, show
from shapely import LineString, box

import mesa_evac as evac


def tower(storeys, **keywords):
    """Each storey has twelve rooms on a corridor, a stairwell at both ends and 200 people."""
    rooms = [box(x, y, x + 6.3, y + 7) for x in (0, 6.5, 13, 19.5, 26, 32.5) for y in (-7.2, 3.2)]
    doors = [box(room.bounds[0] + 1, -0.3, room.bounds[0] + 2, 3.3) for room in rooms]
    floor = shapely.union_all([box(0, 0, 38.8, 3), *rooms, *doors])
    exits = {f"exit {x}": LineString([(x, -7.2), (x + 2, -7.2)]) for x in (2, 34)}
    ground = {"name": "ground", "elevation": 0, "plan": evac.FloorPlan(floor, exits)}
    upper = {"name": "floor", "elevation": 3.5, "plan": floor, "repeat": storeys - 1, "rise": 3.5}
    wells = [{"name": f"at {x}", "wkt": LineString([(x, 0), (x, 3)])} for x in (0, 38.8)]
    plan = evac.Building([ground, upper], stairwells=wells)
    return evac.SocialForceModel(plan, people=200 * storeys, threads=1, run_seed=0, **keywords)


def costs(storeys, seconds):
    """Seconds of set-up with the first step, computing for a simulated second, and MB above a small run's."""
    tower(2, time_limit=30).run()
    before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    model = tower(storeys)
    model.step()
    set_up, running = time.process_time() - start, cost(model, seconds)
    return set_up, running, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1000


def measure():
    (set_up, running, memory), double = (
        in_own_process(__file__, "costs", *case) for case in ((30, 300), (60, 5))
    )
    work = "30 storeys with 6,000 people"
    return [
        row(f"{work}: set-up", f"{set_up:.1f} s"),
        row(
            f"{work}: a second of the first 300",
            f"{running * 1e3:.0f} ms",
            "real time",
            1 / running,
        ),
        row(
            "Set-up of 60 storeys",
            f"{double[0]:.1f} s",
            f"30: {set_up:.1f} s",
            double[0] / set_up,
        ),
        row(
            "Memory for 60 storeys",
            f"{double[2]:.0f} MB",
            f"30: {memory:.0f} MB",
            double[2] / memory,
        ),
    ]


if __name__ == "__main__":
    show(measure())
