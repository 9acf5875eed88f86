"""Is it chance? Run A and B on the same fresh seeds, and give the interval of their difference."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from mesa_evac.scenario import Scenario
from mesa_evac.studies.comparison import compare_sweep
from mesa_evac.studies.runner import sweep
from mesa_evac.viz.app.job import Job

PAIRS = 20


class Verdict(NamedTuple):
    subject: Any
    """What was compared."""
    text: str


def plan_pairs(cases: Sequence[Scenario], limit: float | None, subject: Any) -> Callable[[Job], Verdict]:
    """Where people come in again, the passages up to a time limit are compared, and else the time."""
    steady = all(getattr(case.parameters, "reentry", False) for case in cases)
    until = (
        {"time_limit": min(limit or 1e12, *(case.parameters.time_limit for case in cases))} if steady else {}
    )
    unit = cases[0].model_class.time_unit

    def build(case: str, run_seed: int) -> Any:
        return cases["AB".index(case)](run_seed=run_seed, **until)

    def work(job: Job) -> Verdict:
        tables = []
        # The seed on screen is left out: it may be what made the difference look worth asking about.
        for pair in range(PAIRS):
            job.report(pair / PAIRS, f"{pair} of {PAIRS} pairs")
            seed = cases[-1].keywords["run_seed"] + 1 + pair
            table = sweep(build, {"case": ["A", "B"]}, runs=1, run_seed=seed, workers=0, cancel=job.cancelled)
            if job.cancelled.is_set():
                break
            tables.append(table)
        what = f"passages in {until['time_limit']:,g} {unit}" if steady else unit
        return Verdict(subject, _words(tables, steady, what))

    return work


def _words(pairs: list[pd.DataFrame], steady: bool, unit: str) -> str:
    whole = [pair for pair in pairs if pair["outcome"].eq("time_limit" if steady else "complete").all()]
    losses = ""
    if len(whole) < len(pairs):
        runs = pd.concat(pairs)
        lost = runs[runs["outcome"] != ("time_limit" if steady else "complete")]
        a, b = (int((lost["case"] == case).sum()) for case in "AB")
        errors = "".join(f" One failed: {error}" for error in lost["error"].dropna()[:1])
        losses = (
            f" {a} runs of A and {b} of B did not finish. Their pairs are left out, which hides the worst "
            f"cases.{errors}"
        )
    if len(whole) < 2:
        return f"Only {len(whole)} pairs finished, which is too few to tell.{losses}"
    value = "evacuated" if steady else "time"
    found = compare_sweep(pd.concat(whole), "case", "A", value=value, by=[], include_unfinished=steady).iloc[
        0
    ]
    is_clear = found["low"] > 0 or found["high"] < 0
    verdict = "Unlikely to be chance" if is_clear else "It could be chance"
    return (
        f"{verdict}. Over {found['n']} pairs of runs on fresh seeds, A has a mean of "
        f"{found['baseline_mean']:,.1f} and B of {found['mean']:,.1f} {unit}. B less A is "
        f"{found['difference']:+,.2f}, with a 95 % interval from {found['low']:+,.2f} to "
        f"{found['high']:+,.2f}.{losses}"
    )
