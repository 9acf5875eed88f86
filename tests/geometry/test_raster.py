import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import affinity

from mesa_evac import FloorPlan, InputError
from mesa_evac.geometry.raster import _NUDGE, Raster
from mesa_evac.kernels.grids.floor_field_terms import DX, DY

ROOM = shapely.box(0, 0, 8, 4)


@given(angle=st.floats(1, 179), size=st.floats(0.3, 0.9), shift=st.sampled_from([0, 123456.7]))
def test_links_and_exits_agree_with_shapely(angle, size, shift):
    walls = shapely.union_all(
        [shapely.box(3.9, 0, 3.91, 3), shapely.box(1, 1, 1.05, 1.05), shapely.box(5, 2, 7, 2.02)]
    )
    shapes = (
        ROOM.difference(walls),
        shapely.LineString([(8, 0.5), (8, 1.9)]),
        shapely.LineString([(2, 1), (2, 3)]),
    )
    floor, *exits = (affinity.translate(affinity.rotate(s, angle, (0, 0)), shift, -shift) for s in shapes)
    plan = FloorPlan(floor, dict(zip("ab", exits, strict=True)))
    raster = Raster(plan, size)
    cells = np.flatnonzero(raster.floor)
    starts = raster.origin + (np.argwhere(raster.floor) + 0.5 + _NUDGE) * size
    assert shapely.contains_xy(floor, *raster.centres(cells).T).all()
    barriers = shapely.multilinestrings(plan.walls.reshape(-1, 2, 2))
    for direction in range(8):
        steps = shapely.linestrings(
            np.stack([starts, starts + size * np.array([DX, DY])[:, direction]], axis=1)
        )
        walled, leaves = (
            shapely.intersects(barriers, steps),
            shapely.intersects(shapely.union_all(exits), steps),
        )
        linked = (raster.links.flat[cells] >> direction & 1).astype(bool)
        assert not (linked & (walled | leaves)).any()
        if direction < 4:
            assert linked[~walled & ~leaves].all()
            exit_at = raster.exit_at.reshape(-1, 4)[cells, direction]
            assert (exit_at[leaves & ~walled] >= 0).all()
            for index, line in enumerate(exits):
                assert shapely.intersects(line, steps[exit_at == index]).all()


@pytest.mark.parametrize("low", [1.0, 1.2, 1.33])
def test_a_door_of_two_cells_has_two_cells_wherever_it_lies(low):
    raster = Raster(FloorPlan(ROOM, {"door": shapely.LineString([(8, low), (8, low + 0.8)])}), 0.4)
    assert raster.shape == (20, 10)
    assert np.argwhere(raster.exit_at == 0)[:, [0, 2]].tolist() == [[19, 0]] * 2


def test_an_exit_behind_a_thin_wall_is_out_of_reach():
    floor = ROOM.difference(shapely.box(3.9, 0, 3.91, 4))
    raster = Raster(FloorPlan(floor, {"area": shapely.box(3.95, 0, 5, 4)}), 0.4)
    assert not raster.reachable[:10].any()
    assert not raster.floor[10:12].any()
    assert raster.reachable[13:].all()
    assert not raster.shut_in.any()


@pytest.mark.parametrize(("gap", "size", "shut"), [(0.3, 0.4, True), (0.3, 0.2, False), (0.05, 0.4, False)])
def test_a_room_is_shut_in_if_its_door_falls_between_cells(gap, size, shut):
    wall = shapely.box(3.95, 0, 4.05, 4).difference(shapely.box(0, 1.85, 8, 1.85 + gap))
    raster = Raster(FloorPlan(ROOM.difference(wall), {"door": "LINESTRING (8 1, 8 2)"}), size)
    assert raster.shut_in.any() == shut


def test_a_point_gets_a_cell_on_its_own_side_of_a_wall():
    raster = Raster(FloorPlan(ROOM.difference(shapely.box(4.1, 0, 4.11, 3))), 0.4)
    assert raster.centres(raster.cells_near((4.05, 1)))[0].tolist() == pytest.approx([3.8, 1])


def test_shapes_mark_cells_however_small():
    raster = Raster(FloorPlan(ROOM), 1)
    shapes = [
        shapely.Point(0.1, 3.9),
        shapely.box(2.1, 2.1, 2.2, 2.2),
        shapely.LineString([(5.5, 0.2), (99, 0.2)]),
    ]
    marked = raster.touching(shapely.GeometryCollection(shapes))
    assert np.argwhere(marked).tolist() == [[0, 3], [2, 2], [5, 0], [6, 0], [7, 0]]


def test_too_many_cells_are_refused():
    with pytest.raises(InputError, match="100,000 by 100,000 cells"):
        Raster(FloorPlan(shapely.box(0, 0, 1000, 1000)), 0.01)


def test_nobody_stands_on_a_wall_that_runs_through_centres():
    floor = ROOM.difference(shapely.box(0, 0, 1.5, 2))
    raster = Raster(FloorPlan(floor, {"door": "LINESTRING (1.5 0, 1.5 1)"}), 1)
    assert shapely.contains_xy(floor, *raster.centres(np.flatnonzero(raster.floor)).T).all()
    assert np.argwhere(raster.doors).tolist() == [[1, 0]]
