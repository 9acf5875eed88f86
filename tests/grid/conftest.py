import pytest
import shapely

import mesa_evac as evac


@pytest.fixture
def plan():
    """Two rooms of 10 by 10 cells. A wall of 2 cm parts them, but for a gap of two cells at the top."""
    floor = shapely.box(0, 0, 8, 4).difference(shapely.box(3.99, 0, 4.01, 3.2))
    return evac.FloorPlan(floor, {"east": "LINESTRING (8 0.4, 8 1.2)"})


@pytest.fixture(params=["floor_field", "lattice"])
def build(request, plan):
    """Builds each kind of model on the plan, with all its rules on and one update a unit of time."""
    if request.param == "lattice":
        kind, own = (
            evac.LatticeModel,
            {"threshold": 3, "wall_attraction": 1, "warm_up": 7, "sample_interval": 3},
        )
    else:
        kind, own = evac.FloorFieldModel, {"walking_speed": 0.4, "neighborhood": "moore", "friction": 0.2}
        own |= {
            "repulsion_weight": 0.2,
            "attraction_weight": 0.02,
            "herding_weight": 0.5,
            "trace_weight": 0.1,
        }

    def build(groups=None, plan=plan, **keywords):
        keywords = {"run_seed": 3, "updates_per_step": 1, **own, **keywords}
        return kind(plan, groups, **({} if groups else {"people": 40}) | keywords)

    return build
