import io
import json
import zipfile

import pytest
from scipy import stats

import mesa_evac as evac
from mesa_evac import InputError

ROOM = "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))"


def square(x, y, side=1):
    return {"type": "polygon", "coordinates": [[x, y], [x + side, y], [x + side, y + side], [x, y + side]]}


def config(journeys=(), **people):
    settings = {"simulationParams": {"max_simulation_time": 90, "tau": 0.5}, "baseSeed": 4}
    return json.dumps(
        {
            "config": {"simulation_settings": settings},
            "exits": {"a": {**square(7, 0), "max_throughput": 2}, "b": square(7, 4)},
            "distributions": {"d": {**square(1, 1, 3), "parameters": {"number": 9, **people}}},
            "zones": {"slow": square(4, 0)},
            "journeys": journeys,
        }
    )


@pytest.fixture
def export(read):
    return lambda text: read("config.json", text, beside={"geometry.wkt": ROOM})


def test_every_way_to_name_an_export(tmp_path):
    (tmp_path / "config.json").write_text(config(), encoding="utf-16")
    (tmp_path / "geometry.wkt").write_text(ROOM)
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        archive.writestr("hall/config.json", config())
        archive.writestr("hall/geometry.wkt", ROOM)
    for name in ("", "config.json", "geometry.wkt", "export.zip"):
        assert evac.read_plan(tmp_path / name).exit_names == ("a", "b")
    assert evac.read_plan(tmp_path / "geometry.wkt", format="wkt").exit_names == ()


def test_settings_are_used_or_named(export):
    journeys = [{"id": "j", "stages": ["d", "b"]}]
    reading = export(config(journeys, v0=1.1, v0_distribution="gaussian", v0_std=0.2, radius="0.15", hat=1))
    assert reading.starts[0].settings == {
        "count": 9,
        "desired_speed": {"distribution": "normal", "mean": 1.1, "sd": 0.2},
        "radius": 0.15,
        "known_exits": ["b"],
    }
    assert reading.parameters == {"time_limit": 90}
    assert "not used: max_throughput, hat, zones, baseSeed, tau." in reading.said


def test_flows_become_arrivals(export):
    reading = export(config(use_flow_spawning=True, flow_start_time=50, flow_end_time=100))
    assert reading.starts[0].settings["arrival_time"] == {"distribution": "uniform", "low": 50, "high": 100}
    assert (reading.parameters, "people arrive until 100 s" in reading.said) == ({}, True)
    schedule = [{"flow_start_time": 0, "flow_end_time": 10, "number": 4}]
    starts = export(config(flow_schedule=schedule, initial_number=2)).starts
    assert [(s.settings["count"], "arrival_time" in s.settings) for s in starts] == [(2, False), (4, True)]


@pytest.mark.parametrize(
    ("kind", "reference"),
    [
        ("gamma", stats.gamma(3, scale=0.5)),
        ("weibull", stats.weibull_min(0.5, scale=3)),
        ("lognormal", stats.lognorm(0.5, scale=20.085537)),
    ],
)
def test_premovement_keeps_its_mean_and_deviation(export, kind, reference):
    text = config(
        use_premovement=True, premovement_distribution=kind, premovement_param_a=3, premovement_param_b=0.5
    )
    delay = export(text).starts[0].settings["start_delay"]
    assert (delay["mean"], delay["sd"]) == pytest.approx((reference.mean(), reference.std()))


def test_refusals(read, export):
    with pytest.raises(InputError, match=r"'geometry\.wkt' is not among"):
        read("config.json", config())
    with pytest.raises(InputError, match="not as the web editor writes it"):
        export('{"exits": {"a": {"coordinates": 3}}}')
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("notes.txt", "")
    with pytest.raises(InputError, match=r"must hold one config\.json"):
        read("a.zip", data.getvalue())
