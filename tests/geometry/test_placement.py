import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist
from scipy.stats import chisquare

import mesa_evac as evac
from mesa_evac.geometry.placement import Region


def assert_apart_and_off_walls(model):
    people = model.snapshot()
    position, radius = people[["x", "y"]].to_numpy(), people.radius.to_numpy()
    i, j = np.triu_indices(len(people), 1)
    assert (pdist(position) >= radius[i] + radius[j] - 1e-9).all()
    assert shapely.contains_xy(model.plan.walkable, *position.T).all()
    assert (shapely.distance(model.plan.walkable.boundary, shapely.points(position)) >= radius - 1e-9).all()


@settings(max_examples=8)
@given(seed=st.integers(0, 10_000), density=st.sampled_from([0.5, 3, 4]))
def test_people_are_placed_apart_on_any_plan(generated_plan, seed, density):
    plan = generated_plan(seed)
    assert_apart_and_off_walls(
        evac.SocialForceModel(plan, people=int(density * plan.walkable.area), radius=0.2, run_seed=seed)
    )


@pytest.mark.parametrize("radius", [0.2, {"distribution": "uniform", "low": 0.15, "high": 0.25}])
@pytest.mark.parametrize("size", [(10, 6), (20, 2), (3, 3)])
def test_five_people_a_square_metre_fit(room, size, radius):
    model = evac.SocialForceModel(room(*size), people=5 * size[0] * size[1], radius=radius, run_seed=1)
    assert len(model.agents) == 5 * size[0] * size[1]
    assert_apart_and_off_walls(model)


def test_groups_keep_to_their_areas_and_clear_of_each_other(room):
    area = shapely.box(1, 1, 4, 4)
    model = evac.SocialForceModel(
        room(), [{"count": 100}, {"count": 40, "area": area, "name": "packed"}], run_seed=0
    )
    assert_apart_and_off_walls(model)
    assert sum(area.covers(shapely.Point(a.position)) for a in model.agents if a.group == "packed") == 40


def test_by_default_nobody_starts_where_no_exit_can_be_reached(room):
    model = evac.SocialForceModel(room(obstacles=[shapely.box(3, 0, 3.1, 6)]), people=60, run_seed=0)
    assert model.snapshot().x.min() > 3.1


def test_points_are_uniform_over_parts_of_any_shape():
    parts = [shapely.box(0, 0, 2, 1), shapely.Polygon([(10, 0), (14, 0), (14, 3)])]
    points = Region(shapely.MultiPolygon(parts)).sample(8000, np.random.default_rng(0))
    counts, _ = np.histogram(points[:, 0], [0, 1, 2, 12, 14])
    assert chisquare(counts, 1000 * np.array([1, 1, 1.5, 4.5])).pvalue > 0.001
