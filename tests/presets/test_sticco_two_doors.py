import numpy as np
import pytest

import mesa_evac as evac
from mesa_evac.continuous.social_force import HELBING


def times(runs, **parameters):
    return np.array(
        [evac.TwoDoorRoom(run_seed=seed, **parameters).run().summary["time"] for seed in range(runs)]
    )


def test_the_lane_of_appendix_b_has_its_exact_forces(room):
    class Pusher(evac.Pedestrian):
        def step(self):
            self.direction = (-1, 0)

    count, push = 8, 70 * 4 / 0.5
    group = evac.Group(positions=[(0.5 + 0.7 * k, 3) for k in range(count)], agent_class=Pusher)
    physics = HELBING | {"body_stiffness": 0.0, "radius": 0.3, "mass": 70.0, "desired_speed": 4.0}
    model = evac.SocialForceModel(room(), [group], time_limit=15, **physics)
    model.run()
    now = model.snapshot()
    overlap = np.concatenate([[0.3 - now.x[0]], 0.6 - np.diff(now.x)])
    exact = (count - np.arange(count)) * push
    # Eq. B.2 leaves out second neighbours, whose push is 0.1 % of this.
    assert 2000 * np.exp(overlap / 0.08) == pytest.approx(exact, rel=0.003)
    from_people = np.append(exact[1:], 0) + np.append(0, exact[1:])
    assert now.pressure.to_numpy() == pytest.approx(from_people / (2 * np.pi * 0.3), rel=0.003)


def test_the_run_stops_at_exactly_160_and_loses_nobody():
    model = evac.TwoDoorRoom(door_gap=0, desired_speed=8.0, run_seed=0)
    summary = model.run().summary
    assert (summary["outcome"], summary["exits"], summary["remaining"]) == ("complete", {"door": 160}, 65)
    assert len(model.agents) == 65 and (model.snapshot().x < 20).all()


def test_faster_is_slower_and_one_wide_door_beats_two():
    """Runs scatter by about 6 s, and the effects are of 50 s."""
    split = times(3).mean()
    assert times(3, desired_speed=2.0).mean() < 0.65 * split
    assert times(3, door_gap=0).mean() < 0.55 * split


def test_the_default_step_is_within_5_percent_of_one_ten_times_smaller():
    """Runs scatter by 6 %, so the ratio of these means has a standard error of 1.8 %."""
    step = evac.TwoDoorRoom.Parameters().time_step
    assert times(40).mean() == pytest.approx(times(15, time_step=step / 10).mean(), rel=0.05)


@pytest.mark.parametrize("keywords", [{"door_gap": 19}, {"people": 2000}])
def test_what_does_not_fit_the_room_is_refused(keywords):
    with pytest.raises(evac.InputError, match="room_size"):
        evac.TwoDoorRoom(**keywords)
