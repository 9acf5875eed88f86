"""Each rule against the paper's equations, and the searches on other plans."""

import numpy as np
import pandas as pd
import pytest
import shapely

import mesa_evac as evac

HALL = evac.FloorPlan(shapely.box(0, 0, 20, 20), {"A": "LINESTRING (20 9, 20 11)"})


def unit(*vector):
    return np.array(vector) / np.hypot(*vector)


class Noting(evac.UninformedPedestrian):
    def step(self):
        self.wish = self.direction


def searcher(position, velocity, others=(), plan=HALL, **parameters):
    """A model with one uninformed person, and others who stand still. Returns it and the person."""
    groups = [{"positions": [position], "informed_share": 0, "agent_class": Noting, "desired_speed": 1.3}]
    groups += [{"desired_speed": 0, **other} for other in others]
    in_the_open = {"route_clearance": 0.0} if plan.walkable.equals(HALL.walkable) else {}  # as in the preset
    parameters = {"run_seed": 0, "communication_noise": 0.0} | in_the_open | parameters
    model = evac.SocialForceModel(plan, groups, **parameters)
    model.agents[0].velocity = model.agents[0].direction = velocity
    return model, model.agents[0]


def wish_of(model, person):
    model.step()
    return pytest.approx(person.wish, abs=1e-6)


def test_alone_and_far_from_walls_one_keeps_going():
    assert wish_of(*searcher((10, 10), (3, 4))) == [0.6, 0.8]


@pytest.mark.parametrize("way", [1, -1])
def test_a_wall_draws_to_the_attractive_point_nearer_the_walking_direction(way):
    model, person = searcher((10, 2.99), (0.01 * way, -1))
    assert wish_of(model, person) == unit(way * 0.3, -2.99)  # at the very edge of sight, 0.3 m ahead
    model, person = searcher((10, 2.4), (0.5 * way, -1), run_seed=3)
    direction = wish_of(model, person)
    far = person.state("wall_distance_share") * 3 <= 2.4
    assert direction == (unit(way * 1.8, -2.4) if far else [way, 0])


def test_followers_settle_at_personal_distances_between_half_and_one_radius():
    distances = []
    for seed in range(30):
        model, person = searcher((3, 4), (1, -1), run_seed=seed, time_limit=8)
        model.run()
        assert person.wish == pytest.approx([1, 0])
        personal = 3 * person.state("wall_distance_share")
        assert personal - 0.7 < person.position[1] < personal  # inertia carries them a little nearer
        distances.append(personal)
    assert 1.5 <= min(distances) < 1.8 and 2.7 < max(distances) <= 3


def test_equation_9_weighs_wall_answer_and_memory():
    model, person = searcher((10, 1), (1, -0.1), [{"positions": [(9, 2)]}])
    assert wish_of(model, person) == unit(*(np.array([1, 0]) / 3 + (0.5 + 0.8) * np.array([10, 9])))


def test_as_unit_vectors_answer_and_memory_count_only_by_their_weights():
    model, person = searcher((10, 1), (1, -0.1), [{"positions": [(9, 2)]}], unit_vectors=True)
    assert wish_of(model, person) == unit(*(np.array([1, 0]) / 3 + (0.5 + 0.8) * unit(10, 9)))


def test_as_a_unit_vector_a_far_spot_is_still_remembered():
    model, person = searcher(
        (10, 10), (0, 1), [{"positions": [(11, 10)]}], unit_vectors=True, forget_distance=2
    )
    model.step()
    model.agents[1].remove()
    person.position = (10, 5)
    assert wish_of(model, person) == unit(10, 5)


def test_equation_10_weighs_wall_and_herd():
    others = [{"positions": [(11, 2), (12, 2.5), (8, 1.5)], "informed_share": 0}]
    model, person = searcher((10, 1), (1, -0.1), others)
    for other, velocity in zip(list(model.agents)[1:], [(0, 1), (0, 3), (5, 5)], strict=True):
        other.velocity = velocity
    assert wish_of(model, person) == unit(1 / 3, 0.2)


@pytest.mark.parametrize("off", [{"wall_following": False}, {"wall_weight": 0}])
def test_a_rule_can_be_switched_off(off):
    assert wish_of(*searcher((10, 1), (0.6, -0.8), **off)) == [0.6, -0.8]


def test_the_nearest_informed_person_answers(room):
    plan = HALL.with_exits({"B": "LINESTRING (0 9, 0 11)"})
    others = [{"positions": [(11, 10)], "known_exits": "B"}, {"positions": [(8, 10)], "known_exits": "A"}]
    model, person = searcher((10, 10), (0, 1), others, plan)
    assert wish_of(model, person) == [-1, 0]
    assert model.result().knowledge.iloc[-1].tolist() == [1, "B", 0.0, "told", 2]


def test_answers_have_variance_one_half_and_replace_memory_with_probability_alpha():
    model, person = searcher(
        (10, 10), (0, 1), [{"positions": [(11, 10)]}], communication_noise=0.5, memory_update=0.3
    )
    person.desired_speed, heard, kept = 0, [], []
    for _ in range(500):
        model.step()
        heard.append(person.state("heard_spot"))
        kept.append((person.remembered_spot == heard[-1]).all())
    # Standard errors: 0.03 for the mean and the variance, 0.02 for the share.
    assert np.mean(heard, axis=0) == pytest.approx([20, 10], abs=0.12)
    assert np.var(heard, axis=0) == pytest.approx([0.5, 0.5], abs=0.12)
    assert kept[0] and np.mean(kept) == pytest.approx(0.3, abs=0.08)


