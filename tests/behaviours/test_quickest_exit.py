import pickle

import numpy as np
import pytest
import shapely
from shapely import LineString, box

import mesa_evac as evac

DOORS = {"west": LineString([(0, 4.5), (0, 5.5)]), "east": LineString([(24, 4.5), (24, 5.5)])}
HALL = evac.FloorPlan(box(0, 0, 24, 10), DOORS)
LOBBIES = evac.FloorPlan(
    shapely.union_all([box(0, 0, 24, 10), box(-1, 4.6, 25, 5.4), box(-6, 0, -0.3, 10), box(24.3, 0, 30, 10)]),
    {"west": box(-6, 0, -5, 10), "east": box(29, 0, 30, 10)},
)


def crowd(plan=HALL, count=150, group=None, **parameters):
    groups = [{"count": count, "area": box(0, 0, 10, 10), **(group or {})}]
    return evac.SocialForceModel(plan, groups, **{"run_seed": 0, "exit_choice": "quickest"} | parameters)


@pytest.mark.parametrize("plan", [HALL, LOBBIES], ids=["at the exit", "at an inner door"])
def test_a_queue_sends_people_to_the_other_exit_and_saves_time(plan):
    nearest, quickest = crowd(plan, exit_choice="nearest").run().summary, crowd(plan).run().summary
    assert nearest["exits"]["east"] == 0
    assert quickest["exits"]["east"] > 40 and quickest["time"] < 0.85 * nearest["time"]


@pytest.mark.parametrize("delay", [0, 5])
def test_without_a_queue_everyone_takes_the_nearest(delay):
    assert crowd(count=12, start_delay=delay).run().summary["exits"] == {"west": 12, "east": 0}


def test_people_do_not_flip_back_and_forth():
    model = crowd()
    agents, aims = list(model.agents), []
    while model.running:
        model.step()
        if model.steps % 10 == 0:
            aims.append([agent.state("chosen_exit", -1) for agent in agents])
    changes = (np.diff(aims, axis=0) != 0).sum(axis=0)
    assert (changes == 1).sum() > 40 and (changes > 1).sum() <= 7 and changes.max() <= 2


def test_nobody_chooses_an_exit_that_they_do_not_know():
    assert crowd(group={"known_exits": "west"}).run().summary["exits"]["east"] == 0


def test_known_exit_names_the_choice():
    model = crowd(time_limit=6)
    model.run()
    assert sum(agent.known_exit == "east" and agent.pos[0] < 10 for agent in model.agents) > 10


def test_the_class_and_a_scenario_file_give_the_same_run(tmp_path):
    class Shrewd(evac.Pedestrian):
        behaviours = (evac.QuickestExit(),)

    exits = "".join(f'[[exits]]\nname = "{name}"\nwkt = "{line}"\n' for name, line in DOORS.items())
    (tmp_path / "hall.toml").write_text(
        f'exit_choice = "quickest"\n[plan]\nwkt = "{box(0, 0, 24, 10)}"\n{exits}'
        f'[[groups]]\ncount = 80\narea = "{box(0, 0, 10, 10)}"\n'
    )
    passages = evac.load(tmp_path / "hall.toml", run_seed=0).run().passages
    assert passages.equals(crowd(count=80, exit_choice="nearest", informed_class=Shrewd).run().passages)
    assert set(passages["exit"]) == set(DOORS)


def test_a_mixed_crowd_survives_pickling():
    model = crowd(count=80, informed_share=0.5, time_limit=20)
    for _ in range(45):
        model.step()
    assert pickle.loads(pickle.dumps(model)).run().passages.equals(model.run().passages)


def test_a_misspelt_choice_is_refused():
    with pytest.raises(evac.InputError, match=r"exit_choice.*quickest"):
        crowd(exit_choice="fastest")
