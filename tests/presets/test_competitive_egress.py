import numpy as np
import pytest

import mesa_evac as evac


def test_hidalgo_people_start_on_a_lattice_facing_the_door():
    model = evac.CompetitiveEgress(run_seed=1)
    start = model.snapshot()
    assert (len(start), start.x.nunique(), start.y.nunique()) == (192, 16, 12)
    assert (start.orientation == 0).all()
    assert model.plan.exit_width("door") == pytest.approx(0.7)


def flow(**parameters):
    model = evac.CompetitiveEgress(time_limit=80, run_seed=1, **parameters)
    return (model.run().passages.time > 10).sum() / (70 * 0.7)


def test_hidalgo_faster_is_slower_and_noise_frees_the_door():
    """A flow over 70 s scatters by about 0.2 /(m s) at 1 m/s and 0.35 at 3 m/s."""
    usual = flow()
    assert 3 < usual < 4.5
    assert flow(desired_speed=3) < usual - 0.3
    assert flow(noise_amplitude=0.1) < usual / 3


def test_without_reentry_the_room_empties():
    summary = evac.CompetitiveEgress(people=30, reentry=False, run_seed=1).run().summary
    assert (summary["outcome"], summary["exits"]) == ("complete", {"door": 30})


def test_people_come_in_again_at_the_back():
    model = evac.CompetitiveEgress(people=20, time_limit=20, run_seed=1)
    paths = model.run(fps=10).trajectories.sort_values(["id", "frame"])
    back = paths[paths.groupby("id").x.diff() < -3]
    assert len(back) > 10 and back.x.max() < 1.1 and np.ptp(back.y) > 3


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"people": 400}, "400 people do not fit"),
        ({"door_width": 9}, "door_width = 9"),
        ({"restitution": 0}, "restitution"),
        ({"body_length": [0.4]}, "body_length lists 1 values"),
    ],
)
def test_bad_input_is_named(wrong, message):
    with pytest.raises(evac.InputError, match=message):
        evac.CompetitiveEgress(**wrong)
