"""The app's sweep: one parameter, a few values and runs, in the tab's own thread."""

from __future__ import annotations

import io
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from mesa_evac.errors import InputError, shorten
from mesa_evac.number_ranges import expand
from mesa_evac.results.csv_text import write_csv
from mesa_evac.studies.plot import plot_sweep
from mesa_evac.studies.runner import sweep
from mesa_evac.viz.app.job import Job
from mesa_evac.viz.app.setup import Setup, check_size

MAX_RUNS = 200


class Findings(NamedTuple):
    table: pd.DataFrame
    picture: bytes
    caption: str
    setup: Setup
    """What it was run on."""

    def csv(self) -> bytes:
        with tempfile.TemporaryDirectory() as scratch:
            write_csv(self.table, path := Path(scratch, "sweep.csv"))
            return path.read_bytes()


def plan_sweep(
    setup: Setup, name: str, values: str, runs: str, limit: str, most_people: int
) -> Callable[[Job], Findings | None]:
    """Check the form's texts, and return the work."""
    knobs = setup.knobs[0]
    typed = [word.strip() for word in values.split(",") if word.strip()]
    words = [str(value) for word in typed for value in expand(word, f"values = {shorten(word)}")]
    if not words:
        raise InputError(
            "there are no values to try. List them like 0, 1.5, 3, or give a range like 0:3:0.5."
        )
    if not runs.strip().isdecimal() or len(runs) > 9 or not 0 < int(runs) * len(words) <= MAX_RUNS:
        raise InputError(
            f"runs = {shorten(runs)} for each of {len(words)} values: the app does 1 to {MAX_RUNS} runs in "
            "all. For more, use mesa-evac sweep."
        )
    scenario = setup.scenarios[0].replace(time_limit=knobs["time_limit"].read(limit))
    settings = {word: knobs[name].read(word) for word in words}
    for value in settings.values():
        check_size(scenario.replace(**{name: value}), most_people)
    # A distribution moves with its middle. The table shows that number, not the whole distribution.
    by_label = {float(word) if isinstance(value, dict) else value: value for word, value in settings.items()}
    steady = getattr(scenario.parameters, "reentry", False)
    seed, title, total = setup.seed, setup.exhibit.title, int(runs) * len(by_label)

    def build(run_seed: int, **varied: Any) -> Any:
        return scenario(run_seed=run_seed, **{name: by_label[varied[name]]})

    def work(job: Job) -> Findings | None:
        table = sweep(
            build,
            {name: list(by_label)},
            runs=int(runs),
            run_seed=seed,
            workers=0,
            progress=lambda done, count: job.report(done / count, f"{done} of {count} runs"),
            cancel=job.cancelled,
        )
        if table.empty:
            return None
        table.attrs["units"] = {name: knobs[name].declared.unit, "time": scenario.model_class.time_unit}
        picture = io.BytesIO()
        plot_sweep(table, "evacuated" if steady else "time", include_unfinished=steady).savefig(picture)
        return Findings(table, picture.getvalue(), f"{title}: {_tally(table, total)}", setup)

    return work


def _tally(table: pd.DataFrame, total: int) -> str:
    errors = table["error"].dropna()
    text = f"{total} runs." if len(table) == total else f"cancelled after {len(table)} of {total} runs."
    return text + (f" {len(errors)} failed. The first: {errors.iloc[0]}" if len(errors) else "")
