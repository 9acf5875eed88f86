"""The automaton's kernel against Eq. 1 and the local rules of Zhao, Yang, Li, Zhu and Zou."""

import math
from collections import Counter

import numpy as np
import pytest
import shapely
from scipy import stats

import mesa_evac as evac
from mesa_evac.kernels.grids.floor_field_terms import DX, DY, exp_of_negative

pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered:RuntimeWarning")  # hashes, uncompiled
WAYS = list(zip(DX, DY, strict=True))


def room(cells, size=(9, 9), **keywords):
    """People on these cells, in a room with cells of 1 m and an exit left of cell (0, 4)."""
    plan = evac.FloorPlan(shapely.box(0, 0, *size), {"door": "LINESTRING (0 4, 0 5)"})
    keywords = {"hesitation": 0, "static_field": "straight", "updates_per_step": 1, "run_seed": 1, **keywords}
    groups = [{"positions": np.add(cells, 0.5)}]
    return evac.FloorFieldModel(plan, groups, cell_size=1, walking_speed=1, time_limit=1e6, **keywords)


def trials(model, count, prepare=lambda: None):
    """Where those who are not held go in one update from where they are now, ``count`` times over."""
    movers = [agent for agent in model.agents if agent.start_time == 0]
    homes, seen = [agent.cell for agent in movers], Counter()
    for _ in range(count):
        prepare()
        model._advance()
        seen[tuple(agent.cell.coordinate for agent in movers)] += 1
        for agent in movers:
            agent.cell = None
        for agent, home in zip(movers, homes, strict=True):
            agent.cell = home
    return seen


def assert_frequencies(seen, chances):
    assert set(seen) <= set(chances)
    expected = np.array(list(chances.values())) / sum(chances.values()) * seen.total()
    assert stats.chisquare([seen[key] for key in chances], expected).pvalue > 1e-3


@pytest.mark.parametrize("neighborhood", ["von_neumann", "moore"])
def test_zhao_move_frequencies_equal_equation_1(neighborhood):
    me, fire, motion = (4, 4), (6, 6), {(4, 5): (1, 0), (2, 3): (0, -1), (6, 3): (1, 0), (8, 8): (0, 1)}
    model = room(
        [me, *motion], neighborhood=neighborhood, fire=[6.5, 6.5], static_weight=0.4, fire_weight=0.5,
        fire_radius=3, repulsion_weight=0.7, repulsion_radius=2, attraction_weight=0.6, attraction_radius=2.5,
        herding_weight=1.5, herding_radius=3, trace_weight=0.8,
    )  # fmt: skip
    own, trace = np.random.default_rng(0).random((2, 9, 9))
    model.add_field("own", own, weight=-0.9)
    for agent in list(model.agents)[1:]:
        agent.start_time = math.inf
        model._board.motion[model.grid.number_of(agent.cell)] = WAYS.index(motion[agent.cell.coordinate])
    crowd = np.mean([way for other, way in motion.items() if math.dist(other, me) <= 3], axis=0)
    chances = {}
    for way in WAYS[: 8 if neighborhood == "moore" else 4]:
        y = (me[0] + way[0], me[1] + way[1])
        if y not in motion:
            S = -math.dist(y, (-1, 4))
            F = -(4 - math.dist(y, fire)) if math.dist(y, fire) <= 3 else 0
            R = -sum(1 / math.dist(y, other) for other in motion if math.dist(y, other) <= 2)
            A = sum(math.dist(y, other) <= 2.5 for other in motion)
            D = crowd @ way / math.hypot(*way)
            chances[y,] = math.exp(
                0.4 * S + 0.5 * F + 0.7 * R + 0.6 * A + 1.5 * D + 0.8 * trace[y] - 0.9 * own[y]
            )
    assert_frequencies(trials(model, 3000, lambda: np.copyto(model.fields["trace"], trace)), chances)


@pytest.mark.parametrize(("friction", "hesitation"), [(0, 0), (0.4, 0), (0, 0.2)])
def test_zhao_conflicts_are_fair(friction, hesitation):
    homes = ((3, 4), (5, 4), (4, 3))
    model = room(homes, friction=friction, hesitation=hesitation)
    model.add_field("bait")[4, 4] = 1000
    goes = (1 - friction) * (1 - hesitation)
    chances = {tuple((4, 4) if home == winner else home for home in homes): goes / 3 for winner in homes}
    assert_frequencies(trials(model, 900), chances | ({homes: 1 - goes} if goes < 1 else {}))


def test_friction_spares_those_without_a_rival():
    assert ((4, 4),) not in trials(room([(4, 4)], friction=1), 30)


def test_zhao_a_cell_left_in_this_update_cannot_be_entered():
    model = room([(1, 4), (2, 4)], static_weight=100)
    assert {(first, second == (1, 4)) for first, second in trials(model, 30)} == {((0, 4), False)}


def test_the_way_out_is_weighed_as_the_cell_beyond_the_exit():
    weights = [math.exp(-0.5 * math.dist(y, (-1, 4))) for y in [(-1, 4), (1, 4), (0, 3), (0, 5)]]
    model = room([(0, 4), (8, 8)], static_weight=0.5)
    walker, held = model.agents
    held.start_time = math.inf
    for _ in range(1000):
        model._advance()
        walker.remove()
        walker = evac.GridPedestrian(model, model.grid[0, 4])
    assert stats.binomtest(model.evacuated, 1000, weights[0] / sum(weights)).pvalue > 1e-3


@pytest.mark.parametrize("weight", [1e6, 800])
def test_large_weights_and_distances_do_not_overflow(weight):
    model = room([(1999, 4)], size=(2000, 9), static_weight=weight, updates_per_step=5000)
    assert model.run().summary["time"] == 2000


@pytest.mark.parametrize(("value", "ends"), [(-np.inf, 3), (np.nan, 3), (np.inf, 1)])
def test_values_that_are_not_finite(value, ends):
    model = room([(4, 4)], static_weight=0)
    model.add_field("odd")[5, 4] = value
    seen = trials(model, 60)
    assert len(seen) == ends
    assert (((5, 4),) in seen) == (value > 0)


def test_the_trace_spreads_fades_and_is_left_behind():
    model = room([(8, 8)], trace_weight=1e-9, trace_diffusion=0.4, trace_decay=0.25)
    model.fields["trace"][[4, 0], [4, 0]] = 1
    model.step()
    expected = np.zeros((9, 9))
    expected[[4, 3, 5, 4, 4], [4, 4, 4, 3, 5]] = 0.6, 0.1, 0.1, 0.1, 0.1
    expected[[0, 1, 0], [0, 0, 1]] = 0.8, 0.1, 0.1  # walls keep it in
    expected *= 0.75
    expected[8, 8] = 1
    np.testing.assert_allclose(model.fields["trace"], expected)


def test_nobody_follows_their_own_last_mark():
    model = room([(15, 15)], size=(31, 31), static_weight=0, trace_weight=10, trace_decay=1)
    path = []
    for _ in range(60):
        model.step()
        path.append(model.agents.select(at_most=1).get("position")[0].tolist())
    returns = sum(a == b for a, b in zip(path, path[2:], strict=False))
    assert stats.binomtest(returns, 58, 0.25).pvalue > 1e-3


def test_the_exponential():
    exp = getattr(exp_of_negative, "py_func", exp_of_negative)
    for x in (0, -1e-9, -0.3, -5, -20):
        assert exp(x) == pytest.approx(math.exp(x), rel=1e-11)
    assert exp(-64.0) == exp(-math.inf) == 0
