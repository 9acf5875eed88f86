"""Each person is placed, and routed, by the size of their own body."""

import numpy as np
import pytest
import shapely
from shapely import box

import mesa_evac as evac

DOOR = {"door": "LINESTRING (10 3.5, 10 4.5)"}
ROOM = evac.FloorPlan(box(0, 0, 10, 8), DOOR)
MODELS = [evac.SocialForceModel, evac.SpherocylinderModel, evac.FloorFieldModel]


def with_back_room(door):
    floor = shapely.union_all([box(0, 0, 8, 5), box(8, 2, 8.2, 2 + door), box(8.2, 0, 14.2, 5)])
    return evac.FloorPlan(floor, {"out": "LINESTRING (14.2 1, 14.2 4)"})


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("thickness", [0.01, 0.1, 0.2, 0.5])
def test_a_door_on_a_thin_partition_is_used(model, thickness):
    floor = box(0, 0, 10, 8).difference(box(5, 0, 5 + thickness, 6))
    plan = evac.FloorPlan(floor, {"stair": "LINESTRING (5 1, 5 2)", **DOOR})
    summary = model(plan, [{"count": 12, "area": box(1, 0, 5, 4)}], run_seed=0).run().summary
    assert summary["exits"] == {"stair": 12, "door": 0}


def test_a_door_on_a_thin_partition_does_not_open_its_back():
    floor = box(0, 0, 10, 8).difference(box(5, 0, 5.05, 6))
    plan = evac.FloorPlan(floor, {"stair": "LINESTRING (5 1, 5 2)"})
    model = evac.SocialForceModel(plan, [{"positions": [(5.5, 1.5)]}], desired_speed=1.0)
    assert model.run().summary["time"] > 8


def test_only_those_who_are_too_wide_are_kept_out_of_a_room():
    radius = [0.2] * 60 + [0.35] * 4
    start = evac.SocialForceModel(
        with_back_room(0.6), [{"count": 64, "radius": radius}], run_seed=0
    ).snapshot()
    in_back = start["x"] < 8
    assert 22 <= in_back[:60].sum() <= 46  # 57 % of the floor, within three standard deviations
    assert not in_back[60:].any()


def test_a_listed_position_is_checked_for_its_own_body():
    def model(radii):
        return evac.SocialForceModel(with_back_room(0.6), [{"positions": [(2, 2), (12, 2)], "radius": radii}])

    assert model([0.2, 0.35]).run().summary["evacuated"] == 2
    with pytest.raises(evac.InputError, match=r"\(2.00, 2.00\).*0.70 m wide.*too narrow"):
        model([0.35, 0.2])


def test_a_searcher_follows_walls_through_a_door_that_only_they_fit():
    groups = [
        {"positions": [(2, 2)], "radius": 0.16, "informed_share": 0},
        {"positions": [(12, 2)], "radius": 0.45},
    ]
    model = evac.SocialForceModel(with_back_room(0.7), groups, run_seed=0, time_limit=200)
    assert model.run().summary["evacuated"] == 2


@pytest.mark.parametrize("seed", range(3))
def test_wide_bodies_find_room_though_they_are_listed_last(seed):
    start = evac.SocialForceModel(
        ROOM, [{"count": 200}, {"count": 3, "radius": 0.4}], run_seed=seed
    ).snapshot()
    spots, radius = start[["x", "y"]].to_numpy(), start["radius"].to_numpy()
    gaps = np.linalg.norm(spots[:, None] - spots, axis=2) - radius[:, None] - radius + np.eye(203)
    assert gaps.min() > -1e-3


@pytest.mark.parametrize(
    ("plan", "group", "cause"),
    [
        (ROOM, {"area": box(0, 0, 0.2, 8), "arrival_time": 1}, "clear of the walls"),
        (ROOM.with_exits({"yard": box(0, 0, 3, 3)}), {"area": box(1, 1, 2, 2)}, "inside exit 'yard'"),
        (with_back_room(0.3), {"area": box(0, 0, 5, 5)}, "too narrow"),
        (
            evac.FloorPlan(box(0, 0, 10, 8) | box(-5, 0, -1, 4), DOOR),
            {"area": box(-5, 0, -1, 4)},
            "Walls close",
        ),
    ],
)
def test_a_refusal_names_the_true_cause(plan, group, cause):
    with pytest.raises(evac.InputError, match=cause):
        evac.SocialForceModel(plan, [{"count": 2, **group}])


def test_an_exit_that_nobody_fits_through_is_named():
    with pytest.warns(UserWarning, match="nobody can use exit 'hatch'"):
        evac.SocialForceModel(ROOM.with_exits({"hatch": "LINESTRING (0 1, 0 1.3)"}), people=3)


def test_someone_who_starts_on_an_exit_line_is_out_at_once():
    plan = evac.FloorPlan(box(0, 0, 10, 8), {"line": "LINESTRING (5 0, 5 8)"})
    summary = evac.SocialForceModel(plan, [{"positions": [(5, 4)]}]).run().summary
    assert summary["outcome"] == "complete" and summary["time"] < 0.5


@pytest.mark.parametrize("model", MODELS)
def test_exits_that_overlap_are_named(model):
    with pytest.warns(UserWarning, match="exits 'door' and 'second' overlap"):
        model(ROOM.with_exits({"second": "LINESTRING (10 4, 10 5.2)"}), people=3)


def test_of_two_exits_on_one_line_people_are_booked_to_their_own():
    plan = ROOM.with_exits({"second": DOOR["door"]})
    with pytest.warns(UserWarning, match="overlap"):
        model = evac.SocialForceModel(plan, [{"count": 20, "known_exits": "second"}], run_seed=0)
    assert model.run().summary["exits"] == {"door": 0, "second": 20}
