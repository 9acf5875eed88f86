"""No picture shows a re-entry as a walk."""

import numpy as np
import pytest
import shapely

import mesa_evac as evac
from mesa_evac.viz import film_frames


@pytest.fixture(scope="module")
def result(room):
    groups = [{"positions": [(9, 3)]}, {"positions": [(1, 5), (2, 5)], "start_delay": 99}]
    plan = room(west="LINESTRING (0 0.5, 0 1.7)")
    model = evac.SocialForceModel(
        plan, groups, reentry=True, reentry_area=shapely.box(2, 1, 2.5, 1.5), stop_after=2, run_seed=1
    )
    return model.run(fps=2)


def test_the_overview_breaks_a_path_at_a_passage(result):
    (lines,) = [drawn for drawn in result.plot().axes[0].collections if drawn.get_alpha() == 0.45]
    assert max(np.hypot(*np.diff(path.vertices, axis=0).T).max(initial=0) for path in lines.get_paths()) < 1.5


def test_a_film_colours_each_pass_by_its_own_speed_and_exit(result):
    assert film_frames._shading(result, "speed").legend["range"][1] <= 3
    rows = result.trajectories.assign(shade=film_frames._shading(result, "exit").shades).query("id == 1")
    assert rows.groupby("track")["shade"].nunique().tolist() == [1, 1] and rows["shade"].nunique() == 2
