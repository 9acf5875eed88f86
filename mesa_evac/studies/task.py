"""One run of a study, in whichever process it happens."""

from __future__ import annotations

import pickle
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mesa_evac.errors import InputError, shorten
from mesa_evac.model import EvacuationModel
from mesa_evac.studies.compile_lock import compile_in_turn
from mesa_evac.studies.inputs import watching
from mesa_evac.studies.measures import Measures, Measuring
from mesa_evac.studies.origins import own_build
from mesa_evac.studies.table import INPUTS, RESULT_COLUMNS, Row, failure

_MAX_ERROR = 1_000


@dataclass(frozen=True)
class Job:
    """What all runs of a study share."""

    build: Callable[..., EvacuationModel]
    fixed: Mapping[str, Any]
    measures: Measures
    software: str = field(default_factory=own_build)
    """The mesa_evac that the study was started with. Every worker must have the same."""


@dataclass(frozen=True)
class Case:
    """What the runs of one parameter set share."""

    values: Mapping[str, Any]
    files: Sequence[str] | None
    """The files that the study names; None if the runs are not stored, so that no files need noting."""


class Cancelled(BaseException):
    """Leaves a run in this process when the study is cancelled."""


def run_one(job: Job, case: Case, seed: int, stop: Callable[[], bool] = bool) -> Row:
    """The results and measures of one run, or its error; and the files that it read, if they are wanted."""
    if case.files is None:
        return _evacuate(job, case.values, seed, stop)
    with watching(case.files) as inputs:
        return _evacuate(job, case.values, seed, stop) | {INPUTS: inputs}


def _evacuate(job: Job, values: Mapping[str, Any], seed: int, stop: Callable[[], bool]) -> Row:
    def on_step(model: EvacuationModel) -> None:
        if stop():
            raise Cancelled
        measuring.on_step(model)

    try:
        measuring = Measuring(job.measures)
        model = job.build(**job.fixed, **values, run_seed=seed)
        if not isinstance(model, EvacuationModel):
            raise InputError(f"the function must return a model, not {shorten(model)}.")
        summary = model.run(on_step=on_step).summary
        counts = {name: int(summary[name]) for name in ("people", "evacuated", "remaining")}
        ending = {"time": float(summary["time"]), "outcome": summary["outcome"], "error": None}
        return counts | ending | measuring.cells(model, taken=[*values, *RESULT_COLUMNS])
    except (Exception, SystemExit) as error:
        return failure(_describe(error))


def run_packed(job: bytes, case: bytes, seed: int) -> Row:
    """As ``run_one``, in a worker. Each run unpickles its own copy of the user's objects."""
    compile_in_turn()
    try:
        arguments = pickle.loads(job), pickle.loads(case)
    except Exception as error:
        return failure(f"the worker cannot load the study: {_describe(error)}")
    if (wanted := arguments[0].software) != own_build():
        return failure(
            f"the worker has mesa-evac {own_build()}, but this session has {wanted}. Install the same "
            "on both, and restart them."
        )
    return run_one(*arguments, seed)


def _describe(error: BaseException) -> str:
    """The error on one line, with the last place that it passed outside installed libraries."""
    text = " ".join(f"{type(error).__name__}: {error}".split())[:_MAX_ERROR]
    if isinstance(error, InputError):
        return text
    frames = traceback.extract_tb(error.__traceback__)
    last = next((frame for frame in reversed(frames) if "-packages" not in frame.filename), frames[-1])
    return f"{text} ({Path(last.filename).name}, line {last.lineno}, in {last.name})"
