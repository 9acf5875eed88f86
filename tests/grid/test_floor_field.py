import copy
import math

import numpy as np
import pytest
import shapely

import mesa_evac as evac
from mesa_evac.geometry.raster import Raster
from mesa_evac.grid.potentials import exit_distance

HALL = evac.FloorPlan(shapely.box(0, 0, 12, 12), {"west": "LINESTRING (0 5.6, 0 6.4)"})


def wander(updates, people=60, **keywords):
    """A model in which nobody seeks the exit, after some updates."""
    model = evac.FloorFieldModel(
        HALL, people=people, static_weight=0, updates_per_step=updates, run_seed=1, **keywords
    )
    model.step()
    return model


def spacing(model):
    points = model.snapshot()[["x", "y"]].to_numpy()
    return np.sort(np.linalg.norm(points[:, None] - points, axis=2))[:, 1].mean()


def test_zhao_the_three_distances(plan):
    raster = Raster(plan, 0.4)
    straight, walking, barriers = (
        exit_distance(raster, kind, None) for kind in ("straight", "walking", "barriers")
    )
    assert straight[9, 2] == 11
    assert straight[19, 6] == pytest.approx(math.hypot(1, 4))
    assert walking[9, 2] == pytest.approx(6 + 1 + 6 * 2**0.5 + 3 + 1)  # up, through the gap, down and out
    assert barriers[9, 2] == 11 + 6 + 10 + 6 + 1
    static = evac.FloorFieldModel(plan, static_field="straight").fields["static"]
    np.testing.assert_allclose(static, straight.max() - straight)


def test_zhao_the_field_for_barriers_leads_round_a_wall(plan):
    out = {
        kind: evac.FloorFieldModel(
            plan, people=20, static_field=kind, static_weight=5, time_limit=200, run_seed=1
        ).run()
        for kind in ("straight", "barriers")
    }
    assert out["barriers"].summary["remaining"] == 0 < out["straight"].summary["remaining"]


def test_zhao_repulsion_spreads_and_attraction_gathers():
    neutral = spacing(wander(200))
    assert spacing(wander(200, repulsion_weight=8, repulsion_radius=4)) > 1.3 * neutral
    assert spacing(wander(200, attraction_weight=2)) < 0.75 * neutral


def test_zhao_herding_aligns_neighbours():
    def agreement(model):
        table = model.snapshot()
        points, angle = table[["x", "y"]].to_numpy(), table["orientation"].to_numpy()
        distance = np.linalg.norm(points[:, None] - points, axis=2)
        return np.cos(angle[:, None] - angle)[(distance > 0) & (distance < 1.2)].mean()

    assert agreement(wander(8, 150, herding_weight=10)) > 0.3 > agreement(wander(8, 150))


def test_zhao_fire_repels():
    def near(model):
        return (model.snapshot().eval("(x - 6) ** 2 + (y - 6) ** 2") < 9).sum()

    assert near(wander(200, 150, fire="POINT (6 6)", fire_radius=10)) <= 2
    assert near(wander(200, 150, fire="POINT (6 6)", fire_weight=0)) > 15


def test_a_trace_draws_people():
    model = evac.FloorFieldModel(
        HALL, static_weight=0, trace_weight=1, trace_decay=0, trace_diffusion=0, run_seed=1
    )
    model.fields["trace"][:] = 100 * np.arange(30)
    for _ in range(6):
        model.step()
    assert model.snapshot()["y"].mean() > 10


def test_routes_go_round_a_fire_lit_in_mid_run():
    plan = HALL.with_exits({"east": "LINESTRING (12 5.6, 12 6.4)"})
    model = evac.FloorFieldModel(
        plan, [{"count": 30, "area": shapely.box(4, 0, 8, 12)}], updates_per_step=1, run_seed=1
    )
    model.step()
    before = model.fields["static"].copy()
    model.grid.fire.data[3, :] = True
    twin = copy.deepcopy(model)
    assert model.run().summary["exits"] == {"west": 0, "east": 30}
    twin.step()
    twin.fields["fire"][:] = False
    assert twin.run().summary["exits"]["west"] > 0
    np.testing.assert_allclose(twin.fields["static"], before, atol=1e-9)


