"""``model.grid`` as a Mesa user meets it."""

import numpy as np
import pytest
from mesa.discrete_space import CellAgent, Grid

import mesa_evac as evac


def assert_true_grid(model):
    grid, counts = model.grid, model.fields["occupancy"]
    assert set(grid.agents) == set(model.agents)
    for agent in model.agents:
        assert agent in agent.cell.agents
        assert agent.position == pytest.approx((np.array(agent.cell.coordinate) + 0.5) * 0.4)
    for cell in grid:
        assert len(cell.agents) == counts[cell.coordinate] == cell.occupancy
        assert cell.is_empty == cell.empty == (not cell.agents)
        assert set(cell.neighborhood.agents) == {
            a for other in cell.connections.values() for a in other.agents
        }
    assert len(grid.empties) == (counts == 0).sum()


def test_the_grid_is_true_after_every_step(build):
    model = build([{"count": 30}, {"count": 5, "arrival_time": 6}], updates_per_step=3)
    assert isinstance(model.grid, Grid)
    for _ in range(6):
        assert_true_grid(model)
        model.step()


def test_neighbourhoods_stop_at_walls(build):
    grid = build().grid
    assert grid[10, 2] not in grid[9, 2].get_neighborhood(3)
    assert grid[10, 9] in grid[9, 9].neighborhood
    assert grid[9, 2] in grid[9, 2].get_neighborhood(include_center=True)


def test_moving_adding_and_removing_take_effect(build):
    model = build([{"positions": [(1, 1), (2, 2)]}])
    moved, removed = model.agents
    assert_true_grid(model)
    moved.move_to(model.grid[15, 5])
    moved.move_relative((1, 0))
    removed.remove()
    added = evac.GridPedestrian(model, model.grid[2, 8])
    later = evac.GridPedestrian(model)
    later.cell = model.grid.select_random_empty_cell()
    assert_true_grid(model)
    model.step()
    assert_true_grid(model)
    assert np.abs(np.subtract(moved.cell.coordinate, (16, 5))).max() <= 1
    assert np.abs(np.subtract(added.cell.coordinate, (2, 8))).max() <= 1
    model.updates_per_step = 10_000
    result = model.run()
    assert sorted(result.passages["id"]) == [0, 2, 3]
    assert result.summary["people"] == 3
    assert moved.cell is None
    with pytest.raises(evac.InputError, match="has left"):
        moved.cell = model.grid[0, 0]


def test_impossible_moves_are_refused_and_change_nothing(plan):
    model = evac.FloorFieldModel(plan.with_exits({"pit": "POLYGON ((0 0, 1 0, 1 1, 0 1, 0 0))"}), people=2)
    first, second = model.agents
    home, other_grid = first.cell, evac.FloorFieldModel(plan).grid
    for cell, message in (
        (second.cell, "taken"),
        (model.grid[0, 0], "not floor"),
        (other_grid[5, 5], "not a cell"),
    ):
        with pytest.raises(evac.InputError, match=message):
            first.cell = cell
        with pytest.raises(evac.InputError, match=message):
            evac.GridPedestrian(model, cell)
    assert (first.cell, len(model.agents), model.people) == (home, 2, 2)
    with pytest.raises(evac.InputError, match="Derive it from GridPedestrian"):
        CellAgent(model).cell = home


def test_every_way_of_writing_to_a_layer_reaches_the_model(plan):
    model = evac.FloorFieldModel(plan)
    grid = model.grid
    grid.create_property_layer("noise")
    for name in ("trace", "noise"):
        grid.set_property(name, 1.0)
        grid.modify_properties(name, np.add, 1.0)
        setattr(grid[1, 1], name, 5.0)
        getattr(grid, name).data[2, 2] = 7
        assert model.fields[name].diagonal()[:3].tolist() == [2, 5, 7]
    grid.remove_property_layer("noise")
    assert "noise" not in model.fields
    with pytest.raises(evac.InputError, match="belongs to the model"):
        grid.remove_property_layer("static")


def test_mesa_draws_the_people_where_they_are(build):
    pytest.importorskip("solara")
    from matplotlib.figure import Figure
    from mesa.visualization.components import AgentPortrayalStyle
    from mesa.visualization.mpl_space_drawing import draw_space

    model, axes = build(), Figure().subplots()
    model.step()
    draw_space(model.grid, lambda _agent: AgentPortrayalStyle(), ax=axes, draw_grid=False)
    drawn = sorted(map(tuple, axes.collections[0].get_offsets().tolist()))
    assert drawn == sorted(agent.cell.coordinate for agent in model.agents)
