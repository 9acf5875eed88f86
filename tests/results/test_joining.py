"""A person who is added to a run that has ended."""

import pytest

import mesa_evac as evac


def test_an_empty_run_goes_on_as_if_its_clock_had_never_stopped(small, add_person):
    model = small(people=1, time_limit=10_000)
    model.record(1)
    model.step()
    step_length = model.elapsed
    ended = model.run().summary
    for _ in range(50):
        model.step()
    assert model.summary == ended
    person = add_person(model)
    joined = model.elapsed
    assert model.running and joined == pytest.approx(model.steps * step_length)
    assert model.summary["outcome"] == "interrupted"
    result = model.run()
    assert [result.summary[key] for key in ("people", "evacuated", "outcome")] == [2, 2, "complete"]
    assert result.summary["time"] == result.passages["time"].iloc[-1] > joined
    assert result.trajectories.groupby("id")["frame"].min()[person.unique_id] >= joined
    assert model.datacollector.model_vars["outcome"].count("complete") == 1


def test_a_run_that_starts_empty_can_be_filled(small, add_person):
    model = small(people=0)
    model.run()
    add_person(model)
    assert model.run().summary["evacuated"] == 1


@pytest.mark.parametrize("people", [0, 1])
def test_the_time_limit_refuses_also_if_it_came_while_the_floor_was_empty(small, add_person, people):
    model = small(people=people, time_limit=0.3)
    for _ in range(9):
        model.step()
    before = model.summary, len(model.agents)
    with pytest.raises(evac.InputError, match=r"has ended: the time limit.*Raise time_limit"):
        add_person(model)
    assert (model.summary, len(model.agents)) == before


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"stop_after": 1}, "stop_after = 1"),
        ({"stop_after": 2}, "stop_after = 2"),
        ({"desired_speed": 0, "stall_time": 1}, "stalled"),
    ],
)
def test_other_endings_refuse(room, keywords, cause):
    model = evac.SocialForceModel(room(4, 3), people=2, run_seed=1, **keywords)
    model.run()
    with pytest.raises(evac.InputError, match=f"has ended: {cause}"):
        evac.Pedestrian(model)


def test_a_person_who_does_not_fit_leaves_the_run_ended(room):
    model = evac.SocialForceModel(room(4, 3), people=1, run_seed=1)
    ended = model.run().summary
    with pytest.raises(evac.InputError, match="off the walkable area"):
        evac.Pedestrian(model, position=(9, 9))
    assert model.summary == ended and not model.running


def test_on_cells_the_run_goes_on_when_the_person_gets_a_cell():
    model = evac.FloorFieldRoom(length=4, width=4, people=1, updates_per_step=20, run_seed=1)
    for _ in range(3):
        model.step()
    person = evac.GridPedestrian(model)
    assert not model.running
    person.cell = model.grid[3, 3]
    assert model.updates == 60 and model.run().summary["evacuated"] == 2
