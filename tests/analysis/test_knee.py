import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mesa_evac import InputError, analysis

D = np.arange(1, 13)
ZHAO = pd.DataFrame({"d": D, "q": np.maximum(1.02501 - 0.07842 * D, 0.580705 - 0.00915 * D)})


def test_zhao_the_papers_lines_give_the_papers_point():
    fit = analysis.two_segment_fit(table=ZHAO, x="d", y="q").iloc[0]
    assert fit[:4].tolist() == pytest.approx([6.414104, 0.522016, -0.07842, -0.00915], abs=1e-5)
    assert fit["rms"] < 1e-12 < 0.01 < fit["line_rms"]


@given(st.lists(st.integers(-9, 9), min_size=4, max_size=9))
def test_no_knee_fits_better(values):
    x = np.arange(len(values))
    fit = analysis.two_segment_fit(table=pd.DataFrame({"x": x, "y": values}), x="x", y="y").iloc[0]
    for knee in np.linspace(1, x[-2], 60):
        design = np.column_stack([np.ones(len(x)), x, np.maximum(x - knee, 0)])
        residual = design @ np.linalg.lstsq(design, values)[0] - values
        assert fit["rms"] <= np.sqrt(np.mean(residual**2)) + 1e-9


def test_parts_are_fitted_apart():
    table = pd.concat([ZHAO.assign(room="a"), ZHAO.assign(room="b", d=D + 1)])
    fits = analysis.two_segment_fit(table=table, x="d", y="q", by="room")
    assert fits["knee"].diff().iloc[1] == pytest.approx(1)


def test_the_plot_bends_at_the_knee():
    line = analysis.plot_two_segment_fit(table=ZHAO, x="d", y="q").axes[0].lines[1]
    np.testing.assert_allclose(line.get_xydata(), [(1, 0.94659), (6.4141, 0.52202), (12, 0.47091)], atol=1e-4)


def test_too_few_points_are_refused():
    with pytest.raises(InputError, match="at least 4"):
        analysis.two_segment_fit(table=ZHAO[:3], x="d", y="q")


def test_zhao_lines_fitted_to_each_side_of_a_split_cross_at_the_papers_point():
    spoilt = ZHAO.assign(q=ZHAO["q"].mask(D == 7, 99))  # the row at the split counts for neither line
    fit = analysis.two_segment_fit(table=spoilt, x="d", y="q", split=7).iloc[0]
    assert fit[:5].tolist() == pytest.approx([6.414104, 0.522016, -0.07842, -0.00915, 0], abs=1e-5)


@given(st.lists(st.integers(-9, 9), min_size=6, max_size=6))
def test_each_side_of_a_split_gets_its_own_least_squares_line(values):
    table = pd.DataFrame({"x": range(6), "y": values})
    fit = analysis.two_segment_fit(table=table, x="x", y="y", split=2.5).iloc[0]
    lines = [np.polyfit(side["x"], side["y"], 1) for side in (table[:3], table[3:])]
    assert [fit["slope_before"], fit["slope_after"]] == pytest.approx([line[0] for line in lines], abs=1e-9)
    if values[2] - values[0] == values[5] - values[3]:
        assert np.isnan(fit["knee"])
    else:
        assert [np.polyval(line, fit["knee"]) for line in lines] == pytest.approx(
            [fit["height"]] * 2, abs=1e-6
        )


@pytest.mark.parametrize(
    ("split", "message"), [(2, "1 different"), (np.nan, "0 different"), ("7", "a number")]
)
def test_a_split_that_leaves_no_two_lines_is_refused(split, message):
    with pytest.raises(InputError, match=message):
        analysis.two_segment_fit(table=ZHAO, x="d", y="q", split=split)
