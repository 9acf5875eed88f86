import numpy as np
import pytest
import shapely

import mesa_evac as evac

WEST = "LINESTRING (0 2, 0 4)"


def model_of(plan, kind, *positions, **keywords):
    group = evac.Group(positions=positions, agent_class=kind, desired_speed=1.0)
    return evac.SocialForceModel(plan, [group], run_seed=0, **keywords)


def test_step_runs_after_the_built_in_rules_and_own_attributes_are_reported(room):
    class Dawdler(evac.Pedestrian):
        def __init__(self, model):
            super().__init__(model, desired_speed=0.5)
            self.looks = 0

        def step(self):
            self.looks += 1
            assert self.direction == pytest.approx([1, 0])

    model = model_of(room(), Dawdler, (8, 3), agent_reporters={"looks": "looks"})
    assert model.run().summary["time"] == pytest.approx(4 + model.parameters.relaxation_time, abs=0.05)
    assert model.datacollector.get_agent_vars_dataframe().looks.tolist() == list(range(1, model.steps))


def test_vectors_write_through_but_kept_ones_do_not_change(room):
    model = model_of(room(), evac.Pedestrian, (2, 3))
    (agent,) = model.agents
    start = agent.position
    agent.position[1] = 4
    agent.position += (1, 0)
    assert (agent.pos, model.snapshot().y[0]) == ((3, 4), 4)
    assert start.tolist() == [2, 3] and type(start + 1) is np.ndarray
    assert agent.nearest_wall == pytest.approx([3, 6])


@pytest.mark.parametrize("target", ["west", (0.5, 3.0)])
def test_head_for_goes_round_walls(room, target):
    class Contrary(evac.Pedestrian):
        def step(self):
            self.head_for(target)

    model = model_of(room(obstacles=[shapely.box(5, 0, 5.1, 5)], west=WEST), Contrary, (8, 1), time_limit=14)
    path = model.run(fps=10).trajectories
    assert path.x.min() < 0.6 and path.y.max() > 5.2


def test_telling_passes_the_way_on_and_is_recorded(room):
    model = evac.SocialForceModel(room(west=WEST), [{"positions": [(5, 3)], "known_exits": "west"}])
    teller, listener = model.agents[0], evac.UninformedPedestrian(model, (9, 1))
    assert (listener.known_exit, listener.knowledge) == (None, "uninformed")
    teller.tell(listener)
    assert (listener.known_exit, listener.knowledge) == ("west", "told")
    result = model.run()
    assert result.summary["exits"] == {"east": 0, "west": 2}
    assert list(result.knowledge_graph.edges(data="exit")) == [(1, 2, "west")]


def test_agents_come_and_go_in_mid_run_and_agent_sets_work(room):
    model = evac.SocialForceModel(room(), people=5, desired_speed=0.5, run_seed=1)
    model.step()
    added = [
        evac.Pedestrian(model, (1, 1), desired_speed=2.0),
        *evac.UninformedPedestrian.create_agents(model, 20),
    ]
    assert [agent.unique_id for agent in added] == list(range(6, 27))
    assert model.agents.groupby("knowledge").count() == {"informed": 6, "uninformed": 20}
    model.agents.select(lambda agent: agent.desired_speed > 1).do("remove")
    assert all(added[0] not in agent.neighbors for agent in model.agents)
    summary = model.run().summary
    assert (summary["people"], summary["evacuated"], summary["remaining"]) == (26, 25, 0)


def test_a_refused_newcomer_leaves_no_trace(room):
    model = evac.SocialForceModel(room(), people=2, run_seed=1)
    with pytest.raises(evac.InputError, match="off the walkable area"):
        evac.Pedestrian(model, (-5, 0))
    result = model.run()
    assert (result.summary["people"], result.summary["outcome"], len(result.knowledge)) == (2, "complete", 2)


def test_agents_may_remove_each_other_within_a_step(room):
    class Bouncer(evac.Pedestrian):
        def step(self):
            for other in self.neighbors:
                other.remove()

    model = model_of(room(), Bouncer, (5, 3), (6, 3), (5, 4))
    assert model.run().summary["evacuated"] == 1


def test_behaviours_add_up_by_weight_keep_state_and_mix_with_step(room):
    class North(evac.Behaviour):
        def apply(self, people):
            assert people.everyone.is_a(evac.Pedestrian).all()
            assert not people.is_a(evac.UninformedPedestrian).any()
            people.state("turns", 0)[:] += 1
            people.desired_speed[people.position[:, 0] > 5] = 2.0
            return np.tile([0.0, 1.0], (len(people), 1))

    class Drifter(evac.Pedestrian):
        behaviours = (evac.ExitSeeking(), North(weight=0.75))

        def step(self):
            self.wish = self.direction

    model = model_of(room(), Drifter, (3, 3), (6, 3))
    model.step()
    assert [a.wish.tolist() for a in model.agents] == [pytest.approx([0.8, 0.6])] * 2
    model.step()
    assert [(a.desired_speed, a.state("turns")) for a in model.agents] == [(1, 2), (2, 2)]


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda a: setattr(a, "direction", (np.nan, 1)), "direction must be finite"),
        (lambda a: setattr(a, "velocity", (1, 2, 3)), "velocity must be two numbers"),
        (lambda a: setattr(a, "desired_speed", np.nan), "desired_speed = nan"),
        (lambda a: setattr(a, "desired_speed", [1, 2]), "one number a person"),
        (lambda a: setattr(a, "position", (-1, 3)), "off the walkable area"),
        (lambda a: a.head_for((np.inf, 0)), "must be finite"),
    ],
)
def test_a_bad_step_names_the_class_and_the_person(room, action, message):
    class Clumsy(evac.Pedestrian):
        def step(self):
            if self.unique_id == 2:
                action(self)

    with pytest.raises(evac.InputError, match=f"Clumsy 2: .*{message}"):
        model_of(room(), Clumsy, (3, 3), (6, 3)).step()


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda p: np.array([[0, 0], [np.nan, 0]]), "person 2 is"),
        (lambda p: np.zeros(2), r"shape \(2,\).* person 1"),
        (lambda p: "north", "array of numbers"),
        (lambda p: setattr(p, "desired_speed", [1, np.nan]), "desired_speed = nan for person 2"),
        (lambda p: setattr(p, "direction", p.position), "direction cannot be set"),
        (lambda p: p.nearest(among=[True]), "among has the shape"),
    ],
)
def test_a_bad_behaviour_names_the_class_and_the_person(room, rule, message):
    class Faulty(evac.Behaviour):
        def apply(self, people):
            return rule(people)

    class Victim(evac.Pedestrian):
        behaviours = (Faulty(),)

    with pytest.raises(evac.InputError, match=f"Faulty of Victim: .*{message}"):
        model_of(room(), Victim, (3, 3), (6, 3)).step()
