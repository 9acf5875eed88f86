import itertools

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from mesa_evac import InputError, analysis

PUSH = 70 * 4 / 0.5
"""m v / tau, in N."""


def discs(x, y=0.0):
    return pd.DataFrame({"id": np.arange(len(x)), "x": x, "y": y, "radius": 0.3})


def lane(count):
    """Appendix B: at rest against a wall at x = 0, with the force in front of each person."""
    forces = (count - np.arange(count)) * PUSH
    steps = np.r_[0.3, [0.6] * (count - 1)] - 0.08 * np.log(forces / 2000)
    return discs(-steps.cumsum()), forces


def test_sticco_appendix_b_pressure_in_a_lane():
    people, forces = lane(10)
    expected = (np.r_[0, forces[1:]] + np.r_[forces[1:], 0]) / (2 * np.pi * 0.3)
    # The appendix leaves out second neighbours, which push up to 0.2 % as hard as the first.
    assert analysis.pressure(snapshots=people)["pressure"].to_numpy() == pytest.approx(expected, rel=0.003)


def test_sticco_appendix_b_bulk_pressure_obeys_the_virial_relation():
    people, _ = lane(10)
    bulk = 2 * np.pi * 0.3**2 * analysis.pressure(snapshots=people)["virial_pressure"].sum()
    assert bulk == pytest.approx(people["x"][0] * 10 * PUSH - people["x"].sum() * PUSH, rel=0.003)


def test_sticco_both_forms_agree_at_the_contact_distance_but_for_momentum():
    pair = discs([0, 0.6]).assign(mass=70, vx=[0, 3], vy=[0, 4])
    still = 2000 / (2 * np.pi * 0.3)
    table = analysis.pressure(snapshots=pair)
    assert table["pressure"].tolist() == pytest.approx([still, still])
    assert table["virial_pressure"].tolist() == pytest.approx([still, still + 70 * 25 / (2 * np.pi * 0.09)])
    assert analysis.pressure(snapshots=pair, kinetic=False)["virial_pressure"][1] == pytest.approx(still)


@given(st.integers(0, 10_000), st.booleans())
def test_pressure_and_contacts_match_all_pairs_by_shapely(seed, rods):
    rng = np.random.default_rng(seed)
    people = discs(*rng.uniform(0, 2.5, (2, 20))).assign(radius=rng.uniform(0.1, 0.2, 20))
    half, facing = rng.uniform(0, 0.2, 20) * rods, rng.uniform(-4, 4, 20)
    if rods:
        people = people.assign(length=2 * (half + people["radius"]), orientation=facing)
    centre, arm = people[["x", "y"]].to_numpy(), half[:, None] * np.c_[-np.sin(facing), np.cos(facing)]
    spines = (
        shapely.linestrings(np.stack([centre - arm, centre + arm], 1)) if rods else shapely.points(centre)
    )
    force, contacts, radius = np.zeros(20), set(), people["radius"].to_numpy()
    for i, j in itertools.combinations(range(20), 2):
        overlap = radius[i] + radius[j] - spines[i].distance(spines[j])
        force[[i, j]] += 2.2e6 * max(overlap, 0) if rods else 2000 * np.exp(overlap / 0.08)
        contacts |= {(i, j)} if overlap > 0 else set()
    expected = force / (2 * np.pi * radius + 4 * half)
    assert analysis.pressure(snapshots=people)["pressure"].to_numpy() == pytest.approx(expected, abs=0.02)
    assert set(analysis.contact_graph(snapshot=people).edges) == contacts


def test_people_in_different_frames_do_not_push_each_other():
    frames = pd.concat([discs([0, 0.6]).assign(frame=0), discs([0, 9]).assign(frame=1)]).iloc[[0, 2, 1, 3]]
    assert (analysis.pressure(snapshots=frames)["pressure"] > 0).tolist() == [True, False, True, False]
    with pytest.raises(InputError, match="an id more than once"):
        analysis.pressure(snapshots=frames.drop(columns="frame"))


def test_a_table_without_body_sizes_is_told_how_to_add_them():
    with pytest.raises(InputError, match=r"assign\(radius"):
        analysis.pressure(snapshots=discs([0]).drop(columns="radius"))


def test_velocities_skip_re_entries_and_lone_rows():
    paths = pd.DataFrame(
        {"id": [1, 2, 1, 1, 1], "frame": [1, 0, 0, 3, 4], "x": [0.1, 5, 0, 0.6, -20], "y": 0}
    )
    table = analysis.velocities(trajectories=paths, fps=10)
    assert table["vx"].tolist() == pytest.approx([2, np.nan, 1, np.nan, np.nan], nan_ok=True)


def test_one_persons_pressure_and_speed_over_time():
    paths = pd.concat(discs([0, x]).assign(frame=frame) for frame, x in enumerate([0.76, 0.68, 0.6]))
    history = analysis.person_history(snapshots=analysis.velocities(trajectories=paths, fps=10), person=1)
    assert history["speed"].tolist() == pytest.approx([0.8] * 3)
    assert history["pressure"].to_numpy() == pytest.approx(2000 * np.exp([-2, -1, 0]) / (0.6 * np.pi))


@pytest.mark.parametrize(
    "columns",
    [
        {"frame": range(8), "x": [0, 0.1, 0.2, 0.3, 0, 0.1, 0.2, 0.3], "track": [1] * 4 + [2] * 4},
        {"frame": range(8), "x": [0, 0.1, 0.2, 0.3, 4, 4.1, 4.2, 4.3]},
        {"frame": [0, 1, 2, 3, 6, 7, 8, 9], "x": [0, 0.1, 0.2, 0.3, 3, 3.1, 3.2, 3.3]},
    ],
)
def test_no_window_reaches_across_a_re_entry(columns):
    table = analysis.velocities(trajectories=pd.DataFrame(columns).assign(id=1, y=0), fps=10, frames=2)
    assert table["vx"].tolist() == pytest.approx([1, 1, *[np.nan] * 4, 1, 1], nan_ok=True)