def test_the_reason_names_those_whom_fire_cuts_off():
    groups = [{"count": 5, "area": shapely.box(8, 0, 12, 12)}]
    fire = ["LINESTRING (5 0, 5 12)", [1, 1]]
    summary = evac.FloorFieldModel(HALL, groups, fire=fire, time_limit=100, run_seed=1).run().summary
    assert summary["reason"].endswith("fire cuts off 5 of them")
    crossing = evac.FloorFieldModel(HALL, groups, fire=fire, fire_blocks=False, fire_weight=1, run_seed=1)
    assert crossing.run().summary["outcome"] == "complete"


def test_weights_change_during_a_run():
    model = wander(20)
    model.static_weight = -3
    model.step(), model.step()
    assert model.snapshot()["x"].mean() > 10
    model.grid.create_property_layer("west", 0, dtype=int).data[:] = -np.arange(30)[:, None]
    model.set_field_weight("west", 8)
    model.step(), model.step()
    assert model.snapshot()["x"].mean() < 2
    with pytest.raises(evac.InputError, match="hesitation = 2"):
        model.hesitation = 2


def test_arrivals_wait_for_their_cell():
    groups = [{"positions": [(6.2, 6.2)] * 3, "arrival_time": 1, "start_delay": 5}]
    tracks = evac.FloorFieldModel(HALL, groups, hesitation=0, run_seed=1).run(fps=2).trajectories
    assert tracks.groupby("id")["frame"].min().tolist() == [2, 13, 24]


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda model: model.add_field("static"), "is taken"),
        (lambda model: model.add_field("agents"), "is taken"),
        (lambda model: model.add_field("a b"), "must be letters"),
        (lambda model: model.add_field("a", np.ones((3, 3))), r"shape \(30, 30\)"),
        (lambda model: model.add_field("a", np.nan), "NaN"),
        (lambda model: model.add_field("a", weight=np.inf), "the weight of 'a'"),
        (lambda model: [model.add_field(f"a{n}") for n in range(9)], "at most 8"),
        (lambda model: model.set_field_weight("smoke", 1), "no field 'smoke'"),
        (lambda _: evac.FloorFieldModel(HALL, fire=[50, 50]), "off the plan"),
        (lambda _: evac.FloorFieldModel(HALL, fire="ablaze"), "not valid WKT"),
        (lambda _: evac.FloorFieldModel(HALL, people=901), "901 people for 900 free cells"),
    ],
)
def test_bad_input(act, message):
    with pytest.raises(evac.InputError, match=message):
        act(evac.FloorFieldModel(HALL, people=1))


def test_a_scenario_file_sets_fire(tmp_path):
    file = tmp_path / "fire.toml"
    file.write_text(
        'model = "floor_field"\nfire = ["POLYGON ((2 2, 2.8 2, 2.8 2.8, 2 2.8, 2 2))", [5, 5]]\n'
        f'[plan]\nwkt = "{HALL.walkable.wkt}"\n[[exits]]\nname = "west"\nwkt = "{HALL.exits["west"].wkt}"\n'
        "[[groups]]\ncount = 895\n"
    )
    model = evac.load(file)
    assert model.fields["fire"].sum() == 5
    assert (model.fields["occupancy"] == ~model.fields["fire"]).all()


@pytest.mark.parametrize("neighborhood", ["von_neumann", "moore"])
def test_it_empties_the_university_floor(shared_data, neighborhood):
    with pytest.warns(UserWarning, match="desired_speed"):
        model = evac.load(
            shared_data / "university.toml", model="floor_field", neighborhood=neighborhood, run_seed=1
        )
    summary = model.run().summary
    assert (summary["outcome"], summary["evacuated"]) == ("complete", 600)
    assert min(summary["exits"].values()) > 50
