"""The worked studies under models/: each runs, and each example has the effect that it is there to show."""

import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

MODELS = Path(__file__).parents[1] / "models"


def example(name):
    return runpy.run_path(str(MODELS / name / "model.py"))


@pytest.mark.parametrize("study", sorted(MODELS.glob("*/study.py")), ids=lambda path: path.parent.name)
def test_the_quick_form_of_a_study_draws_its_figures(study, tmp_path):
    done = subprocess.run(
        [sys.executable, study, "--quick", "--out", tmp_path], capture_output=True, text=True, cwd=tmp_path
    )
    assert done.returncode == 0, done.stderr
    assert list(tmp_path.glob("*.png")) and (study.parent / "README.md").is_file()


def test_guides_bring_more_people_out_early():
    """Pairs of runs start alike. The gain is about three standard errors of this mean."""
    hall = example("guides")["hall"]
    out = [
        [hall(guides, run_seed=seed, time_limit=18).run().summary["evacuated"] for guides in (False, True)]
        for seed in range(8)
    ]
    alone, guided = np.mean(out, axis=0)
    assert guided > alone + 2


def test_families_leave_closer_together():
    square = example("families")["square"]

    def seconds_apart(pull):
        people = square(pull=pull, run_seed=0).run().people
        assert people["time"].notna().all()
        return people.groupby("family")["time"].agg(np.ptp).mean()

    assert seconds_apart(1) < 0.7 * seconds_apart(0)


@pytest.mark.parametrize(("contagion", "least", "most"), [(0, 3, 3), (4, 20, 103)])
def test_alarm_spreads_by_contact_and_raises_speed(contagion, least, most):
    people = example("alarm")["corridor"](contagion=contagion, run_seed=0).run().people
    assert least <= people["alarmed"].sum() <= most
    assert (people["desired_speed"] == np.where(people["alarmed"], 2.5, 0.8)).all()
