import pytest

import mesa_evac as evac


@pytest.fixture(params=["SocialForceModel", "SpherocylinderModel", "FloorFieldModel", "LatticeModel"])
def kind(request):
    return getattr(evac, request.param)


@pytest.fixture
def on_cells(kind):
    return kind in (evac.FloorFieldModel, evac.LatticeModel)


@pytest.fixture
def small(kind, on_cells, room):
    """Builds a few people in a small room, in each of the four models. On cells, a step is one update."""

    def build(groups=None, plan=None, cls=kind, **keywords):
        defaults = {"run_seed": 1} | ({} if groups else {"people": 4})
        defaults |= {"updates_per_step": 1} if on_cells else {}
        return cls(plan or room(4, 2.8), groups, **defaults | keywords)

    return build


@pytest.fixture
def add_person(on_cells):
    def add(model):
        if on_cells:
            return evac.GridPedestrian(model, model.grid[2, 3])
        return evac.Pedestrian(model, position=(1, 1.4))

    return add
