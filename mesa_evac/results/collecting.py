"""Keep a Mesa DataCollector, the model's or a user's own, to one row a step on every Mesa version."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import mesa
import pandas as pd

from mesa_evac import _compat
from mesa_evac.errors import InputError
from mesa_evac.results.portable import portable


class Collecting:
    """Takes the place of a collector's ``collect``. A second call in a step replaces the row of the first."""

    def __init__(self, collector: mesa.DataCollector) -> None:
        self.collector = collector
        self._steps: list[int] = []
        self._start: dict[Any, list[Any]] = {}
        """The row from before the first step, where ``batch_run`` would mistake it for the first step's."""
        self._unchecked = [name for held in _agent_reporters(collector) for name in _read_by_name(held)]
        self._adds_outcome = collector.model_reporters.get("outcome", OUTCOME) is OUTCOME
        if "outcome" not in collector.model_reporters:
            collector.model_reporters["outcome"], collector.model_vars["outcome"] = OUTCOME, []
        _rewrite(collector.model_reporters, portable)
        for held in _agent_reporters(collector):
            _rewrite(held, lambda reporter: _compat.spare_the_model(portable(reporter)))
        _compat.accept_partials(collector)
        collector.collect, collector.get_model_vars_dataframe = self, self._model_table

    def __call__(self, model: mesa.Model) -> None:
        collector = self.collector
        if self._unchecked and len(model.agents):
            self._check_names(model)
        if self._steps and self._steps[-1] == model.steps:
            self._steps.pop()
            _compat.drop_last_row(collector)
        elif self._steps:
            self._close_last_row()
        type(collector).collect(collector, model)
        self._steps.append(model.steps)
        _compat.settle_last_row(collector, model.steps)

    def table(self) -> pd.DataFrame:
        """The model's values, indexed by the number of steps taken."""
        table = self._model_table().drop(columns="outcome" if self._adds_outcome else [])
        return table.set_axis(self._steps[len(self._steps) - len(table) :])  # a user may clear old rows

    def agents_table(self) -> pd.DataFrame:
        """The agents' values, indexed by ``step`` and ``id``."""
        return self.collector.get_agent_vars_dataframe().rename_axis(["step", "id"])

    def times(self) -> dict[int, float]:
        """The built-in column ``time`` for each step."""
        times = self.collector.model_vars["time"]
        return {0: 0.0} | dict(zip(reversed(self._steps), reversed(times), strict=False))

    def _model_table(self) -> pd.DataFrame:
        columns = self.collector.model_vars
        return pd.DataFrame({name: self._start.get(name, []) + values for name, values in columns.items()})

    def _close_last_row(self) -> None:
        """The run goes on, so the row that was the last is not where it ended."""
        columns = self.collector.model_vars
        if self._adds_outcome and columns["outcome"]:
            columns["outcome"][-1] = None
        if self._steps[-1] == 0 and _compat.BATCH_RUN_READS_BY_PLACE:
            self._start = {name: [values.pop()] for name, values in columns.items()}

    def _check_names(self, model: mesa.Model) -> None:
        names, self._unchecked = self._unchecked, []
        for name in names:
            if not any(hasattr(agent, name) for agent in model.agents):
                warnings.warn(
                    f"an agent reporter reads {name!r}, which no agent has at step {model.steps}, so it "
                    "reports None. Check the spelling.",
                    stacklevel=2,
                )


def take_over(collector: Any) -> None:
    """Manage a DataCollector from now on. Anything else is left as it is."""
    if not isinstance(collector, mesa.DataCollector):
        return
    if any(collector.model_vars.values()):
        raise InputError(
            "this DataCollector already holds rows, which would mix with those of this run. Give each model "
            "a new one, and assign it to model.datacollector before it collects."
        )
    if not isinstance(collector.collect, Collecting):
        Collecting(collector)


def history_table(built_in: Collecting, own: Any) -> pd.DataFrame:
    """The built-in columns, and those of a collector of the user's own."""
    history = built_in.table().drop(columns="run_seed")
    for collecting in _both(built_in, own)[1:]:
        history = history.join(collecting.table().rename(columns={name: f"{name}_own" for name in history}))
    return history.reset_index(drop=True)


def agents_table(built_in: Collecting, own: Any) -> pd.DataFrame | None:
    """What the agent reporters of both collectors gave; None if there are none."""
    tables = [each.agents_table() for each in _both(built_in, own) if each.collector.agent_reporters]
    if not tables:
        return None
    table = tables[0].join(tables[1], how="outer", rsuffix="_own") if tables[1:] else tables[0]
    table = table.rename(columns={name: f"{name}_own" for name in ("step", "time", "id")}).reset_index()
    table.insert(1, "time", table["step"].map(built_in.times()).astype(float))
    return table


def _both(built_in: Collecting, own: Any) -> list[Collecting]:
    collecting = getattr(own, "collect", None)
    return (
        [built_in, collecting]
        if isinstance(collecting, Collecting) and collecting is not built_in
        else [built_in]
    )


def _outcome(model: Any) -> str:
    return model.outcome or "interrupted"


OUTCOME = partial(_outcome)
"""The reporter that tells a run that has ended from one that ``batch_run`` has cut short."""


def _agent_reporters(collector: mesa.DataCollector) -> list[dict[Any, Any]]:
    return [collector.agent_reporters, *collector.agenttype_reporters.values()]


def _rewrite(reporters: dict[Any, Any], change: Callable[[Any], Any]) -> None:
    reporters.update({column: change(reporter) for column, reporter in reporters.items()})


def _read_by_name(reporters: dict[Any, Any]) -> Iterator[str]:
    """Let each reporter that was given by name report None for an agent without it. Yields the names."""
    for column, reporter in reporters.items():
        if (name := _compat.attribute_read_by(reporter)) is not None:
            reporters[column] = partial(_attribute, name)
            yield name


def _attribute(name: str, agent: mesa.Agent) -> Any:
    return getattr(agent, name, None)
