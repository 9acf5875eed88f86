"""A dictionary takes what a scenario file's group does, and gives the same people."""

import pytest

import mesa_evac as evac

FLOOR, DOOR = "POLYGON ((0 0, 8 0, 8 4, 0 4, 0 0))", "LINESTRING (8 1.2, 8 2.4)"
CORNER = "POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))"
PLAN = evac.FloorPlan(FLOOR, {"east": DOOR})


@pytest.mark.parametrize("model", ["social_force", "spherocylinder", "floor_field", "lattice"])
@pytest.mark.parametrize(
    "group",
    [
        {"count": 3, "area": CORNER, "spread": True},
        {"count": 30, "area": CORNER, "spread": True},
        {"count": 3, "area": "Anywhere", "spread": False},
        {"table": "people.csv"},
    ],
)
def test_a_dictionary_and_a_file_agree(model, group, tmp_path, monkeypatch, recwarn):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "people.csv").write_text("x,y,start_delay,name\n1,1,0,Ann\n3,2,4,Bo\n")
    keys = "\n".join(f"{key} = {value!r}" for key, value in group.items())
    (tmp_path / "a.toml").write_text(
        f"model = {model!r}\n[plan]\nwkt = {FLOOR!r}\n[[exits]]\nname = 'east'\nwkt = {DOOR!r}\n"
        f"[[groups]]\n{keys.replace('True', 'true').replace('False', 'false')}"
    )
    scenario = evac.Scenario.read("a.toml", run_seed=1)
    built = scenario.model_class(PLAN, [group], run_seed=1)
    assert [str(warning.message) for warning in recwarn] == scenario.notes
    assert bool(scenario.notes) == (group.get("count") != 3)
    assert built.snapshot().equals(scenario().snapshot())


@pytest.mark.parametrize("keys", [{"count": 3}, {"positions": [(1, 1), (2, 2)]}])
def test_a_key_that_contradicts_the_table_is_refused(keys, tmp_path):
    (tmp_path / "people.csv").write_text("x,y\n1,1\n3,2\n")
    with pytest.raises(evac.InputError, match=r"group 1: (count = 3, but|positions stands both).*people.csv"):
        evac.SocialForceModel(PLAN, [{"table": tmp_path / "people.csv", **keys}])
