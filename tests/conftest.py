import signal
from pathlib import Path

import numpy as np
import pytest
import shapely
import shapely.affinity
from hypothesis import HealthCheck, settings

import mesa_evac as evac

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell ignores it in a background job


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public test data beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip(f"the public test data is not at {folder}")
    return folder


@pytest.fixture(scope="session")
def room():
    """Makes a rectangular room with a door in the middle of its east wall, and any obstacles."""

    def make(length=10.0, width=6.0, door=1.2, obstacles=(), **more_exits):
        floor = shapely.box(0, 0, length, width).difference(shapely.union_all(list(obstacles)))
        east = shapely.LineString([(length, (width - door) / 2), (length, (width + door) / 2)])
        return evac.FloorPlan(floor, {"east": east, **more_exits})

    return make


@pytest.fixture(scope="session")
def generated_plan():
    """Makes, from a seed, a turned building with thin partitions, doors of mixed widths and odd furniture."""

    def make(seed, shift=(0.0, 0.0)):
        rng = np.random.default_rng(seed)
        solid = []
        for x in (5, 10):
            door, thickness = rng.uniform(0.5, 7.5), rng.choice([0.01, 0.1, 0.3])
            gap = shapely.box(x - 1, door, x + 1, door + rng.uniform(0.55, 1.4))
            solid.append(shapely.box(x, -1, x + thickness, 11).difference(gap))
        for x in (2.5, 7.6, 12.6):
            for y in (2.5, 7):
                solid.append(
                    shapely.MultiPoint(rng.uniform(-1.3, 1.3, (4, 2)) + np.array([x, y])).convex_hull
                )
        floor, angle = shapely.box(0, 0, 15, 10).difference(shapely.union_all(solid)), rng.uniform(0, 360)

        def moved(shape):
            return shapely.affinity.translate(shapely.affinity.rotate(shape, angle, origin=(0, 0)), *shift)

        return evac.FloorPlan(moved(floor), {"door": moved(shapely.LineString([(15, 4), (15, 5.2)]))})

    return make


@pytest.fixture(scope="session")
def run_watching_walls():
    """Runs a model, checking at each step that nobody is lost or crosses a wall. Gives the least distance."""

    def run(model):
        walls = shapely.multilinestrings(model.plan.walls.reshape(-1, 2, 2))
        shapely.prepare(walls)
        before, least = model.snapshot().set_index("id"), np.inf
        while model.running:
            model.step()
            now = model.snapshot().set_index("id")
            assert np.isfinite(now.to_numpy()).all()
            assert len(now) == len(model.agents) == model.people - model.evacuated
            assert shapely.intersects_xy(model.plan.walkable, now.x, now.y).all()
            moves = np.stack([before.loc[now.index, ["x", "y"]], now[["x", "y"]]], axis=1)
            crossing = shapely.linestrings(moves)[shapely.intersects(walls, shapely.linestrings(moves))]
            # The chord of a fast turn round a corner may clip it; a crossing is far from any corner.
            corners = shapely.multipoints(model.plan.walls.reshape(-1, 2))
            assert (shapely.distance(crossing, corners) < shapely.length(crossing) / 2).all()
            least = shapely.distance(walls, shapely.points(now[["x", "y"]])).min(initial=least)
            before = now
        return least

    return run
