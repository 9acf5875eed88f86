"""Mesa's own batch_run on every preset and on a scenario file."""

import gc
import inspect
import weakref

import mesa
import pytest

import mesa_evac as evac
from mesa_evac.presets.registry import PRESETS, model_class

SMALL = {
    "two-doors": {"people": 4, "room_size": 5, "stop_after": 3, "time_limit": 20},
    "limited-view": {"people": 4, "informed_share": 1.0, "time_limit": 30},
    "competitive-egress": {"people": 4, "time_limit": 1},
    "floor-field": {"people": 8, "length": 6, "width": 6},
    "dark-corridor": {"people": 8, "side": 5, "time_limit": 300},
}
TAKES_RNG = "rng" in inspect.signature(mesa.batch_run).parameters
RESULTS = ("run_seed", "people", "evacuated", "remaining", "time", "outcome")


@pytest.fixture(params=[*PRESETS, "scenario file"])
def target(request, room):
    if request.param in PRESETS:
        return model_class(request.param, PRESETS), SMALL[request.param]
    return evac.load, {"path": str(room), "time_limit": 20}


def batch(build, parameters, **options):
    return mesa.batch_run(build, parameters, max_steps=10**6, display_progress=False, **options)


def results(rows):
    return sorted(tuple(row[name] for name in RESULTS) for row in rows)


def test_the_last_row_holds_the_true_result(target):
    build, small = target
    rows = batch(build, small | {"run_seed": [1, 2]})
    assert results(rows) == results(build(**small, run_seed=seed).run().summary for seed in (1, 2))


def test_repetitions_differ_and_their_seeds_repeat_them(target):
    build, small = target
    rows = batch(build, small, **{"rng": [None] * 2} if TAKES_RNG else {"iterations": 2})
    seeds = [row["run_seed"] for row in rows]
    assert len(set(seeds)) == 2
    assert results(rows) == results(batch(build, small | {"run_seed": seeds}))


@pytest.mark.skipif(not TAKES_RNG, reason="this Mesa's batch_run has no rng argument")
def test_the_rng_argument_gives_the_seeds(target):
    build, small = target
    assert results(batch(build, small, rng=[1, 2])) == results(batch(build, small | {"run_seed": [1, 2]}))


def test_several_processes_give_the_same_rows(room):
    """Mesa starts new processes for each call, so one call serves all presets, through scenario files."""
    paths = [str(room)]
    for name, small in SMALL.items():
        path = room.with_name(f"{name}.toml")
        path.write_text("".join(f"{key} = {value!r}\n" for key, value in {"model": name, **small}.items()))
        paths.append(str(path))
    parameters = {"path": paths, "run_seed": [1, 2]}
    assert results(batch(evac.load, parameters, number_processes=2)) == results(batch(evac.load, parameters))


def test_finished_models_are_freed(target):
    build, small = target
    references = []

    def watched(**keywords):
        model = build(**keywords)
        assert len(list(model.agents)) > 0
        references.append(weakref.ref(model))
        return model

    batch(watched, small | {"run_seed": [1, 2]})
    gc.collect()
    assert [reference() for reference in references] == [None, None]


def test_a_thousand_runs_leave_nothing_behind():
    def objects_after(runs):
        batch(evac.FloorFieldRoom, {"people": 1, "length": 2, "width": 2, "run_seed": range(runs)})
        gc.collect()
        return len(gc.get_objects())

    before = objects_after(20)
    assert objects_after(1000) - before < 500  # one object a run would be 1,000
