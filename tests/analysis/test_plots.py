import io

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.figure import Figure

from mesa_evac import FloorPlan, InputError, analysis

ODD = "_$\\frac$"
PLAN = FloorPlan(shapely.box(0, 0, 4, 3), {ODD: "LINESTRING (4 1, 4 2)", "b": "LINESTRING (0 1, 0 2)"})
RNG = np.random.default_rng(0)
PASSAGES = pd.DataFrame({"exit": [ODD, "b"] * 150, "time": (0.2 + 0.2 * RNG.pareto(2, 300)).cumsum()})
X, Y = np.mgrid[0.25:4:0.5, 0.25:3:0.5].reshape(2, -1)
CROWD = pd.DataFrame({"id": range(48), "x": X, "y": Y, "vx": 1.0, "vy": 0.0, "radius": 0.3, "time": 0.0})


def drawn(figure):
    figure.savefig(io.BytesIO(), format="raw", dpi=30)
    return figure.axes[0]


@pytest.mark.parametrize(
    ("name", "options"),
    [("discharge_curve", {}), ("sliding_flow", {"window": 9}), ("passage_gaps", {}), ("burst_sizes", {})],
)
def test_each_part_gets_a_line_and_its_name_stays_text(name, options):
    table = getattr(analysis, name)(passages=PASSAGES, by="exit", **options)
    legend = drawn(getattr(analysis, f"plot_{name}")(table=table)).get_legend()
    assert [text.get_text().lstrip("\u200b") for text in legend.get_texts()][:2] == ["_\\$\\frac\\$", "b"]


def test_bars_are_as_long_as_the_values():
    flows = analysis.mean_flow(passages=PASSAGES, width=PLAN, by="exit")
    for figure, values in [
        (analysis.plot_mean_flow(table=flows), flows["specific_flow"].tolist()),
        (analysis.plot_exit_use(table=analysis.exit_use(passages=PASSAGES)), [150, 150]),
        (analysis.BlockingProbability(plan=PLAN).add(CROWD).plot(), [1, 1]),
    ]:
        assert [bar.get_width() for bar in drawn(figure).patches] == values


def test_the_fitted_line_has_the_survival_exponent_and_starts_on_the_data():
    gaps = analysis.passage_gaps(passages=PASSAGES)
    tail, figure = analysis.power_law_tail(gaps=gaps, resamples=0), Figure()
    analysis.plot_gap_survival(table=analysis.gap_survival(gaps=gaps), tail=tail, axes=figure.subplots())
    data, fit = (line.get_xydata() for line in drawn(figure).lines)
    run, rise = np.log(fit[1] / fit[0])
    assert -rise / run == pytest.approx(tail["survival_exponent"].item())
    assert np.interp(fit[0, 0], *data.T) == pytest.approx(fit[0, 1])


def test_snapshot_plots_draw_every_body():
    arches = analysis.blocking_structures(snapshot=CROWD, plan=PLAN)
    for figure in (
        analysis.plot_pressure(table=analysis.pressure(snapshots=CROWD), plan=PLAN),
        analysis.plot_contact_clusters(table=analysis.contact_clusters(snapshot=CROWD)),
        analysis.plot_blocking_structures(table=arches, snapshot=CROWD, plan=PLAN),
    ):
        assert 48 in [len(collection.get_paths()) for collection in drawn(figure).collections]


def test_the_map_is_drawn_the_right_way_up():
    gathered = analysis.CrowdMap(plan=PLAN).add(CROWD.assign(pressure=X // 1 + 10 * (Y // 1)))
    image = drawn(gathered.plot()).images[0]
    assert (image.origin, list(image.get_extent())) == ("lower", [0, 4, 0, 3])
    assert image.get_array()[2].tolist() == [20, 21, 22, 23]
    with pytest.raises(InputError, match="holds no pressure"):
        analysis.CrowdMap(plan=PLAN).plot()


def test_the_profile_and_the_history_show_two_curves_each():
    profile = analysis.PressureProfile(plan=PLAN).add(analysis.pressure(snapshots=CROWD))
    history = analysis.plot_person_history(table=analysis.person_history(snapshots=CROWD, person=3))
    assert [len(drawn(figure).lines) for figure in (profile.plot(), history)] == [2, 2]
