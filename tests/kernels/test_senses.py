"""Perception against all pairs."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import mesa_evac as evac


@settings(max_examples=6)
@given(seed=st.integers(0, 10_000), muffled=st.booleans())
def test_perception_matches_all_pairs(generated_plan, seed, muffled):
    seen = {}

    class Look(evac.Behaviour):
        def apply(self, people):
            seen.update(heard=people.neighbors, visible=people.visible_neighbors, wall=people.nearest_wall)
            seen.update(
                nearest=people.nearest(people.everyone.ids % 3 == 0), mean=people.mean_seen(people.velocity)
            )

    class Looker(evac.Pedestrian):
        behaviours = (Look(),)

    plan, spread = generated_plan(seed), {"distribution": "uniform", "low": 1, "high": 4}
    group = evac.Group(count=40, agent_class=Looker, perception_radius=spread, hearing_radius=spread)
    model = evac.SocialForceModel(
        plan, [group], run_seed=seed, start_velocity=1.0, walls_block_hearing=muffled
    )
    agents = list(model.agents)
    position, velocity, sight, hearing = (
        np.array([getattr(agent, name) for agent in agents])
        for name in ("position", "velocity", "perception_radius", "hearing_radius")
    )
    facing = velocity + 1e-3 * np.array([agent.direction for agent in agents])
    neighbors = [{other.unique_id - 1 for other in agent.neighbors} for agent in agents]
    model.step()

    walls = shapely.multilinestrings(plan.walls.reshape(-1, 2, 2))
    apart = position - position[:, None]
    distance = np.hypot(*apart.T) + 1e3 * np.eye(40)
    lines = shapely.linestrings(np.stack(np.broadcast_arrays(position[:, None], position), axis=2))
    open_line = ~shapely.intersects(walls, lines)
    visible = open_line & (distance <= sight[:, None]) & ((apart * facing[:, None]).sum(axis=2) >= 0)
    perceived = visible | ((distance < hearing[:, None]) & (open_line | (not muffled)))
    assert set(zip(*seen["visible"], strict=True)) == set(zip(*visible.nonzero(), strict=True))
    assert set(zip(*seen["heard"], strict=True)) == set(zip(*perceived.nonzero(), strict=True))
    assert neighbors == [set(row.nonzero()[0]) for row in perceived]
    candidates = np.where(perceived & (np.arange(1, 41) % 3 == 0), distance, np.inf)
    assert (
        seen["nearest"] == np.where(np.isfinite(candidates.min(axis=1)), candidates.argmin(axis=1), -1)
    ).all()
    assert seen["mean"] == pytest.approx(visible @ velocity / visible.sum(axis=1).clip(1)[:, None])
    to_wall = shapely.distance(walls, shapely.points(position))
    expected = np.where(to_wall <= sight, to_wall, np.nan)
    assert np.hypot(*(seen["wall"] - position).T) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("position", "velocity", "sees"),
    [
        ((7.5, 3), (1, 0), True),
        ((7.5, 3), (-1, 0), False),
        ((6.9, 3), (1, 0), False),
        ((9, 5.5), (1, -1), False),
    ],
    ids=["ahead", "behind", "too far", "behind a wall"],
)
def test_an_exit_is_seen_only_in_the_visual_field(room, position, velocity, sees):
    plan = room(obstacles=[shapely.box(8, 4.5, 10, 4.6)])
    (agent,) = evac.SocialForceModel(plan, [{"positions": [position]}]).agents
    agent.velocity = velocity
    assert agent.visible_exits == ["east"] * sees
