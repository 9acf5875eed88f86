"""Other people's plans run unedited."""

import pytest

from mesa_evac import Scenario

EAST = '[[exits]]\nname = "east"\nwkt = "LINESTRING (24 0, 24 5)"'


@pytest.mark.parametrize(
    ("name", "overrides", "exits", "people"),
    [
        ("ISO-Office.dxf", {}, 2, 13),
        ("ISO-Office.dxf", {"people": 200}, 2, 200),
        ("ISO-Bottleneck.dxf", {}, 1, 20),
        ("event.png", {"plan": {"scale": 0.02}, "people": 50}, 1, 50),
        ("mesafire_floorplan_2.txt", {"people": 200}, 4, 200),
        ("webexport_basic", {"people": 20}, 2, 20),
    ],
)
def test_a_plan_runs_with_its_own_exits(shared_data, name, overrides, exits, people):
    summary = Scenario.read(shared_data / "plans" / name, **overrides)(run_seed=1).run().summary
    assert (summary["outcome"], len(summary["exits"]), summary["evacuated"]) == ("complete", exits, people)


def test_a_scenario_adds_the_exit_that_a_plan_lacks(shared_data):
    plan = (shared_data / "plans" / "double_bottleneck.wkt").read_bytes()
    files = {"s.toml": f'people = 30\n[plan]\nfile = "p.wkt"\n{EAST}', "p.wkt": plan}
    assert Scenario.read("s.toml", files)(run_seed=1).run().summary["exits"] == {"east": 30}
