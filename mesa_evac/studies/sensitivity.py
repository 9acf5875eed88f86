"""``evac.sensitivity``: which parameters matter, and how much is only the model's chance."""

from __future__ import annotations

import os
import threading
import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.studies.design import MAX_RUNS, Build, Run, Study, check_size, checked_target, whole_number
from mesa_evac.studies.execution import Execution, Progress
from mesa_evac.studies.extra import require
from mesa_evac.studies.indices import METHODS
from mesa_evac.studies.measures import Measures
from mesa_evac.studies.ranges import Choices, Ranges, check_ranges, question_of, read_ranges
from mesa_evac.studies.summary import check_confidence
from mesa_evac.studies.usable import check_cell, check_unfinished, check_value, usable_values, why_unusable

_FEWEST_SAMPLES = 4
_MOST_LEFT_OUT = 0.1


def sensitivity(
    model: Build | str | os.PathLike[str],
    parameters: Mapping[str, Any],
    *,
    samples: int | None = None,
    method: str = "sobol",
    value: str = "time",
    confidence: float = 0.95,
    include_unfinished: bool = False,
    run_seed: int = 0,
    fixed: Mapping[str, Any] | None = None,
    measures: Measures | None = None,
    workers: int | None = None,
    client: Any = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool | Progress = True,
    cancel: threading.Event | None = None,
) -> pd.DataFrame:
    """How much each parameter matters for ``value``, while all of them vary evenly over their ranges.

    A sample with a run that did not finish is left out with a warning. If more than a tenth are, there is
    no answer. The arguments not listed here are those of ``sweep``; ``cancel`` raises ``CancelledError``.

    Args:
        parameters: For each name a range, ``(low, high)``, or a list of values.
        samples: With k parameters, each costs k + 3 runs for Sobol and k + 2 for Morris. Default: 64 and 16.
        method: ``"sobol"`` splits the variance. ``"morris"`` only ranks the parameters, with fewer runs.
        value: ``time``, ``evacuated``, ``remaining`` or a measure.
        confidence: The share of such intervals that should hold the true figure.
        include_unfinished: Also use runs that stalled or met the time limit. Refused for the time.

    Returns:
        One row a parameter. Sobol gives shares of the variance: ``first_order`` for the parameter alone,
        ``total`` with its interactions, and ``chance`` for what remains with all parameters fixed. Morris
        gives ``mu_star``, ``mu`` and ``sigma``, in the unit of the value for a whole range, and
        ``chance_mu_star``, which a parameter without effect would show. ``NAME_low`` and ``NAME_high`` are
        intervals. ``n`` samples were used, and ``left_out`` were not.
    """
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"there is no method {shorten(method)}. {suggestion(method, METHODS)}")
    design = METHODS[method]
    samples = design.default_samples if samples is None else samples
    samples = whole_number("samples", samples, _FEWEST_SAMPLES, MAX_RUNS)
    check_confidence(confidence)
    check_unfinished(value, include_unfinished)
    require("SALib", "sensitivity")
    target = checked_target(model, fixed)
    ranges = read_ranges(target, parameters)
    study = Study(
        target,
        ranges,
        run_seed=run_seed,
        fixed=fixed,
        measures=measures,
        question=question_of(method, ranges),
    )
    check_value(value, study.measures)
    check_size(samples * (len(ranges) + design.more_runs))
    check_ranges(study, ranges)
    if method == "morris":
        _check_steps(ranges)

    points = design.points(len(ranges), samples, study.run_seed)
    runs = _runs(study, ranges, points.reshape(-1, points.shape[2]))
    where: dict[str, Any] = {"workers": workers, "client": client, "out": out, "progress": progress}
    with Execution(study, len(runs), cancel=cancel, check=partial(check_cell, value), **where) as execution:
        table = execution.run_all(runs)
    values, whole = _whole_samples(table, samples, value, include_unfinished)
    found = pd.DataFrame(
        design.analyse(points[whole], values[whole], confidence), pd.Index(list(ranges), name="parameter")
    ).assign(n=whole.sum(), left_out=(~whole).sum())
    found.attrs = {"value": value, "confidence": confidence, "units": table.attrs["units"]}
    return found


def _check_steps(ranges: Ranges) -> None:
    for name, item in ranges.items():
        if isinstance(item, Choices) and not item.ordered and len(item.values) > 2:
            raise InputError(
                f"Morris's method steps along a range, and the values of {name} have no order. Give two of "
                "them, or take the method sobol."
            )


def _runs(study: Study, ranges: Ranges, points: np.ndarray) -> list[Run]:
    sets = (
        {name: item.at(share) for (name, item), share in zip(ranges.items(), point[:-1], strict=True)}
        for point in points
    )
    return [Run(study.add(values), study.seed(index)) for index, values in enumerate(sets)]


def _whole_samples(
    table: pd.DataFrame, samples: int, value: str, include_unfinished: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The values by sample and run, and which samples have all of theirs."""
    usable = usable_values(table, value, include_unfinished)
    values = usable.to_numpy().reshape(samples, -1)
    whole = ~np.isnan(values).any(axis=1)
    if lost := (~whole).sum():
        reasons = why_unusable(table[usable.isna()], value, include_unfinished)
        if lost > _MOST_LEFT_OUT * samples:
            raise InputError(
                f"{lost:,} of {samples:,} samples lack a run, and the rest would mislead. {reasons} "
                "Narrower ranges may also help."
            )
        warnings.warn(
            f"{lost:,} of {samples:,} samples are left out, which can bias the indices. {reasons}",
            stacklevel=3,
        )
    if np.ptp(values[whole]) == 0:
        raise InputError(f"{value} is {values[whole][0, 0]:g} in every run, so nothing matters for it.")
    return values, whole
