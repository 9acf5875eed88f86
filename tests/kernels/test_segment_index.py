import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from mesa_evac.kernels.geometry.segment_index import index_segments, is_clear, measure_distances
from mesa_evac.kernels.geometry.segments import BEHIND

BOUNDS = (0, 0, 20, 12)


def scattered(seed, count=12):
    rng = np.random.default_rng(seed)
    starts = rng.uniform(2, (18, 10), (count, 2))
    ends = starts + rng.uniform(-2, 2, (count, 2)) * rng.integers(0, 3, (count, 2)).clip(0, 1)
    return rng, np.hstack([starts, ends + (ends == starts).all(axis=1)[:, None]])


@given(seed=st.integers(0, 10_000), reach=st.floats(0.1, 4))
def test_distances_to_the_fronts_of_segments_match_shapely(seed, reach):
    rng, segments = scattered(seed)
    points, found = rng.uniform(0, BOUNDS[2:], (60, 2)), np.empty(60)
    measure_distances(index_segments(segments, BOUNDS, reach), points, found)
    exact = shapely.distance(shapely.linestrings(segments.reshape(-1, 2, 2)), shapely.points(points)[:, None])
    along, to_points = segments[:, 2:] - segments[:, :2], points[:, None] - segments[:, :2]
    in_front = along[:, 0] * to_points[..., 1] - along[:, 1] * to_points[..., 0] > -BEHIND * np.hypot(
        *along.T
    )
    assert found == pytest.approx(np.where(in_front, exact, reach).min(axis=1, initial=reach))


@given(seed=st.integers(0, 10_000), count=st.integers(1, 12))
def test_lines_of_sight_match_shapely(seed, count):
    rng, segments = scattered(seed, count)
    index, walls = index_segments(segments, BOUNDS, 0.0), shapely.multilinestrings(segments.reshape(-1, 2, 2))
    for start, end in rng.uniform(0, BOUNDS[2:], (40, 2, 2)):
        end[0] = start[0] if rng.random() < 0.2 else end[0]
        assert is_clear(index, *start, *(end - start), 0.0) != walls.intersects(
            shapely.LineString([start, end])
        )


@pytest.mark.parametrize(("height", "clear"), [(5.19, False), (5.21, True)])
def test_a_way_keeps_its_clearance_from_a_corner(height, clear):
    index = index_segments(np.array([[10.0, 0, 10, 5]]), BOUNDS, 0.2)
    assert is_clear(index, 1.0, height, 18.0, 0.0, 0.2) == clear
