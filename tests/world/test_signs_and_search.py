"""Signs, and the searcher for lit buildings."""

import numpy as np
import pytest
import shapely
from shapely import box

import mesa_evac as evac

FIELD = evac.FloorPlan(
    box(-40, -40, 40, 40).difference(box(-5, 10, 5, 10.1)), {"gate": "LINESTRING (40 -1, 40 1)"}
)


def readers(positions, sign=(), **keywords):
    signs = [{"position": (0, 0), "exit": "gate", "noticed": 1, **dict(sign)}]
    group = {"positions": positions, "start_delay": 100, "informed_share": 0}
    model = evac.SocialForceModel(
        FIELD, [group], signs=signs, communication=False, time_limit=1, run_seed=0, **keywords
    )
    return model.run().knowledge.query("how == 'sign'")["id"].tolist()


def test_a_sign_is_read_from_its_face_and_less_far_at_an_angle():
    slanted = np.array([np.cos(np.radians(80)), -np.sin(np.radians(80))])
    positions = [(29, 0), (31, 0), (-2, 0), 5 * slanted, 6 * slanted, (4, 12)]
    assert readers(positions, {"facing": 0}) == readers(positions, {"facing": (2, 0)}) == [1, 4]
    assert readers(positions) == [1, 3, 4, 5]


def test_smoke_hides_a_plain_sign_sooner_than_a_lit_one():
    positions, smoke = [(2.9, 0), (0, 3.1), (7.9, 0), (-8.1, 0)], {"extinction": 1}
    assert readers(positions, smoke=smoke) == [1] and readers(positions, {"lit": True}, smoke=smoke) == [
        1,
        2,
        3,
    ]


def test_each_has_one_chance_to_notice():
    """Three standard errors are 0.049."""
    positions = [(x, y) for x in np.linspace(-15, 15, 30) for y in np.linspace(-20, -1, 30)]
    assert len(readers(positions, {"noticed": 0.38})) / 900 == pytest.approx(0.38, abs=0.049)


def ring():
    """A corridor round a core, with sixteen rooms on its outside."""
    corridor = box(0, 0, 30, 20).difference(box(2, 2, 28, 18))
    rooms = [box(x, y, x + 3.5, y + 4) for x in np.arange(0, 30, 3.75) for y in (-4.2, 20.2)]
    doors = [box(x + 1, y, x + 2, y + 0.2) for x in np.arange(0, 30, 3.75) for y in (-0.2, 20)]
    return evac.FloorPlan(
        shapely.union_all([corridor, *rooms, *doors]), {"out": "LINESTRING (30 9.4, 30 10.6)"}
    )


def test_strangers_in_good_light_keep_to_the_corridor():
    def time(seed, **keywords):
        group = {"count": 15, "area": box(0, -4.2, 14, 24.2)}
        keywords |= {
            "perception_radius": 20,
            "hearing_radius": 3,
            "desired_speed": 1.3,
            "communication": False,
        }
        summary = evac.SocialForceModel(ring(), [group], run_seed=seed, **keywords).run().summary
        assert summary["outcome"] == "complete"
        return summary["time"]

    searching = [time(seed, informed_share=0) for seed in range(3)]
    assert all(taken < 2 * time(seed) for seed, taken in enumerate(searching))
    # Wall followers take 100 s, with a spread of 39 s between seeds. The bound of about 64 s
    # lies over three standard errors below that.
    along_walls = [time(seed, informed_share=0, search="walls") for seed in range(12)]
    assert np.mean(along_walls) > 1.15 * np.mean(searching)


def test_a_dead_end_is_tried_once():
    floor = shapely.union_all(
        [box(0, 0, 30, 2), box(0, 0, 2, 15), box(0, 13, 10, 15), box(28, -25, 30, 2), box(28, -25, 40, -23)]
    )
    plan = evac.FloorPlan(floor, {"out": "LINESTRING (40 -25, 40 -23)"})
    model = evac.SocialForceModel(
        plan, [{"positions": [(1, 3)]}], informed_share=0, perception_radius=10, desired_speed=1.3, run_seed=0
    )
    result = model.run(fps=1)
    in_dead_end = result.trajectories["y"] > 5
    assert (in_dead_end.astype(int).diff() == 1).sum() == 1 and result.summary["time"] < 85


def test_thick_smoke_hands_the_searcher_over_to_the_wall():
    def states(extinction):
        model = evac.SocialForceModel(
            ring(),
            [{"positions": [(1, 10)]}],
            informed_share=0,
            perception_radius=20,
            smoke={"extinction": extinction},
            time_limit=3,
            run_seed=0,
        )
        model.run()
        return model.agents[0].exploring, model.agents[0].state("wall", -1) >= 0

    assert (states(0.1), states(2)) == ((True, False), (False, True))


def test_the_university_floor_empties_with_nobody_informed(shared_data):
    keywords = {
        "people": 100,
        "informed_share": 0,
        "perception_radius": 20,
        "hearing_radius": 3,
        "time_limit": 400,
    }
    assert (
        evac.load(shared_data / "university.toml", run_seed=0, **keywords).run().summary["outcome"]
        == "complete"
    )
