"""What the benchmarks share."""

import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path

import shapely

import mesa_evac as evac
from mesa_evac.continuous.social_force import HELBING
from mesa_evac.presets.public_data import public_data

UNIVERSITY = public_data("plans/BUW.wkt", __file__).parents[1] / "university.toml"


def open_plan(people, obstacles=()):
    """A square room at one person a square metre, with a 4 m exit in its right wall."""
    side = math.sqrt(people)
    floor = shapely.box(0, 0, side, side).difference(shapely.union_all(list(obstacles)))
    return evac.FloorPlan(floor, {"exit": shapely.LineString([(side, side / 2 - 2), (side, side / 2 + 2)])})


def open_room(people, obstacles=(), **keywords):
    """That room with Helbing's forces, and the radius and speed that the peer gets too."""
    keywords = {**HELBING, "radius": 0.25, "desired_speed": 1.34, "threads": 1, "run_seed": 0, **keywords}
    return evac.SocialForceModel(open_plan(people, obstacles), people=people, **keywords)


def cost(model, seconds, clock=time.process_time):
    """Seconds of computing for each simulated second, over the next ``seconds`` after one step."""
    model.step()
    begun, start = model.elapsed, clock()
    while model.running and model.elapsed < begun + seconds - 1e-9:
        model.step()
    return (clock() - start) / (model.elapsed - begun)


def in_own_process(script, function, *arguments, **environment):
    """What a function of a benchmark returns in a fresh process: for memory, and for LAMMPS's libraries."""
    value = f"b.{function}(*{arguments!r})"
    call = f"import json, {Path(script).stem} as b; print(json.dumps({value}, default=float))"
    done = subprocess.run(
        [sys.executable, "-c", call],
        cwd=Path(script).parent,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return json.loads(done.stdout.splitlines()[-1])


def row(work, ours, peer="", ratio=None):
    return {"work": work, "ours": ours, "peer": peer, "ratio": ratio}


def on_the_university_floor(work, rows):
    """What ``rows()`` measures, or one row that says why there is nothing."""
    if (UNIVERSITY.parent / "plans/BUW.wkt").is_file() and UNIVERSITY.is_file():
        return rows()
    return [row(work, "**not measured**: `make data` fetches the plan")]


def show(rows):
    for found in rows:
        print(found)
