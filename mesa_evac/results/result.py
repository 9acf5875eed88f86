"""The result of a run."""

from __future__ import annotations

import os
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from platform import python_version
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from mesa_evac import __version__
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.results.folder import read_folder, write_folder
from mesa_evac.results.overview import draw_overview
from mesa_evac.results.tracks import Tracks
from mesa_evac.results.trajectories import ROW, Trajectories

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.figure import Figure

KNOWLEDGE_COLUMNS = {"id": "int64", "exit": "str", "time": "float64", "how": "str", "source": "Int64"}


class Result:
    """What happened in one run. Made by ``model.run()``, ``model.result()`` and ``Result.load()``.

    Attributes:
        summary: model, run_seed, people, evacuated, remaining, time, outcome, reason and exits.
        tables: Every table by name. Each is saved as a CSV file.
        plan: The floor plan.
        parameters: Every parameter of the model, resolved.
        groups: What each group set for itself.
        versions: The versions of Python and of the packages that computed the run.
        time_unit: ``"s"``, or ``"updates"`` for the lattice.
    """

    def __init__(
        self,
        *,
        summary: dict[str, Any],
        tables: dict[str, pd.DataFrame],
        plan: FloorPlan,
        parameters: dict[str, Any],
        groups: list[dict[str, Any]],
        time_unit: str,
        recording: Trajectories | None,
        versions: dict[str, str] | None = None,
    ) -> None:
        self.summary = summary
        self.tables = tables
        self.plan = plan
        self.parameters = parameters
        self.groups = groups
        self.time_unit = time_unit
        self.versions = versions or dict(package_versions())
        self._recording = recording
        self._rows = recording.rows if recording else 0  # the model may go on recording

    @property
    def passages(self) -> pd.DataFrame:
        """``id, exit, time`` for every passage, in order of time."""
        return self.tables["passages"]

    @property
    def history(self) -> pd.DataFrame:
        """The DataCollector's model table: one row a step."""
        return self.tables["history"]

    @property
    def knowledge(self) -> pd.DataFrame:
        """``id, exit, time, how, source``: who learned of which exit, when, how and from whom."""
        nothing = pd.DataFrame(columns=list(KNOWLEDGE_COLUMNS)).astype(KNOWLEDGE_COLUMNS)
        return self.tables.get("knowledge", nothing)

    @property
    def knowledge_graph(self) -> nx.MultiDiGraph:
        """Word of mouth: a node for all who learned of an exit, and an edge from teller to listener."""
        import networkx as nx

        graph = nx.MultiDiGraph()
        for event in self.knowledge.to_dict("records"):
            if event["id"] not in graph:
                graph.add_node(event["id"], exit=event["exit"], time=event["time"], how=event["how"])
            if not pd.isna(event["source"]):
                graph.add_edge(event["source"], event["id"], exit=event["exit"], time=event["time"])
        return graph

    @property
    def fps(self) -> float | None:
        """Frames of the trajectories in a unit of time; None if none were recorded."""
        return self._recording.fps if self._recording else None

    @cached_property
    def trajectories(self) -> pd.DataFrame:
        """``id, frame, x, y, orientation``, read into memory on first use. Empty without an fps.

        A run with ``reentry`` also has ``track``, which is new each time that a person comes in again.
        """
        chunks = self._recording.chunks(self._rows) if self._recording else []
        rows = np.concatenate([np.empty(0, ROW), *chunks])
        table = pd.DataFrame({name: rows[name] for name in ("id", "frame", "x", "y", "orientation")})
        if self._recording and self.parameters.get("reentry"):
            table["track"] = self._tracks(self._recording).of(rows)
        return table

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

    def _tracks(self, recording: Trajectories) -> Tracks:
        return Tracks(self.passages, recording, self._rows, on_cells="cell_size" in self.parameters)

    def __repr__(self) -> str:
        return f"Result({self.summary['model']}, seed {self.summary['run_seed']}: {self.summary['reason']})"


@cache
def package_versions() -> dict[str, str]:
    versions = {"python": python_version(), "mesa-evac": __version__}
    for package in ("mesa", "numba", "numpy", "scipy", "shapely"):
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:  # run from a checkout that is not installed
            versions[package] = "unknown"
    return versions
