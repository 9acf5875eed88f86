import pytest
from shapely import LineString, box

import mesa_evac as evac


@pytest.fixture(params=[evac.SocialForceModel, evac.SpherocylinderModel], ids=["discs", "rods"])
def body(request):
    return request.param


@pytest.fixture(scope="session")
def hall():
    """Two halls, one above the other.

    The flight begins at a thin wall, and runs over one floor and under the other.
    """
    floor = box(0, 0, 20, 10)
    ground = evac.FloorPlan(floor - box(6, 3.9, 6.1, 6.1), {"door": "LINESTRING (0 4, 0 6)"})
    storeys = [
        {"name": "ground", "elevation": 0, "plan": ground},
        {"name": "first", "elevation": 3, "plan": evac.FloorPlan(floor - box(9.9, 3.9, 10, 6.1))},
    ]
    ends = {
        "bottom": {"storey": "ground", "wkt": LineString([(6, 4), (6, 6)])},
        "top": {"storey": "first", "wkt": LineString([(10, 4), (10, 6)])},
    }
    return evac.Building(storeys, [{"name": "main", **ends}])


@pytest.fixture
def tower_text():
    return """
[[storeys]]
name = "ground"
elevation = 0
wkt = "POLYGON ((0 0, 10 0, 10 6, 0 6, 0 0))"

[[storeys]]
name = "floor"
elevation = 3
repeat = 3
rise = 3
wkt = "POLYGON ((0 0, 10 0, 10 6, 0 6, 0 0))"

[[stairwells]]
name = "east"
wkt = "LINESTRING (10 1, 10 4)"

[[exits]]
name = "door"
storey = "ground"
wkt = "LINESTRING (0 2, 0 4)"

[[groups]]
count = 24
storey = "floor"
"""