@pytest.mark.parametrize("memory", [True, False])
def test_only_memory_outlasts_the_teller(memory):
    model, person = searcher((10, 10), (0, 1), [{"positions": [(11, 10)]}], memory=memory)
    model.step()
    model.agents[1].remove()
    person.position = (10, 5)
    assert wish_of(model, person) == (unit(10, 5) if memory else [1, 0])


@pytest.mark.parametrize(("forget_distance", "outcome"), [(1.0, "complete"), (None, "stalled")])
def test_a_remembered_spot_that_proves_wrong_is_dropped(forget_distance, outcome):
    model, _ = searcher(
        (10, 10), (0, 1), [{"positions": [(11, 10)]}], forget_distance=forget_distance, stall_time=10
    )
    model.step()
    model.agents[1].remove()
    model._crowd.state_remembered_spot[0] = (12, 12)
    assert model.run().summary["outcome"] == outcome


@pytest.mark.parametrize(("turn_round_after", "outcome"), [(2.0, "complete"), (None, "stalled")])
def test_opposing_followers_deadlock_only_under_the_literal_rules(turn_round_after, outcome):
    floor = shapely.box(0, 0, 12, 6).difference(shapely.box(0.6, 0.6, 11.4, 5.4))
    plan = evac.FloorPlan(floor, {"top": "LINESTRING (5 6, 7 6)"})
    model, _ = searcher(
        (4, 0.3),
        (1, 0),
        [{"positions": [(8, 0.3)], "informed_share": 0, "desired_speed": 1.3}],
        plan,
        turn_round_after=turn_round_after,
        stall_time=20,
        herding=False,
        steering=False,
    )
    model.agents[1].velocity = (-1, 0)
    assert model.run().summary["outcome"] == outcome


def test_someone_told_of_an_exit_behind_a_wall_walks_round_it(room):
    plan = room(20, 10, obstacles=[shapely.box(12, 0, 12.1, 9), shapely.box(8, 8.9, 12, 9)])
    model, _ = searcher((11, 5), (1, 0), [{"positions": [(10, 4)]}], plan, time_limit=25)
    assert model.run().passages.id.tolist() == [1]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "exit", ["LINESTRING (20 9, 20 11)", "POLYGON ((13 13, 14 13, 14 14, 13 14, 13 13))"]
)
def test_nobody_circles_a_pillar_or_a_room_for_ever(exit, seed):
    plan = evac.FloorPlan(shapely.box(0, 0, 20, 20).difference(shapely.Point(8, 8).buffer(1)), {"A": exit})
    model, _ = searcher((8, 6.3), (1, 0.3), plan=plan, run_seed=seed, time_limit=1500)
    assert model.run().summary["outcome"] == "complete"


def test_the_literal_follower_circles_a_pillar():
    plan = evac.FloorPlan(HALL.walkable.difference(shapely.Point(8, 8).buffer(1)), HALL.exits)
    model, person = searcher((8, 6.3), (1, 0.3), plan=plan, leave_loops=False, time_limit=60)
    assert model.run().summary["outcome"] == "time_limit"
    assert np.hypot(*(person.position - 8)) < 4


@pytest.mark.parametrize("seed", range(5))
def test_followers_find_their_way_round_corners_and_through_doors(generated_plan, seed):
    model = evac.SocialForceModel(
        generated_plan(seed), people=6, informed_share=0, desired_speed=1.3, run_seed=seed, time_limit=600
    )
    assert model.run().summary["outcome"] == "complete"


@pytest.mark.parametrize("radius", [2.0, 3.0])
@pytest.mark.parametrize("rules", [{}, {"memory": False}, {"communication": False}])
def test_the_hall_completes(radius, rules):
    runs = [evac.LimitedViewHall(perception_radius=radius, run_seed=seed, **rules).run() for seed in range(3)]
    assert [run.summary["outcome"] for run in runs] == ["complete"] * 3


def test_communication_saves_time_in_the_hall():
    """The saving is about 11 s; the standard error of the difference of these means is 3 s."""
    with_talk, without = (
        np.mean(
            [
                evac.LimitedViewHall(communication=talk, run_seed=seed).run().summary["time"]
                for seed in range(12)
            ]
        )
        for talk in (True, False)
    )
    assert with_talk < without


def test_switching_a_rule_off_leaves_the_start_alone():
    one, other = (evac.LimitedViewHall(communication=talk, run_seed=4).snapshot() for talk in (True, False))
    assert one.equals(other)


def test_knowledge_is_counted_recorded_and_saved(tmp_path):
    model = evac.LimitedViewHall(emergency_exit=True, emergency_informed_share=0.05, run_seed=0)
    assert model.agents.groupby("known_exit").count() == {"A": 8, "B": 4, None: 68}
    result = model.run()
    history, events, graph = result.history, result.knowledge, result.knowledge_graph
    assert (history[["uninformed", "told", "saw_exit", "informed"]].sum(axis=1) == history.inside).all()
    assert events.time.is_monotonic_increasing and set(events.how) == {"start", "told", "sight"}
    knew_from = events[events.how != "told"].groupby("id").time.min()
    told = events[events.how == "told"]
    assert (knew_from[told.source].to_numpy() <= told.time.to_numpy()).all()
    assert graph.number_of_edges() == len(told) > 30
    pd.testing.assert_frame_equal(evac.Result.load(result.save(tmp_path / "run")).knowledge, events)


@pytest.mark.parametrize("seed", range(2))
def test_the_university_floor_empties_with_a_tenth_informed(shared_data, seed):
    model = evac.load(
        shared_data / "university.toml", people=300, informed_share=0.1, stop_after=285, run_seed=seed
    )
    assert model.run().summary["outcome"] == "complete"
