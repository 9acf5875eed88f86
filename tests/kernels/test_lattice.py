"""The lattice kernel against the weights of Cirillo and Muntean, written out case by case."""

import itertools
import os
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mesa_evac as evac

compiled_only = pytest.mark.skipif(os.environ.get("NUMBA_DISABLE_JIT") == "1", reason="millions of moves")
pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered:RuntimeWarning")  # hashes, uncompiled


def paper_weights(x, n, side, threshold=0, quantum=1, wall_attraction=0, rest=1.0):
    """The weights from site x in the order east, north, west, south, staying. The exit is "exit"."""

    def S(site):
        return quantum + (n[site] if n[site] <= threshold else 0)

    def edges(site):
        return sum(coordinate in (0, side - 1) for coordinate in site)

    at_exit, weights = x == (0, side // 2), {}
    for y in ((x[0] + 1, x[1]), (x[0], x[1] + 1), (x[0] - 1, x[1]), (x[0], x[1] - 1)):
        if min(y) >= 0 and max(y) < side:
            weights[y] = S(y) + (wall_attraction if edges(x) and edges(y) else 0)
        elif at_exit:
            weights["exit"] = threshold + quantum
    weights[x] = rest * (S(x) + (0 if at_exit else edges(x) * wall_attraction))
    return weights


def paper_moves(x, n, side, **rule):
    """The chance of each site after one update, re-entry included, and the chance of leaving."""
    weights = paper_weights(x, n, side, **rule)
    total = sum(weights.values())
    leaving = weights.pop("exit", 0) / total
    chances = np.full((side, side), leaving / side**2)
    for y, weight in weights.items():
        chances[y] += weight / total
    return chances.ravel(), leaving


def stationary(matrix):
    system = np.vstack([matrix.T - np.eye(len(matrix)), np.ones(len(matrix))])
    return np.linalg.lstsq(system, np.eye(len(system))[-1])[0]


def sites_of(model):
    return [
        tuple(xy) for xy in (model.snapshot()[["x", "y"]].to_numpy() // model.cell_size).astype(int).tolist()
    ]


def draw(key, update, decision, person):
    def mix(z):
        z %= 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return z ^ z >> 31

    gamma = 0x9E3779B97F4A7C15
    return mix(mix(key + gamma * (8 * update + decision)) + gamma * person) / 2**64


@given(
    size=st.sampled_from([(3, 12), (5, 200), (9, 4), (7, 40)]),  # dense, several blocks, sparse
    threshold=st.sampled_from([0, 1, 3, 100]),
    quantum=st.integers(1, 3),
    wall_attraction=st.integers(0, 4),
    rest=st.sampled_from([0, 0.5, 1]),
    seed=st.integers(0, 99),
)
def test_cirillo_every_move_is_that_of_a_naive_version(size, seed, **rule):
    side, people = size
    model = evac.DarkCorridor(
        side=side, people=people, time_limit=20, updates_per_step=20, run_seed=seed, **rule
    )
    sites, passages = sites_of(model), []
    for update in range(1, 21):
        n = Counter(sites)
        for person, x in enumerate(sites):
            weights = paper_weights(x, n, side, **rule)
            sums = np.cumsum(list(weights.values()))
            sites[person] = list(weights)[
                np.searchsorted(sums, draw(model._key, update, 0, person) * sums[-1])
            ]
            if sites[person] == "exit":
                sites[person] = divmod(int(draw(model._key, update, 1, person) * side**2), side)
                passages.append([person, update])
    assert model.run().passages[["id", "time"]].to_numpy().tolist() == passages
    assert sites_of(model) == sites
    assert {site: n for site, n in np.ndenumerate(model.fields["occupancy"]) if n} == Counter(sites)


@compiled_only
@pytest.mark.parametrize("rule", [{}, {"wall_attraction": 3, "rest": 0.4, "quantum": 2}, {"rest": 0}])
def test_cirillo_independent_walkers_match_the_linear_solve(rule):
    side, people = 7, 500
    rows = [paper_moves(x, Counter(), side, **rule) for x in np.ndindex(side, side)]
    share = stationary(np.array([chances for chances, _ in rows]))
    model = evac.DarkCorridor(
        side=side, people=people, time_limit=40_000, updates_per_step=10_000, run_seed=1, **rule
    )
    sites = model.run().tables["sites"]
    assert model.flux_error < 0.005 * model.flux
    assert model.flux == pytest.approx(
        people * share @ [leaving for _, leaving in rows], abs=4 * model.flux_error
    )
    # 360 samples of about 10 people a site: a standard error of 0.017.
    np.testing.assert_allclose(sites["occupation"], share * side**2, atol=0.08)


@compiled_only
def test_cirillo_two_buddies_match_their_exact_chain():
    rule = {"threshold": 1, "quantum": 0.25, "wall_attraction": 0.5, "rest": 0.7}
    matrix, leaving = [], []
    for pair in itertools.product(np.ndindex(3, 3), repeat=2):
        (first, out_1), (second, out_2) = (paper_moves(x, Counter(pair), 3, **rule) for x in pair)
        matrix.append(np.outer(first, second).ravel())
        leaving.append(out_1 + out_2)
    share = stationary(np.array(matrix))
    model = evac.DarkCorridor(
        side=3,
        people=2,
        time_limit=1e6,
        updates_per_step=10**6,
        sample_interval=5,
        max_lag=3,
        run_seed=2,
        **rule,
    )
    tables = model.run().tables
    assert model.flux == pytest.approx(share @ leaving, abs=4 * model.flux_error)
    n = np.array([np.eye(9)[a] + np.eye(9)[b] for a, b in np.ndindex(9, 9)])
    mean = share @ n
    covariance = share * n[:, 4] @ n - mean * mean[4]
    # 180,000 samples: the standard error of a correlation is 0.0024.
    np.testing.assert_allclose(tables["sites"]["correlation"], covariance / covariance[4], atol=0.012)
    lagged = [share * n[:, 4] @ np.linalg.matrix_power(matrix, lag) @ n[:, 4] for lag in range(4)]
    measured = tables["autocorrelation"].query("site == 'centre'")["autocorrelation"]
    np.testing.assert_allclose(measured, (lagged - mean[4] ** 2) / covariance[4], atol=0.006)


def test_nobody_moves_when_every_weight_is_zero():
    model = evac.DarkCorridor(side=3, people=20, quantum=0, time_limit=10, run_seed=1)
    before = sites_of(model)
    assert model.run().summary["evacuated"] == 0
    assert sites_of(model) == before
