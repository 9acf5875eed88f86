"""The result of a run."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from mesa_evac.results.folder import read_folder, write_folder
from mesa_evac.results.overview import draw_overview
from mesa_evac.results.record import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(Record):
    """What happened in one run. Made by ``model.run()``, ``model.result()`` and ``Result.load()``.

    Attributes:
        summary: model, run_seed, people, evacuated, remaining, time, outcome, reason, exits and
            unintended_exits.
        tables: Every table by name. Each is saved as a CSV file.
        plan: The floor plan.
        parameters: Every parameter of the model, as it last was.
        groups: What each group set for itself.
        versions: The versions of Python and of the packages that computed the run.
        time_unit: ``"s"``, or ``"updates"`` for the lattice.
    """

    def plot(self) -> Figure:
        """The overview picture: the plan with paths, and the count over time."""
        return draw_overview(self)

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the run to a new or empty folder. ``overwrite`` replaces a saved run and nothing else."""
        return write_folder(self, folder, overwrite=overwrite)

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> Result:
        """Open a saved run."""
        return cls(**read_folder(folder))
